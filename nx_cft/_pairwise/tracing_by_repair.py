"""Trace a pair under many colors, skipping the corridors that a color leaves alone.

A search back from the target passes the whole route for each color, which on a long one
is quadratic. A repair of the source's tree gives all distances at once. It also tells
which fault-free corridors change: those that lose an arc, or gain a tight one.
"""

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import kernel, step
from .._search.bitset import after
from .._search.boundaries import next_on_boundary
from .._search.heap import Heap, pop, push
from .._search.network import Faults, Network
from .._search.packing import edge_of, flag_of, flagged
from .._search.relaxation import Damage, skip_dear_blocks
from .._search.repair import parent_edge_now, repair, restore
from .._search.rows import NONE, Ints, Mask, ints, is_half_empty
from .._search.runs import shift_at
from .._search.search import Searcher
from .._search.tree import Tightness, Tree, grow_tree, parent_of, reduced_cost
from .tracing import Tracer, Traces, in_batches, traces

#: A tree pays once the searches would pass this many edges: for each arc, and more.
_PER_ARC, _LEAST = 4, 100_000


class _RepairTracer(NamedTuple):
    network: Network
    tree: Tree
    damage: Damage
    exit: Ints  # by fault-free corridor, from 1 on: a node; the source's at 0
    corridor: Ints  # by preorder index: the one that leads to it, or 0
    changed: Heap  # corridors, the last first
    front: Heap  # nodes, the furthest first
    is_queued: Mask  # by preorder index


def detours(
    tracer: Tracer, targets: Ints, colors: Ints, share: tuple[int, int] = (0, 1)
) -> Iterator[tuple[int, Traces]]:
    """Yield, in batches, how many more cases are done and their corridors.

    Those that a target also has with no fault may be left out. The `share` is a part of
    the cases, and how many parts there are.
    """
    is_far = _is_far(tracer.back, targets)
    mine = np.array_split(np.arange(len(targets)), share[1])[share[0]]
    near, far = mine[~is_far[mine]], mine[is_far[mine]]
    yield from traces(tracer, targets[near], colors[near])
    if len(far):
        yield from by_repairs(tracer, targets[far], colors[far])


def by_repairs(
    tracer: Tracer, targets: Ints, colors: Ints
) -> Iterator[tuple[int, Traces]]:
    """Yield `detours`, in a network where each arc leads further away."""
    faults, source, (network, *_), *_ = tracer
    tree = grow_tree(network, source)
    for target in np.unique(targets):
        ((_, plain),) = traces(tracer, ints(1, target))
        call = partial(_trace_changes, _repair_tracer(network, faults, tree, plain))
        yield from in_batches(network, call, colors[targets == target])


def _is_far(back: Searcher, targets: Ints) -> Mask:
    """Flag the cases that are better traced by repairs, and can be."""
    if not len(targets):
        return np.zeros(0, np.bool_)
    network, edges = back.network, back.network.outgoing.edge
    typical = network.weight[edges[:: len(edges) // 256 + 1]].mean()
    lengths = np.bincount(targets)[targets] * back.guide.distance[targets]
    is_far: Mask = lengths > typical * (_PER_ARC * network.arcs + _LEAST)
    if is_far.any():
        is_far &= network.weight[edges].min() > Tightness.sufficient(network).flat
    return is_far


def _repair_tracer(
    network: Network, faults: Faults, tree: Tree, plain: Traces
) -> _RepairTracer:
    edges, corridor = edge_of(plain.darts.indices), ints(tree.size, 0)
    is_reversed = flag_of(plain.darts.indices)
    ends = np.where(is_reversed, network.tail[edges], network.head[edges])
    corridor[tree.preorder[ends]] = 1 + plain.darts.owners()
    return _RepairTracer(
        network,
        tree,
        Damage.allocate(network, faults.edges, tree),
        np.concatenate([ints(1, 0), tree.preorder[plain.exit]]),
        corridor,
        Heap.allocate(2 * int(faults.edges.lengths().max()) + 3 * tree.size),
        Heap.allocate(tree.size),
        np.zeros(tree.size, np.bool_),
    )


@kernel
def _trace_changes(
    tracer: _RepairTracer, colors: Ints, out: Traces, quota: int
) -> tuple[int, int]:
    """Return the colors done, and the rows written."""
    tree, damage, changed = tracer.tree, tracer.damage, tracer.changed
    done = rows = 0
    while done < len(colors) and quota > 0 and is_half_empty(out.darts, rows):
        quota -= repair(tree, damage, colors[done])
        index = tracer.exit[len(tracer.exit) - 1]
        queued = _queue_changes(tracer, colors[done])
        while index and shift_at(damage.runs, index) < inf:
            if index == tracer.exit[tracer.corridor[index]]:
                while queued and changed.items[0] > tracer.corridor[index]:
                    queued = pop(changed, queued)[2]
                onward = tracer.exit[changed.items[0] if queued else 0]
                if shift_at(damage.runs, onward) == shift_at(damage.runs, index):
                    index = onward  # as always, but for rounding
            if index:
                out.exit[rows], out.case[rows] = tree.node[index], done
                index = _list_corridor(tracer, index, out, rows)
                out.entry[rows] = tree.node[index]
                rows += 1
        restore(damage, colors[done])
        done += 1
    return done, rows


@step
def _queue_changes(tracer: _RepairTracer, color: int) -> int:
    """Queue the corridors that may change. Return the size of the heap."""
    network, tree, runs, queued = tracer.network, tracer.tree, tracer.damage.runs, 0
    indptr, edges = tracer.damage.failing
    for slot in range(indptr[color], indptr[color + 1]):
        queued = _queue(tracer, tree.preorder[network.tail[edges[slot]]], queued)
        queued = _queue(tracer, tree.preorder[network.head[edges[slot]]], queued)
    first = after(runs.starts, 0)
    while first < len(tree.node):
        end, shift = after(runs.starts, first), runs.shift[first]
        if runs.replacement[first] >= 0:  # no boundary shows its back arc
            queued = _queue(tracer, first, queued)
            queued = _queue(tracer, parent_of(tree, first), queued)
        run, bound = (first, end), shift * (1 + 1e-9)
        is_moved = 0 < shift < inf
        index = next_on_boundary(tree.ranges, first, end, run) if is_moved else end
        while index < end:
            onward = skip_dear_blocks(tree, runs, index, end, run, bound)
            if onward == index and tracer.corridor[index]:
                is_new, last = False, tree.incoming.indptr[index + 1]
                for arc in range(tree.tight_end[index], last):
                    is_new |= _is_tight_now(tracer, arc, index)
                queued = _queue(tracer, index if is_new else NONE, queued)
            index = next_on_boundary(tree.ranges, max(onward, index + 1), end, run)
        first = end
    return queued


def _queue(tracer: _RepairTracer, index: int, queued: int) -> int:
    if index == NONE or not tracer.corridor[index]:
        return queued
    corridor = tracer.corridor[index]
    return push(tracer.changed, queued, -1.0 * corridor, corridor)


@step
def _list_corridor(tracer: _RepairTracer, index: int, out: Traces, row: int) -> int:
    """Go back on tight arcs, up to a node that all paths pass. Return that one."""
    tree, front = tracer.tree, tracer.front
    indptr, tails, edges, _ = tracer.tree.incoming
    used, queued = out.darts.indptr[row], 0
    while True:
        for arc in range(indptr[index], indptr[index + 1]):
            tail, edge = tails[arc], edges[arc]
            if _is_tight_now(tracer, arc, index):
                is_reversed = tracer.network.tail[edge] != tree.node[tail]
                out.darts.indices[used] = flagged(edge, is_reversed)
                used += 1
                if not tracer.is_queued[tail]:
                    tracer.is_queued[tail] = True
                    distance = tree.distance[tail] + shift_at(tracer.damage.runs, tail)
                    queued = push(front, queued, -distance, tail)
        _, index, queued = pop(front, queued)
        tracer.is_queued[index] = False
        if not queued:
            out.darts.indptr[row + 1] = used
            return index


def _is_tight_now(tracer: _RepairTracer, arc: int, head: int) -> bool:
    tree, runs = tracer.tree, tracer.damage.runs
    _, tails, edges, weights = tree.incoming
    weight = weights[arc * tree.stride]
    shift = shift_at(runs, tails[arc]) + reduced_cost(tree, tails[arc], head, weight)
    if shift > shift_at(runs, head) + tree.noise * weight:
        return edges[arc] == parent_edge_now(tree, runs, head)  # whatever was rounded
    return not tracer.damage.blocked[edges[arc]]
