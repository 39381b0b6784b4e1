"""Turn the cells of each row into attributes, and merge those of one link or node."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from .._engine.runtime.host import warn
from .._graph.colors import colors_in, read_colors
from .._graph.lookalikes import BLANK_LOOKS, looks
from .columns import Columns, as_id, as_text
from .roles import COORDINATES, IN_DEGREES, letters
from .rows import is_empty

WORDS = ("NAT", "Nat", "Nan")  # which no program writes for a blank
_ANGLES = {name for pair in IN_DEGREES for name in pair}


class Record(NamedTuple):
    where: str
    name: Any  # a node, or the ends of an edge and its key
    data: dict[Any, Any]


def read_attributes(
    columns: Columns, split: str | None, decimal: str | None
) -> tuple[list[dict[Any, Any]], dict[str, str]]:
    """Return the attributes of each row, and the name of each number, by its role."""
    if split is not None and not (isinstance(split, str) and split):
        raise ValueError(f"split must be some text or None, not {split!r}")
    where, decimals, groups = columns.where, columns.decimals(decimal), _Groups(split)
    are_sites = "node" in columns.places
    data: list[dict[Any, Any]] = [{} if are_sites else {"color": []} for _ in where]
    taken, latest = {"color"}, dict[str, str]()

    def add(wanted: str, cells: list[Any]) -> str:
        name = latest.get(wanted, wanted)
        while name in taken:
            name += " (2)"
        latest[wanted] = name
        taken.add(name)
        for item, cell in zip(data, cells, strict=True):
            if cell is not None and not is_empty(cell):
                item[name] = cell
        return name

    if "color" in columns.places:
        for item, cell, line in zip(data, columns.of("color"), where, strict=True):
            item["color"] = groups.of(cell, line)
    numeric = {}
    for role, name in columns.numbers.items():
        name, cells = "weight" if role == "weight" else name, columns.of(role)
        mark = are_sites and letters(name) in _ANGLES
        numeric[role] = add(name, decimals.read(cells, where, name, are_sites, mark))
    for place in columns.unread():
        name, cells = columns.header[place], columns.at(place)
        if are_sites and any(letters(name) in pair for pair in COORDINATES):
            try:
                cells = decimals.read(
                    cells, where, name, True, letters(name) in _ANGLES
                )
            except ValueError as error:
                warn(f"the column {name!r} stays text, as in {error}")
        decimals.check_text(add(name, cells), cells)
    return data, numeric


def merged(
    rows: Iterable[Record], numeric: dict[str, str], what: str, cure: str = ""
) -> list[Record]:
    """Make one of the rows with the same name. They must agree in their numbers."""
    by_name: dict[Hashable, list[Record]] = {}
    for row in rows:
        by_name.setdefault(row.name, []).append(row)
    for first, *rest in by_name.values():
        for name in dict.fromkeys(name for row in rest for name in row.data):
            one, *others = having = [row for row in (first, *rest) if name in row.data]
            values = [row.data[name] for row in having]
            if name == "color":
                first.data[name] = list(dict.fromkeys(c for cs in values for c in cs))
                continue
            for other in others if name in numeric.values() else ():
                if other.data[name] != values[0]:
                    raise ValueError(
                        f"{one.where} and {other.where} are both the {what} "
                        f"{one.name!r}, but have the {name} {values[0]!r} and "
                        f"{other.data[name]!r}. Make them agree{cure}"
                    )
            distinct = list({as_text(value): value for value in values}.values())
            is_one = len(distinct) == 1 or name in numeric.values()
            first.data[name] = values[0] if is_one else distinct
    return [first for first, *_ in by_name.values()]


class _Groups:
    """Reads cells of groups, each distinct text once."""

    def __init__(self, split: str | None) -> None:
        self._split = split
        self._known: dict[str, list[str]] = {}

    def of(self, cell: Any, where: str) -> list[str]:
        if not isinstance(cell, str) or "..." in cell:
            read_colors([cell], lambda _: where)  # to refuse what is no color
        if not isinstance(cell, str):
            texts = (as_id(color, where) for color in colors_in(cell))
            return list(
                dict.fromkeys(g for text in texts for g in self.of(text, where))
            )
        if cell not in self._known:
            names = [
                as_id(part.strip(), where)
                for text in self._not_blank(list(map(as_text, colors_in(cell))))
                for part in (text.split(self._split) if self._split else [text])
            ]
            self._known[cell] = list(dict.fromkeys(self._not_blank(names)))
            if "NA" in names:
                self._known[cell] = [name for name in self._known[cell] if name != "NA"]
                warn(f"{where}: 'NA' is read as no group; if it is one, rename it")
        return list(self._known[cell])

    @staticmethod
    def _not_blank(texts: list[str]) -> list[str]:
        seen = zip(texts, looks(texts), strict=True)
        return [text for text, look in seen if look not in BLANK_LOOKS or text in WORDS]
