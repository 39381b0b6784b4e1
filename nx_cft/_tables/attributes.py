"""Turn the cells of each row into attributes, and merge those of one link or node."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

from .cells import as_groups, as_text, is_number, spelling
from .decimals import Decimals
from .roles import COORDINATES, letters
from .table import ENDS, Table

_SHAPE = re.compile(r"(SRID=\d+;)?(MULTI)?(LINESTRING|POINT)[ ZM]*\(", re.IGNORECASE)
_NO_NUMBERS = *ENDS, "color", "edge_key", "oneway"
_FLAGS = [{"true", "false"}, {"yes", "no"}, {"y", "n"}, {"t", "f"}, {"wahr", "falsch"}]


class Record(NamedTuple):
    row: int
    name: Any  # a node, or the ends of an edge and its key
    data: dict[Any, Any]


def read_attributes(
    table: Table, named: dict[str, Any], split: Any, decimal: Any, known: Any = ()
) -> list[dict[Any, Any]]:
    """Return the data of each row. A `named` column is spelled as the caller did."""
    are_sites, columns = "node" in named, dict[Any, list[Any]]()
    numeric = [role for role in table.places if role not in _NO_NUMBERS]
    decimals = Decimals(table, decimal, [table.places[role] for role in numeric])
    if "color" in table.places:
        columns["color"] = _groups(table, split, known)
    else:
        columns["color"] = [None if are_sites else [] for _ in table.lines]
    read = {"color": columns["color"]}
    for role in numeric:
        # With a way back, a negative weight says that there is no such direction.
        is_length = named[role] in (named.get("weight"), named.get("reverse[weight]"))
        signed = are_sites or (is_length and "reverse[weight]" in named)
        read[role] = decimals.numbers(table.places[role], signed)
    if "weight" in read:
        columns["weight"] = read["weight"]
    roles = [role for role in table.places if role not in ENDS]
    further = list({named[role]: read.get(role, table[role]) for role in roles}.items())
    for place in table.unread():
        name = table.header[place]
        is_place = are_sites and any(letters(name) in pair for pair in COORDINATES)
        if is_place and any(map(is_number, table.columns[place])):
            further.append((name, decimals.numbers(place, True)))
        else:
            further.append((name, decimals.respelled(place)))
    for name, cells in further:
        while columns.setdefault(name, cells) is not cells:
            name = f"{name} (2)"
        if _SHAPE.match(str(next((c for c in cells if c is not None), ""))):
            columns.setdefault("geometry", cells)
    data: list[dict[Any, Any]] = [{} for _ in table.lines]
    for name, cells in columns.items():
        for own, cell in zip(data, cells, strict=True):
            if cell is not None:
                own[name] = cell
    return data


def _groups(table: Table, split: Any, known: Iterable[str]) -> list[list[str]]:
    if split is not None and not (isinstance(split, str) and split):
        raise ValueError(f"split must be some text or None, not {split!r}")
    of_cell = partial(as_groups, split, {spelling(name): name for name in known})
    of_text, place = cache(of_cell), table.places["color"]
    found = table.read(place, lambda c: [*(of_text if type(c) is str else of_cell)(c)])
    names = {name.casefold() for own in found for name in own}
    is_flag = names == {"0", "1"} and set(map(len, found)) == {1}
    if is_flag or names in _FLAGS or names == {"false"}:
        raise ValueError(
            f"the column of groups holds only {' and '.join(sorted(names))}, so what "
            "is false would be a group too. As color, name a column that has the name "
            "of a group where this one is true, and is blank elsewhere"
        )
    return found


def grouped(records: Iterable[Record], key: Callable[[Any], Hashable]) -> list[Any]:
    """List the records whose names have one `key`, for each that occurs."""
    groups = defaultdict(list)
    for record in records:
        groups[key(record.name)].append(record)
    return list(groups.values())


def merged(
    table: Table, alike: list[list[Record]], groups: Any, strict: Any, cure: str = ""
) -> list[Record]:
    """Make one of the records that are `alike`. They must agree in what is `strict`."""
    for first, *rest in alike:
        for name in dict.fromkeys(name for record in rest for name in record.data):
            cells = {r.row: r.data[name] for r in (first, *rest) if name in r.data}
            if name in ("color", groups):
                first.data[name] = list(dict.fromkeys(chain(*cells.values())))
                continue
            one, *others = {as_text(cells[row]): row for row in cells}.values()
            if others and name in strict:
                raise ValueError(
                    f"{table.where(one)} and {table.where(others[0])} are both "
                    f"{first.name!r}, but have the {name} {cells[one]!r} and "
                    f"{cells[others[0]]!r}. Make them agree{cure}"
                )
            values = [cells[row] for row in (one, *others)]
            first.data[name] = values if others else values[0]
    return [first for first, *_ in alike]
