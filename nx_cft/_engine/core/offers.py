"""Queue the arcs by which loose positions could be anchored.

An offer is useless if an ancestor in the same piece has one that is no worse, since
the position would move with it. So a block of positions is skipped whole if even its
least slack is useless. On a long thin graph, whose subtrees are all border, that is
nearly every block. Conditions are joined by ``&`` where a branch would cost more.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..runtime.compile import inline
from .bitset import after, at_or_before
from .borders import COARSE, FAN, WIDTH, next_on_border
from .climbs import Climbs, highest_in_reach
from .heap import Heap, push
from .network import Network
from .rows import NONE, Floats, Ints, Rows, ints
from .runs import Runs, any_loose, shift_at
from .tree import Tree, slack_of

LONG_RUN = 4 << COARSE  # positions; in a shorter one, skipping does not pay


class Damage(NamedTuple):
    """One fault's effect on a tree. `restore` makes it ready for the next."""

    runs: Runs
    blocked: Ints  # by edge
    offer: Floats  # the least shift offered to a loose position so far
    offer_edge: Ints
    cover: Ints  # by the start of a loose run: who in it had the last offer
    heap: Heap
    above: Ints  # a stack of the ancestors that have an offer
    failing: Rows  # the edges of each color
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


@inline
def offer(damage: Damage, here: int, shift: float, edge: int, queued: int) -> int:
    """Queue a position, unless it has as good an offer. Return the heap's size."""
    if shift >= damage.offer[here]:
        return queued
    damage.offer[here], damage.offer_edge[here] = shift, edge
    return push(damage.heap, queued, shift, here)


@inline
def _taker(damage: Damage, here: int) -> int:
    """Return who takes an offer to `here`: an ancestor, if the climb is free."""
    if len(damage.climbs.top) > len(damage.climbs.rise):
        return highest_in_reach(damage.climbs, damage.runs, here)
    return here


@inline
def offer_to_parent(
    tree: Tree, damage: Damage, root: int, shift: float, queued: int
) -> int:
    """Offer the back arc of a piece's root, which no border shows."""
    arc, (_, heads, edges, weights) = tree.back_arc[root], tree.outgoing
    if (
        arc == NONE
        or damage.blocked[edges[arc]]
        or shift_at(damage.runs, heads[arc]) < inf
    ):
        return queued
    shift += slack_of(tree, root, heads[arc], weights[arc * tree.stride])
    return offer(damage, _taker(damage, heads[arc]), shift, edges[arc], queued)


@inline
def collect_offers(
    tree: Tree, damage: Damage, first: int, end: int, queued: int
) -> tuple[int, int]:
    """Queue the best arcs from unmoved nodes into a loose run. Also count the work."""
    start, tails, edges, weights = tree.incoming
    runs, above = damage.runs, damage.above
    work, depth, checked = 1, 0, first if end - first > LONG_RUN else end
    here = next_on_border(tree.ranges, first, end, (first, end))
    while here < end:
        while depth and tree.subtree_end[above[depth]] <= here:
            depth -= 1
        bound = damage.offer[above[depth]] if depth else inf
        stop = min(tree.subtree_end[above[depth]], end) if depth else end
        onward = stop if bound == 0.0 else here
        if checked <= onward < stop:
            onward = skip_dear_blocks(tree, runs, here, stop, (first, end), bound)
            checked = onward if onward == stop else _end_of_block(onward, COARSE)
        if onward == here:
            best, best_edge = bound, NONE
            for arc in range(start[here], start[here + 1]):
                tail = tails[arc]
                shift = slack_of(tree, tail, here, weights[arc * tree.stride])
                if (
                    (shift < best) & ((tail < first) | (tail >= end))
                    and shift_at(runs, tail) == 0.0
                    and not damage.blocked[edges[arc]]
                ):
                    best, best_edge = shift, edges[arc]
            if best_edge != NONE:
                depth += 1
                above[depth] = _taker(damage, here)
                queued = offer(damage, above[depth], best, best_edge, queued)
            work += start[here + 1] - start[here]
            onward += 1
        here = next_on_border(tree.ranges, onward, end, (first, end))
    return queued, work


@inline
def make_offers(
    tree: Tree, damage: Damage, first: int, end: int, skipped: int, queued: int
) -> tuple[int, int]:
    """Queue the arcs from a run that was just anchored to loose nodes but `skipped`."""
    start, heads, edges, weights = tree.outgoing
    runs = damage.runs
    # No position from `low` to `high` is loose.
    low, high = at_or_before(runs.loose, first), after(runs.loose, first)
    low = after(runs.starts, low) if low else 0
    work, checked = 4, first if end - first > LONG_RUN else end
    here = next_on_border(tree.ranges, first, end, (low, high))
    while here < end:
        onward = here
        if checked <= here:
            onward = _skip_idle_blocks(tree, damage, here, first, end)
            checked = _end_of_block(onward, COARSE)
        for arc in range(start[here], start[here + 1] if onward == here else 0):
            head = heads[arc]
            if (low <= head) & (head < high):
                continue
            run = at_or_before(runs.starts, head)
            if runs.shift[run] < inf or head == skipped or damage.blocked[edges[arc]]:
                continue
            slack = slack_of(tree, here, head, weights[arc * tree.stride])
            shift = runs.shift[first] + slack
            if not _is_covered(damage, run, head, head, shift):
                damage.cover[run] = _taker(damage, head)
                queued = offer(damage, damage.cover[run], shift, edges[arc], queued)
        work += start[here + 1] - start[here]
        here = next_on_border(tree.ranges, max(onward, here + 1), end, (low, high))
    return queued, work


@inline
def _is_covered(damage: Damage, run: int, low: int, high: int, shift: float) -> bool:
    """Tell whether an ancestor of those positions in the run has as good an offer."""
    cover = damage.cover[run]
    return (
        run <= cover <= low
        and high < damage.runs.subtree_end[cover]
        and damage.offer[cover] <= shift
    )


@inline
def skip_dear_blocks(
    tree: Tree, runs: Runs, here: int, stop: int, run: tuple[int, int], bound: float
) -> int:
    """Skip, up to `stop`, the blocks into which no arc brings a shift below `bound`."""
    low, high, least = tree.tails
    (first, end), level = run, COARSE
    while here < stop and level >= COARSE:
        slot = ((tree.ranges.base + here) >> level) * WIDTH
        last, useful = slot + WIDTH, False
        while slot < last and least[slot] < inf and not useful:
            if least[slot] < bound and (low[slot] < first or high[slot] >= end):
                other = at_or_before(runs.starts, high[slot])
                useful = other > low[slot] or runs.shift[other] + least[slot] < bound
            slot += 1
        here, level = _next_block(here, level, useful)
    return min(here, stop)


@inline
def _skip_idle_blocks(
    tree: Tree, damage: Damage, here: int, first: int, end: int
) -> int:
    """Skip the blocks of an anchored run that have no useful offer to make."""
    runs, (low, high, least) = damage.runs, tree.heads
    level = COARSE
    while here < end and level >= COARSE:
        slot = ((tree.ranges.base + here) >> level) * WIDTH
        last, useful = slot + WIDTH, False
        while slot < last and least[slot] < inf and not useful:
            if any_loose(runs, low[slot], high[slot]):
                other = at_or_before(runs.starts, high[slot])
                shift = runs.shift[first] + least[slot]
                useful = not _is_covered(damage, other, low[slot], high[slot], shift)
            slot += 1
        here, level = _next_block(here, level, useful)
    return here


@inline
def _next_block(here: int, level: int, useful: bool) -> tuple[int, int]:
    """Go down into a useful block, or past a useless one and then up if possible."""
    if useful:
        return here, level - FAN
    onward = _end_of_block(here, level)
    return onward, level + FAN * (onward == _end_of_block(here, level + FAN))


@inline
def _end_of_block(here: int, level: int) -> int:
    return (here | ((1 << level) - 1)) + 1
