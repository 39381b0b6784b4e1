"""Turn the color values of nodes and edges into numbered colors."""

import ast
import re
import warnings
from collections.abc import Callable, Hashable, Iterable
from itertools import chain, compress, count, repeat
from operator import is_, not_
from typing import Any

import numpy as np

from .._kernels.rows import NONE, Ints, Mask, Rows, indices, ints, offsets
from .topology import MISSING

_COLLECTIONS = (list, set, frozenset, np.ndarray)
_QUOTED = re.compile(r"""('(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")(\s+(?=['"]))?""")


def read_colors(
    values: list[Any], describe: Callable[[int], str]
) -> tuple[list[Hashable], Rows]:
    """Return the distinct colors, and the color numbers of each value.

    Colors are numbered as they first occur. `describe` names a value's element.
    """
    start = np.arange(len(values) + 1)
    try:
        names, numbers = _intern(values)
        several = _holds_collections(names)
    except TypeError:
        several = True
    if several:
        groups = _members_of_each(values)
        start = offsets(np.fromiter(map(len, groups), np.int64, len(groups)))
        try:
            names, numbers = _intern(list(chain.from_iterable(groups)))
        except TypeError:
            _reject_unhashable(groups, values, describe)
            raise
    rows = Rows(start, numbers)
    if (blank := _blanks(names)).any():
        names = list(compress(names, (~blank).tobytes()))
        rows = rows.where(~blank[numbers])
        rows = Rows(rows.start, offsets(~blank).astype(np.int32)[rows.items])
    return names, rows.without_repeats(len(names)) if several else rows


def _intern(values: list[Any]) -> tuple[list[Hashable], Ints]:
    first_seen: dict[Hashable, int] = {}
    places = np.fromiter(
        map(first_seen.setdefault, values, count()), np.int64, len(values)
    )
    number = ints(len(values), NONE)
    number[indices(places == np.arange(len(values)))] = np.arange(len(first_seen))
    return list(first_seen), number[places]


def texts_among(values: Iterable[Any]) -> list[str]:
    return list(filter(str.__instancecheck__, values))


def _holds_collections(names: list[Any]) -> bool:
    types = set(map(type, names))
    if any(map(_is_collection, types)):
        return True
    if not any(issubclass(kind, str) for kind in types):
        return False
    texts = texts_among(names)
    return "[" in "".join(texts) and any(_parsed(text) is not None for text in texts)


def _is_collection(kind: type) -> bool:
    array_like = hasattr(kind, "__array__") and hasattr(kind, "__len__")
    return issubclass(kind, _COLLECTIONS) or (
        array_like and not issubclass(kind, np.generic)
    )


def _members_of_each(values: list[Any]) -> list[Any]:
    collections = set(filter(_is_collection, set(map(type, values))))
    parsed: dict[str, Any] = {}

    def members(value: Any) -> Any:
        if type(value) in collections:
            if isinstance(value, set | frozenset):
                return sorted(value, key=stable_key)
            return value if isinstance(value, list) else _array_members(value)
        if isinstance(value, str):
            if value not in parsed:
                found = _parsed(value)
                parsed[value] = (value,) if found is None else found
            return parsed[value]
        return (value,)

    return [value if type(value) is list else members(value) for value in values]


def _array_members(value: Any) -> Any:
    array = np.atleast_1d(value)
    return list(array) if array.dtype.kind in "mM" else array.tolist()


def stable_key(value: Any) -> str:
    """Order values of any type in the same way under every hash seed."""
    if isinstance(value, frozenset):
        return "{" + ",".join(sorted(map(stable_key, value))) + "}"
    if isinstance(value, tuple):
        return "(" + ",".join(map(stable_key, value)) + ")"
    return repr(value)


def _parsed(text: str) -> list[Any] | None:
    """Return the members of a flat list that was printed as text, else None."""
    text = text.strip()
    if not (text.startswith("[") and text.endswith("]")):
        return None
    # NumPy prints no commas, and Python would join the strings into one.
    text = _QUOTED.sub(lambda match: match[1] + ("," if match[2] else ""), text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about odd escapes, as in code
            tree = ast.parse(text, mode="eval").body
        if not isinstance(tree, ast.List):
            return None
        found = [_literal(member) for member in tree.elts]
        hash(tuple(found))
    except (SyntaxError, ValueError, TypeError, MemoryError, RecursionError):
        return None
    return found


def _literal(member: ast.expr) -> Any:
    """Read a literal, or how Python prints NaN or a NumPy scalar."""
    match member:
        case ast.Name("nan"):
            return None
        case ast.Call(ast.Attribute(ast.Name("np"), name), [inner], []) if (
            name in np.sctypeDict
        ):
            return _literal(inner)
    return ast.literal_eval(member)


def _reject_unhashable(
    groups: list[Any], values: list[Any], describe: Callable[[int], str]
) -> None:
    for element, group in enumerate(groups):
        try:
            hash(tuple(group))
        except TypeError:
            raise TypeError(
                f"{describe(element)} has color {values[element]!r}; a color must be "
                "hashable, and several colors must be a flat list, set or array"
            ) from None


def _blanks(names: list[Any]) -> Mask:
    """Flag the values that stand for no color."""
    types = list(map(type, names))
    blank = np.zeros(len(names), np.bool_)
    for kind in set(types) - {int, tuple}:
        of_kind = np.fromiter(map(is_, types, repeat(kind)), np.bool_, len(types))
        values = compress(names, of_kind.tobytes())
        if issubclass(kind, str):
            blank[of_kind] = list(map(not_, map(str.strip, values)))
        else:
            blank[of_kind] = list(map(_is_missing, values))
    return blank


def _is_missing(value: Any) -> bool:
    try:
        return value is None or value is MISSING or bool(value != value)
    except TypeError:  # pandas.NA is neither equal nor unequal to itself
        return True
