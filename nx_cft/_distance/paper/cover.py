"""The neighborhood cover with kernels and shells (Lemma 3.5)."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..._runtime.compile import kernel
from ..._search.network import AdjacencyArray, Network
from ..._search.rows import NONE, Ints, Mask, Rows, flatnonzero, ints
from ..._search.search import Search, add_root, ball_around, breadth_first

_CARVED = -1.0  # as a distance: later searches of the phase do not enter


class Cover(NamedTuple):
    home: Ints  # by node: the cluster of which it is a center
    kernels: Rows  # by cluster
    shells: Rows  # by cluster


def sparse_cover(network: Network, radius: int) -> Cover:
    """Cover the balls of `radius`. The clusters of one phase are disjoint."""
    size = network.nodes
    radius = min(radius, size)
    home, owner, blocked = ints(size, NONE), ints(size), network.unblocked()
    kernels: list[Rows] = []
    shells: list[Rows] = []
    count = 0
    while (waiting := home == NONE).any():
        first, search = count, Search.allocate(size)
        count = _carve_clusters(
            network.outgoing, blocked, search, radius, waiting, home, owner, first
        )
        balls, _ = ball_around(network, flatnonzero(home >= first), 2 * radius)
        inner, is_near = balls.distance <= radius, balls.distance < np.inf
        for parts, members in (kernels, inner), (shells, is_near & ~inner):
            nodes = flatnonzero(members)
            parts.append(Rows.grouped(owner[nodes] - first, nodes, count - first))
    return Cover(home, Rows.joined(kernels), Rows.joined(shells))


@kernel
def _carve_clusters(
    arcs: AdjacencyArray,
    blocked: Ints,
    search: Search,
    radius: int,
    waiting: Mask,
    home: Ints,
    owner: Ints,
    clusters: int,
) -> int:
    """Give a `home` to at least half of the nodes without one. Count the clusters.

    A ball grows by ``4 * radius`` while that doubles its `waiting` nodes or its
    edges, so O(log n) times. Its waiting nodes become centers, and those in the
    next ring wait for a later phase. So the balls of ``2 * radius`` around the
    centers of two clusters do not meet, and each gets its `owner`.
    """
    distance, _, order = search
    for seed in range(len(waiting)):
        if not waiting[seed]:
            continue
        reached = add_root(search, 0, seed)
        inner, nodes, edges = 0.0, 1, 1 + arcs.indptr[seed + 1] - arcs.indptr[seed]
        while True:
            more_nodes, more_edges, first = nodes, edges, reached
            reached = breadth_first(arcs, blocked, search, reached, inner + 4 * radius)
            for i in range(first, reached):
                more_nodes += waiting[order[i]]
                more_edges += 1 + arcs.indptr[order[i] + 1] - arcs.indptr[order[i]]
            if more_nodes <= 2 * nodes and more_edges <= 2 * edges:
                break
            inner, nodes, edges = inner + 4 * radius, more_nodes, more_edges
        for i in range(reached):
            node = order[i]
            if waiting[node] and distance[node] <= inner:
                home[node] = clusters
            carved = distance[node] <= inner + 2 * radius
            owner[node] = clusters if carved else NONE
            waiting[node], distance[node] = False, _CARVED if carved else inf
        clusters += 1
    return clusters
