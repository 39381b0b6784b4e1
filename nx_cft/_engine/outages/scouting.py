"""Read off a repaired tree which further colors could matter."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..core.bitset import after
from ..core.network import DROPPED, Network, other_end
from ..core.offers import Damage
from ..core.repair import parent_edge_now
from ..core.rows import NONE, Ints, Mask
from ..core.runs import shift_at
from ..core.tree import Tree, slack_of
from ..runtime.compile import inline, step
from .agenda import Agenda, propose

#: What is asked of the wanted nodes: their distances, those and their neighbors', or
#: their tight sets.
DISTANCES, NEIGHBORS, TIGHT_SETS = range(3)

_NEARLY = 4e-9  # of a distance: more slack than any `Tightness` forgives


class Scout(NamedTuple):
    network: Network
    tree: Tree
    damage: Damage
    agenda: Agenda
    wanted: Mask  # by position
    question: int
    walked: Ints  # by position: the last walk that passed; 0 holds the count of walks

    @classmethod
    def allocate(
        cls,
        network: Network,
        tree: Tree,
        damage: Damage,
        agenda: Agenda,
        wanted: Mask,
        question: int = DISTANCES,
    ) -> "Scout":
        walked = np.zeros(tree.size, np.int64)
        return cls(network, tree, damage, agenda, wanted, question, walked)


@step
def propose_route(scout: Scout, here: int, most: int) -> int:
    """Propose the colors on up to `most` edges of the route to a position.

    It stops where a route since the last `forget_routes` has been. Returns the work.
    """
    tree, runs, walked, steps = scout.tree, scout.damage.runs, scout.walked, 0
    if shift_at(runs, here) < inf:
        while walked[here] != walked[0] and steps < most:
            walked[here], edge = walked[0], parent_edge_now(tree, runs, here)
            propose(scout.agenda, scout.agenda.outage.faults.colors, edge)
            here = tree.position[other_end(scout.network, edge, tree.node[here])]
            steps += 1
    return 2 + 4 * steps


@inline
def forget_routes(scout: Scout) -> None:
    scout.walked[0] += 1


@step
def propose_nearby(scout: Scout, color: int, everywhere: bool) -> int:
    """Propose for the nodes that a fault touches, or for all. Return the work.

    A further color that avoids these routes leaves those nodes as they are. To any
    other node it does what it would do without this fault.
    """
    tree, runs, (start, edges) = scout.tree, scout.damage.runs, scout.damage.failing
    forget_routes(scout)
    if everywhere:
        return _visit_all(scout, 1, len(tree.node))
    work = 0
    for slot in range(start[color], start[color + 1] if scout.question else 0):
        work += _visit(scout, tree.position[scout.network.head[edges[slot]]], True)
        if not scout.network.directed:
            work += _visit(scout, tree.position[scout.network.tail[edges[slot]]], True)
    first = after(runs.starts, 0)
    while first < len(tree.node):
        if runs.anchor[first] == NONE:
            first = after(runs.starts, first)
        else:
            work += _visit_all(scout, first, tree.subtree_end[first])
            first = tree.subtree_end[first]
    return work


@step
def _visit_all(scout: Scout, first: int, end: int) -> int:
    (start, heads, edges, _), work = scout.tree.outgoing, 0
    for here in range(first, end):
        work += _visit(scout, here, False)
        for arc in range(start[here], start[here + 1] if scout.question else 0):
            is_dropped = scout.damage.blocked[edges[arc]] & DROPPED
            if not (first <= heads[arc] < end or is_dropped):
                work += _visit(scout, heads[arc], True)
    return work


@step
def _visit(scout: Scout, here: int, is_neighbor: bool) -> int:
    tree, damage = scout.tree, scout.damage
    if here <= 0 or not (
        scout.wanted[here] or (is_neighbor and scout.question == NEIGHBORS)
    ):
        return 1
    work, shift = (
        propose_route(scout, here, len(tree.node)),
        shift_at(damage.runs, here),
    )
    if scout.question == TIGHT_SETS and shift < inf:
        start, tails, edges, weights = tree.incoming
        limit = shift + _NEARLY * (tree.distance[here] + shift)
        for arc in range(start[here], start[here + 1]):
            slack = slack_of(tree, tails[arc], here, weights[arc * tree.stride])
            if (
                slack <= limit
                and slack + shift_at(damage.runs, tails[arc]) <= limit
                and not damage.blocked[edges[arc]]
            ):
                propose(scout.agenda, scout.agenda.outage.faults.colors, edges[arc])
                work += propose_route(scout, tails[arc], len(tree.node))
        work += start[here + 1] - start[here]
    return work
