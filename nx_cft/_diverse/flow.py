"""Relax two paths with no color in common to a least-cost flow of two units.

Only one of the paths can use a color, and it enters and leaves a node once. So the arcs
of one color into a node, or out of it, pass through a *port* that carries one unit. The
flow (Suurballe's) is a lower bound, and mostly exact where each color's edges meet at
one node.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._search.network import Network
from .._search.packing import pair_keys
from .._search.rows import Floats, Ints, Mask, Rows, flatnonzero, ints
from .._search.search import shortest_paths
from .paths import Arcs, Ends, arcs_along


class TwoUnitFlow(NamedTuple):
    arcs: Ints  # those that carry two units are listed twice
    length: float
    residual: Network  # its first edges are the `Arcs`; the weights are reduced costs

    def within(self, extra: float, ends: Ends, count: int) -> Mask:
        """Flag, of `count` arcs, those that a flow at most so much longer may use."""
        network = self.residual
        ahead = shortest_paths(network, ends[0])[0].distance[network.tail]
        behind = shortest_paths(network.reversed(), ends[1])[0].distance[network.head]
        return (ahead + network.weight + behind <= extra)[:count]


def two_units(arcs: Arcs, colors: Rows, ends: Ends) -> TwoUnitFlow | None:
    """Return the flow, if there is one. An arc without `colors` can carry both."""
    tail, head, size = _with_ports(arcs, colors)
    weight = np.concatenate([arcs.weight, np.zeros(len(tail) - len(arcs.edge))])
    is_wide = np.zeros(len(tail), np.bool_)
    is_wide[: len(arcs.edge)] = colors.lengths() == 0
    first, weight = _shortest(size, tail, head, weight, ends)
    if first is None:
        return None
    onward = weight.copy()
    onward[first[~is_wide[first]]] = inf
    tails, heads = np.r_[tail, head[first]], np.r_[head, tail[first]]
    weights = np.r_[onward, np.zeros(len(first))]
    second, reduced = _shortest(size, tails, heads, weights, ends)
    if second is None:
        return None
    is_back = second >= len(tail)
    not_undone = np.delete(first, second[is_back] - len(tail))
    used = np.concatenate([not_undone, second[~is_back]])
    reduced = reduced[: len(tail)]
    reduced[first] = 0.0
    used = used[used < len(arcs.edge)]
    residual = Network.build(size, tail, head, reduced, directed=True)
    return TwoUnitFlow(used, float(arcs.weight[used].sum()), residual)


def _shortest(
    size: int, tail: Ints, head: Ints, weight: Floats, ends: Ends
) -> tuple[Ints | None, Floats]:
    """Return the arcs of a shortest path, and each arc's reduced cost."""
    network = Network.build(size, tail, head, weight, directed=True)
    search, _ = shortest_paths(network, ends[0])
    if search.distance[ends[1]] == inf:
        return None, weight
    height = np.minimum(search.distance, search.distance[ends[1]])
    reduced = np.maximum(height[tail] - height[head] + weight, 0.0)
    return arcs_along(network, search.parent_edge, ends), reduced


def _with_ports(arcs: Arcs, colors: Rows) -> tuple[Ints, Ints, int]:
    """Return the ends of the arcs and then of the ports, and the number of nodes."""
    tail, head, size = arcs.tail, arcs.head, arcs.nodes
    edges = arcs.edge[colors.owners()]
    one_edge = ints(colors.indices.max(initial=0) + 1)
    one_edge[colors.indices] = edges
    if (one_edge[colors.indices] == edges).all():  # each color is a single edge
        return tail, head, size
    tail, ports_out, out_of = _ports(tail, colors, size)
    head, ports_in, into = _ports(head, colors, size + len(out_of))
    tail = np.concatenate([tail, out_of, ports_in])
    head = np.concatenate([head, ports_out, into])
    return tail, head, size + len(out_of) + len(into)


def _ports(end: Ints, colors: Rows, first: int) -> tuple[Ints, Ints, Ints]:
    """Put each arc in the largest group that it forms with others at that end.

    Returns the new ends, the ports as nodes from `first` on, and the nodes they are at.
    """
    arc = colors.owners()
    keys = pair_keys(end[arc], colors.indices)
    _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    best = np.zeros(len(end), np.int64)
    np.maximum.at(best, arc, sizes[group] * len(sizes) + group)
    grouped = flatnonzero(best >= 2 * len(sizes))
    _, leader, port = np.unique(best[grouped], return_index=True, return_inverse=True)
    new_end = end.copy()
    new_end[grouped] = first + port
    ports = np.arange(first, first + len(leader), dtype=np.int32)
    return new_end, ports, end[grouped[leader]]
