"""Spot names that are probably not what they were meant to be.

Names are compared by their *look*: what is left when all that a reader passes
over is taken away. Texts are joined and treated as one, which is much faster.
"""

import numbers
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain, compress, islice
from typing import Any

from .notices import warn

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
_SEPARATORS = ";,/|+&"
_PART = re.compile(f"[^{_SEPARATORS}]+")
_ID, _GAP = r"[A-Za-z_-]*+\d[\w.-]*+", r"(?:\s++and)?\s++"
_SPACED_IDS = re.compile(rf"\0(?:{_ID}(?:{_GAP}{_ID})++|[A-Z](?:{_GAP}[A-Z])++)(?=\0)")
_BRACKETED = re.compile(r"(?:\w*\()?[\[({](.*?)[\])}]+")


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


def check_colors(names: list[Any], carriers: Callable[[list[int]], int]) -> None:
    """Warn of split groups, and of blanks that became text.

    ``carriers(numbers)`` counts the elements that have any of those colors.
    """
    types = set(map(type, names))
    if not any(issubclass(kind, str) for kind in types) and (
        len(types) < 2 or not any(issubclass(kind, tuple) for kind in types)
    ):
        return
    texts = names if types == {str} else texts_among(names)
    seen = looks(texts)
    known = set(seen)
    if not known.isdisjoint(BLANK_LOOKS):
        blanks = list(compress(texts, map(BLANK_LOOKS.__contains__, seen)))
        warn(
            f"{carriers(list(map(names.index, blanks))):,} nodes or edges have a color "
            f"that looks like a blank: {', '.join(map(repr, blanks[:5]))}. It is read "
            "as a real color, under which they all fail together. Use None for no color"
        )
    found = _joined(names, texts, _with_spaces_as_joins(texts, seen), known)
    if len(known) < len(names):
        found = chain(respellings(names, texts, seen), found)
    if examples := "; ".join(islice(found, 3)):
        warn(
            f"some colors look like one group but are kept apart: {examples}. A split "
            "group is under-protected. Spell each color one way, and give several "
            "colors as a list, as with edge_color=lambda u, v, data: "
            'data["color"].split(";"), or with the split= of read_links. After reading '
            "DOT, strip the quotes"
        )


def _with_spaces_as_joins(texts: list[str], seen: list[str]) -> list[str]:
    """Where all words of a name are ids, as in "10 20", give it the look of a list."""
    if not _SPACED_IDS.search(_END.join(["", *texts, ""])):
        return seen
    spaced = (_SPACED_IDS.match(f"{_END}{text}{_END}") for text in texts)
    pairs = zip(texts, spaced, strict=True)
    return looks([re.sub(_GAP, ";", text) if match else text for text, match in pairs])


def hint_among(color: Hashable, names: list[Any]) -> str:
    """Return the end of a message about a name that looks like `color`, if any."""
    if isinstance(color, str):
        look, *seen = looks([color, *map(_as_text, names)])
    else:
        names = texts_among(names)
        look, *seen = looks([_as_text(color), *names])
    return f", but it has {names[seen.index(look)]!r}" if look in seen else ""


def respellings(names: list[Any], texts: list[str], seen: list[str]) -> Iterator[str]:
    """Yield examples of a text with the look, in `seen`, of another name."""
    others = [name for name in names if not isinstance(name, str)]
    first = dict(zip(looks(list(map(_as_text, others))), others, strict=True))
    values: dict[Any, Any] = {
        name: name for name in others if isinstance(name, numbers.Number)
    }
    for text, look in zip(texts, seen, strict=True):
        twin = first.get(look, values.get(_as_number(text)) if values else None)
        if twin is not None:
            yield f"{twin!r} and {text!r}"
        first.setdefault(look, text)


def _joined(
    names: list[Any], texts: list[str], seen: list[str], known: set[str]
) -> Iterator[str]:
    """Yield examples of a name that holds several, one of which occurs elsewhere."""
    others = [] if texts is names else [n for n in names if not isinstance(n, str)]
    tuples = [name for name in others if isinstance(name, tuple)]
    if tuples:
        parts = list(dict.fromkeys(chain.from_iterable(tuples)))
        words = texts_among(parts)
        bare = set(compress(words, map(known.__contains__, looks(words))))
        bare.update(set(names).intersection(parts))
        for name in tuples if bare else []:
            yield from islice((f"{name!r} and {p!r}" for p in name if p in bare), 1)

    whole = _END.join(seen)
    if not any(map(whole.__contains__, _SEPARATORS + "[({")):
        return
    plain = [name for name in others if not isinstance(name, tuple)]
    spelled = looks(list(map(_as_text, plain)))
    if not _may_share(whole, known.union(spelled)):
        return
    alone = dict(zip(seen + spelled, texts + plain, strict=True))
    listed: dict[str, str] = {}
    for text, look in zip(texts, seen, strict=True):
        parts, is_list = _parts(text, look)
        for part in parts:
            twin = alone.get(part, listed.setdefault(part, text) if is_list else text)
            if twin is not text:
                yield f"{text!r} and {twin!r}"
                break


def _may_share(whole: str, known: set[str]) -> bool:
    """Rule out quickly the names that only have a slash in them, like a path."""
    if any(map(whole.__contains__, ";,|+&[({")):
        return True
    paths = "/".join(look for look in whole.split(_END) if "/" in look)
    return not known.isdisjoint(paths.split("/"))


def _parts(text: str, look: str) -> tuple[list[str], bool]:
    """Split a look. Tell if the text is a list even though no part occurs alone.

    "Portland, OR", "north/7" and a printed tuple are commonly one name.
    """
    match = _BRACKETED.fullmatch(look)
    parts = _PART.findall(match[1] if match else look)
    if look in BLANK_LOOKS or not (match or len(parts) > 1 or look.strip(";,") != look):
        return [], False
    if match:
        return parts, look[0] != "(" and ":" not in look
    tight = re.search(r",[^\s-]|\b(?:\w|\w*\d), ", text) is not None
    return parts, tight or ";" in look or "|" in look


def _as_text(name: Any) -> str:
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)


def _as_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
