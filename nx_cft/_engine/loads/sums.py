"""Add up loads, and changes in them, over all targets.

A sum is kept in two floats, the second of which gathers the rounding errors of the
first. So a load that a fault takes away leaves nothing, and one beside it keeps its
digits. Each sum runs over the targets in order, however the faults are shared out.
"""

from typing import NamedTuple

import numpy as np

from ..core.rows import NONE, Floats, Ints, Rows, ints
from ..runtime.compile import inline, kernel

ROWS, ENTRIES = range(2)  # in `counts`

_RESIDUE = 2.0**-90  # of a sum: what rounding may leave when all is taken away again
_FULL = 0.8  # of its room: the most that a merged log may take


class Sums(NamedTuple):
    high: Floats
    low: Floats

    @classmethod
    def zeros(cls, size: int) -> "Sums":
        return cls(np.zeros(size), np.zeros(size))

    def rounded(self) -> Floats:
        return self.high + self.low


class Log(NamedTuple):
    """Rows of changes in load. A fault may have many, until the log is `merged`."""

    fault: Ints  # by row
    arcs: Rows
    change: Sums  # beside the items of `arcs`
    counts: Ints

    @classmethod
    def allocate(cls, entries: int) -> "Log":
        rows = entries // 4 + 1
        arcs = Rows(np.zeros(rows + 1, np.int64), ints(entries))
        change = Sums(np.empty(entries), np.empty(entries))
        return cls(ints(rows), arcs, change, np.zeros(2, np.int64))

    @property
    def capacity(self) -> int:
        return len(self.arcs.items)

    def merge_into(self, other: "Log", faults: int, arcs: int) -> None:
        """Write one row for each fault that has any, in the order of the faults."""
        size = int(self.counts[ROWS])
        rows = Rows.grouped(self.fault[:size], np.arange(size), faults)
        other.counts[:] = 0
        _merge(self, rows, Sums.zeros(arcs), ints(arcs, NONE), other)

    def sizes(self) -> Ints:
        """Return how much of the capacity the first 1, 2, ... rows take."""
        ends = self.arcs.start[1 : self.counts[ROWS] + 1]
        return np.maximum(ends, 4 * np.arange(1, len(ends) + 1))

    def truncate(self, rows: int) -> None:
        self.counts[:] = rows, self.arcs.start[rows]


@inline
def _error(one: float, other: float, total: float) -> float:
    """Return what was rounded off `total`, the sum of the two (Knuth's TwoSum)."""
    part = total - one
    return (one - (total - part)) + (other - part)


@inline
def _add(sums: Sums, i: int, high: float, low: float) -> None:
    total = sums.high[i] + high
    sums.low[i] += _error(sums.high[i], high, total) + low
    sums.high[i] = total


@kernel
def add_loads(sums: Sums, load: Floats) -> None:
    for arc in range(len(load)):
        if load[arc] > 0.0:
            _add(sums, arc, load[arc], 0.0)


@inline
def load_with_change(usual: Sums, log: Log, slot: int) -> float:
    arc = log.arcs.items[slot]
    high = usual.high[arc] + log.change.high[slot]
    load = high + (usual.low[arc] + log.change.low[slot])
    return load if load > _RESIDUE * usual.high[arc] else 0.0


@inline
def has_room_for(log: Log, entries: int) -> bool:
    has_a_row = log.counts[ROWS] < len(log.fault)
    return has_a_row and log.counts[ENTRIES] + entries <= len(log.arcs.items)


@inline
def note(log: Log, arc: int, load: float, usual: float) -> None:
    slot, change = log.counts[ENTRIES], load - usual
    log.arcs.items[slot], log.change.high[slot] = arc, change
    log.change.low[slot] = _error(load, -usual, change)
    log.counts[ENTRIES] = slot + 1


@inline
def close_row(log: Log, fault: int) -> None:
    log.fault[log.counts[ROWS]] = fault
    log.counts[ROWS] += 1
    log.arcs.start[log.counts[ROWS]] = log.counts[ENTRIES]


@kernel
def _merge(log: Log, rows: Rows, sums: Sums, last_fault: Ints, out: Log) -> None:
    (start, arcs), used = log.arcs, 0
    for fault in range(len(rows.start) - 1):
        first = used
        for i in range(rows.start[fault], rows.start[fault + 1]):
            for slot in range(start[rows.items[i]], start[rows.items[i] + 1]):
                arc = arcs[slot]
                if last_fault[arc] != fault:
                    last_fault[arc], sums.high[arc], sums.low[arc] = fault, 0.0, 0.0
                    out.arcs.items[used], used = arc, used + 1
                _add(sums, arc, log.change.high[slot], log.change.low[slot])
        for slot in range(first, used):
            out.change.high[slot] = sums.high[out.arcs.items[slot]]
            out.change.low[slot] = sums.low[out.arcs.items[slot]]
        if used > first:
            out.counts[ENTRIES] = used
            close_row(out, fault)


class Changes:
    """The changes under a batch of faults, in bounded memory.

    If they outgrow their `room`, the batch ends earlier: `faults` shrinks.
    """

    def __init__(self, arcs: int, room: int) -> None:
        self._arcs, self._room = arcs, max(room, 8 * arcs + 16)
        self.log, self._spare = Log.allocate(0), Log.allocate(0)
        self._capacity, self.faults = max(4 * arcs + 8, self._room // 16), 0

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

        Targets change the same arcs more and more, so the sums grow like a root.
        """
        while not has_room_for(self.log, self._arcs):
            sizes = self.merged().sizes()
            most = _FULL * self._room * max(progress, 0.1) ** 0.5
            if (rows := int(sizes.searchsorted(most, "right"))) < len(sizes):
                self.faults = int(self.log.fault[rows])
                self.log.truncate(rows)
            wanted = 4 * int(sizes.max(initial=0))
            self._capacity = min(max(self._capacity, wanted), self._room)

    def next_size(self) -> int:
        """Guess from a merged batch how many faults the next one can have."""
        share = self.log.sizes().max(initial=1) / (0.9 * _FULL * self._room)
        return max(1, int(self.faults / share))
