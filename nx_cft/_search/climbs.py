"""Let a repair jump up a long tree path, a *chain*, and not go parent by parent.

When a fault cuts a ring, the far side is reached from its other end, against the tree.
Each node then gets a shift of its own, and each fault costs the whole ring. A *climb*
relaxes the top of such a chain at once. The nodes that it skips move with the top, so
their shift is too great, but it is 0 only if it should be.

A node's *rise* is the summed reduced cost of the back arcs from the foot of the chain
up to it. Say that a, b, c and d hang in a row, a on top, by undirected edges of weight
1. The rises are 6, 4, 2 and 0. When d is reattached with shift 5, a gets 11 at once,
and b and c move with it. Their true shifts are 9 and 7: a caller that needs those adds
up the rises, or allows no climb.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._runtime.compile import kernel
from .bitset import at_or_before
from .boundaries import next_on_boundary
from .network import Network
from .rows import NONE, Floats, Ints, Mask, flatnonzero, ints
from .runs import Runs
from .tree import Tree, parent_of, reduced_cost

WORTH_A_CLIMB = 64  # nodes


class Climbs(NamedTuple):
    """All empty if there are none."""

    top: Ints  # by preorder index: an ancestor to climb to, or itself
    rise: Floats  # a climb adds the difference at its ends; empty if all are `free`
    below: Ints  # by edge, in a digraph: the node whose back arc it is
    floor: float  # only a node whose shift is above this climbs, unless it is free

    @classmethod
    def none(cls) -> "Climbs":
        return cls(ints(0), np.zeros(0), ints(0), inf)

    @classmethod
    def free(cls, network: Network, tree: Tree, kept: Mask) -> "Climbs":
        """Return the climbs over `kept` back arcs, whose reduced cost is 0."""
        top = np.arange(tree.size, dtype=np.int32)
        nodes = flatnonzero(tree.back_arc != NONE)
        nodes = nodes[kept[tree.outgoing.edge[tree.back_arc[nodes]]]]
        top[nodes] = tree.outgoing.node[tree.back_arc[nodes]]
        return cls(top, np.zeros(0), _below(network, tree), inf)

    @classmethod
    def along_chains(
        cls, network: Network, tree: Tree, allowed: Any = None, floor: float = 0.0
    ) -> "Climbs":
        """Return the climbs over `allowed` edges, along which no other arc joins."""
        top, rise = ints(tree.size), np.zeros(tree.size)
        allowed = np.ones(network.edges, np.bool_) if allowed is None else allowed
        if _find_chains(tree, allowed, top, rise) < WORTH_A_CLIMB:
            return cls.none()
        return cls(top, rise, _below(network, tree), floor)


def _below(network: Network, tree: Tree) -> Ints:
    if not network.directed:
        return ints(0)  # the back arc is the tree edge, and fails with it
    below, nodes = ints(network.edges, NONE), flatnonzero(tree.back_arc != NONE)
    below[tree.outgoing.edge[tree.back_arc[nodes]]] = nodes
    return below


def highest_in_reach(climbs: Climbs, runs: Runs, index: int) -> int:
    """Return the highest ancestor that `index` can climb to within its run."""
    top, highest = climbs.top, index
    while top[highest] != highest:  # halving the path, as in union-find
        top[highest] = top[top[highest]]
        highest = top[highest]
    highest = max(highest, at_or_before(runs.starts, index))
    while runs.subtree_end[highest] <= index:
        highest = runs.subtree_end[highest]
    return highest


@kernel
def _find_chains(tree: Tree, allowed: Mask, top: Ints, rise: Floats) -> int:
    """Fill `top` and `rise`. Return the most nodes that one climb spans."""
    size, longest = len(top), 0
    top[0] = 0
    for index in range(size - 1, 0, -1):  # `top` is the parent at first
        top[index], parent, back = index, parent_of(tree, index), tree.back_arc[index]
        is_largest = tree.subtree_end[index] == tree.subtree_end[parent]
        can_climb = parent > 0 and is_largest and back != NONE
        if not (can_climb and _is_plain(tree, parent, index)):
            continue
        is_open = allowed[tree.parent_edge[index]] and allowed[tree.outgoing.edge[back]]
        if is_open and allowed[tree.parent_edge[parent]]:
            weight = tree.outgoing.weight[back * tree.stride]
            rise[parent] = rise[index] + reduced_cost(tree, index, parent, weight)
            top[index] = parent
    for index in range(size):
        top[index] = top[top[index]]
        longest = max(longest, index - top[index])
    return longest


def _is_plain(tree: Tree, index: int, child: int) -> bool:
    """Tell if a node and its smaller subtrees touch only its parent and `child`."""
    leaf = tree.ranges.base + index
    if tree.ranges.low[leaf] < index or tree.ranges.high[leaf] >= child:
        parent = parent_of(tree, index)
        for side in range(2):  # those may be only parallel edges
            indptr, nodes, _, _ = tree.outgoing if side else tree.incoming
            for arc in range(indptr[index], indptr[index + 1]):
                if nodes[arc] != parent and not index <= nodes[arc] <= child:
                    return False
    return next_on_boundary(tree.ranges, index + 1, child, (index, child)) >= child
