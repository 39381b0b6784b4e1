"""List the tight arcs that are lost to one fault: they fail, or are stretched."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..core.bitset import after
from ..core.borders import narrow_range, next_on_border
from ..core.network import Network
from ..core.offers import Damage
from ..core.packing import flagged
from ..core.repair import parent_edge_now
from ..core.rows import NONE, Ints, ints
from ..core.runs import shift_at
from ..core.tree import Tightness, Tree, is_tight, slack_of
from ..runtime.compile import inline, step
from .precedents import Precedents, kind_of, list_changes, set_precedent, slot_for
from .tight_arcs import FRAGILE, LOST, TIGHT, Findings, dart

HEADS, DARTS = range(2)


class Losses(NamedTuple):
    """The tight arcs that are lost to one fault, in a linked list for each head."""

    heads: Ints
    last: Ints  # by position
    dart: Ints
    previous: Ints
    size: Ints  # at HEADS and DARTS

    @classmethod
    def allocate(cls, tree: Tree) -> "Losses":
        tight = int((tree.tight_end - tree.incoming.start[:-1]).sum())
        lists = ints(tree.size), ints(tree.size, NONE), ints(tight), ints(tight)
        return cls(*lists, np.zeros(2, np.int64))


class Scene(NamedTuple):
    """All that the work on one source's colors reads and writes."""

    tree: Tree
    damage: Damage
    found: Findings
    losses: Losses
    tightness: Tightness
    precedents: Precedents
    network: Network


@inline
def lose_failed_arcs(
    scene: Scene, watched_before: Ints, color: int
) -> tuple[bool, bool]:
    """List the tight arcs of `color`.

    Tells whether a watched node depends on one, and whether one is in the tree.
    """
    tree, damage, found, losses = scene.tree, scene.damage, scene.found, scene.losses
    matters = cuts = False
    for slot in range(damage.failing.start[color], damage.failing.start[color + 1]):
        edge = damage.failing.items[slot]
        for lost in range(flagged(edge, 0), flagged(edge + 1, 0)):  # both its darts
            if found.flags[lost]:
                head = found.head[lost]
                _lose(found.flags, losses, lost, head)
                cut = tree.parent_edge[head] == edge
                end = tree.subtree_end[head] if cut else head + 1
                matters |= watched_before[end] > watched_before[head]
                cuts |= cut
    return matters, cuts


@inline
def lose_stretched_arcs(scene: Scene, color: int) -> int:
    """List the tight arcs whose tail moved further than their head. Return the work.

    They cross the borders of runs. Where a precedent covers most of those, only the
    heads that it does not cover are listed.
    """
    runs, precedents = scene.damage.runs, scene.precedents
    kind, slot, changes = kind_of(runs), NONE, NONE
    if kind != NONE:
        slot = slot_for(precedents, kind)
        if precedents.credit[slot] > 0:
            changes = list_changes(precedents, slot, runs)
    work = 0 if changes == NONE else _lose_around_changes(scene, color, changes)
    first = after(runs.starts, 0)
    while first < len(scene.tree.node):
        end = after(runs.starts, first)
        if runs.anchor[first] >= 0:
            work += _lose_arcs_into(scene, first)
        if runs.shift[first] > 0.0 and changes == NONE:
            here = next_on_border(scene.found.ties, first, end, (first, end))
            while here < end:
                work += _lose_arcs_from(scene, here, first, end)
                here = next_on_border(scene.found.ties, here + 1, end, (first, end))
        first = end
    if slot != NONE:
        set_precedent(precedents, slot, runs, work, changes == NONE)
    return work


@inline
def _lose_around_changes(scene: Scene, color: int, changes: int) -> int:
    tree, network, (start, edges) = scene.tree, scene.network, scene.damage.failing
    work = 0
    for slot in range(start[color], start[color + 1]):
        work += _lose_arcs_into(scene, tree.position[network.tail[edges[slot]]])
        work += _lose_arcs_into(scene, tree.position[network.head[edges[slot]]])
    for i in range(changes):
        here = scene.precedents.changed[i]
        work += _lose_arcs_into(scene, here)
        for arc in range(tree.outgoing.start[here], tree.outgoing.start[here + 1]):
            work += _lose_arcs_into(scene, tree.outgoing.node[arc])
    return work


@step
def _lose_arcs_into(scene: Scene, here: int) -> int:
    """Only a head that hangs on an edge that is not forced has anything to tell."""
    tree, runs, found = scene.tree, scene.damage.runs, scene.found
    edge = parent_edge_now(tree, runs, here) if here > 0 else NONE
    if edge < 0 or found.forced[edge] or shift_at(runs, here) == inf:
        return 1
    start, tails, edges, weights = tree.incoming
    for arc in range(start[here], tree.tight_end[here]):
        if (runs.anchor[here] != NONE or edges[arc] != edge) and not still_tight(
            scene, tails[arc], here, weights[arc * tree.stride]
        ):
            _lose(found.flags, scene.losses, dart(edges[arc], tails[arc], here), here)
    return tree.tight_end[here] - start[here]


@inline
def _lose_arcs_from(scene: Scene, here: int, first: int, end: int) -> int:
    """List the lost arcs from a moved run to heads that kept their tree edge."""
    tree, damage, found, tightness = (
        scene.tree,
        scene.damage,
        scene.found,
        scene.tightness,
    )
    start, heads, edges, weights = tree.outgoing
    least, greatest = len(tree.node), 0
    for arc in range(start[here], start[here + 1]):
        head, weight = heads[arc], weights[arc * tree.stride]
        if slack_of(tree, here, head, weight) > tightness.leeway * tree.distance[head]:
            continue
        parent_edge = tree.parent_edge[head]
        if head and edges[arc] != parent_edge and not found.forced[parent_edge]:
            least, greatest = min(least, head), max(greatest, head)
            if (
                ((head < first) | (head >= end))
                and damage.runs.anchor[head] == NONE
                and not still_tight(scene, here, head, weight)
            ):
                _lose(found.flags, scene.losses, dart(edges[arc], here, head), head)
    narrow_range(found.ties, here, least, greatest)  # forget the heads that are done
    return start[here + 1] - start[here]


@inline
def still_tight(scene: Scene, tail: int, head: int, weight: float) -> bool:
    """Tell whether an arc is tight after the repair."""
    tree, damage, tightness = scene.tree, scene.damage, scene.tightness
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
