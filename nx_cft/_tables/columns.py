"""Pick the columns that the caller named, and read the nodes and numbers in them."""

import math
import numbers
import re
from collections.abc import Callable, Hashable, Iterable
from itertools import islice
from typing import Any

import numpy as np

from .._graph.lookalikes import BLANK_LOOKS, looks, respellings, texts_among
from .._graph.notices import warn
from .decimals import Decimals
from .roles import ends_among
from .rows import Table, column_key, is_empty, read_table

NodeType = Callable[[str], Hashable] | None

_ENDS = "source", "target"
NO_NUMBERS = *_ENDS, "color", "edge_key", "oneway"
#: As a spreadsheet shortens a long integer, and as Python prints one that is a float.
_ROUNDED = re.compile(r"-?\d(?:[.,]\d+)?[eE]\+(?:1[1-9]|[2-9]\d)|-?(\d{16,})\.0")


class Columns:
    """The rows of a table, each with both its ends.

    `named` has the column for each role, which is the argument that named it.
    """

    def __init__(self, table: Any, named: dict[str, Any], split: str | None = None):
        named = {role: name for role, name in named.items() if name is not None}
        found = read_table(table, list(named.values()))
        self.header, self._separator = found.header, found.separator
        self.places = _places(found.header, named)
        rows = _checked_rows(found, self.places, split)
        self.where = [where for where, _ in rows]
        self._rows = [cells for _, cells in rows]

    def of(self, role: str) -> list[Any]:
        return self.at(self.places[role])

    def at(self, place: int) -> list[Any]:
        return [row[place] for row in self._rows]

    def unread(self) -> list[int]:
        taken = self.places.values()
        return [i for i, name in enumerate(self.header) if name and i not in taken]

    def ends(self, nodetype: NodeType) -> list[tuple[Hashable, Hashable]]:
        cells = [row[self.places[end]] for row in self._rows for end in _ENDS]
        nodes = read_nodes(cells, lambda i: self.where[i // 2], nodetype)
        return list(zip(nodes[::2], nodes[1::2], strict=True))

    def decimals(self, decimal: str | None) -> Decimals:
        named = [self.of(role) for role in self.places if role not in NO_NUMBERS]
        return Decimals(
            decimal, self._separator, named, list(map(self.at, self.unread()))
        )


def _places(header: list[str], named: dict[str, Any]) -> dict[str, int]:
    keys, places = list(map(column_key, header)), {}
    for role, name in named.items():
        if (count := keys.count(column_key(name))) != 1:
            found = ", ".join(map(repr, filter(None, header))) or "none"
            cure = "Rename one" if count else f"Name one as {role}"
            if role in ("color", "volume") and not count:
                cure += f", or pass {role}=None"
            raise ValueError(
                f"the table has {count or 'no'} columns called {name!r}. The columns "
                f"found are: {found}. {cure}"
            )
        places[role] = keys.index(column_key(name))
    if not places.keys() >= {*_ENDS} or places["source"] == places["target"]:
        raise ValueError("source and target must name different columns")
    return places


def _checked_rows(
    table: Table, places: dict[str, int], split: str | None
) -> list[tuple[str, list[Any]]]:
    """Return the rows that are not the header again, with a cell for every column."""
    header, rows = table.header, []
    width = len(header)
    if table.separator is not None:
        width = max(place for place, name in enumerate(header) if name) + 1
    usual = max(len(header), min((len(row) for _, row in table.rows), default=0))
    source, target = places["source"], places["target"]
    headers = _repeated_headers(table, places)
    for i, (where, row) in enumerate(table.rows):
        if i in headers:
            continue
        if any(row[width:]) or (
            len(row) > usual and _may_be_split(table, places, row, split)
        ):
            raise ValueError(
                f"{where} has more cells than the header's {width}; put quotes around "
                f"a cell that has {table.separator!r} in it, or remove the separators "
                "at the end"
            )
        row = row + [""] * (width - len(row))
        for end in source, target:
            if is_empty(row[end]):
                raise ValueError(
                    f"{where} has a blank in the column {header[end]!r}; give the row "
                    "both ends, or remove it"
                )
        rows.append((where, row))
    return rows


def _repeated_headers(table: Table, places: dict[str, int]) -> set[int]:
    """Find the header where files were joined. Tell of a row that may be data."""
    keys, ends = list(map(column_key, table.header)), [places[end] for end in _ENDS]

    def repeats(row: list[Any], chosen: Iterable[int]) -> bool:
        return all(at < len(row) and column_key(row[at]) == keys[at] for at in chosen)

    found = {
        i for i, (_, row) in enumerate(table.rows) if repeats(row, places.values())
    }
    if not found or len(set(places.values())) > len(ends):
        return found  # no link has the name of a column for its length or its group
    others = (row for i, (_, row) in enumerate(table.rows) if i not in found)
    nodes = {column_key(row[at]) for row in others for at in ends if at < len(row)}
    names = [table.header[at] for at in ends]
    are_nodes = not nodes.isdisjoint(map(column_key, names))
    for i in sorted(found):
        where, row = table.rows[i]
        rest = [
            at
            for at, c in enumerate(row[: len(keys)])
            if not is_empty(c) and at not in ends
        ]
        if rest and repeats(row, rest):
            continue
        if are_nodes or not ends_among(names):
            found.remove(i)
            if not (rest and are_nodes):
                warn(
                    f"{where} repeats the header, but is read as a row from "
                    f"{names[0]!r} to {names[1]!r}. If files were joined there, remove "
                    "it; if not, rename the columns, and pass the new names as source "
                    "and target"
                )
    return found


def _may_be_split(
    table: Table, places: dict[str, int], row: list[str], split: str | None
) -> bool:
    """Tell whether a blank last cell may have been pushed out by a cell cut in two."""
    halves = {role: row[place : place + 2] for role, place in places.items()}
    if table.separator == split and all(halves.get("color", [""])):
        return True
    return table.separator == "," and any(
        all(map(str.isdecimal, halves[role])) for role in halves.keys() - {*NO_NUMBERS}
    )


def as_text(value: Any) -> str:
    """Undo what a blank does to a DataFrame's column of integers."""
    is_float = isinstance(value, numbers.Real) and not isinstance(
        value, numbers.Rational
    )
    return str(int(value) if is_float and float(value).is_integer() else value).strip()


def has_lost_digits(value: Any) -> bool:
    """Tell whether a value is a float that more than one integer rounds to."""
    if isinstance(value, str):
        match = _ROUNDED.fullmatch(value)
        return bool(match and (not match[1] or int(match[1]) >= 2**53))
    is_float = isinstance(value, float | np.floating)
    return is_float and bool(1 < np.spacing(np.abs(value)) < math.inf)


def as_id(cell: Any, where: str) -> str:
    if has_lost_digits(cell):
        raise ValueError(
            f"{where}: the id {cell!r} has become a float and lost digits, so two ids "
            "may have become one. Keep the column as text or as integers"
        )
    return as_text(cell)


def read_nodes(
    cells: list[Any], where: Callable[[int], str], nodetype: NodeType
) -> list[Hashable]:
    """Return the node in each cell, and warn of names that are probably mistakes."""
    known: dict[str, Hashable] = {}
    first: dict[Hashable, int] = {}
    nodes = []
    for i, cell in enumerate(cells):
        text = cell if type(cell) is str else as_id(cell, where(i))
        if text not in known:
            known[text] = _node(as_id(text, where(i)), nodetype, where(i))
            first.setdefault(known[text], i)
        nodes.append(known[text])
    names = texts_among(first)
    seen = looks(names)
    if examples := "; ".join(islice(respellings(names, names, seen), 3)):
        warn(
            f"some node names look alike but are kept apart: {examples}. If they are "
            "one place, spell it one way"
        )
    for name, look in zip(names, seen, strict=True):
        if look in BLANK_LOOKS:
            warn(
                f"{where(first[name])}: {name!r} looks like a blank, but is read as a "
                "node; give the row both ends, or remove it"
            )
    return nodes


def _node(text: str, nodetype: NodeType, where: str) -> Hashable:
    if nodetype is None:
        return text
    try:
        node = nodetype(text)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise ValueError(
            f"{where}: nodetype cannot convert {text!r} ({error}); correct the cell, "
            "or leave out nodetype to keep names as text"
        ) from error
    as_id(node, where)
    return node
