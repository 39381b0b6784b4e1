"""Spot names that are probably not what they were meant to be.

Names are compared by their *look*: what is left when all that a reader passes
over is taken away. Texts are joined and treated as one, which is much faster.
"""

import numbers
import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from itertools import compress
from typing import Any

_END = "\0"
#: The looks of what programs and people write for "nothing".
BLANK_LOOKS = frozenset(
    ["nan", "none", "<na>", "null", "n/a", "#n/a", "n.a", "nat", "-", "--", "?", ""]
) | {"\\n", "(null)", "<null>", "(blank)", "(none)"}
_ALIKE = str.maketrans(
    # Cyrillic and Greek letters with Latin twins, then dashes and quotes
    "\u0410\u0412\u0415\u041a\u041c\u041d\u041e\u0420\u0421\u0422\u0425"
    "\u0430\u0435\u043e\u0440\u0441\u0445\u0443"
    "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a7"
    "\u2010\u2012\u2013\u2014\u2212\u2018\u2019\u201c\u201d",
    "ABEKMHOPCTXaeopcxyABEZHIKMNOPTX-----''\"\"",
)
_UNSEEN = re.compile("[\u0300-\u036f\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_RULES = [  # each starts with a literal, for which the search is quick
    (re.compile(pattern), new)
    for pattern, new in [
        (r"-(?:(?<=\w-)(?=\w)|(?<= -) )", " "),
        (r"  +", " "),
        (r" (?:(?<!\d )|(?!\d))", ""),  # "1 23" is not "12 3"
        (r"\.(?:(?<=\d\.)0*|(?<=[^\W\d]\.))(?=\0)", ""),  # "7.0" and "Elm St."
        (r"\x000+(?=\d+\0)", _END),  # "007"
    ]
]
WORDS = {"NAN", "Nan", "NAT", "Nat"}  # places and codes, which look like blanks


def texts_among(values: Iterable[Any]) -> list[str]:
    return list(filter(str.__instancecheck__, values))


def looks(texts: list[str]) -> list[str]:
    """Return the look of each text."""
    whole = _END.join(texts)
    if whole.count(_END) >= len(texts):
        whole = _END.join(text.replace(_END, "") for text in texts)
    if not whole.isascii():
        whole = _UNSEEN.sub("", unicodedata.normalize("NFKD", whole)).translate(_ALIKE)
    whole = f"{_END}{whole.casefold()}{_END}"
    for old, new in zip("'\"_\t\r\n", ["", "", " ", " ", " ", ";"], strict=True):
        whole = whole.replace(old, new)
    for pattern, new in _RULES:
        whole = pattern.sub(new, whole)
    return whole.split(_END)[1 : len(texts) + 1]


def blanks_among(texts: list[str], seen: list[str]) -> list[str]:
    """Return the texts that stand for nothing, given their looks."""
    if BLANK_LOOKS.isdisjoint(seen):
        return []
    found = compress(texts, map(BLANK_LOOKS.__contains__, seen))
    return [text for text in found if text not in WORDS]


def respellings(texts: list[str], seen: list[str]) -> Iterator[tuple[str, str]]:
    """Yield two distinct texts at a time that have one look in `seen`."""
    first: dict[str, str] = {}
    for text, look in zip(texts, seen, strict=True):
        if first.setdefault(look, text) != text:
            yield first[look], text


def other_spellings(name: Any) -> list[Any]:
    """Return the text that a reader keeps of a number, or the number of such a text."""
    if isinstance(name, str):
        with suppress(ValueError):
            number = int(name) if name.lstrip("-").isdecimal() else float(name)
            return [number] * (str(number) == name)
    elif isinstance(name, numbers.Real) and not isinstance(name, bool):
        with suppress(OverflowError, ValueError):
            return [str(int(name))] * (name == int(name)) + [str(float(name))]  # type: ignore[call-overload]
    return []


def hint_among(color: Hashable, names: list[Any]) -> str:
    """Return the end of a message about a name that looks like `color`, if any."""
    if isinstance(color, str):
        look, *seen = looks([color, *map(as_text, names)])
    else:
        names = texts_among(names)
        look, *seen = looks([as_text(color), *names])
    return f", but it has {names[seen.index(look)]!r}" if look in seen else ""


def as_text(name: Any) -> str:
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)
