"""Find the loads after a change of metrics, under one fault after another.

The network has a directed edge for each arc. Its lengths are whole and positive, so
ties are exact. A *row* is where the distances to one target under one fault start.
"""

from math import inf
from typing import NamedTuple

from .._runtime.compile import kernel, step
from .._search.heap import Heap, pop, push
from .._search.network import Network
from .._search.rows import Floats, Ints, Mask

FAULT, TARGET, CHANGES, ROWS, TOO_SLOW, WORK = range(6)  # in `counts`


class Change(NamedTuple):
    """By arc that it changes, of which there are ``counts[CHANGES]``."""

    arc: Ints
    old: Floats
    new: Floats


class Routes(NamedTuple):
    network: Network
    size: int  # nodes
    targets: Ints
    volume: Floats  # by target and node
    limit: Floats  # by target and node: of the latency
    latency: Floats  # by arc; empty if there is no limit
    is_down: Mask  # by fault and arc
    distance: Floats  # all rows; then all on trial; then a spare one
    load: Floats  # by fault and arc; then the same on trial
    change: Change
    changed_rows: Ints  # a list
    behind: Ints  # a list of the nodes whose routes may change
    is_listed: Mask  # by node, as are the next two
    flow: Floats
    slowest: Floats
    passed: Ints  # a list of nodes
    heap: Heap
    counts: Ints


@kernel
def route_fault(routes: Routes, fault: int) -> None:
    """Fill in the rows and the loads of a fault, on trial."""
    routes.counts[FAULT] = fault
    for target in range(len(routes.targets)):
        routes.counts[TARGET] = target
        row = _start_row(routes) + _all_rows(routes)
        node = routes.targets[target]
        _spread(routes, row, _relax(routes, row, 0, node, 0.0))
        _send(routes, row, _list_behind(routes, row, node), 1.0)


@step
def try_fault(routes: Routes, fault: int) -> None:
    """Put on trial the loads of a fault, after the `change`."""
    (arcs, old, _), counts, weight = routes.change, routes.counts, routes.network.weight
    first, on_trial = fault * len(weight), len(routes.is_down)
    for place in range(first, first + len(weight)):
        routes.load[on_trial + place] = routes.load[place]
    counts[FAULT] = fault
    counts[WORK] += 4 * len(weight) + 4 * len(routes.targets)
    for target in range(len(routes.targets)):
        counts[TARGET], i = target, 0
        row = _start_row(routes)
        while i < counts[CHANGES] and not _matters(routes, row, i):
            i += 1
        if i < counts[CHANGES]:
            routes.changed_rows[counts[ROWS]] = row
            counts[ROWS] += 1
            _copy(routes, row, row + _all_rows(routes))
            for i in range(counts[CHANGES]):
                if _matters(routes, row + _all_rows(routes), i):
                    _apply(routes, row + _all_rows(routes), i)
                weight[arcs[i]] = routes.change.new[i]
            for i in range(counts[CHANGES]):
                weight[arcs[i]] = old[i]


@step
def keep_trial(routes: Routes) -> None:
    """All faults must have been tried."""
    for i in range(routes.counts[ROWS]):
        row = routes.changed_rows[i]
        _copy(routes, row + _all_rows(routes), row)
    for place in range(len(routes.is_down)):
        routes.load[place] = routes.load[len(routes.is_down) + place]
    for i in range(routes.counts[CHANGES]):
        routes.network.weight[routes.change.arc[i]] = routes.change.new[i]


def _all_rows(routes: Routes) -> int:
    return (len(routes.distance) - routes.size) >> 1


def _start_row(routes: Routes) -> int:
    counts = routes.counts
    return (counts[FAULT] * len(routes.targets) + counts[TARGET]) * routes.size


def _copy(routes: Routes, source: int, row: int) -> None:
    routes.counts[WORK] += routes.size >> 2
    for node in range(routes.size):
        routes.distance[row + node] = routes.distance[source + node]


def _is_up(routes: Routes, arc: int) -> bool:
    return not routes.is_down[routes.counts[FAULT] * len(routes.network.tail) + arc]


def _is_tight(routes: Routes, row: int, arc: int, tail: int, head: int) -> bool:
    """One of the ends must have a route."""
    length = routes.distance[row + head] + routes.network.weight[arc]
    return length == routes.distance[row + tail] and _is_up(routes, arc)


def _matters(routes: Routes, row: int, i: int) -> bool:
    """Tell whether the i-th arc of the change is tight, or becomes so."""
    (arcs, old, new), network = routes.change, routes.network
    length = routes.distance[row + network.head[arcs[i]]] + min(old[i], new[i])
    is_short = length <= routes.distance[row + network.tail[arcs[i]]]
    return is_short and length < inf and _is_up(routes, arcs[i])


@step
def _apply(routes: Routes, row: int, i: int) -> None:
    """Update the distances, and move the traffic that starts behind the i-th arc."""
    network, before = routes.network, 2 * _all_rows(routes)
    arc, old, new = routes.change.arc[i], routes.change.old[i], routes.change.new[i]
    tail, (indptr, heads, arcs) = network.tail[arc], network.outgoing
    _copy(routes, row, before)
    if new < old:
        network.weight[arc] = new
        length = routes.distance[row + network.head[arc]] + new
        _spread(routes, row, _relax(routes, row, 0, tail, length))
    count = _list_behind(routes, row, tail)
    if new > old:
        network.weight[arc], queued = new, 0
        for j in range(count):
            routes.distance[row + routes.behind[j]] = inf
        for j in range(count):
            node, least = routes.behind[j], inf
            for slot in range(indptr[node], indptr[node + 1]):
                length = routes.distance[row + heads[slot]] + network.weight[arcs[slot]]
                if length < least and _is_up(routes, arcs[slot]):
                    least = length
            queued = _relax(routes, row, queued, node, least)
        _spread(routes, row, queued)
    if _has_new_hops(routes, row, count, i):
        _send(routes, row, count, 1.0)
        network.weight[arc] = old
        _send(routes, before, count, -1.0)


@step
def _has_new_hops(routes: Routes, row: int, count: int, i: int) -> bool:
    (indptr, heads, arcs), before = routes.network.outgoing, 2 * _all_rows(routes)
    for j in range(count):
        node = routes.behind[j]
        for slot in range(indptr[node], indptr[node + 1]):
            arc, head = arcs[slot], heads[slot]
            is_changed = arc == routes.change.arc[i]
            old = routes.change.old[i] if is_changed else routes.network.weight[arc]
            was = routes.distance[before + head] + old == routes.distance[before + node]
            if (was and _is_up(routes, arc)) != _is_tight(routes, row, arc, node, head):
                return True
    return False


def _relax(routes: Routes, row: int, queued: int, node: int, length: float) -> int:
    if length >= routes.distance[row + node]:
        return queued
    routes.distance[row + node] = length
    return push(routes.heap, queued, length, node)


@step
def _spread(routes: Routes, row: int, queued: int) -> None:
    """Run Dijkstra's algorithm against the arcs, from the nodes that are `queued`."""
    (indptr, tails, arcs), heap = routes.network.incoming, routes.heap
    while queued:
        length, node, queued = pop(heap, queued)
        if length == routes.distance[row + node]:
            routes.counts[WORK] += 12 + 4 * (indptr[node + 1] - indptr[node])
            for slot in range(indptr[node], indptr[node + 1]):
                if _is_up(routes, arcs[slot]):
                    longer = length + routes.network.weight[arcs[slot]]
                    queued = _relax(routes, row, queued, tails[slot], longer)


@step
def _list_behind(routes: Routes, row: int, first: int) -> int:
    """List a node and all that have a shortest route through it. Count them."""
    (indptr, tails, arcs), done, count = routes.network.incoming, 0, 1
    routes.behind[0], routes.is_listed[first] = first, True
    while done < count:
        node, done = routes.behind[done], done + 1
        routes.counts[WORK] += 4 * (indptr[node + 1] - indptr[node])
        for slot in range(indptr[node], indptr[node + 1]):
            tail = tails[slot]
            is_behind = _is_tight(routes, row, arcs[slot], tail, node)
            if is_behind and not routes.is_listed[tail]:
                routes.behind[count], routes.is_listed[tail] = tail, True
                count += 1
    for i in range(count):
        routes.is_listed[routes.behind[i]] = False
    return count


@step
def _send(routes: Routes, row: int, count: int, sign: float) -> None:
    """Add to the loads on trial what starts at the listed nodes, or take it away."""
    indptr, heads, arcs = routes.network.outgoing
    counts, heap = routes.counts, routes.heap
    first = len(routes.is_down) + counts[FAULT] * len(routes.network.tail)
    queued = passed = 0
    for i in range(count):
        node = routes.behind[i]
        volume = routes.volume[counts[TARGET] * routes.size + node]
        queued = _pass_on(routes, row, queued, node, sign * volume)
    while queued:
        _, node, queued = pop(heap, queued)
        routes.passed[passed], ways = node, 0
        for slot in range(indptr[node], indptr[node + 1]):
            ways += _is_tight(routes, row, arcs[slot], node, heads[slot])
        share, passed = routes.flow[node] / max(ways, 1), passed + 1
        routes.flow[node], routes.is_listed[node] = 0.0, False
        counts[WORK] += 8 + 2 * (indptr[node + 1] - indptr[node])
        for slot in range(indptr[node], indptr[node + 1]):
            if _is_tight(routes, row, arcs[slot], node, heads[slot]):
                routes.load[first + arcs[slot]] += share
                queued = _pass_on(routes, row, queued, heads[slot], share)
    if sign > 0.0 and len(routes.latency):
        _check_latency(routes, row, passed)


def _pass_on(routes: Routes, row: int, queued: int, node: int, volume: float) -> int:
    routes.flow[node] += volume
    if routes.is_listed[node]:
        return queued
    routes.is_listed[node] = True
    return push(routes.heap, queued, -routes.distance[row + node], node)


@step
def _check_latency(routes: Routes, row: int, passed: int) -> None:
    indptr, heads, arcs = routes.network.outgoing
    for i in range(passed - 1, -1, -1):
        node, slowest = routes.passed[i], 0.0
        for slot in range(indptr[node], indptr[node + 1]):
            if _is_tight(routes, row, arcs[slot], node, heads[slot]):
                onward = routes.latency[arcs[slot]] + routes.slowest[heads[slot]]
                slowest = max(slowest, onward)
        routes.slowest[node] = slowest
        if slowest > routes.limit[routes.counts[TARGET] * routes.size + node]:
            routes.counts[TOO_SLOW] = True
