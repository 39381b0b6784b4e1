"""Lists of lists of integers, stored as two arrays (CSR)."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._runtime.compile import kernel
from .packing import number_of, pair_keys

Ints = NDArray[Any]  # int32 for nodes, edges and colors; int64 for offsets
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Columns = TypeVar("Columns", bound=tuple[Any, ...])

NONE = -1  # in place of a node, an edge or a color


def ints(size: int, fill: int | None = None) -> Ints:
    """Allocate an index array."""
    array = np.empty(size, np.int32)
    if fill is not None:
        array.fill(fill)
    return array


def flatnonzero(mask: Mask) -> Ints:
    """Return the places where `mask` holds, as an index array."""
    return mask.nonzero()[0].astype(np.int32)


def offsets(lengths: Ints) -> Ints:
    """Return where each row starts, and where the last one ends."""
    indptr = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(lengths, dtype=np.int64, out=indptr[1:])
    return indptr


def picked(table: Columns, chosen: Any) -> Columns:
    """Index each column of a named tuple."""
    return tuple.__new__(type(table), [column[chosen] for column in table])


def concatenated(tables: Sequence[Columns]) -> Columns:
    """Put named tuples of columns one under another."""
    columns = map(np.concatenate, zip(*tables, strict=True))
    return tuple.__new__(type(tables[0]), columns)


class Rows(NamedTuple):
    """Row ``i`` is ``indices[indptr[i]:indptr[i + 1]]``. A *slot* is a place there."""

    indptr: Ints
    indices: Ints

    @classmethod
    def empty(cls, size: int = 0, room: int = 0) -> "Rows":
        """Return so many empty rows, with `room` for a kernel to fill them."""
        return cls(np.zeros(size + 1, np.int64), ints(room))

    @classmethod
    def grouped(cls, owners: Ints, items: Ints, size: int) -> "Rows":
        """Put ``items[i]`` in row ``owners[i]``, keeping their order."""
        rows = cls.empty(size, len(items))
        owners, items = (np.ascontiguousarray(a, np.int32) for a in (owners, items))
        _counting_sort(owners, items, rows)
        return rows

    @classmethod
    def places_of(cls, owners: Ints, size: int) -> "Rows":
        """Return, for each value below `size`, its places in `owners`."""
        return cls.grouped(owners, np.arange(len(owners)), size)

    @classmethod
    def by_value(cls, values: Ints) -> tuple[Ints, "Rows"]:
        """Return the distinct values, ascending, and the places of each."""
        distinct, number = np.unique(values, return_inverse=True)
        return distinct, cls.places_of(number, len(distinct))

    @classmethod
    def of_lists(cls, lists: Sequence[Any]) -> "Rows":
        sizes = np.fromiter(map(len, lists), np.int64, len(lists))
        return cls(offsets(sizes), np.fromiter(chain.from_iterable(lists), np.int32))

    @classmethod
    def of_one_item(cls, items: Ints) -> "Rows":
        return cls(np.arange(len(items) + 1), items)

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        """Put the rows of all `parts` one after another."""
        parts = [part for part in parts if part.size]
        if len(parts) < 2:
            return parts[0] if parts else cls.empty()
        lengths = np.concatenate([part.lengths() for part in parts])
        return cls(offsets(lengths), np.concatenate([part.indices for part in parts]))

    @property
    def size(self) -> int:
        return len(self.indptr) - 1

    def row(self, index: int) -> Ints:
        return self.indices[self.indptr[index] : self.indptr[index + 1]]

    def lengths(self) -> Ints:
        return self.indptr[1:] - self.indptr[:-1]

    def owners(self) -> Ints:
        """Return the row of each item."""
        return np.arange(self.size, dtype=np.int32).repeat(self.lengths())

    def keys(self, labels: Ints | None = None) -> Ints:
        """Return the `pair_keys` of rows and items, with rows renamed by `labels`."""
        rows = self.owners() if labels is None else labels[self.owners()]
        return pair_keys(rows, self.indices)

    def sums(self, values: Ints | Mask) -> Ints:
        """Add up integers, given one per item, row by row."""
        total = offsets(values)[self.indptr]
        return total[1:] - total[:-1]

    def sums_of(self, table: Ints | Mask) -> Ints:
        """Add up what a `table` has for the items, row by row."""
        return self.sums(table[self.indices])

    def take(self, chosen: Ints) -> "Rows":
        """Return the rows with the given numbers, which may repeat."""
        lengths = self.indptr[chosen + 1] - self.indptr[chosen]
        indptr = offsets(lengths)
        places = (self.indptr[chosen] - indptr[:-1]).repeat(lengths)
        places += np.arange(indptr[-1])
        return Rows(indptr, self.indices[places])

    def only(self, keep: Mask) -> "Rows":
        """Return the rows at which `keep` holds."""
        return self.take(flatnonzero(keep))

    def where(self, keep: Mask) -> "Rows":
        """Return the same rows with only the items at which `keep` holds."""
        return Rows(offsets(keep)[self.indptr], self.indices[keep])

    def unflagged(self) -> "Rows":
        """Turn rows of darts, or of members (see `packing`), into rows of edges."""
        return Rows(self.indptr, number_of(self.indices))

    def transposed(self, size: int) -> "Rows":
        """Return, for each value below `size`, the rows that hold it."""
        return Rows.grouped(self.indices, self.owners(), size)

    def union(self, chosen: Ints, bound: int) -> Ints:
        """List the items of the chosen rows, once each, as they first occur."""
        return self.unions(Rows(np.array([0, len(chosen)]), chosen), bound).indices

    def unions(self, chosen: "Rows", bound: int) -> "Rows":
        """Return the `union` for each row of `chosen`."""
        indptr, indices = self.take(chosen.indices)
        return Rows(indptr[chosen.indptr], indices).without_repeats(bound)

    def without_repeats(self, bound: int) -> "Rows":
        """Keep the first of equal items in each row. All are below `bound`."""
        first = np.empty(len(self.indices), np.bool_)
        _flag_first_items(self, ints(bound, NONE), first)
        return self if first.all() else self.where(first)

    def distinct(self, bound: int, tags: Ints | None = None) -> Mask:
        """Flag the first of the rows that have one tag and one set of items."""
        return self.first_equal(bound, tags) == np.arange(self.size)

    def first_equal(self, bound: int, tags: Ints | None = None) -> Ints:
        """Return, for each row, the first one with its tag and its set of items."""
        first = np.arange(self.size, dtype=np.int32)
        if self.size > 1:
            tags = ints(self.size, 0) if tags is None else tags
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


def holds(rows: Rows, row: int, item: int) -> bool:
    """Tell whether a row has `item`."""
    for slot in range(rows.indptr[row], rows.indptr[row + 1]):
        if rows.indices[slot] == item:
            return True
    return False


def is_half_empty(buffer: Rows, rows: int) -> bool:
    """Tell whether `rows` leave the second half of a buffer free, for one more case."""
    indptr, indices = buffer
    return 2 * rows < len(indptr) and 2 * indptr[rows] <= len(indices)


@kernel
def _counting_sort(owners: Ints, items: Ints, rows: Rows) -> None:
    indptr = rows.indptr
    for i in range(len(owners)):
        indptr[owners[i]] += 1
    for row in range(1, len(indptr)):
        indptr[row] += indptr[row - 1]
    for i in range(len(owners) - 1, -1, -1):
        indptr[owners[i]] -= 1
        rows.indices[indptr[owners[i]]] = items[i]


@kernel
def _flag_first_items(rows: Rows, last_row: Ints, first: Mask) -> None:
    for row in range(len(rows.indptr) - 1):
        for slot in range(rows.indptr[row], rows.indptr[row + 1]):
            first[slot] = last_row[rows.indices[slot]] != row
            last_row[rows.indices[slot]] = row


@kernel
def _find_first_rows(
    rows: Rows, tags: Ints, table: Ints, last_row: Ints, first: Ints
) -> None:
    """Look each row up in a hash table. Equal hashes are compared in full."""
    indptr, indices = rows
    for row in range(len(indptr) - 1):
        code = _scramble(tags[row])
        for slot in range(indptr[row], indptr[row + 1]):
            last_row[indices[slot]] = row
            code += _scramble(indices[slot])
        cell = code & (len(table) - 1)
        while first[row] == row and table[cell] != NONE:
            other = table[cell]
            length = indptr[row + 1] - indptr[row]
            if tags[other] == tags[row] and indptr[other + 1] - indptr[other] == length:
                slot = indptr[other]
                while slot < indptr[other + 1] and last_row[indices[slot]] == row:
                    slot += 1
                first[row] = row if slot < indptr[other + 1] else other
            cell = (cell + 1) & (len(table) - 1)
        if first[row] == row:
            table[cell] = row


@kernel
def _find_first_values(values: Ints, table: Ints, first: Ints) -> None:
    last_cell, room = len(table) - 1, len(table) // 2
    for i in range(len(values)):
        value = values[i]
        # Close values get close cells, as they often come together.
        code = value + _scramble((value >> 8) & 0x7FFFFFFF) + (value >> 39)
        cell = code & last_cell
        stride = 1
        while table[cell] != NONE and values[table[cell]] != value:
            cell, stride = (cell + stride) & last_cell, stride + 1
        first[i] = i if table[cell] == NONE else table[cell]
        if table[cell] == NONE and room:
            table[cell], room = i, room - 1


def _scramble(value: int) -> int:
    mixed = (value * 0x5BD1E995) & 0x7FFFFFFF
    return ((mixed ^ (mixed >> 15)) * 0x2C1B3C6D >> 16) & 0x7FFFFFFF
