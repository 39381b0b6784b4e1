"""Read the numbers of a table, whose decimal mark may be a comma or a point."""

import re
from functools import cached_property
from typing import Any

from .._engine.runtime.host import warn
from .._graph.notices import check_choice
from .._graph.quantities import NO_UNIT, SECONDS, number_and_unit

_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+(?:{1}\d*)?"
_SPACED = re.compile(_GROUPED.format(r"[\s'\u2019]", "[.,]"))
_THOUSANDS = {  # by decimal mark
    ".": re.compile(_GROUPED.format(",", r"\.")),
    ",": re.compile(_GROUPED.format(r"\.", ",")),
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,\s'\u2019]*(?:[eE][-+]?\d+)?")
_CURE = 'Pass decimal="." or decimal=","'


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


class Decimals:
    """Reads "1,234" and "1.234", for which something else must decide.

    That is the `decimal` that the caller gave, or else the rest of the column, or else
    the other columns that are `named` as numbers. The `unread` ones can only cast
    doubt, since "1,2" may be a list.
    """

    def __init__(
        self,
        decimal: str | None,
        separator: str | None,
        named: list[list[Any]],
        unread: list[list[Any]],
    ) -> None:
        check_choice("decimal", decimal, (None, ".", ","))
        self._decimal, self._separator = decimal, separator
        self._named, self._unread = named, unread

    def read(
        self,
        cells: list[Any],
        where: list[str],
        what: str,
        signed: bool = False,
        is_angle: bool = False,
    ) -> list[Any]:
        """Return the number in each cell, or None for a blank."""
        texts = _texts(cells)
        doubtful = set() if is_angle else set(filter(_EITHER.fullmatch, texts))
        readings = self._readings(texts - doubtful) if doubtful else {}
        known: dict[str, Any] = {"": None}
        numbers = []
        for place, cell in zip(where, cells, strict=True):
            if not isinstance(cell, str):
                numbers.append(_checked(cell, cell, place, what, signed))
                continue
            if cell not in known:
                mark = (
                    readings.get(cell[-4]) if cell in doubtful else _decimal_mark(cell)
                )
                if is_angle and _EITHER.fullmatch(cell):  # which has no thousands
                    mark = cell[-4]
                if cell in doubtful and mark is None:
                    raise ValueError(
                        f"{place}: the {what} {cell!r} can be read with a decimal mark "
                        f"or as thousands, and the table leaves that open. {_CURE}"
                    )
                if self._decimal and mark not in (None, self._decimal):
                    raise ValueError(
                        f"{place}: the {what} {cell!r} does not fit "
                        f"decimal={self._decimal!r}"
                    )
                known[cell] = _checked(
                    _normal(cell, mark or "."), cell, place, what, signed
                )
            numbers.append(known[cell])
        if doubtful and not self._named_marks and self._may_be_thousands(texts):
            warn(
                f"a {what} such as {min(doubtful)!r} is read with a decimal point, "
                f"which may separate thousands. {_CURE}"
            )
        return numbers

    def check_text(self, name: str, cells: list[Any]) -> None:
        """Warn of a column that stays text, if a later call may misread it."""
        texts = _texts(cells)
        pointed = [text for text in filter(_EITHER.fullmatch, texts) if "." in text]
        if pointed and _marks(texts) != {"."} and self._may_be_thousands(texts):
            warn(
                f"the column {name!r} stays text, and a later call would read "
                f"{min(pointed)!r} with a decimal point, which may separate thousands. "
                f"Pass numbers=[{name!r}]"
            )

    def _readings(self, clear: set[str]) -> dict[str, str]:
        """Map the mark in a doubtful number to the decimal one, if that is known."""
        own = _marks(clear)
        marks = {self._decimal} if self._decimal else own or self._named_marks
        if len(marks) != 1:
            return {} if marks else {".": "."}
        (mark,) = marks
        # A column with "2,5" and "1.250" may be pasted from two sources.
        has_thousands = not own or any(map(_THOUSANDS[mark].fullmatch, clear))
        return dict.fromkeys(".," if has_thousands or self._decimal else mark, mark)

    @cached_property
    def _named_marks(self) -> set[str]:
        if self._decimal:
            return {self._decimal}
        return set().union(*(_marks(_texts(cells)) for cells in self._named))

    def _may_be_thousands(self, texts: set[str]) -> bool:
        marks = self._named_marks or set().union(
            *map(_marks, map(_texts, self._unread))
        )
        if marks or self._separator == ",":
            return "," in marks
        return self._separator is not None or any(map(str.isdecimal, texts))


def _checked(value: Any, cell: Any, where: str, what: str, signed: bool) -> Any:
    number, unit = number_and_unit(value)
    if not (abs(number) if signed else number) >= 0:
        raise ValueError(
            f"{where}: the {what} {cell!r} is not a {'non-negative ' * (not signed)}"
            "number; correct it, or leave it blank"
        )
    return number if unit is NO_UNIT or unit is SECONDS else cell


def _texts(cells: list[Any]) -> set[str]:
    return {cell for cell in cells if isinstance(cell, str)}


def _marks(texts: set[str]) -> set[str]:
    """Return the marks that some of the texts show to be the decimal one."""
    clear = (t for t in texts if is_number(t) and not _EITHER.fullmatch(t))
    # A date or an address has its mark twice.
    return {mark for t in clear if (mark := _decimal_mark(t)) and t.count(mark) < 2}


def _decimal_mark(text: str) -> str | None:
    """Return the mark that a number shows to be the decimal one, if any."""
    for mark, pattern in _THOUSANDS.items():
        if pattern.fullmatch(text):
            return mark
    return "," if "," in text else "." if "." in text else None


def _normal(text: str, mark: str) -> str:
    if _SPACED.fullmatch(text) or _THOUSANDS[mark].fullmatch(text):
        text = re.sub(rf"[^-\d{mark}]", "", text)
    return text.replace(mark, ".").replace("\u2212", "-")
