"""Find the labels and the cells of a matrix, in a file or a DataFrame."""

import math
import re
from collections.abc import Container
from itertools import pairwise
from typing import Any, NamedTuple

from .._engine.runtime.host import warn
from .._graph.lookalikes import BLANK_LOOKS
from .columns import as_text
from .decimals import Decimals, is_number
from .roles import TARGET, ends_among, is_total, role_of, runs_across
from .rows import (
    PlacedRow,
    cell_of,
    check_format,
    column_key,
    frame_columns,
    is_empty,
    read_lines,
    rows_of,
)

_DASHES = {"-", "--", "\u2013", "\u2014"}


class Matrix(NamedTuple):
    """Labels, and the cells under them. A blank is ""."""

    side: list[Any]
    top: list[Any]
    cells: list[list[Any]]  # by row
    where: list[str]  # by row
    is_turned: bool | None = False  # the sources run across; None if no name tells
    separator: str | None = None

    def without(self, rows: Container[int], columns: Container[int]) -> "Matrix":
        down = [i for i in range(len(self.side)) if i not in rows]
        across = [j for j in range(len(self.top)) if j not in columns]
        return self._replace(
            side=[self.side[i] for i in down],
            top=[self.top[j] for j in across],
            cells=[[self.cells[i][j] for j in across] for i in down],
            where=[self.where[i] for i in down],
        )

    def labelled_totals(self, nodes: Any = ()) -> list[list[int]]:
        """List the rows and the columns whose labels say so, and are not `nodes`."""
        return [
            [
                i
                for i, label in enumerate(labels)
                if is_total(label) and label not in nodes
            ]
            for labels in (self.side, self.top)
        ]

    def volumes(self, decimal: str | None) -> dict[tuple[int, int], Any]:
        """Return the number in each place that has one."""
        places = [
            (i, j)
            for i, row in enumerate(self.cells)
            for j, cell in enumerate(row)
            if not _is_nothing(cell, self.side[i] == self.top[j])
        ]
        cells, where = (
            [self.cells[i][j] for i, j in places],
            [self.where[i] for i, _ in places],
        )
        numbers = Decimals(decimal, self.separator, [cells], []).read(
            cells, where, "volume"
        )
        return dict(zip(places, numbers, strict=True))


def _is_nothing(cell: Any, on_diagonal: bool) -> bool:
    if not isinstance(cell, str):
        return type(cell) in (int, float) and cell == 0
    is_mark = on_diagonal and cell.casefold() in {"x", *BLANK_LOOKS}
    return not cell or cell in _DASHES or is_mark


def matrix_of_frame(frame: Any) -> Matrix:
    """Take the index and the columns of a pandas DataFrame for the labels."""
    top = frame.columns
    # A pivot of a list of values has the name of the value above its labels.
    while top.nlevels > 1 and len(top.unique(0)) == 1:
        top = top.droplevel(0)
    cells = [list(map(cell_of, row)) for row in frame.itertuples(False, None)]
    where = [f"row {label!r}" for label in frame.index]
    is_turned = runs_across(frame.index.name, top.name)
    return Matrix(list(frame.index), list(top), cells, where, is_turned)


def find_in_frame(frame: Any, has_labels: bool) -> Matrix:
    index = getattr(frame, "index", None)
    if index is not None:
        matrix = matrix_of_frame(frame)
        if index.nlevels > 1:
            raise ValueError(
                "the index has several levels; such a table is for read_demand"
            )
        is_counted = index.name is None and matrix.side == list(range(len(index)))
        texts = [list(map(as_text, labels)) for labels in (matrix.side, matrix.top)]
        if not has_labels:
            if not is_counted or texts[0] != texts[1]:
                raise ValueError(
                    "the table has labels of its own, so it takes no zones"
                )
            return matrix
        is_pivot = frame.columns.name and not any(map(role_of, matrix.top[:1]))
        if not is_counted or is_pivot or {*texts[1]} <= {*texts[0]}:
            return _labelled(matrix._replace(side=list(map(cell_of, matrix.side))))
    names, columns = frame_columns(frame, False)
    rows = [
        (f"row {i}", list(map(cell_of, r)))
        for i, r in enumerate(zip(*columns, strict=True))
    ]
    if not has_labels:
        return _unlabelled(rows, None)
    header = [re.sub(r"^Unnamed: \d+$", "", str(name)).strip() for name in names]
    side = [as_text(row[0]) for _, row in rows]
    if (
        header[:1] != [""]
        and all(map(is_number, side))
        and not (
            role_of(header[0]) or ({*side} & {*header[1:]} and not is_number(header[0]))
        )
    ):
        raise ValueError(
            "the sources are in neither the index nor the first column, "
            f"{header[0]!r}; make them the index"
        )
    return _under(header, rows, None)


def find_in_file(table: Any, has_labels: bool) -> Matrix:
    lines, separators = read_lines(table)
    found, errors = [], []
    for separator in sorted(separators, key=",".__eq__):  # a comma may be a decimal one
        try:
            found.append((rows_of(lines, 0, separator), separator))
        except ValueError as error:
            errors.append(error)
    rows, separator = max(found or [([], ",")], key=lambda way: _count_numbers(way[0]))
    if not _count_numbers(rows) or re.match(r"\s*[\[{<]", lines[0]):
        check_format(lines, all(len(row) < 2 for _, row in rows))
    if errors and not any(len(row) > 1 for _, row in rows):
        raise errors[-1]
    if not has_labels:
        _check_lengths(rows)
        return _unlabelled(rows, separator)
    while rows and not any(row[0] for _, row in rows):
        rows = [(where, row[1:]) for where, row in rows]
    first = _header_among([row for _, row in rows])
    header, rows = rows[first][1], rows[first + 1 :]
    matrix = _under(_with_corner(header, [row[0] for _, row in rows]), rows, separator)
    labels = set(header)  # or else a line of one cell is a note
    _check_lengths(
        [r for r in rows if r[1][1:] or r[1][0] in labels], 1 + len(matrix.top)
    )
    return matrix


def _check_lengths(rows: list[PlacedRow], width: float = math.inf) -> None:
    sizes = [min(len(row), width) for _, row in rows]
    is_triangle = all(size + 1 == following for size, following in pairwise(sizes))
    if not is_triangle and min(sizes) < max(sizes):
        warn(
            f"{rows[sizes.index(min(sizes))][0]} has fewer cells than other rows, and "
            "is read as blank at its end. If a cell before that is missing, put it in"
        )


def _count_numbers(rows: list[PlacedRow]) -> int:
    """Count "1,000,000" as three, or to split it at its commas would seem better."""
    return sum(1 + c.count(",") for _, row in rows for c in row[1:] if is_number(c))


def _with_corner(header: list[str], side: list[str]) -> list[str]:
    """Refuse a table whose first row or column has volumes in place of labels."""
    names = [name for name in header if name]
    if not header[0] or role_of(header[0]):
        return header
    if is_number(header[0]):
        raise ValueError(
            f"the matrix starts with the number {header[0]!r}, so it seems to have no "
            "labels; pass its nodes as zones, or leave that corner blank"
        )
    if names == side:
        return ["", *header]  # R writes no corner
    if (
        len(names) == len(side)
        and all(map(is_number, side))
        and not any(map(is_number, names))
    ):
        raise ValueError(
            f"the first column, {header[0]!r}, seems to hold volumes, and not the "
            "sources. Give each row its node; or, if it has one, leave the corner blank"
        )
    return header


def _header_among(rows: list[list[str]]) -> int:
    """Skip the notes. The header names the rows below it, or is as wide as they are."""
    filled = [[cell for cell in row[1:] if cell] for row in [*rows, []]]
    widest = max(map(len, filled))
    place = {row[0]: i for i, row in enumerate(rows)}

    def names_rows(i: int) -> bool:
        named = sum(place.get(cell, -1) > i for cell in filled[i])
        return 2 * named > max(len(filled[i]), widest // 2)

    def has_header_below(i: int) -> bool:
        own, below = filled[i : i + 2]
        if len(set(own)) == 1 < len(own) == len(below):
            return True  # pandas repeats the name of a pivot's values
        if not any(is_number(cell) or _is_nothing(cell, True) for cell in below):
            return len(below) >= len(own)
        return len(below) > len(own) and (not rows[i + 1][0] or names_rows(i + 1))

    for i in range(len(rows)):
        if names_rows(i) or (2 * len(filled[i]) > widest and not has_header_below(i)):
            return i
    raise ValueError("the table has no matrix, whose first row and column are nodes")


def _under(header: list[str], rows: list[PlacedRow], separator: str | None) -> Matrix:
    """Take the first cell of each row for its label."""
    width = 1 + max((i for i, name in enumerate(header) if name), default=0)
    side, lines = [row[0] for _, row in rows], [where for where, _ in rows]
    if (ends := ends_among(header)) and header[ends[1]] not in side:
        raise ValueError(
            f"the table has the columns {header[ends[0]]!r} and {header[ends[1]]!r}. "
            "One with a row for each demand is for read_demand"
        )
    for where, row in rows:
        if not all(map(is_empty, row[width:])):
            raise ValueError(
                f"{where} has more cells than the header's {width}; give each column a "
                "label, and put quotes around a number with a comma"
            )
    corner = header[0]
    if (
        rows
        and role_of(corner)
        and role_of(side[0])
        and all(map(is_empty, rows[0][1][1:]))
    ):
        corner = side[0]  # pandas names the side under the name of the top
    first, *second = re.split(r"[/\\]", corner)
    is_turned = role_of(first) == TARGET
    if is_turned and second:
        warn(
            f"the corner of the matrix says {corner!r}, so its rows are read as "
            "targets. Write just 'to' there if they are, and 'from' if they are the "
            "sources"
        )
    cells = [(row + [""] * width)[1:width] for _, row in rows]
    # As in any table, the name of a column may be in another case.
    spelled = {column_key(label): label for label in side}
    top = [
        name if name in side else spelled.get(column_key(name), name)
        for name in header[1:width]
    ]
    return _labelled(Matrix(side, top, cells, lines, is_turned, separator))


def _labelled(matrix: Matrix) -> Matrix:
    """Refuse a blank label, unless its row or column is blank too."""
    side, top, cells, where, *_ = matrix
    for i, row in enumerate(cells):
        for j, cell in enumerate(row if is_empty(side[i]) or "" in top else []):
            if not is_empty(cell) and (is_empty(side[i]) or is_empty(top[j])):
                raise ValueError(
                    f"{where[i]} has {cell!r} in a row or a column with no label; "
                    "label it with its node, or as 'Total'"
                )
    blanks = (
        [i for i, x in enumerate(labels) if is_empty(x)] for labels in (side, top)
    )
    return matrix.without(*blanks)


def _unlabelled(rows: list[PlacedRow], separator: str | None) -> Matrix:
    cells = [row for _, row in rows]
    width = max(
        (j + 1 for row in cells for j, c in enumerate(row) if not is_empty(c)),
        default=0,
    )
    width = max(width, min(len(cells), *map(len, cells)) if cells else 0)
    cells = [(row + [""] * width)[:width] for row in cells]
    where = [where for where, _ in rows]
    return Matrix([""] * len(rows), [""] * width, cells, where, False, separator)
