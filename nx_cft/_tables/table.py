"""Turn a table of any form into named columns of cells."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain, zip_longest
from typing import Any

from .cells import NodeType, as_node, as_text, check_spellings, clean, is_number
from .files import Sheet, is_file, read_sheet
from .roles import column_key, ends_among, is_total

ENDS = "source", "target", "node"


@dataclass
class Table:
    header: list[Any]
    columns: list[list[Any]]
    lines: Sequence[Any]  # the number or the label of each row
    word: str = "row"  # for one of those
    separator: str | None = None
    places: dict[str, int] = field(default_factory=dict)  # by the naming argument

    def __getitem__(self, role: str) -> list[Any]:
        return self.columns[self.places[role]]

    def where(self, row: int) -> str:
        return f"{self.word} {self.lines[row]!r}"

    def unread(self) -> list[int]:
        taken = self.places.values()
        return [i for i, name in enumerate(self.header) if name and i not in taken]

    def place(self, name: Any, role: str) -> int:
        keys = list(map(column_key, self.header))
        if (count := keys.count(column_key(name))) != 1:
            cure = f", or pass {role}=None" * (role in ("color", "volume"))
            raise ValueError(
                f"the table has {count or 'no'} columns called {name!r}. Its columns "
                f"are {str(self.header)[:900]}; name one as {role}{cure}"
            )
        return keys.index(column_key(name))

    def read(self, place: int, convert: Callable[[Any], Any]) -> list[Any]:
        """Convert each cell of a column. An error gains the line."""
        values = []
        try:
            for cell in self.columns[place]:
                values.append(convert(cell))
        except ValueError as error:
            raise ValueError(f"{self.where(len(values))}: {error}") from None
        return values

    def check_filled(self, role: str, blanks: Iterable[int] | None = None) -> None:
        """Refuse the rows that lack a value: any, or else these `blanks`."""
        found = (row for row, cell in enumerate(self[role]) if cell is None)
        for row in found if blanks is None else blanks:
            raise ValueError(
                f"{self.where(row)} has a blank in the column "
                f"{self.header[self.places[role]]!r}; fill it in, or remove the row"
            )

    def ends(self, nodetype: NodeType) -> list[tuple[Any, ...]]:
        """Return the source and the target of each row, or just its node."""
        node, columns = lru_cache(None, typed=True)(partial(as_node, nodetype)), []
        for role in filter(self.places.__contains__, ENDS):
            self.check_filled(role)
            columns.append(self.read(self.places[role], node))
        if nodetype is None:
            check_spellings(chain(*columns), "nodes", "pass nodetype=str")
        return list(zip(*columns, strict=True))


def listed(names: Any) -> list[Any]:
    return [names] if isinstance(names, str) else list(names)


def open_table(given: Any, named: dict[str, Any], encoding: Any, sheet: Any) -> Table:
    """Return the rows that hold data. `named` has the column for each role, or None."""
    named = {r: name for r, name in named.items() if name is not None or r in ENDS}
    if is_file(given):
        table = of_sheet(read_sheet(given, named.values(), encoding, sheet))
    else:
        table = of_frame(given)
        table.columns = [list(map(clean, column)) for column in table.columns]
    table.header = [re.sub(r"^Unnamed: \d+$", "", as_text(n)) for n in table.header]
    table.places = {role: table.place(name, role) for role, name in named.items()}
    ends = [table.places[role] for role in ENDS if role in named]
    if len(set(ends)) < len(ends):
        raise ValueError("source and target must name different columns")
    key = column_key(table.header[ends[0]])
    signs = {c for c in set(table.columns[ends[0]]) if column_key(c) == key} | {None}
    rows = enumerate(zip(*(table.columns[at] for at in ends), strict=True))
    odd = (i for i, row in rows if not signs.isdisjoint(row) or _is_apart(table, i))
    if idle := {i for i in odd if _is_idle(table, ends, i)}:
        table.lines, *table.columns = (
            [cell for i, cell in enumerate(column) if i not in idle]
            for column in (table.lines, *table.columns)
        )
    return table


def as_frame(table: Any) -> Any:
    """Return a pandas DataFrame for a Series, or for the table of another library."""
    table = table.to_pandas() if hasattr(table, "to_pandas") else table
    if not hasattr(table, "to_frame") and not hasattr(table, "itertuples"):
        raise TypeError(f"expected a file or a DataFrame, not {type(table).__name__}")
    return table if hasattr(table, "itertuples") else table.to_frame()


def of_frame(table: Any) -> Table:
    """Read column by column, since a row would turn integers into floats."""
    frame = as_frame(table)
    index, own = frame.index, set(map(column_key, frame.columns))
    levels = [n for n in index.names if n is not None and column_key(n) not in own]
    cells = [c for _, c in frame.items()] + list(map(index.get_level_values, levels))
    # A float32 stays one, so that it shows how few digits it has.
    columns = [list(c.to_numpy() if c.dtype == "float32" else c) for c in cells]
    return Table([*frame.columns, *levels], columns, list(index))


def of_sheet(sheet: Sheet) -> Table:
    """Take the first row for the header."""
    header, *rows = sheet.rows or [[]]
    width = max((i + 1 for i, name in enumerate(header) if as_text(name)), default=0)
    usual = max(len(header), min(map(len, rows), default=0))
    # A list or a number that was cut in two may have pushed out a blank last cell.
    cut = re.compile(";" if sheet.separator == ";" else r",\d+,\d+,")
    for line, row in zip(sheet.lines[1:], rows, strict=True):
        is_cut = len(row) > usual and cut.search(str(sheet.separator).join(row[1:]))
        if len(row) > width and (is_cut or any(map(as_text, row[width:]))):
            raise ValueError(
                f"line {line} has more cells than the header's {width}; name each "
                "column, or put double quotes around a cell that has the separator"
            )
    cells = list(zip_longest(header, *rows))[:width]
    columns = [list(map(clean, column[1:])) for column in cells]
    return Table(header[:width], columns, sheet.lines[1:], "line", sheet.separator)


def _is_apart(table: Table, row: int) -> bool:
    """Tell whether a row follows a gap."""
    return table.word == "line" and table.lines[row] > table.lines[row - 1] + 1


def _is_idle(table: Table, ends: list[int], i: int) -> bool:
    """Tell if a row is empty, a last note or total, or the header of a joined file."""
    cells = enumerate(column[i] for column in table.columns)
    row = {at: column_key(cell) for at, cell in cells if cell is not None}
    if not row.keys() >= {*ends}:
        is_note = len(row) == 1 and _is_apart(table, i)
        is_last = i == len(table.lines) - 1
        return not row or (is_last and (is_note or is_total(row[min(row)])))
    header = list(map(column_key, table.header))
    same = {at for at in row if row[at] == header[at]}
    repeats, is_whole = same >= {*table.places.values()}, same == {*row}
    if repeats and (len(same) > len(ends) or (is_whole and ends_among(header))):
        return True
    # The header of another table follows a gap, and has names between numbers.
    near = [cell for at in row for cell in table.columns[at][max(i - 1, 0) : i + 2]]
    has_names = _is_apart(table, i) and not any(map(is_number, row.values()))
    stands_out = any(map(is_number, near)) or {*row.values()} == {*header}
    if (has_names and stands_out) or (repeats and is_whole):
        raise ValueError(
            f"{table.where(i)} may be a header, or data. If a second table starts "
            "there, give it a file of its own; if not, close the gap or rename a column"
        )
    return False
