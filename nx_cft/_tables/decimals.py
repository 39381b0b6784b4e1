"""Read the numbers of a table, whose decimal mark may be a point or a comma.

"1,250" and "1.250" fit both. The other cells of the column decide, or else those of the
columns that were named as numbers, or else those of any other column of numbers.
"""

import re
from functools import cache, partial
from typing import Any

from .._graph.lookalikes import texts_among
from .._graph.notices import check_choice
from .._graph.quantities import NO_UNIT, check_currencies, number_and_unit
from .cells import USUAL, is_number, readings
from .roles import IN_DEGREES, letters
from .table import Table

_DIGITS = str.maketrans("23456789", "1" * 8)
_ANGLES = {name for pair in IN_DEGREES for name in pair}  # which have no thousands


class Decimals:
    """Reads columns by their places. `named` are those that must hold numbers."""

    def __init__(self, table: Table, decimal: str | None, named: list[int]) -> None:
        check_choice("decimal", decimal, (None, ".", ","))
        self._table, self._decimal, self._named = table, decimal, named
        self._shapes, self._mark = cache(self._shapes_in), cache(self._mark_in)

    def numbers(self, place: int, signed: bool = False) -> list[Any]:
        """Return the number in each cell, or None for a blank."""
        table, name = self._table, self._table.header[place]

        def number(cell: Any) -> Any:
            plain = self._plain(place, cell)
            if type(plain) is str and USUAL.fullmatch(plain):
                return float(plain) if "." in plain else int(plain)
            value, unit = number_and_unit(plain)
            if not (abs(value) if signed else value) >= 0:
                least = "" if signed else " from 0 up"
                raise ValueError(f"{cell!r} in {name!r} is not a number{least}")
            return value if plain is not None and unit is NO_UNIT else plain

        check_currencies(table.columns[place], lambda row: f"{table.where(row)} has")
        return table.read(place, number)

    def respelled(self, place: int) -> list[Any]:
        """Return a column that stays text, so that a later call reads it rightly."""
        cells = self._table.columns[place]
        whole = "\n".join(texts_among(cells))
        if not (re.search(r",|\.\d{3}\b|NA", whole) and self._holds_numbers(place)):
            return cells
        mark = self._mark(".", None)
        may_have_commas = mark == "," or ("." in whole and not mark)
        if may_have_commas and "." not in self._shown([place]):
            return self._table.read(place, partial(self._plain, place))
        return [None if cell == "NA" else cell for cell in cells]

    def _plain(self, place: int, cell: Any) -> Any:
        if not isinstance(cell, str) or not (found := readings(cell)):
            return None if isinstance(cell, str) and cell == "NA" else cell
        if len(found) == 1 and not self._decimal:
            return found.popitem()[1]
        name = self._table.header[place]
        mark = "." if "." in found.get(".", "") else ","  # its own
        if self._decimal or (found["."] != found[","] and letters(name) not in _ANGLES):
            mark = self._mark(mark, place)
        if mark not in found:
            cause = 'may have either mark. Pass decimal="." or decimal=","'
            cause = f"does not fit decimal={mark!r}" if mark else cause
            raise ValueError(f"{cell!r} in {name!r} {cause}")
        return found[mark]

    def _mark_in(self, own: str, place: int | None) -> str:
        """Return the decimal mark for a cell with that `own` one, or "" if in doubt."""
        shown = {*(self._decimal or self._shown([] if place is None else [place]))}
        shown = shown or self._shown(self._named)
        if not shown and own == "." and self._table.separator == ",":
            return "."
        shown = shown or self._shown(filter(self._holds_numbers, self._table.unread()))
        return min(shown) if len(shown) == 1 else ""

    def _shown(self, places: Any) -> set[str]:
        found = (readings(text) for place in places for text in self._shapes(place))
        return {min(marks) for marks in found if len(marks) == 1}

    def _holds_numbers(self, place: int) -> bool:
        """Tell whether a column has texts, all numbers. Three dots make an address."""
        texts = self._shapes(place)
        return bool(texts) and all(is_number(t) and t.count(".") != 3 for t in texts)

    def _shapes_in(self, place: int) -> set[str]:
        """Return the texts with all digits but 0 alike, which leaves few to look at."""
        whole = "\0".join(texts_among(self._table.columns[place]))
        return set(whole.translate(_DIGITS).split("\0")) - {"", "NA"}
