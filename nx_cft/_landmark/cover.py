"""The neighborhood cover with kernels and shells (Lemma 3.5)."""

from typing import NamedTuple

import numpy as np

from .._kernels.cover import carve_clusters
from .._kernels.network import Network
from .._kernels.rows import NONE, Ints, Rows, indices, ints
from .._kernels.search import Search, ball_around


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
        count = carve_clusters(
            network.outgoing, blocked, search, radius, waiting, home, owner, first
        )
        distance = ball_around(network, indices(home >= first), 2 * radius)[0].distance
        inner = distance <= radius
        for parts, nodes in (
            (kernels, indices(inner)),
            (shells, indices(~inner & (distance < np.inf))),
        ):
            parts.append(Rows.grouped(owner[nodes] - first, nodes, count - first))
    return Cover(home, Rows.joined(kernels), Rows.joined(shells))
