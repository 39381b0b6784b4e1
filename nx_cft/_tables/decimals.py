"""Read the numbers of a table, whose decimal mark may be a point or a comma.

"1,250" and "1.250" fit both. The other cells of the column decide, or else those of the
columns that were named as numbers, or else those of any other column of numbers.
"""

import re
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

from .._graph.notices import check_choice
from .._graph.quantities import CURRENCIES, NO_UNIT, number_and_unit
from .roles import IN_DEGREES, letters

if TYPE_CHECKING:
    from .table import Table

_NUMBER = r"[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:T\d{3})+)(?:M\d*)?|M\d+)(?:[eE][-+]?\d+)?"
_THOUSANDS = {".": r"[,\s'\u2019]", ",": r"[.\s'\u2019]"}  # by decimal mark
_PATTERNS = {
    mark: re.compile(_NUMBER.replace("T", thousands).replace("M", re.escape(mark)))
    for mark, thousands in _THOUSANDS.items()
}
_CURRENCY = re.compile(rf"\s*([{CURRENCIES}])\s*")
_DOLLARS = re.compile(rf"[{CURRENCIES}][\d,]+,\d\d\d")  # whose comma is no decimal one
_USUAL = re.compile(r"[0-9]+(?:([.,])(?!\d{3}$)[0-9]+)?")  # which need no more thought
_DIGITS = str.maketrans("23456789", "1" * 8)
_ANGLES = {name for pair in IN_DEGREES for name in pair}


def readings(text: str) -> dict[str, str]:
    """Spell a number plainly, under each decimal mark that it fits."""
    if usual := _USUAL.fullmatch(text):
        return dict.fromkeys(usual[1] or ".,", text.replace(",", "."))
    bare = _CURRENCY.sub("", normalize("NFKC", text)).replace("\u2212", "-")
    return {
        mark: re.sub(_THOUSANDS[mark], "", bare).replace(mark, ".")
        for mark in ("." if _DOLLARS.fullmatch(text) else ".,")
        if _PATTERNS[mark].fullmatch(bare)
    }


def is_number(cell: Any) -> bool:
    return bool(readings(str(cell)))


class Decimals:
    """Reads columns by their places. `named` are those that must hold numbers."""

    def __init__(self, table: "Table", decimal: str | None, named: list[int]) -> None:
        check_choice("decimal", decimal, (None, ".", ","))
        self._table, self._decimal, self._named = table, decimal, tuple(named)
        self._shown = cache(self._marks_shown)

    def numbers(self, place: int, signed: bool = False) -> list[Any]:
        """Return the number in each cell, or None for a blank."""
        table, numbers = self._table, self._plain(place)
        for row, cell in enumerate(numbers):
            is_plain = type(cell) is str and _USUAL.fullmatch(cell)
            value = (float if "." in cell else int)(cell) if is_plain else cell
            number, unit = number_and_unit(value)
            if not (abs(number) if signed else number) >= 0:
                raise self._error(
                    place, row, "is not a number" + " from 0 up" * (not signed)
                )
            numbers[row] = number if cell is not None and unit is NO_UNIT else cell
        if len(signs := {*_CURRENCY.findall("".join(self._texts(place)))}) > 1:
            raise ValueError(
                f"the column {table.header[place]!r} mixes {sorted(signs)}"
            )
        return numbers

    def holds_numbers(self, place: int) -> bool:
        """Tell whether a column has texts, all numbers. Three dots make an address."""
        texts = self._shapes(place)
        return bool(texts) and all(is_number(t) and t.count(".") != 3 for t in texts)

    def respelled(self, place: int) -> list[Any]:
        """Return a column that stays text, so that a later call reads it rightly."""
        cells = self._table.columns[place]
        whole = "\n".join(cell for cell in cells if isinstance(cell, str))
        if not (re.search(r",|\.\d{3}\b|NA", whole) and self.holds_numbers(place)):
            return cells
        mark, has_dots = self._mark(".", ()), "." in whole
        if (mark == "," or (has_dots and not mark)) and "." not in self._shown(
            (place,)
        ):
            return self._plain(place)
        return [None if cell == "NA" else cell for cell in cells]

    def _plain(self, place: int) -> list[Any]:
        cells, plain = self._table.columns[place], dict[str, Any](NA=None)
        is_angle = letters(self._table.header[place]) in _ANGLES  # has no thousands
        for text in self._texts(place):
            found = readings(text)
            mark = "." if "." in found.get(".", "") else ","  # its own
            if self._decimal or (len({*found.values()}) > 1 and not is_angle):
                mark = self._mark(mark, (place,))
                if found and mark not in found:
                    cause = 'may have either mark. Pass decimal="." or decimal=","'
                    cause = f"does not fit decimal={mark!r}" if mark else cause
                    raise self._error(place, cells.index(text), cause)
            plain[text] = found.get(mark) or next(iter(found.values()), text)
        return [plain[cell] if isinstance(cell, str) else cell for cell in cells]

    def _mark(self, own: str, places: tuple[int, ...]) -> str:
        """Return the decimal mark for a cell with that `own` one, or "" if in doubt."""
        shown = {self._decimal} if self._decimal else self._shown(places)
        shown = shown or self._shown(self._named)
        if not shown and own == "." and self._table.separator == ",":
            return "."
        shown = shown or self._shown(None)
        return min(shown) if len(shown) == 1 else ""

    def _marks_shown(self, places: Any) -> set[str]:
        if places is None:
            places = filter(self.holds_numbers, self._table.unread())
        found = (readings(text) for place in places for text in self._shapes(place))
        return {min(marks) for marks in found if len(marks) == 1}

    def _shapes(self, place: int) -> set[str]:
        """Return the texts with all digits but 0 alike, which leaves few to look at."""
        return {text.translate(_DIGITS) for text in self._texts(place)}

    def _texts(self, place: int) -> Iterable[str]:
        cells = self._table.columns[place]
        return dict.fromkeys([c for c in cells if isinstance(c, str) and c != "NA"])

    def _error(self, place: int, row: int, cause: str) -> ValueError:
        cell, name = self._table.columns[place][row], self._table.header[place]
        return ValueError(f"{self._table.where(row)}: {cell!r} in {name!r} {cause}")
