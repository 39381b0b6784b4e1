"""Record the demands that a climb skips, each of which has an increase of its own.

On a chain that is travelled backwards, a demand's increase is a *base*, which depends
only on the fault, plus its *rise* (see `_search.climbs`), which depends only on the
demand. So a second segment tree takes range updates of the base, the rise is added at
the end, and a ring costs no more than any other graph.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._search.bitset import after, at_or_before
from .._search.climbs import WORTH_A_CLIMB, Climbs, highest_in_reach
from .._search.network import Network
from .._search.relaxation import Damage
from .._search.rows import NONE, Floats, Ints, flatnonzero, picked
from .._search.tree import Tree, parent_of
from .cells import MOST, SUM, Headroom, by_cell
from .tally import Layer, Risks, Tally, merge_risks, record_increase


class Slopes(NamedTuple):
    rise: Floats  # by demand
    bases: Layer  # whose `increase` is the base, or -1

    def add_to(self, risks: Risks, tolerance: float) -> None:
        """Merge what was recorded here into the risks by demand."""
        bases, rise = self.bases.risks.by_demand(tolerance), self.rise
        recorded = flatnonzero(bases.fault != NONE)
        bases.increase[:] += rise
        bases.expected[:] += bases.chance * rise
        bases.chance[:] = 0.0
        merge_risks(risks, recorded, picked(bases, recorded), tolerance)


def climbs_and_slopes(
    network: Network, tree: Tree, preorder: Ints, tally: Tally, floor: float
) -> tuple[Climbs, Slopes]:
    """Find climbs that do not nest: a chain may have only small side subtrees."""
    parent, end, index = tree.parents(), tree.subtree_end[1:], np.arange(1, tree.size)
    is_largest = end == tree.subtree_end[parent]
    is_small = ~is_largest & (end - index < WORTH_A_CLIMB)
    covered = np.maximum.accumulate(np.where(is_small, end, 0)) > index
    excluded = covered.copy()
    excluded[is_largest] |= np.isin(parent[is_largest], parent[~is_largest & ~is_small])
    allowed = np.ones(network.edges, np.bool_)
    allowed[tree.parent_edge[1:][excluded]] = False
    climbs = Climbs.along_chains(network, tree, allowed, floor)

    if not len(climbs.rise):
        return climbs, Slopes(np.zeros(0), tally.plain)

    chain_node = np.maximum.accumulate(np.r_[0, np.where(covered, 0, index)])
    rise, size = climbs.rise[chain_node[preorder]], len(preorder)
    bases = Risks.allocate(2 * size)._replace(distance=tally.plain.risks.distance)
    bases.increase[:] = -1.0
    volume, headroom = tally.volume[size:], tally.plain.headroom
    if len(headroom.least):
        headroom = Headroom.of(headroom.least[size:] - rise)
    rises = by_cell(rise * (volume > 0), MOST), by_cell(volume * rise, SUM)
    return climbs, Slopes(rise, Layer(bases, headroom, *rises))


def record_slope(
    tally: Tally, slopes: Slopes, tree: Tree, damage: Damage, before: Ints, index: int
) -> int:
    """Record the demands in the run of `index` that a climb reaches sooner.

    It starts just after the run, so they are its last ones. Returns the first of them.
    """
    runs, climbs = damage.runs, damage.climbs
    first, end = at_or_before(runs.starts, index), after(runs.starts, index)
    if (
        len(slopes.rise) == 0
        or end == len(tree.node)
        or climbs.top[end] == end
        or not climbs.floor < runs.shift[end] < inf
        or parent_of(tree, end) < first
        or damage.blocked[tree.outgoing.edge[tree.back_arc[end]]]
    ):
        return before[end]
    base = max(runs.shift[end] - climbs.rise[end], 0.0)
    low = before[highest_in_reach(climbs, runs, parent_of(tree, end))]
    high = before[end]
    while low < high:  # the rise falls along the run
        middle = (low + high) // 2
        if base + slopes.rise[middle] < runs.shift[first]:
            high = middle
        else:
            low = middle + 1
    record_increase(tally, slopes.bases, low, before[end], base, False)
    return low
