"""Read a demand from a matrix, with sources down the side and targets across."""

import math
import re
from collections import Counter
from collections.abc import Container, Hashable, Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._docs import documented
from .._engine.runtime.host import no_collection
from .._graph.lookalikes import BLANK_LOOKS
from .._graph.notices import warn
from .._graph.quantities import number_and_unit
from .columns import NodeType, as_text, nodes_in
from .decimals import Decimals, is_number
from .roles import TARGET, ends_among, is_total, role_of, runs_across
from .rows import (
    Row,
    cell_of,
    check_format,
    column_key,
    frame_columns,
    is_empty,
    is_file,
    read_lines,
    rows_of,
)

_DASHES = {"-", "--", "\u2013", "\u2014"}
_ROUNDING = 0.02  # of a total: what its rounded parts may miss it by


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


@documented
@no_collection()
def read_demand_matrix(
    table: Any,
    *,
    zones: Iterable[Hashable] | None = None,
    nodetype: NodeType = None,
    decimal: str | None = None,
) -> dict[tuple[Hashable, Hashable], Any]:
    r"""Return the volume from each source to each target in a matrix.

    The sources run down the side and the targets across, unless the names of the axes
    say otherwise. Blanks, dashes and zeros are left out, and so are a row and a column
    that are labelled as totals, such as "Total", "Sum" or "All", and add up.

    Parameters
    ----------
    table : path, open file, DataFrame, array or sparse matrix
        A CSV file is read as by :func:`read_links`. Its first row and column hold the
        nodes. So do a DataFrame's columns, and its index or its first column.
    zones : iterable of nodes, optional
        The nodes of a square table that has no labels, in order. Those of an array are
        otherwise 0, 1 and so on.
    {nodetype}
    {decimal}

    Returns
    -------
    dict
        ``{(source, target): volume}``, as the reports take it.

    Raises
    ------
    ValueError
        If a label is missing or there twice, a cell is no volume, or `zones` does not
        fit. It names the line.

    See Also
    --------
    read_demand

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Trips,a,b,Total\na,0,5,5\nb,2,,2\nTotal,2,5,7")
    >>> nx_cft.read_demand_matrix(file)
    {('a', 'b'): 5, ('b', 'a'): 2}
    >>> nx_cft.read_demand_matrix([[0, 5], [2, 0]], zones=["a", "b"])
    {('a', 'b'): 5, ('b', 'a'): 2}
    """
    if hasattr(type(table), "collect"):
        raise TypeError("the table is lazy; pass table.collect()")
    nodes = None if zones is None else list(zones)
    if not (is_file(table) or hasattr(table, "columns")):
        return _of_array(table, nodes, nodetype, decimal)
    if is_file(table):
        matrix = _of_file(table, nodes is None)
    else:
        matrix = _of_frame(table, nodes is None)
    if nodes is not None:
        nodes = _zones(nodes, (len(matrix.side), len(matrix.top)), nodetype)
    try:
        volumes = matrix.volumes(decimal)
    except ValueError:  # totals may be shares, or formulas
        matrix = matrix.without(*matrix.labelled_totals())
        volumes = matrix.volumes(decimal)
    rows, columns = _totals(matrix, volumes)
    if nodes is None:
        places = [*matrix.where, *["the header"] * len(matrix.top)]
        kept = [i for i in range(len(matrix.side)) if i not in rows]
        kept += [
            len(matrix.side) + j for j in range(len(matrix.top)) if j not in columns
        ]
        cells = list(map((matrix.side + matrix.top).__getitem__, kept))
        labels = dict(
            zip(kept, nodes_in(cells, lambda i: places[kept[i]], nodetype), strict=True)
        )
    else:
        labels = dict(enumerate(2 * nodes))
    side = {i: node for i, node in labels.items() if i < len(matrix.side)}
    top = {j - len(matrix.side): node for j, node in labels.items() if j not in side}
    _check_distinct(side.values(), top.values())
    return {
        (top[j], side[i]) if matrix.is_turned else (side[i], top[j]): volume
        for (i, j), volume in volumes.items()
        if volume and i in side and j in top
    }


def _totals(matrix: Matrix, volumes: dict[tuple[int, int], Any]) -> list[set[int]]:
    """Find the rows and the columns that are labelled as totals, and hold them."""
    labelled, found, doubtful = (
        matrix.labelled_totals(),
        [set[int](), set[int]()],
        dict[Any, None](),
    )
    array = np.zeros((len(matrix.side), len(matrix.top)) if any(labelled) else 0)
    for place, volume in volumes.items() if any(labelled) else ():
        array[place] = number_and_unit(volume or 0)[0]
    for axis, (lines, labels) in enumerate(
        [(array, matrix.side), (array.T, matrix.top)]
    ):
        for i in reversed(labelled[axis]):
            corners = {
                j: matrix.cells[(i, j)[axis]][(j, i)[axis]] for j in labelled[1 - axis]
            }
            blank = [j for j, cell in corners.items() if is_empty(cell)]
            block = np.delete(lines, blank, axis=1)
            start = max((k + 1 for k in labelled[axis] if k < i), default=0)
            sums = [
                np.delete(block, [*out, i], axis=0)
                for out in (found[axis], labelled[axis])
            ]
            if any(
                abs(parts.sum(axis=0) - block[i]).sum() <= _ROUNDING * block[i].sum()
                for parts in [*sums, block[start:i]]
            ):
                found[axis].add(i)
            elif all(lines[i, j] or j in blank for j in corners):  # else a diagonal's 0
                doubtful[labels[i]] = None
    if doubtful:
        warn(
            f"{', '.join(map(repr, doubtful))} does not hold the sums of the matrix, "
            "so it is read as a node. If it is a total, remove it"
        )
    return found


def _is_nothing(cell: Any, on_diagonal: bool) -> bool:
    if not isinstance(cell, str):
        return type(cell) in (int, float) and cell == 0
    is_mark = on_diagonal and cell.casefold() in {"x", *BLANK_LOOKS}
    return not cell or cell in _DASHES or is_mark


def _zones(zones: list[Any], shape: tuple[int, ...], nodetype: NodeType) -> list[Any]:
    if shape != (len(zones), len(zones)):
        raise ValueError(
            f"the matrix has the shape {shape}, but needs a row and a column for each "
            f"of {len(zones):,} zones. A table with labels of its own takes no zones, "
            "and one with a row for each demand is for read_demand"
        )
    if nodetype is None:
        return [zone.item() if isinstance(zone, np.generic) else zone for zone in zones]
    return nodes_in(zones, lambda _: "zones", nodetype)


def _check_distinct(*axes: Iterable[Any]) -> None:
    for labels in axes:
        for label, count in Counter(labels).most_common(1):
            if count > 1:
                raise ValueError(
                    f"the matrix has {count} rows or columns for {label!r}; give each "
                    "node one. A table with a row for each demand is for read_demand"
                )


def _of_array(
    table: Any, zones: list[Any] | None, nodetype: NodeType, decimal: str | None
) -> dict[tuple[Hashable, Hashable], Any]:
    array: Any = (
        table.tocoo(copy=True) if hasattr(table, "tocoo") else np.ma.asarray(table)
    )
    if not array.shape:
        raise TypeError(
            "expected a path, an open file, a DataFrame or an array, not "
            f"{type(table).__name__}"
        )
    nodes = _zones(
        zones or list(range(array.shape[0] * (zones is None))), array.shape, nodetype
    )
    _check_distinct(nodes)
    if hasattr(table, "tocoo"):
        array.sum_duplicates()
        rows, columns, values = array.row, array.col, array.data
    else:
        array = np.asarray(array.filled(0))
        rows, columns = np.nonzero(array != 0)
        values = array[rows, columns]
    cells, where = (
        list(map(cell_of, values.tolist())),
        [f"row {i}" for i in rows.tolist()],
    )
    volumes = Decimals(decimal, None, [cells], []).read(cells, where, "volume")
    pairs = zip(rows.tolist(), columns.tolist(), volumes, strict=True)
    return {(nodes[i], nodes[j]): volume for i, j, volume in pairs if volume}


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


def _of_frame(frame: Any, has_labels: bool) -> Matrix:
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


def _of_file(table: Any, has_labels: bool) -> Matrix:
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


def _check_lengths(rows: list[Row], width: float = math.inf) -> None:
    sizes = [min(len(row), width) for _, row in rows]
    is_triangle = all(size + 1 == following for size, following in pairwise(sizes))
    if not is_triangle and min(sizes) < max(sizes):
        warn(
            f"{rows[sizes.index(min(sizes))][0]} has fewer cells than other rows, and "
            "is read as blank at its end. If a cell before that is missing, put it in"
        )


def _count_numbers(rows: list[Row]) -> int:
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


def _under(header: list[str], rows: list[Row], separator: str | None) -> Matrix:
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


def _unlabelled(rows: list[Row], separator: str | None) -> Matrix:
    cells = [row for _, row in rows]
    width = max(
        (j + 1 for row in cells for j, c in enumerate(row) if not is_empty(c)),
        default=0,
    )
    width = max(width, min(len(cells), *map(len, cells)) if cells else 0)
    cells = [(row + [""] * width)[:width] for row in cells]
    where = [where for where, _ in rows]
    return Matrix([""] * len(rows), [""] * width, cells, where, False, separator)
