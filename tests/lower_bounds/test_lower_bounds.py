from collections import Counter

import networkx as nx
import numpy as np
import pytest

import nx_cft
from nx_cft import lower_bounds
from tests import graphs, reference

both_kinds = pytest.mark.parametrize("on", ["edges", "nodes"])


def assert_shape(T, k, on, leaves, edges):
    assert nx.is_tree(T)
    assert T.number_of_edges() == edges
    ends = {node for node in T if T.degree[node] == (node == T.graph["root"]) ^ 1}
    assert ends == set(T.graph["leaf_colors"])
    assert len(ends) == leaves
    carriers = T.edges(data="color") if on == "edges" else T.nodes(data="color")
    uses = Counter(color for *_, color in carriers if color is not None)
    assert max(uses.values(), default=0) == k


def leaf_depths(T, color):
    depth = reference.distances(reference.minus(T, color), T.graph["root"])
    return {leaf: depth[leaf] for leaf in T.graph["leaf_colors"] if leaf in depth}


@both_kinds
@pytest.mark.parametrize(("k", "q"), [(0, 2), (1, 2), (1, 5), (2, 3), (3, 3), (4, 2)])
def test_distance_tree(k, q, on):
    T = lower_bounds.distance_tree(k, q, on=on)
    assert_shape(T, k, on, q**k, round(k * (q ** (k + 1) - q ** (k - 1))))
    assert sorted(leaf_depths(T, None).values()) == list(range(q**k - 1, 2 * q**k - 1))
    for leaf, color in T.graph["leaf_colors"].items():
        depth = leaf_depths(T, color)
        own = depth.pop(leaf)
        assert all(own < other for other in depth.values())


@both_kinds
@pytest.mark.parametrize("k", range(6))
def test_reachability_tree(k, on):
    T = lower_bounds.reachability_tree(k, on=on)
    assert_shape(T, k, on, 2**k, k * 2**k)
    for leaf, color in T.graph["leaf_colors"].items():
        assert list(leaf_depths(T, color)) == [leaf]


@both_kinds
@pytest.mark.parametrize(
    ("k", "q", "copies"), [(1, 3, 1), (1, 3, 2), (2, 2, 2), (3, 2, 1)]
)
def test_distance_graph(k, q, copies, on):
    G = lower_bounds.distance_lower_bound_graph(k, q, copies, 3, on=on)
    sources, required = G.graph["sources"], G.graph["required_edges"]
    assert len(required) == copies * q**k * 3
    for edge in required:
        assert reference.violations(G, nx.restricted_view(G, [], [edge]), sources)
    for method in ("auto", "optimal", "landmark", "suffix"):
        H = nx_cft.cft_distance_preserver(G, sources, method=method, seed=0)
        assert all(H.has_edge(*edge) for edge in required)


@both_kinds
@pytest.mark.parametrize("method", ["landmark", "suffix"])
def test_the_papers_methods_with_few_landmarks(method, on, compiled):
    G = lower_bounds.distance_lower_bound_graph(1, 25, 1, 600, on=on)
    trees = range(len(G) - 600)  # no landmark among the targets or the leaves
    marked = [node for node in trees if G.degree[node] < 600]
    H = nx_cft.cft_distance_preserver(
        G, G.graph["sources"], method=method, thresholds=[30], landmarks=[marked[::2]]
    )
    assert all(H.has_edge(*edge) for edge in G.graph["required_edges"])


def test_the_last_leaf_is_needed_only_with_no_fault():
    G = lower_bounds.distance_lower_bound_graph(1, 3, 1, 3)
    edge, sources = G.graph["required_edges"][-1], G.graph["sources"]
    H = nx.restricted_view(G, [], [edge])
    assert {case[2] for case in reference.violations(G, H, sources)} == {None}
    assert nx_cft.cft_distance_preserver(G, sources).has_edge(*edge)
    assert not nx_cft.is_cft_preserver(G, H, sources)


@both_kinds
@pytest.mark.parametrize(("k", "cutoff"), [(1, 1), (1, 3), (2, 2), (3, 1)])
def test_flow_graph(k, cutoff, on):
    G = lower_bounds.flow_lower_bound_graph(k, cutoff, 2, on=on)
    source, required = G.graph["source"], G.graph["required_edges"]
    assert len(required) == cutoff * 2**k * 2
    H = nx_cft.cft_flow_preserver(G, source, cutoff)
    for edge in required:
        less = nx.restricted_view(G, [], [edge])
        assert reference.flow_violations(G, less, source, cutoff, [edge[1]])
        assert H.has_edge(*edge)


@pytest.mark.parametrize("seed", range(4))
def test_single_pair_graph(seed):
    base = nx.connected_watts_strogatz_graph(10, 4, 0.4, seed=seed)
    graphs.in_groups(graphs.with_weights(base, seed))
    base = nx.relabel_nodes(base, {9: ("u", 1)})  # the name of a chain's node
    pairs = [(i, i + 4) for i in range(5)]
    G = lower_bounds.single_pair_lower_bound_graph(base, pairs)
    source, target = G.graph["source"], G.graph["target"]
    assert reference.all_colors(G) == [1, 2, 3, 4, 5]
    H = nx_cft.cft_single_pair_preserver(G, source, target, weight="weight")
    for i, pair in enumerate(pairs, 1):
        length, path = nx.single_source_dijkstra(base, *pair)
        found = nx.dijkstra_path_length(reference.minus(G, i), source, target)
        assert found == pytest.approx(2 * (5 - i) + length * G.graph["scale"])
        for edge in nx.utils.pairwise(path):
            less = nx.restricted_view(G, [], [edge])
            assert reference.violations(
                G, less, pairs=[(source, target)], weight="weight"
            )
            assert H.has_edge(*edge)


@pytest.mark.parametrize(("k", "copies"), [(1, 1), (1, 3), (2, 1), (3, 2)])
@pytest.mark.parametrize(
    "shape", [(9, 9, 9), (14, 3, 6), (2, 11, 1), (1, 1, 1), (0, 2, 3), (3, 0, 2)]
)
def test_boolean_product(shape, k, copies):
    rng = np.random.default_rng(shape)
    for density in (0.15, 0.5):
        A, B = rng.random(shape[:2]) < density, rng.random(shape[1:]) < density
        product = lower_bounds.boolean_product(A, B, k=k, num_sources=copies)
        np.testing.assert_array_equal(product, A @ B, strict=True)


@pytest.mark.parametrize(
    ("name", "args", "message"),
    [
        ("distance_tree", (-1, 2), "k must be"),
        ("distance_tree", (1, 1), "q must be"),
        ("distance_tree", (1, 2.5), "q must be"),
        ("distance_tree", (10**12, 10**12), "more than 100,000,000 edges"),
        ("distance_tree", (1, 20_000), "more than"),
        ("reachability_tree", (10**12,), "more than"),
        ("distance_lower_bound_graph", (1, 2, 0, 1), "num_sources must be"),
        ("distance_lower_bound_graph", (1, 2, 1, 10**8), "more than"),
        ("flow_lower_bound_graph", (1, 0, 1), "cutoff must be"),
        ("flow_lower_bound_graph", (20, 5, 100), "more than"),
        ("single_pair_lower_bound_graph", (nx.Graph(), []), "at least one pair"),
        ("boolean_product", ([[1, 0]], [[1, 0]]), "do not match"),
        ("boolean_product", ([1], [[1]]), "A must be a two-dimensional"),
    ],
)
def test_out_of_range(name, args, message):
    with pytest.raises(ValueError, match=message):
        getattr(lower_bounds, name)(*args)
