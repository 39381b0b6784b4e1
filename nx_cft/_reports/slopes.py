"""Record the demands that a climb skips, each of which has an increase of its own.

On a chain that is travelled backwards, a demand's increase is a *base*, which depends
only on the fault, plus its *rise* (see `_search.climbs`), which depends only on the
demand. So a second segment tree takes range updates of the base, the rise is added at
the end, and a ring costs no more than any other graph.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import inline, kernel
from .._search.bitset import after, at_or_before
from .._search.climbs import WORTH_A_CLIMB, Climbs, highest_in_reach
from .._search.network import Network
from .._search.relaxation import Damage
from .._search.rows import NONE, Floats, Ints, flatnonzero
from .._search.tree import Tree, parent_of
from .cutoffs import Headroom, first_uniform, next_below
from .losses import ADDED, DELAYED, GREATEST
from .tally import CHANCE, FAULT, Risks, Tally, merge_risks, record_loss, worsen


class Slopes(NamedTuple):
    """By cell, as in a `Tally`."""

    rise: Floats  # only in the cells of single demands
    peak: Floats  # the greatest rise of a demand with a volume
    lift: Floats  # the sum of volume times rise
    bases: Risks  # whose `increase` is the base, or -1, and `chance` that of any base
    headroom: Headroom  # for a base

    def add_to(self, risks: Risks, tolerance: float) -> None:
        """Merge what was recorded here into the risks by demand."""
        bases = self.bases.by_demand(tolerance)
        recorded = flatnonzero(bases.fault != NONE)
        rise = self.rise[len(self.rise) // 2 :]
        bases.increase[:] += rise
        bases.expected[:] += bases.chance * rise
        bases.chance[:] = 0.0
        merge_risks(risks, recorded, Risks._make(c[recorded] for c in bases), tolerance)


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

    size = len(preorder) if len(climbs.rise) else 0
    rise, peak, lift = np.zeros((3, 2 * size))
    slopes = Slopes(rise, peak, lift, Risks.allocate(2 * size), tally.headroom)
    if size:
        chain_node = np.maximum.accumulate(np.r_[0, np.where(covered, 0, index)])
        slopes.rise[size:] = climbs.rise[chain_node[preorder]]
        slopes.bases.distance[:], slopes.bases.increase[:] = tally.risks.distance, -1.0
        _fill_slopes(slopes, tally.volume)
        if len(headroom := tally.headroom.least[size:]):
            slopes = slopes._replace(headroom=Headroom.of(headroom - rise[size:]))
    return climbs, slopes


@inline
def record_slope(
    tally: Tally,
    slopes: Slopes,
    tree: Tree,
    damage: Damage,
    before: Ints,
    index: int,
) -> int:
    """Record the demands in the run of `index` that a climb reaches sooner.

    It starts just after the run, so they are its last ones. Returns the first of them.
    """
    runs, climbs, size = damage.runs, damage.climbs, len(slopes.rise) // 2
    first, end = at_or_before(runs.starts, index), after(runs.starts, index)
    if (
        size == 0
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
        if base + slopes.rise[size + middle] < runs.shift[first]:
            high = middle
        else:
            low = middle + 1
    start, low, high = low, size + low, size + before[end]
    while low < high:
        if low % 2:
            _record_below(tally, slopes, low, base)
        if high % 2:
            _record_below(tally, slopes, high - 1, base)
        low, high = (low + 1) // 2, high // 2
    return start


@inline
def _record_below(tally: Tally, slopes: Slopes, top: int, base: float) -> None:
    outcome, cell = tally.outcome, top
    while cell:
        cell, is_lost = first_uniform(slopes.headroom, cell, base)
        if is_lost:
            record_loss(tally, cell, False)
        else:
            worsen(slopes.bases, cell, base, tally.state[FAULT], tally.tolerance)
            slopes.bases.chance[cell] += outcome[CHANCE]
            slopes.bases.expected[cell] += outcome[CHANCE] * base
            if tally.volume[cell] > 0.0:
                outcome[DELAYED] += tally.volume[cell]
                outcome[ADDED] += tally.volume[cell] * base + slopes.lift[cell]
                outcome[GREATEST] = max(outcome[GREATEST], base + slopes.peak[cell])
        cell = next_below(top, cell)


@kernel
def _fill_slopes(slopes: Slopes, volume: Floats) -> None:
    rise, peak, lift, _, _ = slopes
    for cell in range(len(volume) - 1, 0, -1):
        if 2 * cell < len(volume):
            peak[cell] = max(peak[2 * cell], peak[2 * cell + 1])
            lift[cell] = lift[2 * cell] + lift[2 * cell + 1]
        elif volume[cell] > 0.0:
            peak[cell], lift[cell] = rise[cell], volume[cell] * rise[cell]
