"""Lists of lists of integers, stored as two arrays (CSR)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runtime.compile import inline, kernel
from .packing import number_of, pair_keys

Ints = NDArray[Any]  # int32 for nodes, edges and colors; int64 for offsets
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

NONE = -1  # in place of a node, an edge or a color


def ints(size: int, fill: int | None = None) -> Ints:
    """Allocate an index array."""
    array = np.empty(size, np.int32)
    if fill is not None:
        array.fill(fill)
    return array


def indices(mask: Mask) -> Ints:
    """Return the places where `mask` holds, as an index array."""
    return mask.nonzero()[0].astype(np.int32)


def offsets(lengths: Ints) -> Ints:
    """Return where each row starts, and where the last one ends."""
    start = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(lengths, dtype=np.int64, out=start[1:])
    return start


class Rows(NamedTuple):
    """Row ``i`` is ``items[start[i]:start[i + 1]]``."""

    start: Ints
    items: Ints

    @classmethod
    def grouped(cls, owners: Ints, items: Ints, size: int) -> "Rows":
        """Put ``items[i]`` in row ``owners[i]``, keeping their order."""
        rows = cls(np.zeros(size + 1, np.int64), ints(len(items)))
        _counting_sort(
            np.ascontiguousarray(owners, np.int32),
            np.ascontiguousarray(items, np.int32),
            rows,
        )
        return rows

    @classmethod
    def of_one_item(cls, items: Ints) -> "Rows":
        return cls(np.arange(len(items) + 1), items)

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        """Put the rows of all `parts` one after another."""
        parts = [part for part in parts if part.size]
        if len(parts) < 2:
            return parts[0] if parts else cls(np.zeros(1, np.int64), ints(0))
        return cls(
            offsets(np.concatenate([part.lengths() for part in parts])),
            np.concatenate([part.items for part in parts]),
        )

    @property
    def size(self) -> int:
        return len(self.start) - 1

    def row(self, index: int) -> Ints:
        return self.items[self.start[index] : self.start[index + 1]]

    def lengths(self) -> Ints:
        return self.start[1:] - self.start[:-1]

    def owners(self) -> Ints:
        """Return the row of each item."""
        return np.arange(self.size, dtype=np.int32).repeat(self.lengths())

    def keys(self, labels: Ints | None = None) -> Ints:
        """Return the `pair_keys` of rows and items, with rows renamed by `labels`."""
        rows = self.owners() if labels is None else labels[self.owners()]
        return pair_keys(rows, self.items)

    def sums(self, values: Ints | Mask) -> Ints:
        """Add up integers, given one per item, row by row."""
        total = offsets(values)[self.start]
        return total[1:] - total[:-1]

    def take(self, chosen: Ints) -> "Rows":
        """Return the rows with the given numbers, which may repeat."""
        lengths = self.start[chosen + 1] - self.start[chosen]
        start = offsets(lengths)
        places = (self.start[chosen] - start[:-1]).repeat(lengths)
        places += np.arange(start[-1])
        return Rows(start, self.items[places])

    def where(self, keep: Mask) -> "Rows":
        """Return the same rows with only the items at which `keep` holds."""
        return Rows(offsets(keep)[self.start], self.items[keep])

    def unflagged(self) -> "Rows":
        """Turn rows of darts, or of members, into rows of edges."""
        return Rows(self.start, number_of(self.items))

    def transposed(self, size: int) -> "Rows":
        """Return, for each value below `size`, the rows that hold it."""
        return Rows.grouped(self.items, self.owners(), size)

    def union(self, chosen: Ints, bound: int) -> Ints:
        """List the items of the chosen rows, once each, as they first occur."""
        return self.unions(Rows(np.array([0, len(chosen)]), chosen), bound).items

    def unions(self, chosen: "Rows", bound: int) -> "Rows":
        """Return the `union` for each row of `chosen`."""
        start, items = self.take(chosen.items)
        return Rows(start[chosen.start], items).without_repeats(bound)

    def without_repeats(self, bound: int) -> "Rows":
        """Keep the first of equal items in each row. All are below `bound`."""
        first = np.empty(len(self.items), np.bool_)
        _flag_first_items(self, ints(bound, NONE), first)
        return self if first.all() else self.where(first)

    def distinct(self, tags: Ints, bound: int) -> Mask:
        """Flag the first of the rows that have one tag and one set of items."""
        return self.first_equal(tags, bound) == np.arange(self.size)

    def first_equal(self, tags: Ints, bound: int) -> Ints:
        """Return, for each row, the first one with its tag and its set of items."""
        first = np.arange(self.size, dtype=np.int32)
        if self.size > 1:
            table = ints(2 << self.size.bit_length(), NONE)
            _find_first_rows(self, tags, table, ints(bound, NONE), first)
        return first


def first_places(values: Ints, most_distinct: int) -> Ints:
    """Return, for each int64 value, the place where it first occurs.

    A value that first occurs after `most_distinct` others may not be recognized again.
    """
    first = ints(len(values))
    _find_first_values(values, ints(2 << most_distinct.bit_length(), NONE), first)
    return first


@inline
def holds(rows: Rows, index: int, item: int) -> bool:
    """Tell whether a row has `item`."""
    for slot in range(rows.start[index], rows.start[index + 1]):
        if rows.items[slot] == item:
            return True
    return False


@inline
def is_half_empty(buffer: Rows, rows: int) -> bool:
    """Tell whether `rows` leave the second half of a buffer free, for one more case."""
    return 2 * rows < len(buffer.start) and 2 * buffer.start[rows] <= len(buffer.items)


@kernel
def _counting_sort(owners: Ints, items: Ints, rows: Rows) -> None:
    start = rows.start
    for i in range(len(owners)):
        start[owners[i]] += 1
    for row in range(1, len(start)):
        start[row] += start[row - 1]
    for i in range(len(owners) - 1, -1, -1):
        start[owners[i]] -= 1
        rows.items[start[owners[i]]] = items[i]


@kernel
def _flag_first_items(rows: Rows, last_row: Ints, first: Mask) -> None:
    for row in range(len(rows.start) - 1):
        for slot in range(rows.start[row], rows.start[row + 1]):
            first[slot] = last_row[rows.items[slot]] != row
            last_row[rows.items[slot]] = row


@kernel
def _find_first_rows(
    rows: Rows, tags: Ints, table: Ints, last_row: Ints, first: Ints
) -> None:
    """Look each row up in a hash table. Equal hashes are compared in full."""
    start, items = rows
    for row in range(len(start) - 1):
        code = _scramble(tags[row])
        for slot in range(start[row], start[row + 1]):
            last_row[items[slot]] = row
            code += _scramble(items[slot])
        cell = code & (len(table) - 1)
        while first[row] == row and table[cell] != NONE:
            other = table[cell]
            length = start[row + 1] - start[row]
            if tags[other] == tags[row] and start[other + 1] - start[other] == length:
                slot = start[other]
                while slot < start[other + 1] and last_row[items[slot]] == row:
                    slot += 1
                first[row] = row if slot < start[other + 1] else other
            cell = (cell + 1) & (len(table) - 1)
        if first[row] == row:
            table[cell] = row


@kernel
def _find_first_values(values: Ints, table: Ints, first: Ints) -> None:
    last_cell, room = len(table) - 1, len(table) // 2
    for i in range(len(values)):
        value = values[i]
        # Close values get close cells, as they often come together.
        cell = (
            value + _scramble((value >> 8) & 0x7FFFFFFF) + (value >> 39)
        ) & last_cell
        stride = 1
        while table[cell] != NONE and values[table[cell]] != value:
            cell, stride = (cell + stride) & last_cell, stride + 1
        first[i] = i if table[cell] == NONE else table[cell]
        if table[cell] == NONE and room:
            table[cell], room = i, room - 1


@inline
def _scramble(value: int) -> int:
    mixed = (value * 0x5BD1E995) & 0x7FFFFFFF
    return ((mixed ^ (mixed >> 15)) * 0x2C1B3C6D >> 16) & 0x7FFFFFFF
