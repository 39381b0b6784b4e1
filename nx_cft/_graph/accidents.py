"""Refuse names of colors or upgrades that show an accident of conversion.

A list that was joined, a number that became text and a flag each split a group, or
invent one. Real names have commas, slashes and spaces too. So a joined name needs a
witness: another name that has one of its parts.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from .._runtime.host import warn
from .lookalikes import as_text, blanks_among, looks, respellings, texts_among

_ID = r"[A-Za-z_-]*+\d[\w.-]*+"
_GAP = r"(?:\s*+[/+&]\s*+|\s++(?:and\s++)?)"
#: Only between codes, such as "D7" or "A", does a space or a slash part a list.
_CODES = re.compile(rf"\0({_ID}(?:{_GAP}{_ID})++|[A-Z](?:{_GAP}[A-Z])++)(?=\0)")
#: "Portland, OR" and "Air Co.,Ltd" are one name, whatever others end as they do.
_PLAIN_LIST = re.compile(r"[;|\n]|(?<!\.),[^\s-]|^(?:\w|\w*\d), ")
_FLAGS = [{"true", "false"}, {"yes", "no"}]
_BY_CALLABLE = "or pass a callable as {}, whose values are taken as they are"


def check_flags(names: list[Any], option: str, attribute: Any) -> None:
    """Refuse truth values as names. True alone is the one group of what it marks."""
    if len(names) > 2:
        return
    are_truths = set(map(type, names)) <= {bool, np.bool_} and not all(names)
    if are_truths or {str(name).casefold() for name in names} in _FLAGS:
        raise ValueError(
            f"{attribute!r} holds only {' and '.join(map(repr, names))}, and what is "
            "false would be a group too. Put a name in place of what is true and None "
            f"for the rest, {_BY_CALLABLE.format(option)}"
        )


def check_names(names: list[Any], option: str, attribute: Any) -> None:
    """Refuse the distinct `names` that an `attribute` holds, if they show one."""
    texts = names if set(map(type, names)) == {str} else texts_among(names)
    if not texts:
        return
    cure = _BY_CALLABLE.format(option)
    seen = looks(texts)
    if blanks := blanks_among(texts, seen):
        raise ValueError(
            f"{attribute!r} holds {blanks[0]!r}, which looks like a blank that became "
            f"text, and would be a group of its own. Put None in its place, {cure}"
        )
    others = [] if texts is names else [n for n in names if not isinstance(n, str)]
    by_look = dict(zip(looks(list(map(as_text, others))), others, strict=True))
    if examples := _examples(_converted(texts, seen, by_look)):
        raise ValueError(
            f"{attribute!r} holds {examples}, which may be one name, converted in some "
            f"places only. Give all one type, {cure}"
        )
    if examples := _examples(_joined(texts, seen, by_look)):
        raise ValueError(
            f"{attribute!r} holds {examples}, so several names seem to be joined in "
            f"one. Split them into a list, as read_links does by its split, {cure}"
        )
    if len(set(seen)) < len(seen) and (examples := _examples(respellings(texts, seen))):
        warn(
            f"some names in {attribute!r} differ only in spelling, and are kept apart: "
            f"{examples}. If they are one group, spell it one way"
        )


def _examples(pairs: Iterator[tuple[Any, Any]]) -> str:
    return "; ".join(f"{one!r} and {other!r}" for one, other in islice(pairs, 3))


def _converted(
    texts: list[str], seen: list[str], others: dict[str, Any]
) -> Iterator[tuple[Any, Any]]:
    """Yield a text with the value that it spells: "7" and 7, or "7.0" and "7"."""
    values = {value: value for value in others.values()}
    for text, look in zip(texts, seen, strict=True) if others else ():
        if look in others:
            yield text, others[look]
        with suppress(KeyError, ValueError):
            yield text, values[float(text)]
    if len(set(seen)) < len(seen):
        pairs = respellings(texts, seen)
        yield from (p for p in pairs if max(p, key=len) == f"{min(p, key=len)}.0")


def _joined(
    texts: list[str], seen: list[str], others: dict[str, Any]
) -> Iterator[tuple[Any, Any]]:
    """Yield a text that holds several names, with another that has one of them."""
    whole = "\0".join(["", *texts, ""])
    lists = {text: re.split(_GAP, text) for text in _CODES.findall(whole)}
    if any(map(whole.__contains__, ";,|\n")):
        split = ((text, re.split("[;,|\n]", text.strip("()"))) for text in texts)
        lists |= {text: parts for text, parts in split if len(parts) > 1}
    if not lists:
        return
    alone, listed = others | dict(zip(seen, texts, strict=True)), dict[str, str]()
    part_looks = iter(looks([part for parts in lists.values() for part in parts]))
    for (text, parts), own in zip(lists.items(), looks(list(lists)), strict=True):
        is_path = "/" in text or text[0] == "("  # "0/1" and "0/2" are two ports
        is_list = not is_path and ("," not in text or _PLAIN_LIST.search(text))
        for part in filter(None, list(islice(part_looks, len(parts)))):
            if part in alone:
                yield text, alone[part]
            elif is_list and listed.setdefault(part, own) != own:
                yield alone[listed[part]], text
