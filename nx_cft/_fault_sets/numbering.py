"""Give each set of colors a number. Smaller sets come first, and a color keeps its own.

This is the combinatorial number system, with the sizes laid end to end.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._search.rows import NONE, Ints, Rows, offsets


class Numbering(NamedTuple):
    colors: int
    most: int  # colors in a set
    #: At ``j * colors + c``: what color c adds if j of the others are smaller.
    table: Ints

    @classmethod
    def build(cls, colors: int, most: int) -> "Numbering":
        most = min(most, colors)
        table, binomial = np.empty((most, colors), np.int64), np.arange(colors)
        for j in range(most):
            table[j] = binomial + (math.comb(colors, j) if j else 0)
            binomial = offsets(binomial)[:-1]
        return cls(colors, most, table.ravel())

    def sets(self, numbers: Ints) -> Rows:
        """Return the colors of each set. NONE is the empty one."""
        table = self.table.reshape(self.most, self.colors)
        firsts = table[:, :1].ravel().cumsum()
        sizes, left = firsts.searchsorted(numbers, "right"), numbers.astype(np.int64)
        indptr = offsets(sizes)
        indices = np.empty(indptr[-1], np.int32)
        for j in reversed(range(self.most)):
            rows = np.flatnonzero(sizes > j)
            below = firsts[j - 1] if j else 0
            color = table[j].searchsorted(left[rows] - below, "right") - 1
            indices[indptr[rows] + j] = color
            left[rows] -= table[j][color]
        return Rows(indptr, indices)

    def subsets(self, numbers: Ints, size: int) -> Iterator[Ints]:
        """For sets of one `size`, yield their numbers without each color in turn."""
        table = self.table.reshape(self.most, self.colors)
        colors = self.sets(numbers).indices.reshape(-1, size)
        for j in range(size):
            yield table[np.arange(size - 1), np.delete(colors, j, axis=1)].sum(axis=1)


def number_of_set(numbering: Numbering, colors: Ints, size: int) -> int:
    """Number the first `size` of `colors`, which may be in any order."""
    number = 0 if size else NONE
    for i in range(size):
        smaller = 0
        for j in range(size):
            smaller += colors[j] < colors[i]
        number += numbering.table[smaller * numbering.colors + colors[i]]
    return number
