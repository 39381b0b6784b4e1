"""Breadth-first search and Dijkstra's algorithm."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._runtime.compile import kernel, step
from .heap import Heap, pop, push
from .network import AdjacencyArray, Network
from .rows import NONE, Floats, Ints, ints


class Search(NamedTuple):
    """The result of a search. `forget` makes it ready for the next one."""

    distance: Floats  # infinite where not reached
    parent_edge: Ints
    order: Ints  # the nodes reached, nearest first

    @classmethod
    def allocate(cls, size: int) -> "Search":
        distance = np.empty(size)
        distance.fill(inf)  # in a third of the time of `np.full`, on a small graph
        return cls(distance, ints(size, NONE), ints(size))


class Searcher(NamedTuple):
    """What Dijkstra's algorithm works with.

    If `guide` is not empty, it is a search from the goal along the opposite arcs, and
    an arc's length is its reduced cost there (this is A*).
    """

    network: Network
    blocked: Ints
    search: Search
    heap: Heap
    guide: Search

    @classmethod
    def allocate(cls, network: Network, blocked: Any, guide: Any = None) -> "Searcher":
        search, heap = Search.allocate(network.nodes), Heap.allocate(network.arcs)
        blocked = network.unblocked() if blocked is None else blocked
        return cls(network, blocked, search, heap, guide or _UNGUIDED)


_UNGUIDED = Search.allocate(0)


def shortest_paths(
    network: Network, source: int, blocked: Ints | None = None
) -> tuple[Search, int]:
    """Search from `source`. Return the result and the number of nodes reached."""
    if network.uniform and network.arcs:
        search, reached = ball_around(network, ints(1, source), inf, blocked)
        search.distance[search.order[:reached]] *= network.weight[0]
        return search, reached
    searcher = Searcher.allocate(network, blocked)
    return searcher.search, search_to(searcher, source, NONE)[0]


def ball_around(
    network: Network, roots: Ints, hops: float, blocked: Ints | None = None
) -> tuple[Search, int]:
    """Search from all `roots` at once, without weights, to at most `hops`."""
    search, arcs = Search.allocate(network.nodes), network.outgoing
    blocked = network.unblocked() if blocked is None else blocked
    return search, _breadth_first_from(arcs, blocked, roots, float(hops), search)


def add_root(search: Search, reached: int, root: int) -> int:
    """Start a breadth-first search at `root` too. Return the nodes reached."""
    search.distance[root] = 0.0
    search.parent_edge[root] = NONE
    search.order[reached] = root
    return reached + 1


@step
def breadth_first(
    arcs: AdjacencyArray, blocked: Ints, search: Search, reached: int, limit: float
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
        for arc in range(arcs.indptr[node], arcs.indptr[node + 1]):
            neighbor = arcs.node[arc]
            if distance[neighbor] == inf and not blocked[arcs.edge[arc]]:
                distance[neighbor] = distance[node] + 1.0
                parent_edge[neighbor] = arcs.edge[arc]
                order[reached] = neighbor
                reached += 1
    return reached


def forget(search: Search, reached: int) -> None:
    """Undo a search, in time proportional to what it reached."""
    for i in range(reached):
        search.distance[search.order[i]] = inf


@kernel
def _breadth_first_from(
    arcs: AdjacencyArray, blocked: Ints, roots: Ints, limit: float, search: Search
) -> int:
    for i in range(len(roots)):
        add_root(search, i, roots[i])
    return breadth_first(arcs, blocked, search, len(roots), limit)


@kernel
def search_to(searcher: Searcher, root: int, goal: int) -> tuple[int, int]:
    return dijkstra(searcher, searcher.network.outgoing, root, (goal, inf, False))


def dijkstra(
    searcher: Searcher, arcs: AdjacencyArray, root: int, stop: tuple[int, float, bool]
) -> tuple[int, int]:
    """Search from `root`. Return the number of nodes reached, and the work done.

    `stop` is a goal or NONE, the greatest distance, and whether to reach all that
    ties with the goal.
    """
    network, blocked, (distance, parent_edge, order), heap, guide = searcher
    goal, limit, with_ties = stop
    distance[root] = 0.0
    reached = work = 0
    size = push(heap, 0, 0.0, root)
    while size and heap.keys[0] <= limit:
        length, node, size = pop(heap, size)
        if length > distance[node]:
            continue
        order[reached] = node
        reached += 1
        if node == goal:
            limit = length if with_ties else -1.0
            continue
        work += 8 + arcs.indptr[node + 1] - arcs.indptr[node]
        for arc in range(arcs.indptr[node], arcs.indptr[node + 1]):
            neighbor, edge = arcs.node[arc], arcs.edge[arc]
            weight = network.weight[edge]
            if len(guide.order):
                weight = guided_reduced_cost(network, guide, neighbor, node, edge)
            longer = length + weight
            if longer < distance[neighbor] and longer <= limit and not blocked[edge]:
                distance[neighbor], parent_edge[neighbor] = longer, edge
                size = push(heap, size, longer, neighbor)
    for i in range(size):
        if heap.keys[i] == distance[heap.items[i]]:
            distance[heap.items[i]] = inf  # seen, but not reached
    return reached, work + 1


def guided_reduced_cost(
    network: Network, guide: Search, tail: int, head: int, edge: int
) -> float:
    weight = network.weight[0 if network.uniform else edge]
    reduced = (guide.distance[tail] - guide.distance[head]) + weight
    if reduced <= network.noise * weight:
        return 0.0
    # Rounding must leave the arcs of the fault-free tree at 0.
    in_tree = network.noise > 0.0 and guide.parent_edge[head] == edge
    return 0.0 if in_tree else reduced
