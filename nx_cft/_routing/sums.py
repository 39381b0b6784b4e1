"""Add up loads, and changes in them, over all targets.

A sum is kept in two floats, the second of which gathers the rounding errors of the
first. So a load that a fault takes away leaves nothing, and one beside it keeps its
digits. Each sum runs over the targets in order, however the faults are shared out.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._runtime.compile import kernel
from .._search.rows import Floats, Ints, Mask, Rows, ints, offsets

ROWS, ENTRIES = range(2)  # in `counts`

_FULL = 0.8  # of its room: the most that a merged log may take


class Sums(NamedTuple):
    high: Floats
    low: Floats

    @classmethod
    def zeros(cls, size: int) -> "Sums":
        return cls(np.zeros(size), np.zeros(size))

    def rounded(self) -> Floats:
        return self.high + self.low


class Accumulator(NamedTuple):
    """A sparse accumulator: sums by arc, and a list of the arcs that have one."""

    sums: Sums
    is_used: Mask
    arcs: Ints
    size: Ints  # one number

    @classmethod
    def allocate(cls, arcs: int) -> "Accumulator":
        return cls(Sums.zeros(arcs), np.zeros(arcs, np.bool_), ints(arcs), ints(1, 0))


class Log(NamedTuple):
    """Rows of changes in load. A fault may have many, until the log is `merged`."""

    fault: Ints  # by row
    arcs: Rows
    change: Sums  # beside the items of `arcs`
    counts: Ints

    @classmethod
    def allocate(cls, entries: int) -> "Log":
        rows = entries // 4 + 1
        arcs = Rows.empty(rows, entries)
        change = Sums(np.empty(entries), np.empty(entries))
        return cls(ints(rows), arcs, change, np.zeros(2, np.int64))

    @property
    def capacity(self) -> int:
        return len(self.arcs.indices)

    def merge_into(self, other: "Log", faults: int, arcs: int) -> None:
        """Write one row for each fault that has any, in the order of the faults."""
        size = int(self.counts[ROWS])
        rows = Rows.grouped(self.fault[:size], np.arange(size), faults)
        other.counts[:] = 0
        _merge(self, rows, Accumulator.allocate(arcs), other)

    def by_fault(self, faults: int) -> "Log":
        """Give a merged log one row for every fault, so that their numbers agree."""
        rows, lengths = self.counts[ROWS], np.zeros(faults, np.int64)
        lengths[self.fault[:rows]] = self.arcs.lengths()[:rows]
        arcs = Rows(offsets(lengths), self.arcs.indices)
        return self._replace(fault=np.arange(faults, dtype=np.int32), arcs=arcs)

    def sizes(self) -> Ints:
        """Return how much of the capacity the first 1, 2, ... rows take."""
        ends = self.arcs.indptr[1 : self.counts[ROWS] + 1]
        return np.maximum(ends, 4 * np.arange(1, len(ends) + 1))

    def truncate(self, rows: int) -> None:
        self.counts[:] = rows, self.arcs.indptr[rows]


def _error(one: float, other: float, total: float) -> float:
    """Return what was rounded off `total`, the sum of the two (Knuth's TwoSum)."""
    part = total - one
    return (one - (total - part)) + (other - part)


def add_load(sums: Sums, i: Any, high: Any, low: float) -> None:
    """Add to one arc, or to a slice of them."""
    total = sums.high[i] + high
    sums.low[i] += _error(sums.high[i], high, total) + low
    sums.high[i] = total


def has_room_for(log: Log, entries: int) -> bool:
    has_a_row = log.counts[ROWS] < len(log.fault)
    return has_a_row and log.counts[ENTRIES] + entries <= len(log.arcs.indices)


def _accumulate(total: Accumulator, arc: int, high: float, low: float) -> None:
    if total.is_used[arc]:
        add_load(total.sums, arc, high, low)
    else:
        total.is_used[arc], total.arcs[total.size[0]] = True, arc
        total.sums.high[arc], total.sums.low[arc] = high, low
        total.size[0] += 1


def add_change(total: Accumulator, arc: int, load: float, usual: float) -> None:
    _accumulate(total, arc, load - usual, _error(load, -usual, load - usual))


def add_row(total: Accumulator, log: Log, row: int, sign: float) -> None:
    (indptr, arcs), (high, low) = log.arcs, log.change
    for slot in range(indptr[row], indptr[row + 1]):
        _accumulate(total, arcs[slot], sign * high[slot], sign * low[slot])


def clear(total: Accumulator) -> None:
    for i in range(total.size[0]):
        total.is_used[total.arcs[i]] = False
    total.size[0] = 0


def write_row(total: Accumulator, log: Log, fault: int, with_zeros: bool) -> None:
    """Move the sums to a new row, if there are any."""
    (high, low), used = total.sums, log.counts[ENTRIES]
    for i in range(total.size[0]):
        arc = total.arcs[i]
        total.is_used[arc] = False
        if with_zeros or high[arc] != 0.0 or low[arc] != 0.0:
            log.arcs.indices[used] = arc
            log.change.high[used], log.change.low[used] = high[arc], low[arc]
            used += 1
    total.size[0] = 0
    if used > log.counts[ENTRIES]:
        log.fault[log.counts[ROWS]] = fault
        log.counts[ROWS] += 1
        log.arcs.indptr[log.counts[ROWS]] = log.counts[ENTRIES] = used


@kernel
def _merge(log: Log, rows: Rows, total: Accumulator, out: Log) -> None:
    for fault in range(len(rows.indptr) - 1):
        for i in range(rows.indptr[fault], rows.indptr[fault + 1]):
            add_row(total, log, rows.indices[i], 1.0)
        write_row(total, out, fault, False)


class Changes:
    """The changes under a batch of faults.

    If they outgrow their `room`, the batch ends earlier: `faults` shrinks.
    """

    def __init__(self, arcs: int, room: float = inf) -> None:
        self._arcs, self._room = arcs, max(room, 8 * arcs + 16)
        self.log, self._spare = Log.allocate(0), Log.allocate(0)
        self._capacity, self.faults = int(min(4 * arcs + (1 << 14), self._room)), 0

    def start(self, faults: int) -> None:
        self.log.truncate(0)
        self.faults = faults

    def merged(self) -> Log:
        """Return the log with one row for each fault."""
        if self._spare.capacity < self._capacity:
            self._spare = Log.allocate(self._capacity)
        self.log.merge_into(self._spare, self.faults, self._arcs)
        self.log, self._spare = self._spare, self.log
        return self.log

    def make_room(self, progress: float) -> None:
        """Let the log take one more row, after that share of the targets.

        Targets change the same arcs more and more, so the sums grow like a square root.
        """
        while not has_room_for(self.log, self._arcs):
            sizes = self.merged().sizes()
            most = _FULL * self._room * max(progress, 0.1) ** 0.5
            if (rows := int(sizes.searchsorted(most, "right"))) < len(sizes):
                self.faults = int(self.log.fault[rows])
                self.log.truncate(rows)
            wanted = 4 * int(sizes.max(initial=0))
            self._capacity = int(min(max(self._capacity, wanted), self._room))

    def share_used(self) -> float:
        """Of the room that the next batch should fill, once this one is merged."""
        return float(self.log.sizes().max(initial=1) / (0.9 * _FULL * self._room))
