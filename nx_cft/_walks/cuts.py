"""Turn the cases that a subgraph fails into constraints on every preserver.

Edges are added to the subgraph for as long as the pair's route stays too long. Those
left out are a *length-bounded cut*, and a preserver needs one of them that the fault
set spares. The same goes for any color that asks for as short a route, so the edges
which such a color takes count half.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from .._fault_sets.branching import abandon
from .._fault_sets.stack import depth
from .._runtime.compile import kernel, step
from .._runtime.cost_model import stage
from .._runtime.workers import slices
from .._search.bidirectional import NO_LIMIT, find_route
from .._search.heap import pop, push
from .._search.margins import longest_allowed
from .._search.packing import flagged
from .._search.rows import NONE, Floats, Ints, Rows, holds, ints, is_half_empty
from .walks import Walk, move_on, route_in_margin

_ADDED, _LEFT_OUT, _DOWN, _FRAGILE = 0, 1, 2, 4  # the bits of `_CutSearch.state`
_LEAST_WORK = 1 << 22


class _CutSearch(NamedTuple):
    walk: Walk
    order: Ints  # in which the edges are added
    total_length: float  # no route is longer
    most_work: int  # for one cut, so that a call ends soon
    state: Ints  # by edge
    ahead: Floats  # by node: the distance from the source, over the added edges
    behind: Floats  # and to the target
    cut: Ints
    is_seen: Ints  # by color
    out: Rows


def length_bounded_cuts(walk: Walk, pairs: Ints, order: Ints) -> Iterator[Rows]:
    """Yield, in batches that may be empty, rows that the walk's subgraph breaks.

    They are as `constraints` returns them. The edges first in `order` are the least
    likely to be in one.
    """
    network, room = walk.own.network, 8 * len(order) + 4096
    search = _CutSearch(
        walk,
        order.astype(np.int32),
        float(network.weight[order].sum()),
        _LEAST_WORK + 16 * network.arcs,
        np.zeros(network.edges, np.uint8),
        np.empty(network.nodes),
        np.empty(network.nodes),
        ints(network.edges),
        ints(len(walk.true.is_down), 0),
        Rows.empty(room, room),
    )
    abandon(walk.branching)  # the last caller may have had enough
    done, quotas = 0, slices(network.arcs + 50_000)
    with stage() as work:
        while done < len(pairs):
            more, rows = _find_cuts(search, pairs[done:], next(quotas))
            done += more
            work.done = done / len(pairs)
            yield search.out.take(np.arange(rows))


@kernel
def _find_cuts(search: _CutSearch, pairs: Ints, quota: int) -> tuple[int, int]:
    """Return the pairs done, and the rows written."""
    walk, done, rows = search.walk, 0, 0
    while done < len(pairs) and quota > 0 and is_half_empty(search.out, rows):
        size, true_size, work = route_in_margin(walk, pairs[done])
        quota -= work
        if true_size:
            ends = walk.source[pairs[done]], walk.target[pairs[done]]
            size, expected = true_size, walk.floor[depth(walk.branching.fault_set)]
            for i in range(size):  # the searches for other colors overwrite it
                walk.own.route[i] = walk.true.route[i]
            longest = longest_allowed(expected, walk.margin)
            count, work = _list_cut(search, ends, min(longest, 2 * search.total_length))
            rows, more = _write_rows(search, ends, count, rows)
            quota -= work + more
        done += not move_on(walk, walk.own, size)
    return done, rows


def _list_cut(
    search: _CutSearch, ends: tuple[int, int], longest: float
) -> tuple[int, int]:
    """List the edges that would each complete a route of at most `longest`.

    Once the work is used up, all that could start one are listed, which is weaker.
    Returns their number, and the work.
    """
    walk, state, (source, target) = search.walk, search.state, ends
    finder, fault_set, count = walk.true, walk.branching.fault_set, 0
    for edge in range(len(state)):
        state[edge] = _LEFT_OUT if walk.own.blocked[edge] else _ADDED
        for i in range(depth(fault_set)):
            if holds(finder.colors, edge, fault_set.colors[i]):
                state[edge] = _LEFT_OUT | _DOWN | _FRAGILE
    for node in range(len(search.ahead)):
        search.ahead[node] = search.behind[node] = inf
    work = _lower(search, True, source, 0.0, longest)
    work += _lower(search, False, target, 0.0, longest)
    for turn in range(2 * len(search.order)):  # those that are down go last
        edge = search.order[turn % len(search.order)]
        if state[edge] and (state[edge] & _DOWN > 0) == (turn >= len(search.order)):
            if _through(search, edge, work < search.most_work) <= longest:
                search.cut[count] = edge
                count += 1
            elif work < search.most_work:
                work += _add(search, edge, longest)
    return count, work + 2 * len(state)


def _through(search: _CutSearch, edge: int, to_target: bool) -> float:
    """Return the length of a route that gains by the edge, or of its first part."""
    network, shortest = search.walk.true.network, inf
    tail, head = network.tail[edge], network.head[edge]
    for _ in range(1 if network.directed else 2):
        length = search.ahead[tail] + network.weight[edge]
        if length < search.ahead[head]:
            rest = search.behind[head] if to_target else 0.0
            shortest = min(shortest, length + rest)
        tail, head = head, tail
    return shortest


def _add(search: _CutSearch, edge: int, longest: float) -> int:
    finder, ahead, behind, work = search.walk.true, search.ahead, search.behind, 0
    network, length = finder.network, finder.network.weight[edge]
    tail, head = network.tail[edge], network.head[edge]
    search.state[edge] = _ADDED
    for _ in range(1 if network.directed else 2):
        forth, back = ahead[tail] + length, behind[head] + length
        work += _lower(search, True, head, forth, longest)
        work += _lower(search, False, tail, back, longest)
        tail, head = head, tail
    return work


@step
def _lower(
    search: _CutSearch, is_ahead: bool, node: int, to: float, longest: float
) -> int:
    """Lower a node's label, and pass the gain on. Unlike in `dijkstra`, labels stay."""
    front = search.walk.true.forward if is_ahead else search.walk.true.backward
    label = search.ahead if is_ahead else search.behind
    if to >= label[node] or to > longest:
        return 1
    (indptr, nodes, edges), heap, work = front.arcs, front.heap, 0
    label[node], queued = to, push(heap, 0, to, node)
    while queued:
        length, node, queued = pop(heap, queued)
        work += 8 + indptr[node + 1] - indptr[node]
        end = indptr[node + 1] if length == label[node] else 0
        for arc in range(indptr[node], end):
            longer = length + search.walk.true.network.weight[edges[arc]]
            is_gain = longer < label[nodes[arc]] and longer <= longest
            if is_gain and search.state[edges[arc]] == _ADDED:
                label[nodes[arc]] = longer
                queued = push(heap, queued, longer, nodes[arc])
    return work


def _write_rows(
    search: _CutSearch, ends: tuple[int, int], count: int, rows: int
) -> tuple[int, int]:
    """Write the cut less the fault set, less each such color, and in halves."""
    walk, cut, state = search.walk, search.cut, search.state
    (indptr, colors), (source, target), work = walk.true.colors, ends, 0
    enough = walk.floor[depth(walk.branching.fault_set)]
    if longest_allowed(enough, walk.margin) >= search.total_length:
        enough = 2 * search.total_length  # then no route at all is left
    rows = _write(search, count, NONE, _DOWN, 0, rows)
    for i in range(count):
        for slot in range(indptr[cut[i]], indptr[cut[i] + 1]):
            color = colors[slot]
            if not search.is_seen[color] and work < search.most_work:
                search.is_seen[color] = walk.true.is_down[color] = True
                length, _, more = find_route(
                    walk.true, source, target, (enough, inf), NO_LIMIT
                )
                walk.true.is_down[color], taken, work = False, 0, work + more + count
                for j in range(count if length <= enough else 0):
                    if holds(walk.true.colors, cut[j], color):
                        state[cut[j]] |= _FRAGILE
                        taken += 1
                if taken > 1 and is_half_empty(search.out, rows):
                    rows = _write(search, count, color, 0, 0, rows)
    for i in range(count):
        for slot in range(indptr[cut[i]], indptr[cut[i] + 1]):
            search.is_seen[colors[slot]] = False
    return _write(search, count, NONE, 0, _FRAGILE, rows), work


@step
def _write(
    search: _CutSearch, count: int, color: int, skipped: int, halved: int, rows: int
) -> int:
    """Write the cut without a color. `skipped` and `halved` are state bits."""
    (indptr, indices), used = search.out, search.out.indptr[rows]
    for i in range(count):
        edge, state = search.cut[i], search.state[search.cut[i]]
        if not (state & skipped or holds(search.walk.true.colors, edge, color)):
            indices[used] = flagged(edge, state & halved > 0)
            used += 1
    indptr[rows + 1] = used
    return rows + (used > indptr[rows])
