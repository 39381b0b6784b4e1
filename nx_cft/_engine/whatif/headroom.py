"""Find the nodes that a fault takes over their budget, without visiting all that move.

A node's *headroom* is how much further it could be with no fault. A fault only raises
its budget, so a run whose shift is within its least headroom is fine, and the whole
graph need not even be repaired.

The nearest node over its budget is the head of a dropped edge: were its true last edge
kept, it would be as well off as the tail. So only such heads are watched.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..core.bitset import after, at_or_before
from ..core.borders import FAN
from ..core.network import Network
from ..core.offers import Damage
from ..core.repair import repair, restore
from ..core.rows import NONE, Floats, Ints, Mask, ints
from ..core.runs import shift_at
from ..core.tree import Tree
from ..runtime.compile import inline, kernel, step
from .margins import headroom_of, is_too_long


class Gauge(NamedTuple):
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
    ) -> "Gauge":
        headroom = np.full(len(own[0].ranges.low), inf)
        gauge = cls(*own, *true, margin, slack, headroom, ints(1, 0))
        _fill_headroom(gauge, watched)
        return gauge


def heads_of(network: Network, edges: Mask) -> Mask:
    """Flag the nodes that one of these edges leads to."""
    heads = np.zeros(network.nodes, np.bool_)
    heads[network.head[edges]] = True
    if not network.directed:
        heads[network.tail[edges]] = True
    return heads


@inline
def distance_now(tree: Tree, damage: Damage, node: int) -> float:
    """Return the distance to `node` after a repair."""
    position = tree.position[node]
    if position == NONE:
        return inf
    return tree.distance[position] + shift_at(damage.runs, position)


@inline
def is_too_far(gauge: Gauge, node: int, found: float) -> bool:
    """Judge a distance. The true tree must be repaired."""
    expected = distance_now(gauge.true_tree, gauge.true_damage, node)
    return is_too_long(found, expected, gauge.margin, gauge.slack)


@step
def next_too_far(gauge: Gauge, color: int, here: int) -> tuple[int, int]:
    """Return the next watched position over its budget, or the size; and the work.

    The subgraph's tree is repaired. The true one is on need, until `release`.
    """
    tree, runs, work = gauge.tree, gauge.damage.runs, 0
    while here < len(tree.node):
        end, shift = (
            after(runs.starts, here),
            runs.shift[at_or_before(runs.starts, here)],
        )
        here = _next_below(gauge, here, end, shift) if shift > 0.0 else end
        while here < end:
            if not gauge.is_repaired[0]:
                gauge.is_repaired[0] = True
                work += repair(gauge.true_tree, gauge.true_damage, color)
            if is_too_far(gauge, tree.node[here], tree.distance[here] + shift):
                return here, work
            here, work = _next_below(gauge, here + 1, end, shift), work + 2
        here, work = end, work + 2
    return len(tree.node), work


@step
def release(gauge: Gauge, color: int) -> None:
    if gauge.is_repaired[0]:
        gauge.is_repaired[0] = False
        restore(gauge.true_damage, color)


@inline
def _next_below(gauge: Gauge, here: int, stop: int, shift: float) -> int:
    level = 0
    while here < stop:
        block = (gauge.tree.ranges.base + here) >> level
        if gauge.headroom[block] < shift:
            if level == 0:
                break
            level -= FAN
        else:
            here += 1 << level
            if (block + 1) & ((1 << FAN) - 1) == 0:
                level += FAN
    return here


@kernel
def _fill_headroom(gauge: Gauge, watched: Mask) -> None:
    tree, true_tree, headroom = gauge.tree, gauge.true_tree, gauge.headroom
    for here in range(len(tree.node)):
        if watched[tree.node[here]]:
            expected = true_tree.distance[true_tree.position[tree.node[here]]]
            headroom[tree.ranges.base + here] = headroom_of(
                tree.distance[here], expected, gauge.margin, gauge.slack
            )
    for block in range(len(headroom) - 1, 1, -1):
        headroom[block >> FAN] = min(headroom[block >> FAN], headroom[block])
