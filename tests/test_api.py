import inspect
import re
from pathlib import Path

import pytest

import nx_cft


def test_registration(run_python):
    script = """
        import networkx as nx, nx_cft
        from networkx.utils.backends import _registered_algorithms
        names = [name for name in nx_cft.__all__ if name.startswith("cft_")]
        assert all(name in _registered_algorithms for name in names)
        assert not any(hasattr(nx, name) for name in names)
        nx.cft_violations = "taken"
        nx_cft.register()
        nx_cft.register()
        print([n for n in names if getattr(nx, n) is not getattr(nx_cft, n)])
    """
    assert run_python(script) == "['cft_violations']"


def test_reload(run_python):
    script = """
        import importlib, networkx as nx, nx_cft
        module = importlib.reload(nx_cft._preservers.distance)
        G = nx.path_graph(2)
        print(module.cft_distance_preserver(G, 0, single_faults="edges").edges)
    """
    assert run_python(script) == "[(0, 1)]"


@pytest.mark.parametrize("name", nx_cft.__all__)
def test_every_parameter_is_documented(name):
    target = getattr(nx_cft, name)
    if not inspect.ismodule(target):
        for parameter in inspect.signature(target).parameters:
            assert parameter.startswith("backend") or parameter in target.__doc__


def test_every_function_of_a_graph_has_a_property_test():
    tests = "".join(p.read_text("utf-8") for p in Path(__file__).parent.rglob("*.py"))
    drawn = set(re.findall(r"cases\(\s*(?:nx_cft\.)?(\w+)", tests))
    names = {name for name in nx_cft.__all__ if name.startswith(("cft_", "CFT"))}
    assert names | {"without_color", "color_classes"} <= drawn


def test_pickles_name_no_private_module():
    classes = filter(inspect.isclass, vars(nx_cft).values())
    assert {cls.__module__ for cls in classes} == {"nx_cft"}
