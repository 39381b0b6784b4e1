import copy
import pickle

import networkx as nx
import pytest
from hypothesis import assume, given

import nx_cft
from nx_cft._distance.exact import preserver as sourcewise
from nx_cft._distance.exact import tight_sets
from nx_cft._solver import heuristic
from tests import graphs, reference
from tests.reference import edge_list
from tests.strategies import (
    FOR_THE_PAPER,
    POSITIVE,
    cases,
    colored_graphs,
    one_of,
)


@given(
    cases(
        nx_cft.cft_distance_preserver,
        colored_graphs(most_nodes=24),
        stretch=1,
        max_faults=1,
    )
)
def test_keeps_every_distance(in_both_modes, case):
    H = case.keeping(in_both_modes(case.edges))
    assert reference.violations(case.plain, H, **case.promise) == {}


@given(cases(nx_cft.cft_distance_preserver))
def test_keeps_any_promise_at_no_more_than_the_exact_cost(compiled, case):
    H = case.keeping(case.edges())
    assert reference.violations(case.plain, H, **case.promise) == {}
    assert case.call(nx_cft.is_cft_preserver, H=H)
    assert H.size("cost") <= case.keeping(case.edges(stretch=1)).size("cost")


@given(
    cases(
        nx_cft.cft_distance_preserver,
        colored_graphs(weights=[*POSITIVE, "huge"], most_nodes=8),
    )
)
def test_no_edge_can_go(in_both_modes, case):
    H = case.keeping(in_both_modes(case.edges))
    assert reference.spare_edges(case.plain, H, **case.promise) == []


@given(
    cases(
        nx_cft.cft_distance_preserver,
        method=one_of("landmark", "suffix"),
        **FOR_THE_PAPER,
        nearest=False,
    )
)
def test_the_methods_of_the_paper(case):
    assume(case.method == "suffix" or not case.G.is_directed())
    assert reference.violations(case.plain, case(), **case.promise) == {}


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
    H = nx_cft.cft_distance_preserver(G, sources, weight=None)
    assert reference.violations(G, H, sources) == {}


def test_constraints_that_outgrow_their_room(monkeypatch):
    monkeypatch.setattr(sourcewise, "room_for_constraints", lambda network: 8)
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
