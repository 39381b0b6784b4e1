"""The faults that a report examines, and the rows that it keeps of them."""

import math
from collections.abc import Callable
from itertools import accumulate
from typing import Any, Generic, NamedTuple

import numpy as np

from .._runtime.host import can_hold
from .._search.rows import Columns, Ints, Mask, Rows, concatenated, picked
from .numbering import Numbering

_ROW_BYTES = 540  # in the end, with its `MultiFault` and its numbers
_FEW_ROWS = 1 << 16


class Examined(NamedTuple):
    """All fault sets of up to some size, or listed ones. Smaller ones come first."""

    numbering: Numbering  # of no sets, if they are listed
    listed: Rows  # their numbers are their places

    @property
    def always(self) -> int:
        """So many of the first sets have a row in a report, even if they do no harm."""
        return self.numbering.colors if self.numbering.most else self.listed.size

    def sets(self, numbers: Ints) -> Rows:
        numbering, listed = self
        return numbering.sets(numbers) if numbering.most else listed.take(numbers)

    def size_ends(self) -> list[int]:
        """Return the number after the last set of each size, or else just 0."""
        colors, most, _ = self.numbering
        counts = [math.comb(colors, size + 1) for size in range(most)]
        counts += np.unique(self.listed.lengths(), return_counts=True)[1].tolist()
        return list(accumulate(counts)) or [0]


def check_rows_fit(rows: int) -> None:
    """Refuse a report with at least that many rows, if they would not fit in memory."""
    if rows > _FEW_ROWS and not can_hold(rows * _ROW_BYTES):
        raise MemoryError(
            f"the report has at least {rows:,} rows of faults, which take "
            f"{rows * _ROW_BYTES / 1e9:.1f} GB and do not fit in memory. Pass top=100, "
            "say, to keep only the worst; all else still covers every fault"
        )


class Shortlist(Generic[Columns]):
    """Keeps the `top` rows of a table that comes in parts, or all if that is None.

    A table is a named tuple of columns, and `rank` gives its keys, main one first.
    """

    def __init__(
        self,
        empty: Columns,
        rank: Callable[[Columns], tuple[Any, ...]],
        top: int | None,
    ) -> None:
        self._parts, self._rank, self._top = [empty], rank, top
        self.count = 0  # of all rows

    def add(self, table: Columns, chosen: Mask | None = None) -> None:
        self._parts.append(table if chosen is None else picked(table, chosen))
        self.count += len(self._parts[-1][0])
        if self._top is None or self.count <= self._top:
            check_rows_fit(self.count)
        else:
            check_rows_fit(self._top)
            if sum(len(part[0]) for part in self._parts) > 2 * self._top:
                self._parts = [self.rows()]

    def rows(self) -> Columns:
        table = concatenated(self._parts)
        if self._top is not None and self._top < len(table[0]):
            main = self._rank(table)[0]  # most rows go at less than the cost of a sort
            table = picked(table, main <= np.partition(main, self._top)[self._top])
        return picked(table, np.lexsort(self._rank(table)[::-1])[: self._top])
