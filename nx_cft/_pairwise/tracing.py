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

from .._runtime.compile import inline, kernel, step
from .._runtime.workers import slices
from .._search.heap import Heap
from .._search.network import Faults, Network, other_end, set_failed
from .._search.packing import flagged
from .._search.rows import NONE, Ints, Rows, ints, is_half_empty
from .._search.search import (
    Search,
    dijkstra,
    forget,
    guided_reduced_cost,
    shortest_paths,
)

_OFF_PATH = -2  # in `place`


class Tracer(NamedTuple):
    """The searches of one source."""

    network: Network
    faults: Faults
    source: int
    guide: Search  # from the source, with no fault
    back: Search  # from the target; its distances are detours
    heap: Heap
    blocked: Ints
    place: Ints  # by node: its place on the path, while corridors are listed
    queue: Ints

    @classmethod
    def allocate(cls, network: Network, faults: Faults, source: int) -> "Tracer":
        size = network.nodes
        return cls(
            network,
            faults,
            source,
            shortest_paths(network, source)[0],
            Search.allocate(size),
            Heap.allocate(network.arcs),
            network.unblocked(),
            ints(size, NONE),
            ints(size),
        )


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
    """Yield, in batches, how many cases are done and their corridors."""
    colors = ints(len(targets), NONE) if colors is None else colors
    call = partial(_trace, tracer, all_paths)
    return in_batches(tracer.network, call, targets, colors)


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
        yield first, found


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
        set_failed(failing, colors[done], tracer.blocked, True)
        reached, work = search_back(tracer, targets[done], inf, all_paths)
        if tracer.back.distance[tracer.source] < inf:
            first = rows
            rows = _list_corridors(tracer, targets[done], all_paths, out, rows)
            for row in range(first, rows):
                out.case[row] = done
        for i in range(reached):
            tracer.place[tracer.back.order[i]] = NONE
        forget(tracer.back, reached)
        set_failed(failing, colors[done], tracer.blocked, False)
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
    network, _, _, guide, back, heap, blocked, _, _ = tracer
    if guide.distance[target] == inf or limit < 0.0:
        return 0, 1
    stop = tracer.source, limit, all_paths
    return dijkstra(network, network.incoming, blocked, back, heap, guide, target, stop)


@inline
def _list_corridors(
    tracer: Tracer, target: int, all_paths: bool, out: Traces, rows: int
) -> int:
    """Walk along one path, and note how far ahead its side paths rejoin it."""
    network, parent_edge, place = tracer.network, tracer.back.parent_edge, tracer.place
    node = tracer.source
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


@inline
def _list_side_paths(
    tracer: Tracer, entry: int, fork: int, out: Traces, used: int
) -> tuple[int, int]:
    """List the tight arcs that branch off at `fork`, up to where they rejoin."""
    network, (indptr, heads, edges) = tracer.network, tracer.network.outgoing
    detour, place, queue = tracer.back.distance, tracer.place, tracer.queue
    queue[0], waiting, furthest = fork, 1, 0
    while waiting:
        waiting -= 1
        node = queue[waiting]
        for arc in range(indptr[node], indptr[node + 1]):
            head, edge = heads[arc], edges[arc]
            if (
                detour[head] < inf
                and detour[head]
                + guided_reduced_cost(network, tracer.guide, node, head, edge)
                <= detour[node] + network.noise * network.weight[edge]
                and not tracer.blocked[edge]
                and not 0 <= place[head] <= place[entry]
                and (node != fork or edge != tracer.back.parent_edge[fork])
            ):
                out.darts.indices[used] = flagged(edge, network.tail[edge] != node)
                used += 1
                furthest = max(furthest, place[head])
                if place[head] == NONE:
                    place[head], queue[waiting] = _OFF_PATH, head
                    waiting += 1
    return used, furthest
