"""Find one shortest route by searching from both ends, at the cost of what is visited.

The side that has done less goes next. So a dead end is found out from the inside.
A hub is scanned a part at a time, so two hubs can meet before either is done.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import step
from .heap import Heap, pop, push
from .network import AdjacencyArray, Network, other_end
from .rows import NONE, Floats, Ints, Mask, Rows, ints
from .search import Search, forget

GAVE_UP = -1.0  # in place of a length
NO_LIMIT = 1 << 62  # on the work
SCAN = 64  # the most arcs in one turn

#: Of a front: nodes queued, nodes seen, work, and the arcs scanned at its nearest node.
_Progress = tuple[int, int, int, int]


class Front(NamedTuple):
    """The search from one end. Its `order` has every node that was seen."""

    arcs: AdjacencyArray
    end: Ints  # of each row of `arcs`, which a growing graph fills bit by bit
    search: Search
    heap: Heap

    @classmethod
    def allocate(cls, arcs: AdjacencyArray) -> "Front":
        search = Search.allocate(len(arcs.indptr) - 1)
        return cls(arcs, arcs.indptr[1:], search, Heap.allocate(len(arcs.edge)))


class RouteFinder(NamedTuple):
    network: Network
    forward: Front
    backward: Front
    blocked: Ints
    route: Ints  # the edges of the last one found, in no order
    colors: Rows  # by edge
    is_down: Mask  # by color; empty where `blocked` alone says what fails
    toll: Floats  # by edge, if not empty: it is `rate` times that much longer
    rate: Floats  # one number
    lightest: float  # no edge weighs less

    @classmethod
    def allocate(cls, network: Network) -> "RouteFinder":
        fronts = Front.allocate(network.outgoing), Front.allocate(network.incoming)
        arrays = network.unblocked(), ints(2 * network.nodes)
        colorless = Rows.empty(), np.zeros(0, np.bool_)
        free, lightest = (np.zeros(0), np.zeros(1)), network.weight.min(initial=inf)
        return cls(network, *fronts, *arrays, *colorless, *free, float(lightest))


@step
def find_route(
    finder: RouteFinder,
    source: int,
    target: int,
    bounds: tuple[float, float],
    most: int,
) -> tuple[float, int, int]:
    """Return the length of a shortest route, its number of edges, and the work done.

    `bounds` is a length that is good enough, and one from which on a route counts as
    none, of length infinity. Past `most` work, the length is GAVE_UP.
    """
    if source == target:
        return 0.0, 0, 1
    forward, backward = finder.forward, finder.backward
    (enough, best), meeting = bounds, NONE
    ahead, behind = _start(forward, source), _start(backward, target)
    while ahead[0] and behind[0] and (meeting == NONE or best > enough):
        # A route not yet found has an edge between the fronts.
        if forward.heap.keys[0] + backward.heap.keys[0] + finder.lightest >= best:
            break
        if ahead[2] + behind[2] > most:
            best, meeting = GAVE_UP, NONE
        elif _work_after_turn(forward, ahead) <= _work_after_turn(backward, behind):
            ahead, best, meeting = _grow(finder, True, ahead, best, meeting)
        else:
            behind, best, meeting = _grow(finder, False, behind, best, meeting)
    size = 0
    if meeting != NONE:
        size = _walk(finder, forward, meeting, source, size)
        size = _walk(finder, backward, meeting, target, size)
    elif best != GAVE_UP:
        best = inf
    forget(forward.search, ahead[1])
    forget(backward.search, behind[1])
    return best, size, ahead[2] + behind[2]


def _start(front: Front, root: int) -> _Progress:
    front.search.distance[root], front.search.order[0] = 0.0, root
    return push(front.heap, 0, 0.0, root), 1, 4, 0


def _work_after_turn(front: Front, progress: _Progress) -> int:
    degree = front.end[front.heap.items[0]] - front.arcs.indptr[front.heap.items[0]]
    return progress[2] + min(degree - progress[3], SCAN)


def _grow(
    finder: RouteFinder, is_ahead: bool, progress: _Progress, best: float, meeting: int
) -> tuple[_Progress, float, int]:
    """Scan the nearest node of a front. It stays first in the heap until it is done."""
    front = finder.forward if is_ahead else finder.backward
    other = finder.backward if is_ahead else finder.forward
    queued, seen, work, scanned = progress
    distance, parent_edge, order = front.search
    (indptr, nodes, edges), heap = front.arcs, front.heap
    length, node = heap.keys[0], heap.items[0]
    first, end = indptr[node] + scanned, front.end[node]
    if end - first > SCAN and length == distance[node]:
        end, scanned = first + SCAN, scanned + SCAN
    else:
        queued, scanned = pop(heap, queued)[2], 0
    if length == distance[node]:
        work += 8 + end - first
        for arc in range(first, end):
            neighbor, edge = nodes[arc], edges[arc]
            longer = length + finder.network.weight[edge]
            if len(finder.toll):
                longer += finder.rate[0] * finder.toll[edge]
            if longer < min(distance[neighbor], best) and _is_open(finder, edge):
                if distance[neighbor] == inf:
                    order[seen] = neighbor
                    seen += 1
                distance[neighbor], parent_edge[neighbor] = longer, edge
                if longer + other.search.distance[neighbor] < best:
                    best, meeting = longer + other.search.distance[neighbor], neighbor
                if longer + other.heap.keys[0] + finder.lightest < best:
                    queued = push(heap, queued, longer, neighbor)
    return (queued, seen, work, scanned), best, meeting


def _is_open(finder: RouteFinder, edge: int) -> bool:
    is_open = not finder.blocked[edge]
    if len(finder.is_down):
        for slot in range(finder.colors.indptr[edge], finder.colors.indptr[edge + 1]):
            is_open &= not finder.is_down[finder.colors.indices[slot]]
    return is_open


def _walk(finder: RouteFinder, front: Front, node: int, root: int, size: int) -> int:
    while node != root:
        finder.route[size] = front.search.parent_edge[node]
        node = other_end(finder.network, finder.route[size], node)
        size += 1
    return size
