"""Tell which demands an increase takes over their cutoff.

A demand's *headroom* is its cutoff less its distance. Each cell of the segment tree
(see `tally`) knows the least and the greatest below it, so only a cell with demands on
both sides of an increase has to be split.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import inline, kernel
from .._search.rows import Floats


class Headroom(NamedTuple):
    """By cell, as in a `Tally`. Both are empty if no demand has a cutoff."""

    least: Floats
    greatest: Floats

    @classmethod
    def of(cls, by_demand: Floats) -> "Headroom":
        size = len(by_demand) if (by_demand < inf).any() else 0
        cells = np.concatenate([np.zeros(size), by_demand[:size]])
        headroom = cls(cells, cells.copy())
        _fill(headroom)
        return headroom


@inline
def first_uniform(headroom: Headroom, cell: int, increase: float) -> tuple[int, bool]:
    """Go down to the first cell whose demands fare alike. Tell if they are lost."""
    if len(headroom.least) == 0:
        return cell, increase == inf
    while headroom.least[cell] < increase <= headroom.greatest[cell] and increase < inf:
        cell *= 2
    return cell, increase == inf or increase > headroom.greatest[cell]


@inline
def next_below(top: int, cell: int) -> int:
    """Return the cell that follows `cell` below `top`, or 0 after the last."""
    while cell != top and cell % 2:
        cell //= 2
    return 0 if cell == top else cell + 1


@kernel
def _fill(headroom: Headroom) -> None:
    least, greatest = headroom
    for cell in range(len(least) // 2 - 1, 0, -1):
        least[cell] = min(least[2 * cell], least[2 * cell + 1])
        greatest[cell] = max(greatest[2 * cell], greatest[2 * cell + 1])
