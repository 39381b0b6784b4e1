"""What the package assumes of NetworkX's private names.

If one of these fails after an upgrade, mend the module that its message names.
"""

import inspect
import re
from pathlib import Path

import networkx as nx
import pytest

import nx_cft
from tests import graphs

NAMES = "adj|pred|succ|node|graph|NODE_OK|EDGE_OK|dispatchable"
NETWORKX = "NetworkX has changed a private name: mend nx_cft/_networkx.py"


@pytest.mark.parametrize(
    ("pattern", "home"),
    [
        (
            rf"""(?<!self)(?<![. ])\._({NAMES})\b|"_({NAMES})"|__networkx""",
            "_networkx.py",
        ),
        (r"(from|import) joblib", "joblib_binding.py"),
    ],
)
def test_they_are_used_in_one_module(pattern, home):
    files = Path(nx_cft.__file__).parent.rglob("*.py")
    assert [f.name for f in files if re.search(pattern, f.read_text("utf-8"))] == [home]


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_a_graph_reads_its_tables(cls):
    G, other = cls([(0, 1)]), cls([(2, 3)])
    assert list(G.edges()) == [(0, 1)]  # which caches its views
    for name in ["_node", "_adj", *["_pred"] * G.is_directed()]:
        assert type(getattr(other, name, None)) is dict, NETWORKX
        setattr(G, name, getattr(other, name))
    assert (list(G.nodes), list(G.edges())) == ([2, 3], [(2, 3)]), NETWORKX
    assert not G.is_directed() or list(G.predecessors(3)) == [2], NETWORKX
    assert getattr(G, "__networkx_cache__", None) == {}, NETWORKX


def test_a_view_names_its_graph_and_its_filters():
    G = nx.path_graph(3)
    view = nx.subgraph_view(G, filter_edge=max)
    assert getattr(view, "_graph", None) is G, NETWORKX
    assert getattr(view, "_EDGE_OK", None) is max, NETWORKX
    assert view.subgraph([0])._graph is G, NETWORKX
    vars(view).pop("_NODE_OK", None)
    assert view.subgraph([0])._graph is view, NETWORKX


def test_the_registry_takes_our_functions():
    assert hasattr(nx, "_dispatchable"), NETWORKX
    assert "backend" in inspect.signature(nx_cft.cft_spanner).parameters, NETWORKX


def test_no_private_name_of_joblib_is_needed(run_python):
    script = """
        import joblib, networkx as nx, nx_cft
        del joblib.parallel.get_active_backend
        G = nx.cycle_graph(5)
        print(nx_cft.cft_distance_preserver(G, [0, 1], single_faults="edges").size())
    """
    assert run_python(script) == "5"
