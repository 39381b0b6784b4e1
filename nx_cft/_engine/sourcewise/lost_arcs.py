"""List the tight arcs that one fault spoils: they fail, or their tail moves away."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..core.bitset import after
from ..core.packing import flagged
from ..core.repair import Damage, parent_edge_now, shift_at
from ..core.rows import NONE, Ints, Mask, ints, offsets
from ..core.tree import Tightness, Tree, is_tight, next_on_border, slack_of
from ..runtime.compile import inline, step
from .tight_arcs import FRAGILE, LOST, TIGHT, Findings, dart

HEADS, DARTS = range(2)


class Losses(NamedTuple):
    """The tight arcs that one fault spoils, in a linked list for each head."""

    heads: Ints
    last: Ints  # by position
    dart: Ints
    previous: Ints
    size: Ints  # at HEADS and DARTS
    tie_tails: Ints  # how many positions up to here start a tight non-tree arc

    @classmethod
    def allocate(cls, tree: Tree, is_tie_tail: Mask) -> "Losses":
        tight = int((tree.tight_end - tree.incoming.start[:-1]).sum())
        lists = ints(tree.size), ints(tree.size, NONE), ints(tight), ints(tight)
        return cls(*lists, np.zeros(2, np.int64), offsets(is_tie_tail))


class Scene(NamedTuple):
    """All that the work on one source's colors reads and writes."""

    tree: Tree
    damage: Damage
    found: Findings
    losses: Losses
    tightness: Tightness


@inline
def lose_failed_arcs(scene: Scene, watched: Ints, color: int) -> tuple[bool, bool]:
    """List the tight arcs of `color`.

    Tells whether a watched node depends on one, and whether one is in the tree.
    """
    tree, damage, found, losses, _ = scene
    matters = cuts = False
    for slot in range(damage.failing.start[color], damage.failing.start[color + 1]):
        edge = damage.failing.items[slot]
        for lost in range(flagged(edge, 0), flagged(edge + 1, 0)):
            if found.flags[lost]:
                head = found.head[lost]
                _lose(found.flags, losses, lost, head)
                cut = tree.parent_edge[head] == edge
                end = tree.subtree_end[head] if cut else head + 1
                matters |= watched[end] > watched[head]
                cuts |= cut
    return matters, cuts


@step
def lose_stretched_arcs(scene: Scene) -> int:
    """List the tight arcs whose tail moved further than their head."""
    tree, damage, found, losses, tightness = scene
    runs, (start, heads, edges, weights) = damage.runs, tree.outgoing
    work = 0
    first = after(runs.starts, 0)
    while first < len(tree.node):
        end = after(runs.starts, first)
        if runs.anchor[first] >= 0:
            arc, edge = tree.parent_arc[first], tree.parent_edge[first]
            tail = tree.incoming.node[arc]
            if not still_tight(
                scene, tail, first, tree.incoming.weight[arc * tree.stride]
            ):
                _lose(found.flags, losses, dart(edge, tail, first), first)
        if runs.shift[first] > 0.0 and losses.tie_tails[end] > losses.tie_tails[first]:
            here = next_on_border(tree.ranges, first, first, end)
            while here < end:
                for arc in range(start[here], start[here + 1]):
                    head, edge = heads[arc], edges[arc]
                    weight = weights[arc * tree.stride]
                    slack = slack_of(tree, here, head, weight)
                    if (
                        (slack <= tightness.leeway * tree.distance[head])
                        & ((head < first) | (head >= end))
                        and edge != tree.parent_edge[head]
                        and parent_edge_now(tree, runs, head) >= 0
                        and not found.forced[parent_edge_now(tree, runs, head)]
                        and not still_tight(scene, here, head, weight)
                    ):
                        _lose(found.flags, losses, dart(edge, here, head), head)
                work += start[here + 1] - start[here]
                here = next_on_border(tree.ranges, here + 1, first, end)
        first = end
    return work


@inline
def still_tight(scene: Scene, tail: int, head: int, weight: float) -> bool:
    tree, damage, _, _, tightness = scene
    shift = shift_at(damage.runs, head)
    slack = slack_of(tree, tail, head, weight) - shift
    distance = tree.distance[head] + shift
    if shift == inf or not is_tight(tightness, tree.noise, slack, weight, distance):
        return False  # whatever its tail did
    slack += shift_at(damage.runs, tail)
    return is_tight(tightness, tree.noise, slack, weight, distance)


@inline
def _lose(flags: Ints, losses: Losses, lost: int, head: int) -> None:
    if flags[lost] & (TIGHT | LOST) == TIGHT:
        flags[lost] |= LOST
        if losses.last[head] == NONE:
            losses.heads[losses.size[HEADS]] = head
            losses.size[HEADS] += 1
        slot = losses.size[DARTS]
        losses.dart[slot], losses.previous[slot] = lost, losses.last[head]
        losses.last[head] = slot
        losses.size[DARTS] += 1


@inline
def clear_losses(losses: Losses, flags: Ints) -> None:
    for i in range(losses.size[HEADS]):
        losses.last[losses.heads[i]] = NONE
    for i in range(losses.size[DARTS]):
        flags[losses.dart[i]] &= TIGHT | FRAGILE
    losses.size[HEADS] = losses.size[DARTS] = 0
