"""Pick the columns that the caller named, and read the nodes and numbers in them."""

import math
import numbers
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from .._engine.runtime.host import warn
from .._graph.lookalikes import BLANK_LOOKS, looks, respellings, texts_among
from .decimals import Decimals
from .roles import ends_among
from .rows import Table, check_one_table, column_key, is_empty, read_table

NodeType = Callable[[str], Hashable] | None

_ENDS = "source", "target", "node"
_NO_NUMBERS = *_ENDS, "color", "edge_key", "oneway"
#: As a spreadsheet shortens a long integer, and as Python prints one that is a float.
_ROUNDED = re.compile(r"-?\d(?:[.,]\d+)?[eE]\+(?:1[1-9]|[2-9]\d)|-?(\d{16,})\.0")


class Columns:
    """The rows of a table, each with its ends, or its node.

    `named` has the column for each role, which is the argument that named it. `numbers`
    then has the columns of the roles that are numbers, and `backs` the role that
    holds one's value for the way back.
    """

    def __init__(
        self,
        table: Any,
        named: dict[str, Any],
        numbers: str | Iterable[str] = (),
        split: str | None = None,
        reverse: Mapping[str, str] | None = None,
    ) -> None:
        named = {r: name for r, name in named.items() if name is not None or r in _ENDS}
        further = [numbers] if isinstance(numbers, str) else numbers
        named |= {f"numbers[{i}]": name for i, name in enumerate(further)}
        self.numbers = {r: name for r, name in named.items() if r not in _NO_NUMBERS}
        self.backs: dict[str, str] = {}
        if reverse is not None and not hasattr(reverse, "items"):
            raise TypeError(
                "reverse must map each column to the one for the way back, as in "
                f'{{"time_ab": "time_ba"}}, not be {reverse!r}'
            )
        for name, other in () if reverse is None else reverse.items():
            roles = [
                r for r, n in self.numbers.items() if column_key(n) == column_key(name)
            ]
            if not roles:
                raise ValueError(
                    f"reverse has {name!r}, which is neither the weight nor in numbers"
                )
            self.backs |= dict.fromkeys(roles, role := f"reverse[{name!r}]")
            named[role] = self.numbers[role] = other
        found = read_table(table, list(named.values()))
        self.header, self._separator = found.header, found.separator
        self.places = _places(found.header, named)
        self._ends = [self.places[end] for end in _ENDS if end in named]
        if len(set(self._ends)) < len(self._ends):
            raise ValueError("source and target must name different columns")
        check_one_table(found, [self.places[role] for role in self.numbers])
        rows = _checked_rows(found, self.places, self._ends, split)
        self.where = [where for where, _ in rows]
        self._rows = [cells for _, cells in rows]

    def of(self, role: str) -> list[Any]:
        return self.at(self.places[role])

    def at(self, place: int) -> list[Any]:
        return [row[place] for row in self._rows]

    def unread(self) -> list[int]:
        taken = self.places.values()
        return [i for i, name in enumerate(self.header) if name and i not in taken]

    def ends(self, nodetype: NodeType) -> list[tuple[Any, ...]]:
        size, cells = len(self._ends), [r[at] for r in self._rows for at in self._ends]
        nodes = iter(nodes_in(cells, lambda i: self.where[i // size], nodetype))
        return list(zip(*[nodes] * size, strict=True))

    def decimals(self, decimal: str | None) -> Decimals:
        named, unread = map(self.of, self.numbers), map(self.at, self.unread())
        return Decimals(decimal, self._separator, list(named), list(unread))


def _places(header: list[str], named: dict[str, Any]) -> dict[str, int]:
    keys, places = list(map(column_key, header)), {}
    for role, name in named.items():
        if (count := keys.count(column_key(name))) != 1:
            found = ", ".join(map(repr, dict.fromkeys(filter(None, header)))) or "none"
            cure = "Rename one" if count else f"Name one as {role}"
            if role in ("color", "volume") and not count:
                cure += f", or if it has none, pass {role}=None"
            raise ValueError(
                f"the table has {count or 'no'} columns called {name!r}. The columns "
                f"found are: {found}. {cure}"
            )
        places[role] = keys.index(column_key(name))
    return places


def _checked_rows(
    table: Table, places: dict[str, int], ends: list[int], split: str | None
) -> list[tuple[str, list[Any]]]:
    """Return the rows that are not the header again, with a cell for every column."""
    header, rows = table.header, []
    width = len(header)
    if table.separator is not None:
        width = max(place for place, name in enumerate(header) if name) + 1
    usual = max(len(header), min((len(row) for _, row in table.rows), default=0))
    headers = _repeated_headers(table, places, ends)
    for i, (where, row) in enumerate(table.rows):
        if i in headers:
            continue
        if any(row[width:]) or (
            len(row) > usual and _may_be_split(table, places, row, split)
        ):
            raise ValueError(
                f"{where} has more cells than the header's {width}; put quotes around "
                f"a cell that has {table.separator!r} in it, or give each column a name"
            )
        row = row + [""] * (width - len(row))
        for end in ends:
            if is_empty(row[end]):
                raise ValueError(
                    f"{where} has a blank in the column {header[end]!r}; fill it in, "
                    "or remove the row"
                )
        rows.append((where, row))
    return rows


def _repeated_headers(
    table: Table, places: dict[str, int], ends: list[int]
) -> set[int]:
    """Find the header where files were joined. Tell of a row that may be data."""
    keys = list(map(column_key, table.header))

    def repeats(row: list[Any], chosen: Iterable[int]) -> bool:
        return all(at < len(row) and column_key(row[at]) == keys[at] for at in chosen)

    found = {
        i for i, (_, row) in enumerate(table.rows) if repeats(row, places.values())
    }
    if not found or len(set(places.values())) > 2 or len(ends) < 2:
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
        all(map(str.isdecimal, halves[role])) for role in halves.keys() - {*_NO_NUMBERS}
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


def nodes_in(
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
    if examples := "; ".join(
        f"{a!r} and {b!r}" for a, b in islice(respellings(names, seen), 3)
    ):
        warn(
            f"some node names look alike but are kept apart: {examples}. If they are "
            "one place, spell it one way"
        )
    for name, look in zip(names, seen, strict=True):
        if look in BLANK_LOOKS:
            warn(
                f"{where(first[name])}: {name!r} looks like a blank, but is read as a "
                "node; fill it in, or remove the row"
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
