import random
from math import inf

import networkx as nx
import numpy as np
import pytest

from nx_cft._search import bidirectional
from nx_cft._search.bidirectional import NO_LIMIT, RouteFinder, find_route
from nx_cft._search.network import Network


def network_of(G):
    tail, head, weight = np.array(list(G.edges(data="weight", default=1)), float).T
    ends = tail.astype(np.int32), head.astype(np.int32)
    return Network.build(len(G), *ends, weight.copy(), directed=G.is_directed())


@pytest.mark.parametrize("cls", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("weights", [[1], [0, 1, 2], [2, 3], range(5, 40)])
@pytest.mark.parametrize("scan", [1, 3, bidirectional.SCAN])
def test_equals_dijkstra_within_any_bounds(cls, weights, scan, monkeypatch):
    monkeypatch.setattr(bidirectional, "SCAN", scan)
    for seed in range(10):
        rng, G = random.Random(seed), nx.empty_graph(20, cls)
        for _ in range(rng.choice([25, 50])):
            ends = [rng.randrange(rng.choice([3, 20, 20])) for _ in range(2)]
            G.add_edge(*ends, weight=rng.choice(weights))
        finder = RouteFinder.allocate(network_of(G))
        for _ in range(30):
            source, target = rng.sample(range(20), 2)
            true = nx.single_source_dijkstra_path_length(G, source).get(target, inf)
            enough = rng.choice([0, 0, min(true, 1000) + 2])
            none = rng.choice([inf, true, true + 0.5])
            length, size, _ = find_route(
                finder, source, target, (enough, none), NO_LIMIT
            )
            if true >= none:
                assert length == inf
            else:
                assert true <= length <= max(true, enough)
                assert finder.network.weight[finder.route[:size]].sum() == length


def test_two_hubs_meet_before_either_is_scanned():
    finder = RouteFinder.allocate(network_of(nx.complete_bipartite_graph(2, 5000)))
    length, _, work = find_route(finder, 0, 1, (2.0, inf), NO_LIMIT)
    assert length == 2
    assert work < 4 * bidirectional.SCAN


def test_the_last_layer_is_not_scanned():
    """Once the fronts are one edge apart, no shorter route is left."""
    G = nx.path_graph(4)
    for end in 0, 3:
        for _ in range(5):
            nx.add_star(G, [end, hub := len(G)])
            nx.add_star(G, [hub, *range(len(G), len(G) + 50)])
    finder = RouteFinder.allocate(network_of(G))
    length, _, work = find_route(finder, 0, 3, (0.0, inf), NO_LIMIT)
    assert length == 3
    assert work < 100
