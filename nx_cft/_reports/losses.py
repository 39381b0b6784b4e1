"""Add up, fault by fault, what all demands lose, and keep the worst rows.

A row is complete only when every group has been studied. If just the `top` rows are
wanted and the sums outgrow their room, the faults with the higher numbers are given up,
and get a pass of their own later. If there is one tree, rows are complete as they come.
"""

from typing import Any, NamedTuple

import numpy as np

from .._fault_sets.examined import Shortlist, check_rows_fit
from .._runtime.compile import kernel
from .._search.rows import Floats, Ints, Mask, concatenated, first_places, picked

#: The volume that is lost, of that what has a failed end, and the volume delayed; then
#: the sum of volume times increase, and the greatest increase.
LOST, AT_ENDS, DELAYED, ADDED, GREATEST = range(5)
COLUMNS = 5

_ROOM = 1 << 20  # rows


class Losses(NamedTuple):
    """By fault. One may have several rows, until they are `merged`."""

    fault: Ints
    values: Floats  # a row of COLUMNS each; flat in a kernel

    @classmethod
    def harmless(cls, faults: int) -> "Losses":
        return cls(np.arange(faults), np.zeros((faults, COLUMNS)))

    @classmethod
    def merged(cls, parts: list["Losses"]) -> "Losses":
        fault, values = concatenated(parts)
        rows = _add_up(cls(fault, values.ravel()), first_places(fault, len(fault)))
        return cls(fault[:rows].copy(), values[:rows].copy())

    def where(self, keep: Mask) -> "Losses":
        return self if keep.all() else picked(self, keep)


class Window(NamedTuple):
    """The faults whose rows one pass adds up, and what becomes of those."""

    first: int
    end: int
    top: int  # negative if all rows are kept
    always: int  # see `Examined`
    is_lone: bool  # all demands are studied by one tree


class LossSums:
    """Adds up losses as they come, in about the memory that the sums take.

    If they are `distinct`, as those of one tree are, no fault has two rows to add.
    """

    def __init__(self, window: Window, distinct: bool = False) -> None:
        self.window = window
        self._join: Any = concatenated if distinct else Losses.merged
        self._parts, self._new = [Losses.harmless(0)], 0
        top = None if window.top < 0 else window.top
        self.worst = Shortlist(Losses.harmless(0), _rank, top)
        self.counts = np.zeros(3, np.int64)  # rows: all, with losses, with delays only

    def add(self, losses: Losses) -> None:
        first, end, top, always, is_lone = self.window
        losses = losses.where((first <= losses.fault) & (losses.fault < end))
        if is_lone and (is_complete := losses.fault >= always).any():
            self._retire(losses.where(is_complete))
            losses = losses.where(~is_complete)
        self._parts.append(losses)
        self._new += len(losses.fault)
        if self._new > len(self._parts[0].fault) * (2 if top < 0 else 1) + (1 << 16):
            self._merge()

    def absorb(self, other: "LossSums") -> None:
        """Add all that a task has summed."""
        self.window = self.window._replace(end=min(self.window.end, other.window.end))
        self.add(other._merge())
        if other.counts[0]:
            self.worst.add(other.worst.rows())
            self.counts += other.counts

    def merged(self) -> "LossSums":
        self._merge()
        return self

    def close_window(self, faults: int) -> bool:
        """Take the sums for complete, and go on to the next of so many `faults`.

        Tells whether any are left.
        """
        sums = self._merge()
        self._retire(sums)
        self._parts = [Losses.harmless(0)]
        first, end, *_ = self.window
        width = (end - first) * _ROOM // max(len(sums.fault), 1) + 1
        self.window = self.window._replace(first=end, end=min(end + width, faults))
        return end < faults

    def _merge(self) -> Losses:
        sums = self._join(self._parts) if self._new else self._parts[0]
        if self.window.top < 0:
            check_rows_fit(len(sums.fault))
        elif len(sums.fault) > (room := self.window.always + _ROOM):
            end = int(np.partition(sums.fault, room)[room])
            self.window = self.window._replace(end=min(end, self.window.end))
        self._parts, self._new = [sums.where(sums.fault < self.window.end)], 0
        return self._parts[0]

    def _retire(self, losses: Losses) -> None:
        loses, delays = losses.values[:, LOST] > 0, losses.values[:, DELAYED] > 0
        self.counts += len(loses), loses.sum(), (delays & ~loses).sum()
        self.worst.add(losses)


def _rank(losses: Losses) -> tuple[Floats, ...]:
    return -losses.values[:, LOST], -losses.values[:, ADDED], losses.fault


@kernel
def _add_up(losses: Losses, first: Ints) -> int:
    """Merge each row into the `first` of its fault, in place. Return the rows left."""
    (fault, values), rows = losses, 0
    for row in range(len(fault)):
        is_new = first[row] == row
        first[row] = rows if is_new else first[first[row]]
        fault[first[row]] = fault[row]
        rows += is_new
        for column in range(COLUMNS):
            value, place = values[COLUMNS * row + column], COLUMNS * first[row] + column
            if is_new:
                values[place] = value
            elif column == GREATEST:
                values[place] = max(values[place], value)
            else:
                values[place] += value
    return rows
