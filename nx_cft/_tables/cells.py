"""Read a cell as an id, a node, groups or a number. `Table.read` names its line."""

import re
from collections.abc import Callable, Hashable, Iterable
from typing import Any
from unicodedata import normalize

import numpy as np

from .._graph.colors import colors_in, is_blank, plain, read_colors
from .._graph.lookalikes import BLANK_LOOKS, WORDS, respellings
from .._graph.printed import SIGNS
from .._graph.quantities import CURRENCIES
from .roles import column_key

NodeType = Callable[[str], Hashable] | None

_BLANKS = {case(text) for text in BLANK_LOOKS for case in (str, str.upper, str.title)}
_BLANKS = _BLANKS - WORDS | {"NaN", "NaT", "#NV", "\u2013", "\u2014"}
#: As a spreadsheet shortens a long integer, and as Python prints one that is a float.
_ROUNDED = re.compile(r"-?\d(?:[.,]\d+)?[eE]\+(?:1[1-9]|[2-9]\d)|-?(\d{16,})\.0")
_ERROR = re.compile(r"#(DIV/0|[A-Z]{3,})[!?]")  # of a formula, in any language
_SHORT = re.compile(r"[1-9](\.\d+)?e\+\d\d")  # as R writes 100000
_UNSPOKEN = re.compile(r"(?<!\d) | (?!\d)|(?<=\d)\.0$|(?<=\w)\.$")

_NUMBER = r"[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:T\d{3})+)(?:M\d*)?|M\d+)(?:[eE][-+]?\d+)?"
_THOUSANDS = {".": r"[,\s'\u2019]", ",": r"[.\s'\u2019]"}  # by decimal mark
_PATTERNS = {
    mark: re.compile(_NUMBER.replace("T", thousands).replace("M", re.escape(mark)))
    for mark, thousands in _THOUSANDS.items()
}
_CURRENCY = re.compile(rf"\s*[{CURRENCIES}]\s*")
_DOLLARS = re.compile(rf"[{CURRENCIES}][\d,]+,\d\d\d")  # whose comma is no decimal one
USUAL = re.compile(r"[0-9]+(?:([.,])(?!\d{3}$)[0-9]+)?")  # which need no more thought


def clean(cell: Any) -> Any:
    """Return trimmed text, None for a blank, or any other value as it is."""
    if not isinstance(cell, str) and not isinstance(cell := plain(cell), str):
        return None if not hasattr(cell, "__len__") and is_blank(cell) else cell
    return None if (cell := cell.strip()) in _BLANKS else cell


def as_text(value: Any) -> str:
    """Undo what a blank does to a DataFrame's column of integers."""
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return "" if value is None else str(int(value) if is_whole else value).strip()


def as_id(cell: Any) -> str:
    """Refuse a failed formula, and a float that more than one integer rounds to."""
    if isinstance(cell, str) and _ERROR.fullmatch(cell):
        raise ValueError(f"a formula gave {cell!r}; let the spreadsheet calculate it")
    match = isinstance(cell, str) and _ROUNDED.fullmatch(cell)
    is_coarse = isinstance(cell, float | np.floating) and np.spacing(np.abs(cell)) > 1
    if is_coarse or (match and (not match[1] or int(match[1]) >= 2**53)):
        raise ValueError(
            f"the id {cell!r} has become a float and lost digits, so two ids may have "
            "become one. Keep the column as text or as integers"
        )
    return cell if type(cell) is str else as_text(cell)


def as_node(nodetype: NodeType, cell: Any) -> Hashable:
    text = as_id(cell)
    try:
        node = text if nodetype is None else nodetype(text)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise ValueError(
            f"nodetype cannot convert {text!r} ({error}); correct the cell, or leave "
            "out nodetype to keep names as text"
        ) from error
    as_id(node)
    return node


def as_groups(split: str | None, spelled: dict[str, str], cell: Any) -> list[str]:
    """Return a cell's groups as they were first `spelled`, and add new ones there."""
    if not isinstance(cell, str) or "..." in cell:
        read_colors([cell], lambda _: "the cell")  # to refuse what is no color
    is_one = isinstance(cell, str) and not any(map(cell.__contains__, SIGNS))
    colors = [cell] if is_one else colors_in(cell)  # which reads a printed list
    texts = filter(clean, map(as_id, colors))
    parts = (part for t in texts for part in (t.split(split) if split else [t]))
    if "NA" in (names := list(map(as_id, filter(None, map(clean, parts))))):
        raise ValueError("the group 'NA' may be a name or a blank; rename or remove it")
    return list(dict.fromkeys(spelled.setdefault(spelling(n), n) for n in names))


def spelling(text: str) -> str:
    """Spell alike what a reader takes for one name. "1 23" is not "12 3"."""
    key = column_key(text)
    return _UNSPOKEN.sub("", str(float(key)) if _SHORT.fullmatch(key) else key)


def check_spellings(names: Iterable[str], what: str, cure: str) -> None:
    texts = list(dict.fromkeys(names))
    for one, other in respellings(texts, list(map(spelling, texts))):
        raise ValueError(
            f"the {what} {one!r} and {other!r} differ only in spelling. If they are "
            f"one, spell it one way; if not, {cure}"
        )


def readings(text: str) -> dict[str, str]:
    """Spell a number plainly, under each decimal mark that it fits."""
    if usual := USUAL.fullmatch(text):
        return dict.fromkeys(usual[1] or ".,", text.replace(",", "."))
    bare = _CURRENCY.sub("", normalize("NFKC", text)).replace("\u2212", "-")
    return {
        mark: re.sub(_THOUSANDS[mark], "", bare).replace(mark, ".")
        for mark in ("." if _DOLLARS.fullmatch(text) else ".,")
        if _PATTERNS[mark].fullmatch(bare)
    }


def is_number(cell: Any) -> bool:
    return bool(readings(str(cell)))


def counts_rows(cells: list[Any]) -> bool:
    runs = (enumerate(cells, first) for first in (0, 1))
    return any(all(as_text(cell) == str(i) for i, cell in run) for run in runs)
