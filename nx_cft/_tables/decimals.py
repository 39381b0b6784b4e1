"""Read a column of numbers, whose decimal mark may be a comma or a point."""

import re
from typing import Any

from .._graph.notices import warn
from .._graph.quantities import NO_UNIT, SECONDS, number_and_unit

_GROUPED = r"\+?[1-9]\d{{0,2}}(?:{0}\d{{3}})+(?:{1}\d*)?"
_SPACED = re.compile(_GROUPED.format(r"[\s'\u2019]", "[.,]"))
_THOUSANDS = {  # by decimal mark
    ".": re.compile(_GROUPED.format(",", r"\.")),
    ",": re.compile(_GROUPED.format(r"\.", ",")),
}
_EITHER = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")


def read_numbers(cells: list[tuple[str, Any]], separator: str | None) -> list[Any]:
    """Return the weight in each cell. A cell comes with where it is.

    "1,234" and "1.234" can be read in two ways, so the other cells must decide.
    """
    texts = {cell for _, cell in cells if isinstance(cell, str)}
    doubtful = set(filter(_EITHER.fullmatch, texts))
    marks = {_decimal_mark(text) for text in texts - doubtful} - {None}
    readings = _readings(texts - doubtful, marks)
    numbers = []
    for where, cell in cells:
        value = cell
        if isinstance(cell, str):
            mark = readings.get(cell[-4]) if cell in doubtful else _decimal_mark(cell)
            if cell in doubtful and mark is None:
                raise ValueError(
                    f"{where}: the weight {cell!r} can be read with a decimal mark or "
                    "as thousands, and the column leaves that open; write decimal "
                    "points throughout, with no thousands separators"
                )
            value = _normal(cell, mark or ".")
        number, unit = number_and_unit(value)
        if not number >= 0:
            raise ValueError(
                f"{where}: the weight {cell!r} is not a non-negative number; correct "
                "it, or leave it blank"
            )
        numbers.append(number if unit is NO_UNIT or unit is SECONDS else cell)
    if separator != "," and not marks and doubtful and any(map(str.isdecimal, texts)):
        warn(
            f"weights such as {min(doubtful)!r} are read with a decimal point. If the "
            "point separates thousands, save the table without it"
        )
    return numbers


def _decimal_mark(text: str) -> str | None:
    """Return the mark that a number shows to be the decimal one, if any."""
    for mark, pattern in _THOUSANDS.items():
        if pattern.fullmatch(text):
            return mark
    return "," if "," in text else "." if "." in text else None


def _readings(clear: set[str], marks: set[Any]) -> dict[str, str]:
    """Map the mark in a doubtful number to the decimal one, where that is settled."""
    if len(marks) != 1:
        return {} if marks else {".": "."}
    (mark,) = marks
    has_thousands = any(map(_THOUSANDS[mark].fullmatch, clear))
    return dict.fromkeys(".," if has_thousands else mark, mark)


def _normal(text: str, mark: str) -> str:
    if _SPACED.fullmatch(text) or _THOUSANDS[mark].fullmatch(text):
        text = re.sub(rf"[^\d{mark}]", "", text)
    return text.replace(mark, ".")
