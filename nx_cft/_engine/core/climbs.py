"""Let a repair jump up a long way, where it would climb from parent to parent.

When a fault cuts a ring, the far side is reached from its other end, against the
tree. Each node then gets a shift of its own, and each fault costs the whole ring.
A *climb* offers the top of such a stretch its shift at once. The nodes that it skips
move with the top, so their shift is too great, but it is 0 only if it should be.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..runtime.compile import inline, kernel
from .bitset import at_or_before
from .borders import next_on_border
from .network import Network
from .rows import NONE, Floats, Ints, Mask, indices, ints
from .runs import Runs
from .tree import Tree, parent_of, slack_of

WORTH_A_CLIMB = 64  # positions


class Climbs(NamedTuple):
    """All empty if there are none."""

    top: Ints  # by position: an ancestor that it can climb to, or itself
    rise: Floats  # a climb's detour is the difference at its ends; empty if it is free
    below: Ints  # by edge, in a digraph: the position whose back arc it is
    floor: float  # only a position whose shift is above this climbs at a detour

    @classmethod
    def none(cls) -> "Climbs":
        return cls(ints(0), np.zeros(0), ints(0), inf)

    @classmethod
    def free(cls, network: Network, tree: Tree, kept: Mask) -> "Climbs":
        """Return the climbs over `kept` back arcs, where those have no slack."""
        top, below = (
            np.arange(tree.size, dtype=np.int32),
            indices(tree.back_arc != NONE),
        )
        below = below[kept[tree.outgoing.edge[tree.back_arc[below]]]]
        top[below] = tree.outgoing.node[tree.back_arc[below]]
        return cls(top, np.zeros(0), _below(network, tree), inf)

    @classmethod
    def along_chains(
        cls, network: Network, tree: Tree, allowed: Mask, floor: float = 0.0
    ) -> "Climbs":
        """Return the climbs over `allowed` edges, along which no other arc joins."""
        top, rise = ints(tree.size), np.zeros(tree.size)
        if _find_chains(tree, allowed, top, rise) < WORTH_A_CLIMB:
            return cls.none()
        return cls(top, rise, _below(network, tree), floor)


def has_long_chain(network: Network, tree: Tree) -> bool:
    return len(Climbs.along_chains(network, tree, np.ones(network.edges, bool)).top) > 0


def _below(network: Network, tree: Tree) -> Ints:
    if not network.directed:
        return ints(0)  # the back arc is the tree edge, and fails with it
    below, positions = ints(network.edges, NONE), indices(tree.back_arc != NONE)
    below[tree.outgoing.edge[tree.back_arc[positions]]] = positions
    return below


@inline
def highest_in_reach(climbs: Climbs, runs: Runs, here: int) -> int:
    """Return the highest ancestor that `here` can climb to within its run."""
    top, highest = climbs.top, here
    while top[highest] != highest:  # halving the path, as in union-find
        top[highest] = top[top[highest]]
        highest = top[highest]
    highest = max(highest, at_or_before(runs.starts, here))
    while runs.subtree_end[highest] <= here:
        highest = runs.subtree_end[highest]
    return highest


@kernel
def _find_chains(tree: Tree, allowed: Mask, top: Ints, rise: Floats) -> int:
    """Fill `top` and `rise`. Return the most positions that one climb spans."""
    size, longest = len(top), 0
    top[0] = 0
    for here in range(size - 1, 0, -1):  # `top` is the parent at first
        top[here], parent, back = here, parent_of(tree, here), tree.back_arc[here]
        is_largest = tree.subtree_end[here] == tree.subtree_end[parent]
        if not (
            parent and is_largest and back != NONE and _is_link(tree, parent, here)
        ):
            continue
        if (
            allowed[tree.parent_edge[here]]
            and allowed[tree.outgoing.edge[back]]
            and allowed[tree.parent_edge[parent]]
        ):
            weight = tree.outgoing.weight[back * tree.stride]
            rise[parent] = rise[here] + slack_of(tree, here, parent, weight)
            top[here] = parent
    for here in range(size):
        top[here] = top[top[here]]
        longest = max(longest, here - top[here])
    return longest


@inline
def _is_link(tree: Tree, here: int, child: int) -> bool:
    """Tell if a node and its smaller subtrees touch only its parent and `child`."""
    leaf = tree.ranges.base + here
    if tree.ranges.low[leaf] < here or tree.ranges.high[leaf] >= child:
        parent = parent_of(tree, here)
        for side in range(2):  # those may be only parallel edges
            start, nodes, _, _ = tree.outgoing if side else tree.incoming
            for arc in range(start[here], start[here + 1]):
                if nodes[arc] != parent and not here <= nodes[arc] <= child:
                    return False
    return next_on_border(tree.ranges, here + 1, child, (here, child)) >= child
