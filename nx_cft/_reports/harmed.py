"""Find the demands that a repaired tree delays or cuts off.

Sorted by the preorder index of their *far end*, which is not the root, those in one run
are an interval, and share its shift. Only where a shift may be mere rounding is each
judged by its own distance.
"""

from typing import NamedTuple

import numpy as np

from .._search.bitset import after, at_or_before
from .._search.rows import Ints, offsets
from .._search.runs import Runs
from .._search.tree import Tree


class FarEnds(NamedTuple):
    """The demands at one root that have a route."""

    preorder: Ints  # of each far end, ascending
    before: Ints  # by preorder index: how many far ends have a lower one
    tolerance: float  # a shift counts if it is above this share of a distance
    floor: float  # so a shift above this counts for all

    @classmethod
    def at(cls, preorder: Ints, tree: Tree, tolerance: float) -> "FarEnds":
        before = offsets(np.bincount(preorder, minlength=tree.size))
        furthest = float(tree.distance[preorder].max(initial=0))
        return cls(preorder, before, tolerance, tolerance * furthest)


def next_harmed(
    tree: Tree, runs: Runs, ends: FarEnds, first: int
) -> tuple[int, int, float]:
    """Return the next interval of harmed demands from `first` on, and their shift.

    It is empty if there are no more.
    """
    while first < len(ends.preorder):
        index = ends.preorder[first]
        shift = runs.shift[at_or_before(runs.starts, index)]
        end = ends.before[after(runs.starts, index)]
        if shift > ends.floor:
            return first, end, shift
        if shift > 0.0:
            end = first + 1
            if shift > ends.tolerance * tree.distance[index]:
                return first, end, shift
        first = end
    return first, first, 0.0
