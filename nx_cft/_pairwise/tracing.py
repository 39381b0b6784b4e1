"""Find all shortest paths of a pair under a fault, looking only near them.

The search runs back from the target, on the reduced cost that arcs have against the
source's fault-free distances (it is A*). So it visits only the nodes whose
detour is no longer than the one that the fault forces.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import kernel, step
from .._runtime.workers import slices
from .._search.network import Faults, Network, other_end, set_failed
from .._search.packing import flagged
from .._search.rows import NONE, Ints, Rows, ints, is_half_empty
from .._search.search import (
    Searcher,
    dijkstra,
    forget,
    guided_reduced_cost,
    shortest_paths,
)

_OFF_PATH = -2  # in `place`


class Tracer(NamedTuple):
    """The searches of one source."""

    faults: Faults
    source: int
    back: Searcher  # from the target, guided from the source; its distances are detours
    place: Ints  # by node: its place on the path, while corridors are listed
    queue: Ints

    @classmethod
    def allocate(cls, network: Network, faults: Faults, source: int) -> "Tracer":
        back = Searcher.allocate(network, None, shortest_paths(network, source)[0])
        return cls(faults, source, back, ints(network.nodes, NONE), ints(network.nodes))


class Traces(NamedTuple):
    """A buffer of corridors. The second half is room for one more case."""

    darts: Rows  # flagged if taken from head to tail
    entry: Ints
    exit: Ints
    case: Ints

    @classmethod
    def allocate(cls, network: Network) -> "Traces":
        rows = 2 * network.nodes + 4096
        darts = Rows.empty(rows, 2 * network.arcs + 8192)
        return cls(darts, ints(rows), ints(rows), ints(rows))


def traces(
    tracer: Tracer, targets: Ints, colors: Ints | None = None, all_paths: bool = True
) -> Iterator[tuple[int, Traces]]:
    """Yield, in batches, how many more cases are done and their corridors."""
    colors = ints(len(targets), NONE) if colors is None else colors
    call = partial(_trace, tracer, all_paths)
    return in_batches(tracer.back.network, call, targets, colors)


def in_batches(
    network: Network, call: Callable[..., tuple[int, int]], *cases: Ints
) -> Iterator[tuple[int, Traces]]:
    """Repeat ``call(*the cases left, a buffer, a quota)``, and copy the buffer out."""
    out, quotas, first = Traces.allocate(network), slices(network.arcs), 0
    while first < len(cases[0]):
        done, rows = call(*(column[first:] for column in cases), out, next(quotas))
        every = np.arange(rows)
        ends = out.entry[every], out.exit[every]
        found = Traces(out.darts.take(every), *ends, out.case[every] + first)
        first += done
        yield done, found


@kernel
def _trace(
    tracer: Tracer,
    all_paths: bool,
    targets: Ints,
    colors: Ints,
    out: Traces,
    quota: int,
) -> tuple[int, int]:
    """List the shortest paths to each target, under the color beside it.

    They are split into corridors at the nodes that all of them pass. Without
    `all_paths`, there is one path and so one arc in each corridor. Returns the
    cases done and the rows written.
    """
    failing, done, rows = tracer.faults.edges, 0, 0
    while done < len(targets) and quota > 0 and is_half_empty(out.darts, rows):
        set_failed(failing, colors[done], tracer.back.blocked, True)
        reached, work = search_back(tracer, targets[done], inf, all_paths)
        if tracer.back.search.distance[tracer.source] < inf:
            first = rows
            rows = _list_corridors(tracer, targets[done], all_paths, out, rows)
            for row in range(first, rows):
                out.case[row] = done
        for i in range(reached):
            tracer.place[tracer.back.search.order[i]] = NONE
        forget(tracer.back.search, reached)
        set_failed(failing, colors[done], tracer.back.blocked, False)
        quota -= work
        done += 1
    return done, rows


@step
def search_back(
    tracer: Tracer, target: int, limit: float, all_paths: bool
) -> tuple[int, int]:
    """Search for the source, with a detour of at most `limit`.

    Returns the number of nodes reached, and the work done.
    """
    if tracer.back.guide.distance[target] == inf or limit < 0.0:
        return 0, 1
    stop = tracer.source, limit, all_paths
    return dijkstra(tracer.back, tracer.back.network.incoming, target, stop)


def _list_corridors(
    tracer: Tracer, target: int, all_paths: bool, out: Traces, rows: int
) -> int:
    """Walk along one path, and note how far ahead its side paths rejoin it."""
    network, _, (_, parent_edge, _), _, _ = tracer.back
    node, place = tracer.source, tracer.place
    place[node] = 0
    while node != target:
        onward = other_end(network, parent_edge[node], node)
        place[onward] = place[node] + 1
        node = onward
    node = entry = tracer.source
    used, furthest = out.darts.indptr[rows], 0
    while node != target:
        edge = parent_edge[node]
        out.darts.indices[used] = flagged(edge, network.tail[edge] != node)
        used += 1
        if all_paths:
            used, ahead = _list_side_paths(tracer, entry, node, out, used)
            furthest = max(furthest, ahead)
        node = other_end(network, edge, node)
        if place[node] >= furthest:
            out.entry[rows], out.exit[rows] = entry, node
            rows += 1
            out.darts.indptr[rows], entry = used, node
    return rows


def _list_side_paths(
    tracer: Tracer, entry: int, fork: int, out: Traces, used: int
) -> tuple[int, int]:
    """List the tight arcs that branch off at `fork`, up to where they rejoin."""
    network, blocked, (detour, parent_edge, _), _, guide = tracer.back
    (indptr, heads, edges), place, queue = network.outgoing, tracer.place, tracer.queue
    queue[0], waiting, furthest = fork, 1, 0
    while waiting:
        waiting -= 1
        node = queue[waiting]
        for arc in range(indptr[node], indptr[node + 1]):
            head, edge = heads[arc], edges[arc]
            if detour[head] == inf or blocked[edge]:
                continue
            reduced = guided_reduced_cost(network, guide, node, head, edge)
            longest = detour[node] + network.noise * network.weight[edge]
            is_behind = 0 <= place[head] <= place[entry]
            is_main = node == fork and edge == parent_edge[fork]
            if detour[head] + reduced <= longest and not (is_behind or is_main):
                out.darts.indices[used] = flagged(edge, network.tail[edge] != node)
                used += 1
                furthest = max(furthest, place[head])
                if place[head] == NONE:
                    place[head], queue[waiting] = _OFF_PATH, head
                    waiting += 1
    return used, furthest
