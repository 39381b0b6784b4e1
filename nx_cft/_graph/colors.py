"""Turn the color values of nodes and edges into numbered colors.

A value is judged by what it can do, so that no library needs to be named.
"""

import functools
from collections import UserString
from collections.abc import (
    Callable,
    Collection,
    Hashable,
    Iterator,
    KeysView,
    Mapping,
    Sequence,
    Set,
    ValuesView,
)
from contextlib import suppress
from itertools import chain, compress, count, repeat
from operator import is_, not_
from typing import Any

import numpy as np

from .._search.rows import Ints, Mask, Rows, first_places, offsets
from .lookalikes import texts_among
from .printed import SIGNS, printed_members
from .topology import MANY, MISSING, as_integers

_ONE_VALUE = (str, UserString, bytes, bytearray, tuple, Mapping, np.generic)


def read_colors(
    values: list[Any], describe: Callable[[int], str]
) -> tuple[list[Hashable], Rows]:
    """Return the distinct colors, and the color numbers of each value.

    Colors are numbered as they first occur. `describe` names a value's element.
    """
    indptr = np.arange(len(values) + 1)
    try:
        names, numbers = _intern(values)
        several = _needs_unpacking(names)
    except TypeError:
        several = True
    if several:
        groups = _members_of_each(values)
        indptr = offsets(np.fromiter(map(len, groups), np.int64, len(groups)))
        try:
            names, numbers = _intern_members(list(chain.from_iterable(groups)))
        except TypeError:
            _reject_bad_member(groups, values, describe)
            raise
    rows = Rows(indptr, numbers)
    if (blank := _blanks(names)).any():
        names = list(compress(names, (~blank).tobytes()))
        rows = rows.where(~blank[numbers])
        rows = Rows(rows.indptr, offsets(~blank).astype(np.int32)[rows.indices])
    return names, rows.without_repeats(len(names)) if several else rows


def colors_in(value: Any) -> list[Any]:
    """Return the colors that one value stands for, unchecked."""
    found = map(plain, _members_of_each([value])[0])
    return [color for color in found if not is_blank(color)]


def plain(value: Any) -> Any:
    """Return the Python value inside a column library's scalar."""
    return value.as_py() if hasattr(value, "as_py") else value


def drained(values: list[Any], data: list[Any]) -> list[Any]:
    """Turn the iterators that a callable returned into sets.

    One that is stored in the element's `data` stays, to be refused: reading it
    would change the graph, and leave nothing for the next call.
    """
    kinds = {kind for kind in set(map(type, values)) if issubclass(kind, Iterator)}
    for i, value in enumerate(values if kinds else []):
        if type(value) in kinds and not any(value is v for v in data[i].values()):
            values[i] = sorted(value, key=stable_key)  # it may run through a set
    return values


def stable_key(value: Any) -> str:
    """Order values of any type in the same way under every hash seed."""
    if isinstance(value, frozenset):
        return "{" + ",".join(sorted(map(stable_key, value))) + "}"
    if isinstance(value, tuple):
        return "(" + ",".join(map(stable_key, value)) + ")"
    return repr(value)


def is_blank(value: Any) -> bool:
    """Tell whether `value` stands for no color."""
    if isinstance(value, str):
        return not value.strip()
    try:
        return value is None or value is MISSING or bool(value != value)
    except TypeError:  # pandas.NA is neither equal nor unequal to itself
        return True


def _intern(values: list[Any]) -> tuple[list[Hashable], Ints]:
    places = None
    with suppress(TypeError, OverflowError):
        if len(values) >= MANY:
            places = first_places(as_integers(values), len(values))
    if places is None:
        first_seen: dict[Hashable, int] = {}
        places = as_integers(list(map(first_seen.setdefault, values, count())))
    is_first = places == np.arange(len(values))
    numbers = np.cumsum(is_first, dtype=np.int32)[places] - 1
    return list(compress(values, is_first.tobytes())), numbers


def _intern_members(members: list[Any]) -> tuple[list[Hashable], Ints]:
    if any(map(_is_boxed, set(map(type, members)))):
        members = [_unboxed(member) for member in members]
    names, numbers = _intern(members)
    if any(map(_is_no_color, set(map(type, names)))):
        raise TypeError
    return names, numbers


def _unboxed(member: Any) -> Any:
    is_array = isinstance(member, np.ndarray) and member.ndim == 0
    return _listed(member)[0] if is_array else plain(member)


def _is_boxed(kind: type) -> bool:
    return hasattr(kind, "as_py") or issubclass(kind, np.ndarray)


def _is_no_color(kind: type) -> bool:
    return issubclass(kind, Iterator) or kind is type(...)


@functools.lru_cache(256)
def _is_collection(kind: type) -> bool:
    return not issubclass(kind, _ONE_VALUE) and (
        issubclass(kind, Sequence | Set | ValuesView)
        or (hasattr(kind, "__array__") and hasattr(kind, "__len__"))
        or (issubclass(kind, Collection) and not issubclass(kind, Hashable))
    )


def _needs_unpacking(names: list[Any]) -> bool:
    types = set(map(type, names))
    if any(_is_collection(k) or _is_boxed(k) or _is_no_color(k) for k in types):
        return True
    if not any(issubclass(kind, str) for kind in types):
        return False
    texts = names if types == {str} else texts_among(names)
    may_be_lists = any(map("".join(texts).__contains__, SIGNS))
    return may_be_lists and any(printed_members(text) is not None for text in texts)


def _members_of_each(values: list[Any]) -> list[Any]:
    parsed: dict[str, Any] = {}

    def members(value: Any) -> Any:
        value = plain(value)
        if isinstance(value, str):
            if value not in parsed:
                found = printed_members(value)
                parsed[value] = (value,) if found is None else found
            return parsed[value]
        return _listed(value) if _is_collection(type(value)) else (value,)  # type: ignore[arg-type]

    return [value if type(value) is list else members(value) for value in values]


def _listed(value: Any) -> list[Any]:
    if isinstance(value, Set) and not isinstance(value, KeysView):
        return sorted(value, key=stable_key)
    if not hasattr(value, "__array__"):
        return list(value)
    # By way of NumPy, one null would turn a column of integers into floats.
    for method in ("to_pylist", "to_list"):
        if hasattr(value, method):
            return getattr(value, method)()
    if not isinstance(value, np.ndarray) and hasattr(value, "tolist"):
        return value.tolist() if np.ndim(value) else [value.tolist()]
    array = np.atleast_1d(value)
    return list(array) if array.dtype.kind in "mM" else array.tolist()


def _reject_bad_member(
    groups: list[Any], values: list[Any], describe: Callable[[int], str]
) -> None:
    for element, group in enumerate(groups):
        cause, members = "", tuple(map(_unboxed, group))
        try:
            hash(members)
        except TypeError:
            cause = (
                "a color must be hashable, and several must be in a flat list or set"
            )
        if any(isinstance(member, Iterator) for member in members):
            cause = "a stored iterator can be read only once, so store a list"
        error = TypeError
        if any(member is ... for member in members):
            cause = "printing left some colors out, so print it as a Python list"
            error = ValueError  # type: ignore[assignment]
        if cause:
            message = f"{describe(element)} has color {values[element]!r}; {cause}"
            raise error(message) from None


def _blanks(names: list[Any]) -> Mask:
    """Flag the values that stand for no color."""
    blank = np.zeros(len(names), np.bool_)
    for kind in set(map(type, names)) - {int, tuple}:
        is_kind = map(is_, map(type, names), repeat(kind))
        of_kind = np.frombuffer(bytes(is_kind), np.bool_)
        values = compress(names, of_kind.tobytes())
        found = (
            map(not_, map(str.strip, values)) if kind is str else map(is_blank, values)
        )
        blank[of_kind] = np.frombuffer(bytes(found), np.bool_)
    return blank
