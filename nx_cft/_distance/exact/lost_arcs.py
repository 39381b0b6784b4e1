"""List the tight arcs that one fault spoils: they fail, or their tail moves away."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..._runtime.compile import step
from ..._search.bitset import after
from ..._search.boundaries import narrow_range, next_on_boundary
from ..._search.network import Network
from ..._search.packing import flagged
from ..._search.relaxation import Damage
from ..._search.repair import parent_edge_now
from ..._search.rows import NONE, Ints, ints
from ..._search.runs import shift_at
from ..._search.tree import Tightness, Tree, is_tight, reduced_cost
from .precedents import Precedents, kind_of, list_changes, set_precedent, slot_for
from .tight_arcs import FRAGILE, LOST, TIGHT, TightArcs, dart

HEADS, DARTS = range(2)


class LostArcs(NamedTuple):
    """The tight arcs that are lost to one fault, in a linked list for each head."""

    heads: Ints
    last: Ints  # by preorder index
    dart: Ints
    previous: Ints
    size: Ints  # at HEADS and DARTS

    @classmethod
    def allocate(cls, tree: Tree) -> "LostArcs":
        tight = int((tree.tight_end - tree.incoming.indptr[:-1]).sum())
        lists = ints(tree.size), ints(tree.size, NONE), ints(tight), ints(tight)
        return cls(*lists, np.zeros(2, np.int64))


class SourceState(NamedTuple):
    """All that the work on one source's colors reads and writes."""

    tree: Tree
    damage: Damage
    found: TightArcs
    lost_arcs: LostArcs
    tightness: Tightness
    precedents: Precedents
    network: Network


def lose_failed_arcs(
    state: SourceState, watched_before: Ints, color: int
) -> tuple[bool, bool]:
    """List the tight arcs of `color`.

    Tells whether a watched node depends on one, and whether one is in the tree.
    """
    tree, damage, found = state.tree, state.damage, state.found
    matters = cuts = False
    for slot in range(damage.failing.indptr[color], damage.failing.indptr[color + 1]):
        edge = damage.failing.indices[slot]
        for lost in range(flagged(edge, 0), flagged(edge + 1, 0)):  # both its darts
            if found.flags[lost]:
                head = found.head[lost]
                _lose(state, lost, head)
                cut = tree.parent_edge[head] == edge
                end = tree.subtree_end[head] if cut else head + 1
                matters |= watched_before[end] > watched_before[head]
                cuts |= cut
    return matters, cuts


def lose_stretched_arcs(state: SourceState, color: int) -> int:
    """List the tight arcs whose tail moved further than their head. Return the work.

    They cross the boundaries of runs. Where a precedent covers most of those, only the
    heads that it does not cover are listed.
    """
    runs, precedents = state.damage.runs, state.precedents
    kind, slot, changes = kind_of(runs), NONE, NONE
    if kind != NONE:
        slot = slot_for(precedents, kind)
        if precedents.credit[slot] > 0:
            changes = list_changes(precedents, slot, runs)
    work = 0 if changes == NONE else _lose_around_changes(state, color, changes)
    first = after(runs.starts, 0)
    while first < len(state.tree.node):
        end = after(runs.starts, first)
        if runs.replacement[first] >= 0:
            work += _lose_arcs_into(state, first)
        if runs.shift[first] > 0.0 and changes == NONE:
            index = next_on_boundary(state.found.ties, first, end, (first, end))
            while index < end:
                work += _lose_arcs_from(state, index, first, end)
                index = next_on_boundary(state.found.ties, index + 1, end, (first, end))
        first = end
    if slot != NONE:
        set_precedent(precedents, slot, runs, work, changes == NONE)
    return work


def _lose_around_changes(state: SourceState, color: int, changes: int) -> int:
    tree, network, (indptr, edges) = state.tree, state.network, state.damage.failing
    work = 0
    for slot in range(indptr[color], indptr[color + 1]):
        work += _lose_arcs_into(state, tree.preorder[network.tail[edges[slot]]])
        work += _lose_arcs_into(state, tree.preorder[network.head[edges[slot]]])
    for i in range(changes):
        index = state.precedents.changed[i]
        work += _lose_arcs_into(state, index)
        for arc in range(tree.outgoing.indptr[index], tree.outgoing.indptr[index + 1]):
            work += _lose_arcs_into(state, tree.outgoing.node[arc])
    return work


@step
def _lose_arcs_into(state: SourceState, index: int) -> int:
    """Only a head that hangs on an edge that is not forced has anything to tell."""
    tree, runs, found = state.tree, state.damage.runs, state.found
    edge = parent_edge_now(tree, runs, index) if index > 0 else NONE
    if edge < 0 or found.forced[edge] or shift_at(runs, index) == inf:
        return 1
    indptr, tails, edges, weights = tree.incoming
    for arc in range(indptr[index], tree.tight_end[index]):
        tail, weight = tails[arc], weights[arc * tree.stride]
        may_be_lost = runs.replacement[index] != NONE or edges[arc] != edge
        if may_be_lost and not still_tight(state, tail, index, weight):
            _lose(state, dart(edges[arc], tail, index), index)
    return tree.tight_end[index] - indptr[index]


def _lose_arcs_from(state: SourceState, index: int, first: int, end: int) -> int:
    """List the lost arcs from a moved run to heads that kept their tree edge."""
    tree, damage, found = state.tree, state.damage, state.found
    indptr, heads, edges, weights = tree.outgoing
    least, greatest = len(tree.node), 0
    for arc in range(indptr[index], indptr[index + 1]):
        head, weight = heads[arc], weights[arc * tree.stride]
        leeway = state.tightness.leeway * tree.distance[head]
        if reduced_cost(tree, index, head, weight) > leeway:
            continue
        parent_edge = tree.parent_edge[head]
        if head and edges[arc] != parent_edge and not found.forced[parent_edge]:
            least, greatest = min(least, head), max(greatest, head)
            if (
                ((head < first) | (head >= end))
                and damage.runs.replacement[head] == NONE
                and not still_tight(state, index, head, weight)
            ):
                _lose(state, dart(edges[arc], index, head), head)
    narrow_range(found.ties, index, least, greatest)  # forget the heads that are done
    return indptr[index + 1] - indptr[index]


def still_tight(state: SourceState, tail: int, head: int, weight: float) -> bool:
    """Tell whether an arc is tight after the repair."""
    tree, damage, tightness = state.tree, state.damage, state.tightness
    shift = shift_at(damage.runs, head)
    reduced = reduced_cost(tree, tail, head, weight) - shift
    distance = tree.distance[head] + shift
    if shift == inf or not is_tight(tightness, tree.noise, reduced, weight, distance):
        return False  # whatever its tail did
    reduced += shift_at(damage.runs, tail)
    return is_tight(tightness, tree.noise, reduced, weight, distance)


def _lose(state: SourceState, lost: int, head: int) -> None:
    flags, lost_arcs = state.found.flags, state.lost_arcs
    if flags[lost] & (TIGHT | LOST) == TIGHT:
        flags[lost] |= LOST
        if lost_arcs.last[head] == NONE:
            lost_arcs.heads[lost_arcs.size[HEADS]] = head
            lost_arcs.size[HEADS] += 1
        slot = lost_arcs.size[DARTS]
        lost_arcs.dart[slot], lost_arcs.previous[slot] = lost, lost_arcs.last[head]
        lost_arcs.last[head] = slot
        lost_arcs.size[DARTS] += 1


def clear_lost_arcs(lost_arcs: LostArcs, flags: Ints) -> None:
    for i in range(lost_arcs.size[HEADS]):
        lost_arcs.last[lost_arcs.heads[i]] = NONE
    for i in range(lost_arcs.size[DARTS]):
        flags[lost_arcs.dart[i]] &= TIGHT | FRAGILE
    lost_arcs.size[HEADS] = lost_arcs.size[DARTS] = 0
