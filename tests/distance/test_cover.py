import math
from collections import Counter

import networkx as nx
import pytest

import nx_cft


def ball(G, nodes, radius):
    return set(nx.multi_source_dijkstra_path_length(G, nodes, radius))


@pytest.mark.parametrize("radius", [0, 1, 2, 7, 10**30])
@pytest.mark.parametrize(
    "G",
    [
        nx.grid_2d_graph(25, 25),
        nx.path_graph(900),
        nx.balanced_tree(2, 8),
        nx.random_labeled_tree(500, seed=0),
        nx.gnm_random_graph(500, 600, seed=0),
        nx.random_geometric_graph(400, 0.07, seed=0),
        nx.MultiGraph([(0, 1), (0, 1), (2, 2)]),
    ],
)
def test_covering_diameter_and_overlap(G, radius, in_both_modes):
    cover = in_both_modes(lambda: nx_cft.neighborhood_cover(G, radius))
    assert Counter(node for c in cover for node in c.centers) == Counter(G.nodes.keys())
    steps = math.log2(len(G) * (len(G) + 2 * G.number_of_edges()))
    for centers, kernel, shell in cover:
        assert kernel == ball(G, centers, radius)
        assert shell == ball(G, kernel, radius) - kernel
        distance = nx.single_source_shortest_path_length(G, min(centers))
        assert max(distance[node] for node in kernel | shell) <= radius * (
            4 + 8 * steps
        )
    overlap = Counter(node for c in cover for node in c.kernel | c.shell)
    assert max(overlap.values()) <= 1 + math.log2(len(G))


def test_clusters_of_a_path_are_short():
    cover = nx_cft.neighborhood_cover(nx.path_graph(2000), 2)
    assert max(len(c.kernel | c.shell) for c in cover) < 50


def test_empty_and_bad_input():
    assert nx_cft.neighborhood_cover(nx.Graph(), 1) == []
    with pytest.raises(ValueError, match="radius must be an integer of at least 0"):
        nx_cft.neighborhood_cover(nx.Graph(), -1)
    with pytest.raises(nx.NetworkXNotImplemented):
        nx_cft.neighborhood_cover(nx.DiGraph(), 1)
