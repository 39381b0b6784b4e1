import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_cft
from nx_cft import CFTDistanceOracle
from tests import graphs, reference
from tests.reference import as_set
from tests.strategies import OPTIONS, cases, colored_graphs


def assert_answers(oracle, G, sources, weight, tolerance=0, faults=()):
    def about(value):
        return pytest.approx(value, rel=tolerance, abs=0)

    for color in faults or [None, *reference.all_colors(G)]:
        rest = reference.minus(G, as_set(color), weight)
        for source in sources:
            expected = reference.distances(rest, source, weight)
            assert oracle.distances(source, color) == about(expected)
            for target in G:
                length = about(expected.get(target, math.inf))
                assert oracle.distance(source, target, color) == length
                if target not in expected:
                    with pytest.raises(nx.NetworkXNoPath):
                        oracle.path(source, target, color)
                    continue
                path = oracle.path(source, target, color)
                assert (path[0], path[-1]) == (source, target)
                assert nx.is_path(rest, path)
                assert length == (
                    nx.path_weight(rest, path, weight) if weight else len(path) - 1
                )


@given(cases(CFTDistanceOracle, colored_graphs(most_nodes=10)), st.data())
def test_equals_the_reference(in_both_modes, case, data):
    G, stored = case.plain, pickle.dumps(case())
    faults = [None, *reference.all_colors(G)]
    faults += data.draw(st.lists(OPTIONS["fault"](case.G, case.options), max_size=4))
    tolerance = 0 if reference.is_exact(G, "weight") else 1e-9
    rules = G, case.sources, "weight", tolerance, faults
    in_both_modes(lambda: assert_answers(pickle.loads(stored), *rules))


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_it_is_a_snapshot(cls):
    G, sources, weight = graphs.random_case(1, cls, "both", "small")
    before, oracle = G.copy(), CFTDistanceOracle(G, sources, weight=weight)
    H = nx_cft.cft_distance_preserver(G, sources, weight=weight).copy()
    for *_, data in G.edges(data=True):
        data.clear()
    G.clear()
    assert_answers(oracle, before, sources, weight)
    assert nx.is_frozen(oracle.preserver)
    assert nx.utils.graphs_equal(pickle.loads(pickle.dumps(oracle)).preserver, H)


def stored_case():
    G = nx.MultiDiGraph(name="stored")
    G.add_edge("s", "a", "old", weight=1.5, color=["x", "y"])
    G.add_edge("s", "a", "new", weight=2.5, color="z")
    G.add_edge("s", "a", "spare", weight=9.0)
    G.add_edge("s", "a", "useless", weight=10.0)
    G.add_edge("a", 7, weight=0.25)
    G.add_node(7, color="y")
    return G


def test_format_1_still_opens():
    oracle = pickle.loads(graphs.stored("oracle_format_1"))
    G = stored_case()
    assert_answers(oracle, G, ["s"], "weight")
    assert oracle.distance("s", "a", nx_cft.EdgeFault("s", "a", "old")) == 2.5
    G.remove_edges_from([("s", "a", "spare"), ("s", "a", "useless")])
    assert nx.utils.graphs_equal(oracle.preserver, G)


def test_format_1_refuses_several_colors():
    oracle = pickle.loads(pickle.dumps(pickle.loads(graphs.stored("oracle_format_1"))))
    assert oracle.distance("s", "a", nx_cft.MultiFault(["x"])) == 2.5
    with pytest.raises(ValueError, match=r"format 1.*Build it again"):
        oracle.distance("s", "a", nx_cft.MultiFault(["x", "z"]))


def test_format_2_still_opens():
    oracle = pickle.loads(graphs.stored("oracle_format_2"))
    assert_answers(oracle, stored_case(), ["s"], "weight")
    fault = nx_cft.MultiFault(["x", "z", nx_cft.EdgeFault("s", "a", "spare")])
    assert oracle.distance("s", 7, fault) == 10.25
    assert oracle.preserver.number_of_edges() == 3


def test_a_newer_format_is_refused():
    oracle = CFTDistanceOracle(stored_case(), "s")
    with pytest.raises(ValueError, match="format 99, by a newer"):
        oracle.__setstate__({**oracle.__getstate__(), "format": 99})


def test_threads(in_both_modes):
    G = graphs.in_groups(graphs.road(150))
    colors = reference.all_colors(G) * 3

    def ask_at_once():
        oracle = CFTDistanceOracle(G, 0)
        with ThreadPoolExecutor(4) as pool:
            return list(pool.map(lambda color: oracle.distances(0, color), colors))

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        answers = in_both_modes(ask_at_once)
    finally:
        sys.setswitchinterval(interval)
    assert answers == [
        pytest.approx(reference.distances(reference.minus(G, c), 0, "weight"))
        for c in colors
    ]


def test_types_and_errors():
    oracle = CFTDistanceOracle(nx.path_graph(3), 0, single_faults="nodes")
    assert type(oracle.distance(0, 2)) is type(oracle.distances(0)[2]) is int
    assert oracle.distance(0, 2, nx_cft.NodeFault(1)) == math.inf
    with pytest.raises(ValueError, match="no color 'red'"):
        oracle.distance(0, 1, "red")
    with pytest.raises(ValueError, match="1 is not one of this oracle's sources"):
        oracle.distances(1)
    with pytest.raises(nx.NodeNotFound, match="target 9"):
        oracle.path(0, 9)
