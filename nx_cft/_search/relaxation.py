"""Relax the arcs that could reattach affected nodes.

A node's *tentative* shift is the least that any arc has given it so far. An arc is
useless if an ancestor of its head in the same piece has a tentative shift that is no
worse, since the head would move with that. So a block (see `boundaries`) is skipped
whole if an arc of its least reduced cost would be useless. On a long thin graph, whose
subtrees are all boundary, that is nearly every block. Conditions are joined by ``&``
where short-circuiting would cost more.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .bitset import after, at_or_before
from .boundaries import COARSE, WIDTH, end_of_block, next_block, next_on_boundary
from .climbs import Climbs, highest_in_reach
from .heap import Heap, push
from .network import Network
from .rows import NONE, Floats, Ints, Rows, ints
from .runs import Runs, any_affected, shift_at
from .tree import Tree, reduced_cost

LONG_RUN = 4 << COARSE  # nodes; in a shorter one, skipping does not pay


class Damage(NamedTuple):
    """One fault's effect on a tree. `repair.restore` makes it ready for the next."""

    runs: Runs
    blocked: Ints  # by edge
    tentative: Floats  # the least shift found for an affected node so far
    tentative_edge: Ints  # the edge that gave it
    last_relaxed: Ints  # by the start of an affected run: its node last relaxed
    heap: Heap
    above: Ints  # a stack of the ancestors that have a tentative shift
    failing: Rows  # the edges of each color, or of each fault set that stands as one
    climbs: Climbs

    @classmethod
    def allocate(
        cls, network: Network, failing: Rows, tree: Tree, blocked: Ints | None = None
    ) -> "Damage":
        size = tree.size
        return cls(
            Runs.allocate(tree.subtree_end),
            network.unblocked() if blocked is None else blocked,
            np.full(size, inf),
            ints(size),
            ints(size, 0),
            Heap.allocate(network.arcs + size),
            ints(size + 1),
            failing,
            Climbs.none(),
        )


def relax(damage: Damage, index: int, shift: float, edge: int, queued: int) -> int:
    """Queue a node, if that lowers its tentative shift. Return the heap size."""
    if shift >= damage.tentative[index]:
        return queued
    damage.tentative[index], damage.tentative_edge[index] = shift, edge
    return push(damage.heap, queued, shift, index)


def _climb_to(damage: Damage, index: int) -> int:
    """Return the node to relax for `index`: an ancestor, if the climb is free."""
    if len(damage.climbs.top) > len(damage.climbs.rise):  # only in `Climbs.free`
        return highest_in_reach(damage.climbs, damage.runs, index)
    return index


def relax_back_arc(
    tree: Tree, damage: Damage, root: int, shift: float, queued: int
) -> int:
    """Relax the back arc of a piece's root, which no boundary shows."""
    arc, (_, heads, edges, weights) = tree.back_arc[root], tree.outgoing
    is_open = arc != NONE and not damage.blocked[edges[arc]]
    if not is_open or shift_at(damage.runs, heads[arc]) < inf:
        return queued
    shift += reduced_cost(tree, root, heads[arc], weights[arc * tree.stride])
    return relax(damage, _climb_to(damage, heads[arc]), shift, edges[arc], queued)


def relax_incoming(
    tree: Tree, damage: Damage, first: int, end: int, queued: int
) -> tuple[int, int]:
    """Relax the arcs from unmoved nodes into an affected run. Also count the work."""
    indptr, tails, edges, weights = tree.incoming
    runs, above = damage.runs, damage.above
    work, depth, checked = 1, 0, first if end - first > LONG_RUN else end
    index = next_on_boundary(tree.ranges, first, end, (first, end))
    while index < end:
        while depth and tree.subtree_end[above[depth]] <= index:
            depth -= 1
        bound = damage.tentative[above[depth]] if depth else inf
        stop = min(tree.subtree_end[above[depth]], end) if depth else end
        onward = stop if bound == 0.0 else index
        if checked <= onward < stop:
            onward = skip_dear_blocks(tree, runs, index, stop, (first, end), bound)
            checked = onward if onward == stop else end_of_block(onward, COARSE)
        if onward == index:
            best, best_edge = bound, NONE
            for arc in range(indptr[index], indptr[index + 1]):
                tail = tails[arc]
                shift = reduced_cost(tree, tail, index, weights[arc * tree.stride])
                if (
                    (shift < best) & ((tail < first) | (tail >= end))
                    and shift_at(runs, tail) == 0.0
                    and not damage.blocked[edges[arc]]
                ):
                    best, best_edge = shift, edges[arc]
            if best_edge != NONE:
                depth += 1
                above[depth] = _climb_to(damage, index)
                queued = relax(damage, above[depth], best, best_edge, queued)
            work += indptr[index + 1] - indptr[index]
            onward += 1
        index = next_on_boundary(tree.ranges, onward, end, (first, end))
    return queued, work


def relax_outgoing(
    tree: Tree, damage: Damage, first: int, end: int, skipped: int, queued: int
) -> tuple[int, int]:
    """Relax the arcs from a run just reattached to affected nodes, except `skipped`."""
    indptr, heads, edges, weights = tree.outgoing
    runs = damage.runs
    # No index in ``[low, high)`` is affected.
    low, high = at_or_before(runs.affected, first), after(runs.affected, first)
    low = after(runs.starts, low) if low else 0
    work, checked = 4, first if end - first > LONG_RUN else end
    index = next_on_boundary(tree.ranges, first, end, (low, high))
    while index < end:
        onward = index
        if checked <= index:
            onward = _skip_useless_blocks(tree, damage, index, first, end)
            checked = end_of_block(onward, COARSE)
        for arc in range(indptr[index], indptr[index + 1] if onward == index else 0):
            head = heads[arc]
            if (low <= head) & (head < high):
                continue
            run = at_or_before(runs.starts, head)
            if runs.shift[run] < inf or head == skipped or damage.blocked[edges[arc]]:
                continue
            reduced = reduced_cost(tree, index, head, weights[arc * tree.stride])
            shift = runs.shift[first] + reduced
            if not _is_covered(damage, run, head, head, shift):
                top = damage.last_relaxed[run] = _climb_to(damage, head)
                queued = relax(damage, top, shift, edges[arc], queued)
        work += indptr[index + 1] - indptr[index]
        index = next_on_boundary(tree.ranges, max(onward, index + 1), end, (low, high))
    return queued, work


def _is_covered(damage: Damage, run: int, low: int, high: int, shift: float) -> bool:
    """Tell whether a queued ancestor of `low` to `high` has at most that `shift`."""
    last_relaxed = damage.last_relaxed[run]
    return (
        run <= last_relaxed <= low
        and high < damage.runs.subtree_end[last_relaxed]
        and damage.tentative[last_relaxed] <= shift
    )


def skip_dear_blocks(
    tree: Tree, runs: Runs, index: int, stop: int, run: tuple[int, int], bound: float
) -> int:
    """Skip, up to `stop`, the blocks into which no arc brings a shift below `bound`."""
    low, high, least = tree.tails
    (first, end), level = run, COARSE
    while index < stop and level >= COARSE:
        slot = ((tree.ranges.base + index) >> level) * WIDTH
        last, useful = slot + WIDTH, False
        while slot < last and least[slot] < inf and not useful:
            if least[slot] < bound and (low[slot] < first or high[slot] >= end):
                other = at_or_before(runs.starts, high[slot])
                useful = other > low[slot] or runs.shift[other] + least[slot] < bound
            slot += 1
        index, level = next_block(index, level, useful)
    return min(index, stop)


def _skip_useless_blocks(
    tree: Tree, damage: Damage, index: int, first: int, end: int
) -> int:
    """Skip the blocks of a reattached run whose arcs are all useless."""
    runs, (low, high, least) = damage.runs, tree.heads
    level = COARSE
    while index < end and level >= COARSE:
        slot = ((tree.ranges.base + index) >> level) * WIDTH
        last, useful = slot + WIDTH, False
        while slot < last and least[slot] < inf and not useful:
            if any_affected(runs, low[slot], high[slot]):
                other = at_or_before(runs.starts, high[slot])
                shift = runs.shift[first] + least[slot]
                useful = not _is_covered(damage, other, low[slot], high[slot], shift)
            slot += 1
        index, level = next_block(index, level, useful)
    return index
