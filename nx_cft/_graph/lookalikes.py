"""Spot colors that are probably one group spelled in two ways."""

import numbers
import re
from collections.abc import Hashable, Iterator
from itertools import chain, islice
from typing import Any

from .colors import texts_among
from .notices import warn

_SEPARATOR = re.compile("[;,]")
_BRACKETED = re.compile(r"\s*[\[({](.*)[\])}]\s*")


def warn_of_lookalikes(names: list[Hashable]) -> None:
    """Warn once, with examples. The colors stay apart."""
    types = set(map(type, names))
    has_text = any(issubclass(kind, str) for kind in types)
    if not has_text and (len(types) < 2 or tuple not in types):
        return
    texts = texts_among(names)
    folded = set(map(" ".join, map(str.split, map(str.casefold, texts))))  # `_fold`
    found = chain(_respellings(names, texts, folded), _joined(names, texts, folded))
    if examples := list(islice(found, 3)):
        warn(
            f"some colors look like one group but are kept apart: "
            f"{'; '.join(examples)}. A split group is under-protected. Spell each "
            "color one way, and give several colors as a list"
        )


def _respellings(names: list[Any], texts: list[str], folded: set[str]) -> Iterator[str]:
    if len(folded) == len(names):
        return
    seen: dict[Any, Any] = {}
    if len(texts) < len(names):
        seen = {name: name for name in names if isinstance(name, numbers.Number)}
        seen |= {_fold(str(name)): name for name in names if not isinstance(name, str)}
    for text in texts:
        key = _fold(text)
        twin = seen.get(key, seen.get(_as_number(key)))
        if twin is not None:
            yield f"{twin!r} and {text!r}"
        seen.setdefault(key, text)


def _joined(names: list[Any], texts: list[str], folded: set[str]) -> Iterator[str]:
    lists: list[tuple[Any, Any]] = []
    whole = "".join(texts)
    if _SEPARATOR.search(whole):
        lists += [
            (text, _SEPARATOR.split(text)) for text in filter(_SEPARATOR.search, texts)
        ]
    if any(bracket in whole for bracket in "[({"):  # a set or tuple printed as text
        for match in filter(None, map(_BRACKETED.fullmatch, texts)):
            parts = re.split("," if "," in match[1] else " ", match[1])
            lists.append((match[0], [part.strip(" '\"") for part in parts]))
    if len(texts) < len(names):
        lists += [(name, name) for name in names if isinstance(name, tuple)]
    known = set(names) if lists else set()
    for name, parts in lists:
        for part in parts:
            if part in known or (
                isinstance(part, str)
                and (_fold(part) in folded or _as_number(part) in known)
            ):
                yield f"{name!r} and {part!r}"
                break


def _fold(text: str) -> str:
    return " ".join(text.casefold().split())


def _as_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
