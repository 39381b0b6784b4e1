"""Mend a shortest-path tree after one color fails, touching only what moves.

A fault cuts subtrees loose. When an arc anchors a loose node again, all that
still hangs below it moves away from the source by the same *shift* (the
ball-and-string model of Narváez, Siu and Tzeng). So the positions fall into
*runs* of equal shift, and Dijkstra's algorithm on slack needs only the arcs
between runs. Nothing here costs the size of a subtree.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..runtime.compile import inline, step
from .bitset import Bitset, after, at_or_before, insert, remove
from .heap import Heap, pop, push
from .network import Network, set_failed
from .rows import NONE, Floats, Ints, Rows, ints
from .tree import Tree, next_on_border, slack_of

CUT = -2  # in `anchor`: the tree edge failed, and no other has taken its place

#: How many tied nodes may turn out to move before `_release` leaves the rest
#: to the search, which skips the inside of a run.
_RELEASE_TRIES = 24


class Runs(NamedTuple):
    """The shift of every position: infinite while loose, or if cut off."""

    starts: Bitset
    shift: Floats  # valid where a run starts
    anchor: Ints  # the new parent edge, CUT, or NONE if the tree edge stands
    subtree_end: Ints


class Damage(NamedTuple):
    """One fault's effect on a tree. `restore` makes it ready for the next."""

    runs: Runs
    blocked: Ints  # by edge
    offer: Floats  # the least shift offered to a loose position so far
    offer_edge: Ints
    heap: Heap
    failing: Rows  # the edges of each color

    @classmethod
    def allocate(
        cls, network: Network, failing: Rows, tree: Tree, blocked: Ints | None = None
    ) -> "Damage":
        size = tree.size
        anchor = ints(size + 1, NONE)
        return cls(
            Runs(Bitset.allocate(size), np.zeros(size + 1), anchor, tree.subtree_end),
            network.unblocked() if blocked is None else blocked,
            np.full(size, inf),
            ints(size),
            Heap.allocate(network.arcs + size),
            failing,
        )


@inline
def shift_at(runs: Runs, position: int) -> float:
    return runs.shift[at_or_before(runs.starts, position)]


@inline
def parent_edge_now(tree: Tree, runs: Runs, position: int) -> int:
    anchor = runs.anchor[position]
    return tree.parent_edge[position] if anchor == NONE else anchor


@inline
def cuts_watched(tree: Tree, damage: Damage, color: int, watched: Ints) -> bool:
    """Tell whether `color` cuts loose a position that `watched` counts."""
    failing = damage.failing
    for slot in range(failing.start[color], failing.start[color + 1]):
        root = tree.child[failing.items[slot]]
        if root != NONE and watched[tree.subtree_end[root]] > watched[root]:
            return True
    return False


@step
def repair(tree: Tree, damage: Damage, color: int) -> int:
    """Fail `color` and find every shift. Return a measure of the work done."""
    runs, failing = damage.runs, damage.failing
    set_failed(failing, color, damage.blocked, True)
    loose = suspects = 0
    for slot in range(failing.start[color], failing.start[color + 1]):
        root = tree.child[failing.items[slot]]
        if root != NONE:
            loose += _move(runs, root, CUT, inf)
            suspects = push(damage.heap, suspects, tree.distance[root], root)
    work = 4 * (failing.start[color + 1] - failing.start[color])
    loose -= _release(tree, damage, suspects)
    return work + _reattach(tree, damage, loose) if loose else work


@step
def restore(damage: Damage, color: int) -> None:
    """Undo `repair`."""
    runs = damage.runs
    set_failed(damage.failing, color, damage.blocked, False)
    first = after(runs.starts, 0)
    while first < len(runs.subtree_end):
        remove(runs.starts, first)
        runs.anchor[first] = NONE
        first = after(runs.starts, first)


@step
def _move(runs: Runs, root: int, anchor: int, shift: float) -> int:
    """Give `shift` to what hangs below `root`. Return how many nodes changed."""
    last = runs.subtree_end[root]
    _split(runs, root)
    _split(runs, last)
    runs.anchor[root] = anchor
    if runs.shift[root] == shift:
        return 0
    moved = 0
    first = root
    while first < last:
        runs.shift[first] = shift
        end = after(runs.starts, first)
        moved += end - first
        first = _skip_pieces(runs, end, last)
    return moved


@inline
def _split(runs: Runs, position: int) -> None:
    runs.shift[position] = shift_at(runs, position)
    insert(runs.starts, position)


@inline
def _skip_pieces(runs: Runs, position: int, last: int) -> int:
    """Step over the subtrees that were cut or anchored on their own."""
    while position < last and runs.anchor[position] != NONE:
        position = runs.subtree_end[position]
    return position


@step
def _release(tree: Tree, damage: Damage, suspects: int) -> int:
    """Anchor, nearest first, the subtrees that a tie holds in place.

    This spares the scan of their border, which in a grid is all of them.
    The heap starts with the cut nodes. Returns the number of nodes released.
    """
    runs, heap = damage.runs, damage.heap
    start, tail, edge, weight = tree.incoming
    released = tries = 0
    while suspects and tries < _RELEASE_TRIES:
        here = heap.items[0]
        suspects = pop(heap, suspects)
        if shift_at(runs, here) < inf:
            continue
        arc = start[here]
        while arc < start[here + 1] and (
            slack_of(tree, tail[arc], here, weight[arc * tree.stride]) > 0.0
            or damage.blocked[edge[arc]]
            or shift_at(runs, tail[arc]) == inf
        ):
            arc += 1
        if arc < start[here + 1]:
            released += _move(runs, here, edge[arc], 0.0)
            continue
        tries += runs.anchor[here] == NONE
        first, last = here + 1, tree.subtree_end[here]
        while first < last:
            first = _skip_pieces(runs, first, last)
            if first < last:
                end = min(after(runs.starts, first), last)
                tie = tree.next_tie[first]
                first = end
                if tie < end:
                    suspects = push(heap, suspects, tree.distance[tie], tie)
                    first = tree.subtree_end[tie]
    return released


@step
def _reattach(tree: Tree, damage: Damage, loose: int) -> int:
    """Anchor the loose nodes in order of shift. Return the work done."""
    runs, heap = damage.runs, damage.heap
    size = work = 0
    first = after(runs.starts, 0)
    while first < len(tree.node):
        end = after(runs.starts, first)
        if runs.shift[first] == inf:
            size, scanned = _collect_offers(tree, damage, first, end, size)
            work += scanned
        first = end
    while size and loose:
        shift, root = heap.keys[0], heap.items[0]
        size = pop(heap, size)
        damage.offer[root] = inf
        if shift_at(runs, root) < inf:
            continue
        loose -= _move(runs, root, damage.offer_edge[root], shift)
        first, last = root, tree.subtree_end[root]
        while first < last and loose:
            end = after(runs.starts, first)
            size, scanned = _make_offers(tree, damage, first, end, size)
            work += scanned
            first = _skip_pieces(runs, end, last)
    for i in range(size):
        damage.offer[heap.items[i]] = inf
    return work


@inline
def _collect_offers(
    tree: Tree, damage: Damage, first: int, end: int, size: int
) -> tuple[int, int]:
    """Queue the best arc from an unmoved node to each node of a loose run."""
    start, tails, edges, weights = tree.incoming
    work = 1
    here = next_on_border(tree.ranges, first, first, end)
    while here < end:
        best = inf
        for arc in range(start[here], start[here + 1]):
            tail = tails[arc]
            shift = slack_of(tree, tail, here, weights[arc * tree.stride])
            if (
                (shift < best) & ((tail < first) | (tail >= end))
                and shift_at(damage.runs, tail) == 0.0
                and not damage.blocked[edges[arc]]
            ):
                best, damage.offer_edge[here] = shift, edges[arc]
        if best < inf:
            damage.offer[here] = best
            size = push(damage.heap, size, best, here)
        work += start[here + 1] - start[here]
        here = next_on_border(tree.ranges, here + 1, first, end)
    return size, work


@inline
def _make_offers(
    tree: Tree, damage: Damage, first: int, end: int, size: int
) -> tuple[int, int]:
    """Queue the arcs from a run that was just anchored to the loose nodes."""
    start, heads, edges, weights = tree.outgoing
    low = after(damage.runs.starts, 0)
    high = at_or_before(damage.runs.starts, len(tree.node) - 1)
    high = len(tree.node) if damage.runs.shift[high] == inf else high
    work = 4
    here = next_on_border(tree.ranges, first, first, end)
    while here < end:
        for arc in range(start[here], start[here + 1]):
            head = heads[arc]
            if (low <= head) & (head < high) & (
                (head < first) | (head >= end)
            ) and shift_at(damage.runs, head) == inf:
                shift = damage.runs.shift[first] + slack_of(
                    tree, here, head, weights[arc * tree.stride]
                )
                if shift < damage.offer[head] and not damage.blocked[edges[arc]]:
                    damage.offer[head], damage.offer_edge[head] = shift, edges[arc]
                    size = push(damage.heap, size, shift, head)
        work += start[here + 1] - start[here]
        here = next_on_border(tree.ranges, here + 1, first, end)
    return size, work
