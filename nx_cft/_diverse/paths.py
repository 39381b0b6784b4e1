"""Paths as lists of arcs: find one, and make two of a flow."""

from collections import defaultdict
from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import kernel
from .._search.network import Network
from .._search.rows import Floats, Ints, Mask, Rows, ints
from .._search.search import shortest_paths

Ends = tuple[int, int]
Pair = tuple[Ints, Ints]


class Arcs(NamedTuple):
    """The directions in which a simple path between two ends may take an edge."""

    tail: Ints
    head: Ints
    edge: Ints
    weight: Floats
    nodes: int

    @classmethod
    def between(cls, network: Network, ends: Ends) -> "Arcs":
        indptr, head, edge = network.outgoing
        tail = Rows(indptr, head).owners()
        every = cls(tail, head, edge, network.weight[edge], network.nodes)
        return every.only((head != ends[0]) & (tail != ends[1]))

    def only(self, keep: Mask) -> "Arcs":
        tail, head, edge, weight, nodes = self
        return Arcs(tail[keep], head[keep], edge[keep], weight[keep], nodes)

    def as_network(self) -> Network:
        tail, head, _, weight, nodes = self
        return Network.build(nodes, tail, head, weight, directed=True)


def path_avoiding(network: Network, blocked: Mask, ends: Ends) -> Ints | None:
    """Return a shortest path in `Arcs.as_network`."""
    search, _ = shortest_paths(network, ends[0], blocked.view(np.uint8))
    if search.distance[ends[1]] == inf:
        return None
    return arcs_along(network, search.parent_edge, ends)


def arcs_along(network: Network, parent_edge: Ints, ends: Ends) -> Ints:
    path = ints(network.nodes)
    return path[_walk_back(network.tail, parent_edge, *ends, path) :].copy()


@kernel
def _walk_back(
    tail: Ints, parent_edge: Ints, source: int, node: int, path: Ints
) -> int:
    first = len(path)
    while node != source:
        first -= 1
        path[first] = parent_edge[node]
        node = tail[path[first]]
    return first


def split(arcs: Arcs, flow: Ints, colors: Rows, ends: Ends) -> Pair:
    """Follow the flow twice, and leave out the cycles that weights of 0 allow.

    Where the two paths meet they can swap, and do if that keeps more colors apart.
    """
    head = dict(zip(flow.tolist(), arcs.head[flow].tolist(), strict=True))
    leaving: dict[int, list[int]] = defaultdict(list)
    for arc, node in zip(flow.tolist(), arcs.tail[flow].tolist(), strict=True):
        opposite = [back for back in leaving[head[arc]] if head[back] == node]
        if opposite:
            leaving[head[arc]].remove(opposite[0])
        else:
            leaving[node].append(arc)
    walks: list[list[int]] = [[], []]
    for walk in walks:
        node = ends[0]
        while node != ends[1]:
            walk.append(leaving[node].pop())
            node = head[walk[-1]]
    one, other = (_simple(walk, head) for walk in walks)
    one, other = (_simple(path, head) for path in _swapped(one, other, head, colors))
    return np.array(one, np.int32), np.array(other, np.int32)


def _simple(walk: list[int], head: dict[int, int]) -> list[int]:
    last = {head[arc]: i for i, arc in enumerate(walk)}
    path, i = [], 0
    while i < len(walk):
        path.append(walk[i])
        i = last[head[walk[i]]] + 1
    return path


def _swapped(
    one: list[int], other: list[int], head: dict[int, int], colors: Rows
) -> tuple[list[int], list[int]]:
    place = {head[arc]: j + 1 for j, arc in enumerate(other)}
    indptr, indices = _listed(colors, one)
    other_indptr, other_indices = _listed(colors, other)
    paths: tuple[list[int], list[int]] = [], []
    seen: tuple[set[int], set[int]] = set(), set()
    i = j = 0
    for end, arc in enumerate(one, 1):
        if (other_end := place.get(head[arc], 0)) > j:
            on_one = set(indices[indptr[i] : indptr[end]])
            on_other = set(other_indices[other_indptr[j] : other_indptr[other_end]])
            kept = len(on_one & seen[1]) + len(on_other & seen[0])
            side = int(kept > len(on_one & seen[0]) + len(on_other & seen[1]))
            paths[side].extend(one[i:end])
            paths[1 - side].extend(other[j:other_end])
            seen[side].update(on_one)
            seen[1 - side].update(on_other)
            i, j = end, other_end
    return paths


def _listed(colors: Rows, path: list[int]) -> tuple[list[int], list[int]]:
    indptr, indices = colors.take(np.array(path, np.int32))
    return indptr.tolist(), indices.tolist()
