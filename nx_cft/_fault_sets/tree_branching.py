"""Read off a repaired tree which further colors could matter."""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import step
from .._search.bitset import after
from .._search.network import DROPPED, Network, other_end
from .._search.relaxation import Damage
from .._search.repair import parent_edge_now
from .._search.rows import NONE, Ints, Mask
from .._search.runs import shift_at
from .._search.tree import Tree, reduced_cost
from .branching import Branching, branch_on_edge

#: What is asked of the wanted nodes: their distances, those and their neighbors', or
#: their *tight sets*, which are the tight arcs into each.
DISTANCES, NEIGHBORS, TIGHT_SETS = range(3)

_NEARLY = 4e-9  # of a distance: a greater reduced cost than any `Tightness` forgives


class TreeBranching(NamedTuple):
    network: Network
    tree: Tree
    damage: Damage
    branching: Branching
    wanted: Mask  # by preorder index
    question: int
    walked: Ints  # by preorder index: a stamp if a route has passed; at 0, the current

    @classmethod
    def allocate(
        cls,
        network: Network,
        tree: Tree,
        damage: Damage,
        branching: Branching,
        wanted: Mask,
        question: int = DISTANCES,
    ) -> "TreeBranching":
        walked = np.zeros(tree.size, np.int64)
        return cls(network, tree, damage, branching, wanted, question, walked)


@step
def branch_on_route(brancher: TreeBranching, index: int, most: int) -> int:
    """Branch on the colors on up to `most` edges of the route to a node.

    It stops at a route walked since the last `forget_routes`. Returns the work.
    """
    tree, runs, walked, steps = brancher.tree, brancher.damage.runs, brancher.walked, 0
    if shift_at(runs, index) < inf:
        while walked[index] != walked[0] and steps < most:
            walked[index], edge = walked[0], parent_edge_now(tree, runs, index)
            branch_on_edge(brancher.branching, edge)
            index = tree.preorder[other_end(brancher.network, edge, tree.node[index])]
            steps += 1
    return 2 + 4 * steps


def forget_routes(brancher: TreeBranching) -> None:
    brancher.walked[0] += 1


@step
def branch_nearby(brancher: TreeBranching, color: int, everywhere: bool) -> int:
    """Branch for the nodes that a fault touches, or for all. Return the work.

    A further color that avoids these routes leaves those nodes as they are. To any
    other node it does what it would do without this fault.
    """
    network, tree, runs = brancher.network, brancher.tree, brancher.damage.runs
    indptr, edges = brancher.damage.failing
    forget_routes(brancher)
    if everywhere:
        return _visit_all(brancher, 1, len(tree.node))
    work = 0
    for slot in range(indptr[color], indptr[color + 1] if brancher.question else 0):
        work += _visit(brancher, tree.preorder[network.head[edges[slot]]], True)
        if not network.directed:
            work += _visit(brancher, tree.preorder[network.tail[edges[slot]]], True)
    first = after(runs.starts, 0)
    while first < len(tree.node):
        if runs.replacement[first] == NONE:
            first = after(runs.starts, first)
        else:
            work += _visit_all(brancher, first, tree.subtree_end[first])
            first = tree.subtree_end[first]
    return work


@step
def _visit_all(brancher: TreeBranching, first: int, end: int) -> int:
    (indptr, heads, edges, _), work = brancher.tree.outgoing, 0
    for index in range(first, end):
        work += _visit(brancher, index, False)
        for arc in range(indptr[index], indptr[index + 1] if brancher.question else 0):
            is_dropped = brancher.damage.blocked[edges[arc]] & DROPPED
            if not (first <= heads[arc] < end or is_dropped):
                work += _visit(brancher, heads[arc], True)
    return work


@step
def _visit(brancher: TreeBranching, index: int, is_neighbor: bool) -> int:
    tree, damage = brancher.tree, brancher.damage
    is_asked = is_neighbor and brancher.question == NEIGHBORS
    if index <= 0 or not (is_asked or brancher.wanted[index]):
        return 1
    work = branch_on_route(brancher, index, len(tree.node))
    shift = shift_at(damage.runs, index)
    if brancher.question == TIGHT_SETS and shift < inf:
        indptr, tails, edges, weights = tree.incoming
        limit = shift + _NEARLY * (tree.distance[index] + shift)
        for arc in range(indptr[index], indptr[index + 1]):
            reduced = reduced_cost(tree, tails[arc], index, weights[arc * tree.stride])
            if (
                reduced <= limit
                and reduced + shift_at(damage.runs, tails[arc]) <= limit
                and not damage.blocked[edges[arc]]
            ):
                branch_on_edge(brancher.branching, edges[arc])
                work += branch_on_route(brancher, tails[arc], len(tree.node))
        work += indptr[index + 1] - indptr[index]
    return work
