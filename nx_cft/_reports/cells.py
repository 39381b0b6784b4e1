"""The segment trees over the demands of one root, and the cutoffs in them.

With n demands, *cell* ``n + i`` is demand i, and cell k stands for cells 2k and 2k + 1.

A demand's *headroom* is its cutoff less its distance. Each cell knows the least and the
greatest below it, so only one with demands on both sides of an increase must be split.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import kernel
from .._search.rows import Floats

SUM, LEAST, MOST = range(3)


def by_cell(by_demand: Floats, rule: int) -> Floats:
    """Return the SUM, the LEAST or the MOST of the values below each cell."""
    cells = np.concatenate([np.zeros(len(by_demand)), by_demand])
    if len(by_demand) > 1:
        _fill(cells, rule)
    return cells


class Headroom(NamedTuple):
    """By cell. Both are empty if no demand has a cutoff."""

    least: Floats
    greatest: Floats

    @classmethod
    def of(cls, by_demand: Floats) -> "Headroom":
        given = by_demand if (by_demand < inf).any() else by_demand[:0]
        return cls(by_cell(given, LEAST), by_cell(given, MOST))


def first_uniform(headroom: Headroom, cell: int, increase: float) -> tuple[int, bool]:
    """Go down to the first cell whose demands fare alike. Tell if they are lost."""
    if len(headroom.least) == 0:
        return cell, increase == inf
    while headroom.least[cell] < increase <= headroom.greatest[cell] and increase < inf:
        cell *= 2
    return cell, increase == inf or increase > headroom.greatest[cell]


def next_below(top: int, cell: int) -> int:
    """Return the cell that follows `cell` below `top`, or 0 after the last."""
    while cell != top and cell % 2:
        cell //= 2
    return 0 if cell == top else cell + 1


@kernel
def _fill(cells: Floats, rule: int) -> None:
    for cell in range(len(cells) // 2 - 1, 0, -1):
        one, other = cells[2 * cell], cells[2 * cell + 1]
        extreme = min(one, other) if rule == LEAST else max(one, other)
        cells[cell] = one + other if rule == SUM else extreme
