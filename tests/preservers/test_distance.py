import copy
import pickle

import networkx as nx
import pytest

import nx_cft
from nx_cft._engine.hitting import heuristic
from nx_cft._engine.sourcewise import preserver as sourcewise
from nx_cft._engine.sourcewise import tight_sets
from tests import graphs, reference
from tests.reference import edge_list

POSITIVE = ["hops", "small", "decimal", "huge", "unusable"]


@pytest.mark.parametrize("weights", graphs.WEIGHTS)
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_keeps_every_distance(cls, coloring, weights, in_both_modes):
    for seed in range(4):
        G, sources, weight = graphs.random_case(seed, cls, coloring, weights, 24)

        def build(G=G, sources=sources, weight=weight):
            return edge_list(nx_cft.cft_distance_preserver(G, sources, weight=weight))

        H = reference.keeping(G, in_both_modes(build))
        assert reference.violations(G, H, sources, weight=weight) == {}


@pytest.mark.parametrize("weights", POSITIVE)
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_no_edge_can_go(cls, coloring, weights):
    for seed in range(2):
        G, sources, weight = graphs.random_case(seed, cls, coloring, weights, 9)
        H = nx_cft.cft_distance_preserver(G, sources, weight=weight)
        assert reference.spare_edges(G, H, sources, weight=weight) == []


@pytest.mark.parametrize(
    "G",
    [
        nx.grid_2d_graph(9, 11),
        nx.hypercube_graph(6),
        nx.cycle_graph(60),
        nx.circular_ladder_graph(40),
        nx.wheel_graph(50),
        nx.complete_bipartite_graph(3, 40),
        nx.gnp_random_graph(50, 0.4, seed=1),
        graphs.road(120),
    ],
)
@pytest.mark.parametrize("size", [1, 3])
def test_shapes_with_many_ties(G, size, compiled):
    G = graphs.in_groups(G.copy(), size)
    sources = list(G)[::47]
    H = nx_cft.cft_distance_preserver(G, sources)
    assert reference.violations(G, H, sources) == {}


@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize("kind", ["edges", "nodes", "both"])
def test_single_faults(cls, kind):
    for seed in range(3):
        G, sources, _ = graphs.random_case(seed, cls, "both", most_nodes=8)
        H = nx_cft.cft_distance_preserver(G, sources, single_faults=kind)
        G = reference.with_single_faults(G, kind)
        assert reference.violations(G, H, sources) == {}
        assert reference.spare_edges(G, H, sources) == []


def test_needs_that_outgrow_their_room(monkeypatch):
    monkeypatch.setattr(sourcewise, "room_for_needs", lambda network: 8)
    for seed in range(4):
        G = graphs.in_groups(nx.gnp_random_graph(16, 0.6, seed=seed))
        H = nx_cft.cft_distance_preserver(G, range(5))
        assert reference.violations(G, H, range(5)) == {}
        assert reference.spare_edges(G, H, range(5)) == []


def test_no_edge_can_go_even_without_local_search(monkeypatch):
    monkeypatch.setattr(heuristic, "_anneal", lambda *_: None)
    G = graphs.in_groups(nx.gnp_random_graph(22, 0.4, seed=2))
    H = nx_cft.cft_distance_preserver(G, range(3))
    assert reference.spare_edges(G, H, range(3)) == []


def test_a_zero_cycle_does_not_support_itself():
    G = nx.Graph()
    G.add_edge("s", "a", weight=1, color="x")
    G.add_edge("s", "b", weight=1, color="y")
    nx.add_cycle(G, "abc", weight=0)
    H = nx_cft.cft_distance_preserver(G, "s", weight="weight")
    assert H.degree["s"] == 2
    assert reference.violations(G, H, ["s"], weight="weight") == {}


def test_decimal_weights_tie():
    G = nx.DiGraph()
    G.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2)])
    G.add_edge(0, 2, weight=0.3, color="x")
    H = nx_cft.cft_distance_preserver(G, 0, weight="weight")
    assert list(H.edges) == [(0, 1), (1, 2)]


def test_a_deep_graph_needs_no_recursion(compiled):
    G = graphs.in_groups(nx.cycle_graph(20_000))
    assert nx_cft.cft_distance_preserver(G, 0).number_of_edges() == 20_000


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_the_faults_of_a_ring_need_little_repair(cls, monkeypatch):
    G = graphs.in_groups(cls(nx.cycle_graph(3000)), 1)
    G[1499][1500]["color"] = G[1501][1500]["color"]  # one color on both tied arcs
    repair, work = tight_sets.repair, []
    monkeypatch.setattr(
        tight_sets, "repair", lambda *a: work.append(repair(*a)) or work[-1]
    )
    assert nx_cft.is_cft_preserver(G, nx_cft.cft_distance_preserver(G, 0), 0)
    assert 0 < sum(work) < 200 * 1500  # that of 200 faults, scanned in full


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_result_is_a_frozen_view_and_the_graph_is_unchanged(cls):
    G, sources, weight = graphs.random_case(1, cls, "several", "small")
    G.graph["name"] = "net"
    before = copy.deepcopy(G)
    H = nx_cft.cft_distance_preserver(G, sources, weight=weight)
    assert nx.is_frozen(H)
    assert type(H) is cls
    assert list(H) == list(G)
    assert H.number_of_edges() == len(edge_list(H)) == H.copy().number_of_edges()
    assert all(H.edges[edge] is G.edges[edge] for edge in edge_list(H))
    H.graph["note"] = 1
    assert nx.utils.graphs_equal(G, before)
    assert edge_list(pickle.loads(pickle.dumps(H.copy()))) == edge_list(H.copy())


def test_unknown_method():
    with pytest.raises(ValueError, match=r"method must be one of 'auto'.*'best'"):
        nx_cft.cft_distance_preserver(nx.Graph(), [], method="best")
