"""Read a demand from a matrix, by way of a table with one row for each of its cells."""

import re
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from .cells import NodeType, as_text, clean, counts_rows, is_number
from .decimals import Decimals
from .files import Sheet
from .roles import SOURCE, TARGET, column_key, ends_among, is_total, role_of
from .table import Table, as_frame, of_frame, of_sheet
from .unread import check_unread

_HEADER, _PLACES = ["side", "top", "volume"], {SOURCE: 0, TARGET: 1, "volume": 2}
_WORDS = re.compile(r"[^\W\d]{2}|$")


def matrix_demand(
    table: Any, zones: Any, nodetype: NodeType, ignore: list[Any], decimal: Any
) -> dict[Any, Any]:
    is_wide = isinstance(table, Sheet) or hasattr(table, "columns")
    if has_labels := zones is None and is_wide:
        wide = _of_file(table) if isinstance(table, Sheet) else of_pivot(table)
        cells = stacked(wide, ignore)
        cells.columns[:2] = [list(map(clean, ends)) for ends in cells.columns[:2]]
    else:
        cells = _unlabelled(table, zones)
    pairs: list[Any] = list(zip(cells["source"], cells["target"], strict=True))
    pairs = cells.ends(nodetype) if has_labels or nodetype else pairs
    totals = set(filter(is_total, {end for pair in pairs for end in pair}))
    for row, (u, v) in enumerate(pairs):
        may_be_text = u == v or u in totals or v in totals  # an "x", or a share
        if may_be_text and not is_number(cells["volume"][row]):
            cells["volume"][row] = None
    demand = dict(zip(pairs, Decimals(cells, decimal, [2]).numbers(2), strict=True))
    if len(demand) < len(pairs):
        twice = Counter(pairs).most_common(1)[0][0]
        raise ValueError(f"the matrix has 2 cells for {twice!r}; label each node once")
    demand = {pair: volume for pair, volume in demand.items() if volume}
    return _without_totals(_without_totals(demand, 0), 1) if totals else demand


def stacked(wide: Table, ignore: Any = ()) -> Table:
    """Give each filled cell a row. The first column is the side, under the *corner*."""
    across = list(map(as_text, wide.header[2:]))
    has_side_next = across and across == list(map(as_text, wide.columns[1]))
    at = int(bool(has_side_next) and counts_rows(wide.columns[0]))  # as R numbers rows
    corner, side = as_text(wide.header[at]), wide.columns[at]
    first, *second = re.split(r"[/\\]", corner)
    if (is_turned := role_of(first) == TARGET) and second:
        raise ValueError(f"the corner {corner!r} is in doubt; name just the side there")
    if (ends := ends_among(wide.header)) and wide.header[ends[1]] not in side:
        raise ValueError("a table with a row for each demand is for read_demand")
    # As in any table, the name of a column may be in another case.
    spelled = {column_key(label): label for label in side if isinstance(label, str)}
    top = [n if n in side else spelled.get(column_key(n), n) for n in wide.header]
    nodes, names = set(map(as_text, side)), list(map(as_text, top))
    is_square = nodes <= set(names)  # so a further column of words is not a target's
    beside = [j for j in range(at + 1, len(top)) if is_square and names[j] not in nodes]
    notes = [j for j in beside if all(map(_WORDS.match, map(as_text, wide.columns[j])))]
    wide.places = {str(j): j for j in range(len(top)) if j not in notes}
    check_unread(wide, ignore, side, None, True)
    ignored = notes + [wide.place(name, "ignore") for name in ignore]
    rows = [
        (side[i], top[j], cell, line)
        for i, line in enumerate(wide.lines)
        for j in range(at + 1, len(top))
        if j not in ignored and (cell := clean(wide.columns[j][i])) is not None
    ]
    *columns, lines = ([row[k] for row in rows] for k in range(4))
    places = _PLACES | {SOURCE: 1, TARGET: 0} if is_turned else _PLACES
    return Table(_HEADER, columns, lines, wide.word, wide.separator, places)


def of_pivot(table: Any) -> Table:
    """Take the index of a frame, or else its first column, for the side."""
    frame = as_frame(table)
    top, side = frame.columns, list(frame.index)
    while top.nlevels > 1 and len(top.unique(0)) == 1:
        top = top.droplevel(0)  # a pivot has the name of its values there
    header = ["" if re.fullmatch(r"Unnamed: \d+", str(name)) else name for name in top]
    wide = Table(header, of_frame(frame).columns[: len(top)], side)
    is_counted = frame.index.name is None and side == list(range(len(side)))
    is_pivot = top.name and not role_of(top[0])
    if is_counted and not is_pivot and not {*map(str, top)} <= {*map(str, side)}:
        _check_corner(header, wide.columns[0])
    else:
        wide.header, wide.columns = [frame.index.name, *header], [side, *wide.columns]
    ends = ends_among([wide.header[0], top.name])
    if ends == (1, 0) or role_of(top.name) == SOURCE:
        wide.header[0] = TARGET
    return wide


def _of_file(sheet: Sheet) -> Table:
    rows = [list(map(as_text, row)) for row in sheet.rows]
    indent = min((next(i for i, c in enumerate(row) if c) for row in rows), default=0)
    first = _header_among(rows := [row[indent:] for row in rows])
    header, *rows = rows[first:]
    side = [row[0] for row in rows]
    header = ["", *header] if header == side else header  # R writes no corner
    _check_corner(header, side)
    if rows and role_of(header[0]) and role_of(side[0]) and not any(rows[0][1:]):
        header[0] = side[0]  # pandas names the side under the name of the top
    body = [row[indent:] for row in sheet.rows[first + 1 :]]
    lines = zip(sheet.lines[first + 1 :], rows, strict=True)
    wide = of_sheet(Sheet([header, *body], sheet.lines[first:], sheet.separator))
    _check_lengths({i: r for i, r in lines if any(r[1:])}, len(wide.header))
    return wide


def _header_among(rows: list[list[str]]) -> int:
    """Skip the notes. The header names the rows below it, or is as wide as they are."""
    filled = [[cell for cell in row[1:] if cell] for row in [*rows, []]]
    widest, place = max(map(len, filled)), {row[0]: i for i, row in enumerate(rows)}

    def names_rows(i: int) -> bool:
        named = sum(place.get(cell, -1) > i for cell in filled[i])
        return 2 * named > max(len(filled[i]), widest // 2)

    def has_header_below(i: int) -> bool:
        own, below = filled[i : i + 2]
        if len(set(own)) == 1 < len(own) == len(below):
            return True  # pandas repeats the name of a pivot's values
        if not any(is_number(cell) or clean(cell) in (None, "NA") for cell in below):
            return len(below) >= len(own)
        return len(below) > len(own) and (not rows[i + 1][0] or names_rows(i + 1))

    for i in range(len(rows)):
        if names_rows(i) or (2 * len(filled[i]) > widest and not has_header_below(i)):
            return i
    raise ValueError("found no matrix, with nodes in its first row and column")


def _check_corner(header: list[Any], side: list[Any]) -> None:
    """Refuse a table whose first row or column has volumes in place of labels."""
    are_apart = {*map(as_text, side)}.isdisjoint(map(as_text, header[1:]))
    has_volumes = is_number(header[0]) or (are_apart and all(map(is_number, side)))
    if has_volumes and header[0] != "" and not role_of(header[0]):
        raise ValueError(
            f"the first column, {header[0]!r}, seems to hold volumes. Give each row "
            "its node, under a blank corner; or, if there are no labels, pass zones"
        )


def _check_lengths(rows: dict[int, list[Any]], width: int) -> None:
    """Take rows by line. A triangle grows from each to the next."""
    grows = all(len(one) + 1 == len(other) for one, other in pairwise(rows.values()))
    short = [line for line, row in rows.items() if len(row) < width]
    if short and not (grows and len(rows[short[0]]) <= 2 and len(rows) > 1):
        raise ValueError(f"line {short[0]} has too few cells; write the blank ones too")


def _without_totals(demand: dict[Any, Any], axis: int) -> dict[Any, Any]:
    """Drop the sources, or the targets, that are labelled as totals and hold them."""
    for label in reversed({p[axis]: None for p in demand if is_total(p[axis])}):
        own, sums = Counter[Any](), Counter[Any]()
        for pair, volume in demand.items():
            if not is_total(pair[1 - axis]):
                (own if pair[axis] == label else sums)[pair[1 - axis]] += volume
        misses = {end: abs(own[end] - sums[end]) for end in own | sums}
        rounding = len({pair[axis] for pair in demand}) / 2  # up to a half for each
        is_near = all(misses[end] <= 0.02 * own[end] + rounding for end in misses)
        if is_near and sum(misses.values()) <= 0.02 * own.total():
            demand = {pair: n for pair, n in demand.items() if pair[axis] != label}
        elif (label, label) in demand or label not in {p[1 - axis] for p in demand}:
            raise ValueError(
                f"{label!r} does not hold the sums of the matrix. If it is a total, "
                "correct it or remove it; if it is a node, rename it"
            )
    return demand


def _unlabelled(given: Any, zones: Any) -> Table:
    """Stack a square of volumes, whose nodes are `zones`, or else 0, 1 and so on."""
    separator = getattr(given, "separator", None)
    is_counted = all(list(a) == list(range(len(a))) for a in getattr(given, "axes", ()))
    if isinstance(given, Sheet):
        size = len(given.rows)
        _check_lengths(dict(zip(given.lines, given.rows, strict=True)), size)
        rows = [[*row, *[""] * size] for row in given.rows]
        width = size + any(as_text(cell) for row in rows for cell in row[size:])
        given = np.array([row[:width] for row in rows], object)
    is_sparse = hasattr(given, "tocsr")
    array: Any = given.tocsr().tocoo() if is_sparse else np.ma.asarray(given)
    nodes = range(sum(array.shape[:1])) if zones is None else zones
    nodes = [node.item() if isinstance(node, np.generic) else node for node in nodes]
    if array.shape != (len(nodes), len(nodes)) or not is_counted:
        raise ValueError(
            f"the matrix has the shape {array.shape}, but needs a row and a column for "
            f"each of {len(nodes):,} zones. One with labels of its own takes no zones"
        )
    places = (array.row, array.col) if is_sparse else np.nonzero(array != 0)
    values = array.data if is_sparse else np.asarray(array)[places]
    side, top = ([nodes[i] for i in axis.tolist()] for axis in places)
    columns = [side, top, list(map(clean, values.tolist()))]
    return Table(_HEADER, columns, places[0].tolist(), "row", separator, _PLACES)
