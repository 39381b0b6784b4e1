"""Read the cells of a column as ids, nodes or groups."""

import re
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from .._graph.colors import colors_in, is_blank, plain, read_colors
from .._graph.lookalikes import BLANK_LOOKS, WORDS
from .._graph.printed import SIGNS
from .roles import column_key

NodeType = Callable[[str], Hashable] | None
Where = Callable[[int], str]

_BLANKS = {case(text) for text in BLANK_LOOKS for case in (str, str.upper, str.title)}
_BLANKS = _BLANKS - WORDS | {"NaN", "NaT", "\u2013", "\u2014"}
#: As a spreadsheet shortens a long integer, and as Python prints one that is a float.
_ROUNDED = re.compile(r"-?\d(?:[.,]\d+)?[eE]\+(?:1[1-9]|[2-9]\d)|-?(\d{16,})\.0")
_UNSPOKEN = re.compile(r"(?<!\d) | (?!\d)|(?<=\d)\.0$|(?<=\w)\.$")
_FLAGS = [{"true", "false"}, {"yes", "no"}, {"y", "n"}, {"t", "f"}, {"wahr", "falsch"}]


def clean(cell: Any) -> Any:
    """Return trimmed text, None for a blank, or any other value as it is."""
    if not isinstance(cell, str) and not isinstance(cell := plain(cell), str):
        return None if not hasattr(cell, "__len__") and is_blank(cell) else cell
    return None if (cell := cell.strip()) in _BLANKS else cell


def as_text(value: Any) -> str:
    """Undo what a blank does to a DataFrame's column of integers."""
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return "" if value is None else str(int(value) if is_whole else value).strip()


def as_id(cell: Any, where: Where, row: int) -> str:
    """Refuse a float that more than one integer rounds to."""
    if isinstance(cell, str):
        match = _ROUNDED.fullmatch(cell)
        is_rounded = match and (not match[1] or int(match[1]) >= 2**53)
    else:
        is_rounded = (
            isinstance(cell, float | np.floating) and np.spacing(np.abs(cell)) > 1
        )
    if is_rounded:
        raise ValueError(
            f"{where(row)}: the id {cell!r} has become a float and lost digits, so two "
            "ids may have become one. Keep the column as text or as integers"
        )
    return cell if type(cell) is str else as_text(cell)


def spelling(text: str) -> str:
    """Spell alike what a reader takes for one name. "1 23" is not "12 3"."""
    return _UNSPOKEN.sub("", column_key(text))


def check_spellings(texts: Iterable[str], what: str, cure: str) -> None:
    first: dict[str, str] = {}
    for text in texts:
        if first.setdefault(key := spelling(text), text) != text:
            raise ValueError(
                f"the {what} {first[key]!r} and {text!r} differ only in spelling. If "
                f"they are one, spell it one way; if not, {cure}"
            )


def nodes_in(cells: list[Any], where: Where, nodetype: NodeType) -> list[Hashable]:
    """Return the node in each cell. Each distinct text is read once."""
    texts = [c if type(c) is str else as_id(c, where, i) for i, c in enumerate(cells)]
    nodes: dict[str, Hashable] = {}
    for row, text in enumerate(texts):
        if text not in nodes:
            try:
                nodes[text] = text if nodetype is None else nodetype(text)
            except (ArithmeticError, LookupError, TypeError, ValueError) as error:
                raise ValueError(
                    f"{where(row)}: nodetype cannot convert {text!r} ({error}); "
                    "correct the cell, or leave out nodetype to keep names as text"
                ) from error
            as_id(text, where, row), as_id(nodes[text], where, row)
    if nodetype is None:
        check_spellings(nodes, "nodes", "pass nodetype=str")
    return list(map(nodes.__getitem__, texts))


def groups_in(
    cells: list[Any], where: Where, split: str | None, known: Iterable[str] = ()
) -> list[list[str]]:
    """Return the groups in each cell, as they were spelled first, or are `known`."""
    if split is not None and not (isinstance(split, str) and split):
        raise ValueError(f"split must be some text or None, not {split!r}")
    spelled, read = {spelling(name): name for name in known}, dict[Any, list[str]]()

    def groups(cell: Any, row: int) -> list[str]:
        if not isinstance(cell, str) or "..." in cell:
            read_colors([cell], lambda _: where(row))  # to refuse what is no color
        is_one = isinstance(cell, str) and not any(map(cell.__contains__, SIGNS))
        colors = [cell] if is_one else colors_in(cell)  # which reads a printed list
        texts = filter(clean, (as_id(color, where, row) for color in colors))
        parts = (part for t in texts for part in (t.split(split) if split else [t]))
        names = [as_id(name, where, row) for name in filter(None, map(clean, parts))]
        if "NA" in names:
            raise ValueError(
                f"{where(row)}: the group 'NA' may be a name or a blank; rename it, or "
                "leave the cell empty"
            )
        return list(dict.fromkeys(spelled.setdefault(spelling(n), n) for n in names))

    def of_cell(row: int, cell: Any) -> list[str]:
        if cell is not None and not isinstance(cell, str):
            return groups(cell, row)
        if cell not in read:
            read[cell] = groups(cell, row)
        return list(read[cell])

    found = list(map(of_cell, range(len(cells)), cells))
    names = {name.casefold() for own in found for name in own}
    is_flag = names == {"0", "1"} and set(map(len, found)) == {1}
    if is_flag or names in _FLAGS or names == {"false"}:
        raise ValueError(
            f"the column of groups holds only {' and '.join(sorted(names))}, so what "
            "is false would be a group too. As color, name a column that has the name "
            "of a group where this one is true, and is blank elsewhere"
        )
    return found
