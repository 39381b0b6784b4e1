import math
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_cft
from nx_cft._spanner import greedy as engine
from nx_cft._spanner import plus2
from tests import graphs, reference
from tests.reference import edge_list
from tests.strategies import (
    cases,
    colored_graphs,
    one_of,
)


def greedy(G, stretch, weight, max_faults):
    """Return the edges of the greedy spanner, for distinct weights."""
    H = reference.keeping(G, [])
    faults = [frozenset(), *reference.color_sets(G, max_faults)]
    for edge in sorted(edge_list(G), key=lambda edge: G.edges[edge][weight]):
        alone, longest = reference.keeping(G, [edge]), stretch * G.edges[edge][weight]
        if any(
            reference.distances(reference.minus(H, down), edge[0], weight).get(
                edge[1], math.inf
            )
            > longest
            for down in faults
            if reference.minus(alone, down).size()
        ):
            H.add_edge(*edge, **G.edges[edge])
    return H


@given(cases(nx_cft.cft_spanner, colored_graphs(most_nodes=10)))
def test_the_spanner_is_valid(in_both_modes, case):
    H = case.keeping(in_both_modes(case.edges))
    assert not reference.violations(case.plain, H, **case.promise)
    assert case.call(nx_cft.is_cft_preserver, H=H)


@given(
    cases(
        nx_cft.cft_spanner,
        colored_graphs(weights=["logs"], most_nodes=7),
        weight="weight",
        stretch=one_of(1, 1.15, 1.5, 3),
    )
)
def test_the_spanner_is_the_greedy_one(case):
    for i, (*_, data) in enumerate(case.G.edges(data=True)):
        data["weight"] += (2 + i) ** 0.501 / 1000  # so that nothing ties
    H, expected = case(), greedy(case.plain, **case.promise)
    assert H.size() == expected.size()
    assert all(H.has_edge(*edge) for edge in edge_list(expected))


@pytest.mark.parametrize(
    "shape",
    [
        lambda n: nx.complete_bipartite_graph(2, n),
        lambda n: nx.barabasi_albert_graph(n, 3, seed=0),
    ],
)
def test_hubs_cost_about_linear_work(shape, monkeypatch):
    is_bypassed, work = engine.is_bypassed, []

    def counted(*args):
        verdict, more = is_bypassed(*args)
        work[-1] += more
        return verdict, more

    monkeypatch.setattr(engine, "is_bypassed", counted)
    for n in 200, 2000:
        work.append(0)
        nx_cft.cft_spanner(shape(n), 3, single_faults="edges")
    assert 0 < work[1] <= 25 * work[0]


@given(
    cases(
        nx_cft.cft_plus2_spanner,
        colored_graphs(graphs.UNDIRECTED),
        method=one_of("auto", "threshold"),
    ),
    st.integers(1, 4),
)
def test_plus2(in_both_modes, case, threshold):
    with patch.object(plus2, "colorful_threshold", lambda *_: threshold):
        H = case.keeping(in_both_modes(case.edges))
    assert reference.violations(case.plain, H, slack=2) == {}


def dense_case(seed, cls, coloring):
    """Return a random case with a clique on some of its nodes."""
    G, _, _ = graphs.random_case(seed, cls, coloring, most_nodes=16)
    data = [data for *_, data in G.edges(data=True)]
    clique = nx.complete_graph(list(G)[seed:]).edges
    G.add_edges_from((*edge, data[i % len(data)]) for i, edge in enumerate(clique))
    return G


@pytest.mark.parametrize("method", ["auto", "threshold"])
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.UNDIRECTED)
def test_plus2_thins_a_clique(cls, coloring, method, monkeypatch):
    dropped = 0
    for seed in range(6):
        monkeypatch.setattr(plus2, "colorful_threshold", lambda *_, s=seed: 1 + s % 4)
        G = dense_case(seed, cls, coloring)
        H = nx_cft.cft_plus2_spanner(G, method=method, seed=0)
        assert reference.violations(G, H, slack=2) == {}
        dropped += G.number_of_edges() - nx.number_of_selfloops(G) - len(H.edges)
    assert dropped > 20


@pytest.mark.parametrize("on", ["nodes", "edges"])
def test_different_color_sets_do_not_protect(on, monkeypatch):
    monkeypatch.setattr(plus2, "_greedy_hubs", lambda links: [0, 1])
    G = nx.complete_bipartite_graph("ab", "uvwxyz")
    G.add_edges_from(nx.complete_graph("uvwxyz").edges)
    for hub, colors in [("a", [1, 2]), ("b", [1, 3])]:
        for data in [G.nodes[hub]] if on == "nodes" else G[hub].values():
            data["color"] = colors
    assert reference.violations(G, nx_cft.cft_plus2_spanner(G), slack=2) == {}


def test_the_papers_threshold(compiled):
    G = graphs.in_groups(nx.complete_graph(150), 1)
    H = nx_cft.cft_plus2_spanner(G, method="threshold", seed=0)
    assert H.number_of_edges() < 3 * 150
    assert nx_cft.is_cft_preserver(G, H, slack=2)
    G = graphs.in_groups(nx.complete_graph(30), 1)  # L is 21.8
    G.add_edges_from(("dull", node, {"color": f"d{node}"}) for node in range(21))
    assert nx_cft.cft_plus2_spanner(G, method="threshold", seed=0).degree["dull"] == 21


def test_size(compiled):
    for G, share in [
        (nx.gnp_random_graph(300, 0.5, seed=0), 0.10),
        (graphs.backbone(7922), 0.35),
    ]:
        H = nx_cft.cft_plus2_spanner(graphs.in_groups(G))
        assert H.number_of_edges() <= share * G.number_of_edges()
        assert reference.violations(G, H, list(G)[::40], slack=2, colors=[1, 50]) == {}


@pytest.mark.parametrize("method", ["auto", "threshold"])
@pytest.mark.parametrize("size", [0, 1, 2])
def test_tiny_graphs(method, size):
    G = nx.path_graph(size)
    H = nx_cft.cft_plus2_spanner(G, method=method, single_faults="edges")
    assert H.edges == G.edges


def test_directed_graphs_are_refused():
    with pytest.raises(nx.NetworkXNotImplemented, match="directed"):
        nx_cft.cft_plus2_spanner(nx.DiGraph())
