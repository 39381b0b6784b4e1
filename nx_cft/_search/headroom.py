"""Find the nodes that a fault takes over their budget, without visiting all that move.

A node's *budget* is the longest route that `margins` allows it. Its *headroom* is that
less its distance, with no fault. A fault only raises the budget, so a run whose shift
is within its least headroom is fine, and the whole graph's tree needs no repair.

The nearest node over its budget is the head of a dropped edge: were its true last edge
kept, it would be as well off as the tail. So only such heads are watched.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import kernel, step
from .bitset import after, at_or_before
from .boundaries import ARITY_BITS, next_block
from .margins import headroom_of, is_too_long
from .network import Network
from .relaxation import Damage
from .repair import repair, restore
from .rows import NONE, Floats, Ints, Mask, ints
from .runs import shift_at
from .tree import Tree


class TreePair(NamedTuple):
    """A subgraph's tree beside the true one."""

    tree: Tree
    damage: Damage
    true_tree: Tree
    true_damage: Damage
    margin: float
    slack: float
    headroom: Floats  # the least, by block as in `Ranges`
    is_repaired: Ints  # one flag, for the true tree

    @classmethod
    def build(
        cls,
        own: tuple[Tree, Damage],
        true: tuple[Tree, Damage],
        watched: Mask,
        margin: float,
        slack: float = 0.0,
    ) -> "TreePair":
        headroom = np.full(len(own[0].ranges.low), inf)
        trees = cls(*own, *true, margin, slack, headroom, ints(1, 0))
        _fill_headroom(trees, watched)
        return trees


def heads_of(network: Network, edges: Mask) -> Mask:
    """Flag the nodes that one of these edges leads to."""
    heads = np.zeros(network.nodes, np.bool_)
    heads[network.head[edges]] = True
    if not network.directed:
        heads[network.tail[edges]] = True
    return heads


def distance_now(tree: Tree, damage: Damage, node: int) -> float:
    """Return the distance to `node` after a repair."""
    index = tree.preorder[node]
    if index == NONE:
        return inf
    return tree.distance[index] + shift_at(damage.runs, index)


def is_too_far(trees: TreePair, node: int, found: float) -> bool:
    """Judge a distance. The true tree must be repaired."""
    expected = distance_now(trees.true_tree, trees.true_damage, node)
    return is_too_long(found, expected, trees.margin, trees.slack)


@step
def next_too_far(trees: TreePair, color: int, index: int) -> tuple[int, int]:
    """Return the next watched node over its budget, or the size; and the work.

    The subgraph's tree must be repaired. If need be, this repairs the true one, which
    stays so until `restore_true_tree`.
    """
    tree, runs, work = trees.tree, trees.damage.runs, 0
    while index < len(tree.node):
        end = after(runs.starts, index)
        shift = runs.shift[at_or_before(runs.starts, index)]
        index = _next_below(trees, index, end, shift) if shift > 0.0 else end
        while index < end:
            if not trees.is_repaired[0]:
                trees.is_repaired[0] = True
                work += repair(trees.true_tree, trees.true_damage, color)
            if is_too_far(trees, tree.node[index], tree.distance[index] + shift):
                return index, work
            index, work = _next_below(trees, index + 1, end, shift), work + 2
        index, work = end, work + 2
    return len(tree.node), work


@step
def restore_true_tree(trees: TreePair, color: int) -> None:
    if trees.is_repaired[0]:
        trees.is_repaired[0] = False
        restore(trees.true_damage, color)


def _next_below(trees: TreePair, index: int, stop: int, shift: float) -> int:
    level = 0
    while index < stop and level >= 0:
        block = (trees.tree.ranges.base + index) >> level
        index, level = next_block(index, level, trees.headroom[block] < shift)
    return index


@kernel
def _fill_headroom(trees: TreePair, watched: Mask) -> None:
    tree, true_tree, headroom = trees.tree, trees.true_tree, trees.headroom
    for index in range(len(tree.node)):
        if watched[tree.node[index]]:
            expected = true_tree.distance[true_tree.preorder[tree.node[index]]]
            own = headroom_of(tree.distance[index], expected, trees.margin, trees.slack)
            headroom[tree.ranges.base + index] = own
    for block in range(len(headroom) - 1, 1, -1):
        above = block >> ARITY_BITS
        headroom[above] = min(headroom[above], headroom[block])
