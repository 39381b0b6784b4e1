import copy
import inspect
import pickle
import re

import networkx as nx
import pytest
from numpydoc.docscrape import get_doc_object
from numpydoc.validate import validate

import nx_cft
from tests import graphs

CLASSES = list(filter(inspect.isclass, map(vars(nx_cft).get, nx_cft.__all__)))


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
        module = importlib.reload(nx_cft._distance.api)
        G = nx.path_graph(2)
        print(module.cft_distance_preserver(G, 0, single_faults="edges").edges)
    """
    assert run_python(script) == "[(0, 1)]"


#: Of numpydoc's checks: NetworkX's own docstrings do without these too.
OPTIONAL = {"ES01", "SA01", "SA04", "PR03", "PR07", "RT02", "RT03"}


@pytest.mark.parametrize("module", [nx_cft, nx_cft.lower_bounds])
def test_numpydoc_accepts_the_docstrings(module):
    errors = []
    for name in sorted(set(module.__all__) - {"lower_bounds"}):
        target = getattr(module, name)
        doc = get_doc_object(inspect.unwrap(target), doc=target.__doc__)
        if not doc["Parameters"]:  # a record describes its fields as attributes
            doc["Parameters"][:] = [
                field
                for field in doc["Attributes"]
                if not isinstance(getattr(target, field.name, None), property)
            ]
        errors += [(name, *e) for e in validate(doc)["errors"] if e[0] not in OPTIONAL]
    assert not errors


@pytest.mark.parametrize("cls", CLASSES)
def test_a_class_shows_its_source(cls):
    assert f"class {cls.__name__}" in inspect.getsource(cls)


@pytest.mark.parametrize("protocol", [0, 2, pickle.HIGHEST_PROTOCOL])
def test_pickles_name_no_private_module(protocol):
    files = map(graphs.stored, ["every_class", "capacity_classes"])
    stored = [value for file in files for value in pickle.loads(file)]
    assert set(map(type, stored)) == set(CLASSES)
    for old, new in zip(stored, one_of_each_class(), strict=True):
        again = pickle.loads(data := pickle.dumps(new, protocol))
        assert set(re.findall(rb"nx_cft\.[\w.]+", data)) <= {b"nx_cft._graph.view"}
        if isinstance(new, nx_cft.CFTDistanceOracle):
            assert old.distance(0, 1, "a") == again.distance(0, 1, "a") == 2
        else:
            assert old == again == copy.deepcopy(new) == new


def one_of_each_class():
    G, demand = nx.Graph([(0, 1, {"color": "a"}), (0, 2), (1, 2)]), [(0, 1)]
    report, loads = (
        nx_cft.cft_demand_report(G, demand),
        nx_cft.cft_load_report(G, demand),
    )
    plan = nx_cft.cft_upgrade_plan(G, demand, protect=True, cutoff=1)
    return [
        *(report, report.faults[0], report.demands[0], plan, plan.steps[0]),
        *(loads, loads.faults[0], loads.links[0], nx_cft.EdgeFault(0, 1)),
        *(nx_cft.NodeFault(0), nx_cft.MultiFault(["a", nx_cft.NodeFault(1)])),
        nx_cft.CFTDistanceOracle(G, 0),
        nx_cft.neighborhood_cover(G, 1)[0],
        nx_cft.color_classes(G)["a"],
        nx_cft.cft_diverse_paths(G, 0, 1, single_faults="edges"),
        nx_cft.cft_fault_impact(G, 0)[0],
        next(nx_cft.cft_violations(G, G.edge_subgraph([(0, 1)]), 0)),
        nx_cft.cft_edge_witnesses(G, 0)[0, 1],
        *(sized := nx_cft.cft_capacity_plan(G, demand, capacity=0), sized.links[0]),
    ]
