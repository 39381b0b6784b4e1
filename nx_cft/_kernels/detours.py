"""Find all shortest paths of a pair under a fault, looking only near them.

The search runs back from the target, on the slack that arcs have against the
source's fault-free distances (it is A*). So it visits only the nodes whose
detour is no longer than the one that the fault forces.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .compile import inline, kernel, step
from .heap import Heap, pop, push
from .network import Network, other_end, set_failed
from .rows import NONE, Ints, Rows, ints
from .search import Search, forget, shortest_paths

_OFF_PATH = -2  # in `place`


class Tracer(NamedTuple):
    """The searches of one source."""

    source: int
    guide: Search  # from the source, with no fault
    back: Search  # from the target; its distances are detours
    heap: Heap
    blocked: Ints
    place: Ints  # by node: its index on the path, while corridors are listed
    queue: Ints

    @classmethod
    def allocate(cls, network: Network, source: int) -> "Tracer":
        size = network.nodes
        return cls(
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

    darts: Rows  # ``2 * edge``, plus 1 if it is taken from head to tail
    entry: Ints
    exit: Ints
    case: Ints

    @classmethod
    def allocate(cls, network: Network) -> "Traces":
        rows = 2 * network.nodes + 4096
        darts = Rows(np.zeros(rows + 1, np.int64), ints(2 * network.arcs + 8192))
        return cls(darts, ints(rows), ints(rows), ints(rows))


@kernel
def trace(
    network: Network,
    failing: Rows,
    tracer: Tracer,
    targets: Ints,
    colors: Ints,
    all_paths: bool,
    out: Traces,
    budget: int,
) -> tuple[int, int]:
    """List the shortest paths to each target, under the color beside it.

    They are cut into *corridors* at the nodes that all of them pass. Without
    `all_paths`, there is one path and so one arc in each corridor. Returns the
    cases done and the rows written.
    """
    done = rows = 0
    while (
        done < len(targets)
        and budget > 0
        and 2 * rows <= len(out.case)
        and 2 * out.darts.start[rows] <= len(out.darts.items)
    ):
        set_failed(failing, colors[done], tracer.blocked, True)
        reached, work = search_back(network, tracer, targets[done], inf, all_paths)
        if tracer.back.distance[tracer.source] < inf:
            first = rows
            rows = _list_corridors(network, tracer, targets[done], all_paths, out, rows)
            for row in range(first, rows):
                out.case[row] = done
        for i in range(reached):
            tracer.place[tracer.back.order[i]] = NONE
        forget(tracer.back, reached)
        set_failed(failing, colors[done], tracer.blocked, False)
        budget -= work
        done += 1
    return done, rows


@step
def search_back(
    network: Network, tracer: Tracer, target: int, limit: float, all_paths: bool
) -> tuple[int, int]:
    """Search for the source, with a detour of at most `limit`.

    Returns the number of nodes reached, and the work done.
    """
    start, tails, edges = network.incoming
    detour, parent_edge, order = tracer.back
    heap = tracer.heap
    if tracer.guide.distance[target] == inf or limit < 0.0:
        return 0, 1
    detour[target] = 0.0
    reached = work = 0
    size = push(heap, 0, 0.0, target)
    while size and heap.keys[0] <= limit:
        length, node = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        if length > detour[node]:
            continue
        order[reached] = node
        reached += 1
        if node == tracer.source:
            limit = length if all_paths else -1.0
            continue
        work += 8 + start[node + 1] - start[node]
        for arc in range(start[node], start[node + 1]):
            tail, edge = tails[arc], edges[arc]
            longer = length + _slack(network, tracer.guide, tail, node, edge)
            if longer <= limit and longer < detour[tail] and not tracer.blocked[edge]:
                detour[tail], parent_edge[tail] = longer, edge
                size = push(heap, size, longer, tail)
    for i in range(size):
        if heap.keys[i] == detour[heap.items[i]]:
            detour[heap.items[i]] = inf  # seen, but not reached
    return reached, work + 1


@inline
def _slack(network: Network, guide: Search, tail: int, head: int, edge: int) -> float:
    weight = network.weight[0 if network.uniform else edge]
    slack = (guide.distance[tail] - guide.distance[head]) + weight
    if slack <= network.noise * weight:
        return 0.0
    # Rounding must not lend slack to an arc of the fault-free tree.
    in_tree = network.noise > 0.0 and guide.parent_edge[head] == edge
    return 0.0 if in_tree else slack


@inline
def _list_corridors(
    network: Network,
    tracer: Tracer,
    target: int,
    all_paths: bool,
    out: Traces,
    rows: int,
) -> int:
    """Walk along one path, and note how far ahead its side paths rejoin it."""
    parent_edge, place = tracer.back.parent_edge, tracer.place
    node = tracer.source
    place[node] = 0
    while node != target:
        onward = other_end(network, parent_edge[node], node)
        place[onward] = place[node] + 1
        node = onward
    node = entry = tracer.source
    used, furthest = out.darts.start[rows], 0
    while node != target:
        edge = parent_edge[node]
        out.darts.items[used] = 2 * edge + (network.tail[edge] != node)
        used += 1
        if all_paths:
            used, ahead = _list_side_paths(network, tracer, entry, node, out, used)
            furthest = max(furthest, ahead)
        node = other_end(network, edge, node)
        if place[node] >= furthest:
            out.entry[rows], out.exit[rows] = entry, node
            rows += 1
            out.darts.start[rows], entry = used, node
    return rows


@inline
def _list_side_paths(
    network: Network, tracer: Tracer, entry: int, fork: int, out: Traces, used: int
) -> tuple[int, int]:
    """List the tight arcs that branch off at `fork`, up to where they rejoin."""
    start, heads, edges = network.outgoing
    detour, place, queue = tracer.back.distance, tracer.place, tracer.queue
    queue[0], waiting, furthest = fork, 1, 0
    while waiting:
        waiting -= 1
        node = queue[waiting]
        for arc in range(start[node], start[node + 1]):
            head, edge = heads[arc], edges[arc]
            if (
                detour[head] < inf
                and detour[head] + _slack(network, tracer.guide, node, head, edge)
                <= detour[node] + network.noise * network.weight[edge]
                and not tracer.blocked[edge]
                and not 0 <= place[head] <= place[entry]
                and (node != fork or edge != tracer.back.parent_edge[fork])
            ):
                out.darts.items[used] = 2 * edge + (network.tail[edge] != node)
                used += 1
                furthest = max(furthest, place[head])
                if place[head] == NONE:
                    place[head], queue[waiting] = _OFF_PATH, head
                    waiting += 1
    return used, furthest


@kernel
def add_short_paths(
    network: Network,
    failing: Rows,
    tracer: Tracer,
    samples: Rows,
    affected: Rows,
    longest: float,
    kept: Ints,
) -> None:
    """Fail each row of `samples`, and keep a path to each target `affected` by it.

    Only paths of length at most `longest` count.
    """
    for sample in range(len(samples.start) - 1):
        first, last = affected.start[sample], affected.start[sample + 1]
        if first == last:
            continue
        for slot in range(samples.start[sample], samples.start[sample + 1]):
            set_failed(failing, samples.items[slot], tracer.blocked, True)
        for slot in range(first, last):
            target, node = affected.items[slot], tracer.source
            limit = longest - tracer.guide.distance[target]
            reached, _ = search_back(network, tracer, target, limit, False)
            while node != target and tracer.back.distance[node] < inf:
                kept[tracer.back.parent_edge[node]] = True
                node = other_end(network, tracer.back.parent_edge[node], node)
            forget(tracer.back, reached)
        for slot in range(samples.start[sample], samples.start[sample + 1]):
            set_failed(failing, samples.items[slot], tracer.blocked, False)
