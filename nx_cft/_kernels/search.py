"""Breadth-first search and Dijkstra's algorithm."""

from math import inf
from typing import NamedTuple

import numpy as np

from .compile import inline, kernel, step
from .heap import Heap, pop, push
from .network import Adjacency, Network
from .rows import NONE, Floats, Ints, ints


class Search(NamedTuple):
    """The result of a search. `forget` makes it ready for the next one."""

    distance: Floats  # infinite where not reached
    parent_edge: Ints
    order: Ints  # the nodes reached, nearest first

    @classmethod
    def allocate(cls, size: int) -> "Search":
        return cls(np.full(size, inf), ints(size, NONE), ints(size))


def shortest_paths(
    network: Network, source: int, blocked: Ints | None = None
) -> tuple[Search, int]:
    """Search from `source`. Return the result and the number of nodes reached."""
    if network.uniform and network.arcs:
        search, reached = ball_around(network, ints(1, source), inf, blocked)
        search.distance[search.order[:reached]] *= network.weight[0]
        return search, reached
    search, heap = Search.allocate(network.nodes), Heap.allocate(network.arcs)
    blocked = network.unblocked() if blocked is None else blocked
    return search, _dijkstra_from(
        network.outgoing, network.weight, blocked, source, search, heap
    )


def ball_around(
    network: Network, roots: Ints, hops: float, blocked: Ints | None = None
) -> tuple[Search, int]:
    """Search from all `roots` at once, without weights, to at most `hops`."""
    search = Search.allocate(network.nodes)
    blocked = network.unblocked() if blocked is None else blocked
    return search, _breadth_first_from(
        network.outgoing, blocked, roots, float(hops), search
    )


@inline
def add_root(search: Search, reached: int, root: int) -> int:
    """Start a breadth-first search at `root` too. Return the nodes reached."""
    search.distance[root] = 0.0
    search.parent_edge[root] = NONE
    search.order[reached] = root
    return reached + 1


@step
def breadth_first(
    arcs: Adjacency, blocked: Ints, search: Search, reached: int, limit: float
) -> int:
    """Grow a search to `limit` hops, from the outermost layer that it has.

    Returns the number of nodes reached.
    """
    distance, parent_edge, order = search
    done = reached
    while done > 0 and distance[order[done - 1]] == distance[order[reached - 1]]:
        done -= 1
    while done < reached < len(order) and distance[order[done]] < limit:
        node = order[done]
        done += 1
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            neighbor = arcs.node[arc]
            if distance[neighbor] == inf and not blocked[arcs.edge[arc]]:
                distance[neighbor] = distance[node] + 1.0
                parent_edge[neighbor] = arcs.edge[arc]
                order[reached] = neighbor
                reached += 1
    return reached


@inline
def forget(search: Search, reached: int) -> None:
    """Undo a search, in time proportional to what it reached."""
    for i in range(reached):
        search.distance[search.order[i]] = inf


@kernel
def _breadth_first_from(
    arcs: Adjacency, blocked: Ints, roots: Ints, limit: float, search: Search
) -> int:
    for i in range(len(roots)):
        add_root(search, i, roots[i])
    return breadth_first(arcs, blocked, search, len(roots), limit)


@kernel
def _dijkstra_from(
    arcs: Adjacency,
    weight: Floats,
    blocked: Ints,
    source: int,
    search: Search,
    heap: Heap,
) -> int:
    distance, parent_edge, order = search
    distance[source] = 0.0
    reached = 0
    size = push(heap, 0, 0.0, source)
    while size:
        length, node = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if length > distance[node]:
            continue
        order[reached] = node
        reached += 1
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            neighbor, edge = arcs.node[arc], arcs.edge[arc]
            if length + weight[edge] < distance[neighbor] and not blocked[edge]:
                distance[neighbor] = length + weight[edge]
                parent_edge[neighbor] = edge
                size = push(heap, size, distance[neighbor], neighbor)
    return reached
