"""Warn where a table may mean something else than what is read from it."""

import re
from collections import Counter
from collections.abc import Hashable, Set
from itertools import islice
from typing import Any

from .._graph.lookalikes import looks
from .._graph.notices import warn
from .columns import NO_NUMBERS, Columns, as_text
from .roles import words

Ends = tuple[Hashable, Hashable]

FORWARD, BOTH, BACKWARD = 1, 0, -1  # each but BOTH is a step for a slice
WAYS = dict.fromkeys(["yes", "true", "1"], FORWARD) | {"-1": BACKWARD}
WAYS |= dict.fromkeys(["no", "false", "0", ""], BOTH)

_ONE_WAY = re.compile(
    r"(?:\w+ )?(?:one ?way|uni ?directional|directed|directional(?:ity)?|direction|dir)"
    r"(?: flag| code| of travel| travel)?|traf ?dir|einbahn\w*|sens(?: unique)?"
)
_TWO_WAY = re.compile(r"(?:is )?(?:two ?way|both ?ways|bi ?directional|undirected)")
_BEARING = re.compile(r"[nsew]{1,2}b?|(?:north|south|east|west).*|\d{2,3}(?:[.,]\d*)?")
_TWO_WAY_WORDS = {"both", "b", "n", "f", "two-way", "twoway", "bidirectional"}
_ID = re.compile(
    r"(?:(?:link|edge|circuit|line) ?)?(?:id|key)|circuit|cid|link|edge|osmid"
)
_UNIT = re.compile(r"(?:\w+ )?units?")
_CASE = re.compile(r"scenario|year|variant|forecast|case|timestamp")
_STATE = re.compile(r"(?:\w+ )?(?:status|state)")
_IN_USE = re.compile(r"(?:is )?(?:active|enabled|in service|in use)")
_OUT_OF_USE = {"down", "disabled", "inactive", "closed", "planned", "decommissioned"}
_FEW = 3  # pairs of nodes, which may well have two links each


def way_of(cell: Any) -> int | None:
    text = as_text(cell).casefold().replace("\u2212", "-")
    return WAYS.get(re.sub(r"(?<=\d)[.,]0+$", "", text))


def check_direction(columns: Columns, ends: list[Ends], directed: bool) -> None:
    """Warn of an unread column that says which links are one-way, if that matters."""
    for place in columns.unread():
        name = columns.header[place]
        is_opposite = bool(_TWO_WAY.fullmatch(words(name)))
        if not (is_opposite or _ONE_WAY.fullmatch(words(name))):
            continue
        cells = [as_text(cell).casefold() for cell in columns.at(place)]
        if (
            words(name).endswith(("direction", "dir"))
            and all(
                _BEARING.fullmatch(cell) or cell in ("", "0") for cell in set(cells)
            )
            and set(cells) - {"", "0"}
        ):
            continue
        way = {c: BOTH if c in _TWO_WAY_WORDS else way_of(c) for c in set(cells)}
        if is_opposite:
            way = {
                c: BOTH if w == FORWARD or c == "y" else FORWARD for c, w in way.items()
            }
        listed = set(ends)
        for where, (u, v), cell in zip(columns.where, ends, cells, strict=True):
            is_as_read = way[cell] == (FORWARD if directed else BOTH)
            if not (
                is_as_read or (directed and way[cell] == BOTH and (v, u) in listed)
            ):
                read = (
                    "runs one way, from source to target" if directed else "is two-way"
                )
                cure = f"Pass oneway={name!r}"
                if is_opposite or None in way.values():
                    cure = "Name as oneway a column with yes for one-way, else no"
                warn(
                    f"the column {name!r} is not read, so every link {read}, although "
                    f"{where} has {cell!r}. {cure}; or pass oneway=False to ignore it"
                )
                break


def check_oneway_name(name: Any) -> None:
    if _TWO_WAY.fullmatch(words(name)):
        raise ValueError(
            f"oneway reads yes as one-way, but the column {name!r} seems to say the "
            "opposite; turn its values round, and rename it"
        )


def check_unread(columns: Columns) -> None:
    """Warn of the other unread columns that change what those that are read mean."""
    read = {role: words(columns.header[at]) for role, at in columns.places.items()}
    for place in columns.unread():
        name, cells = columns.header[place], columns.at(place)
        check_qualifier(name, cells, read.keys())
        if "weight" in read and _is_reverse_of(words(name), read["weight"]):
            if cells != columns.of("weight"):
                _tell(
                    name,
                    "has other weights for the way back. Give each way a row of its "
                    "own",
                )
        elif (
            "color" in read
            and _is_another(words(name), read["color"])
            and _values(cells)
        ):
            _tell(
                name,
                "may hold more groups. Join all groups in one cell, with split between",
            )


def check_qualifier(name: Any, cells: list[Any], roles: Set[str]) -> None:
    """Warn of a column of units, cases or states, beside those with the `roles`."""
    spelled = words(name)
    if _UNIT.fullmatch(spelled) and roles - {*NO_NUMBERS} and len(_values(cells)) > 1:
        _tell(
            name,
            "has several units, but the numbers are taken as they are. Convert them",
        )
    elif _CASE.fullmatch(spelled) and "volume" in roles and len(_values(cells)) > 1:
        _tell(
            name, "has several cases, whose volumes are added up. Keep the rows of one"
        )
    elif (_STATE.fullmatch(spelled) and _values(cells) & _OUT_OF_USE) or (
        _IN_USE.fullmatch(spelled) and BOTH in map(way_of, _values(cells))
    ):
        _tell(name, "has rows that are out of use, but they count. Remove those rows")


def _tell(name: Any, what: str) -> None:
    warn(f"the column {name!r} is not read. It {what}, or drop the column")


def _values(cells: list[Any]) -> set[str]:
    return {as_text(cell).casefold() for cell in cells} - {""}


def _is_reverse_of(name: str, weight: str) -> bool:
    signs = {"reverse", "rev", "back", "backward", "ba"}
    own, other = set(name.split()), set(weight.split()) - {"ab", "forward", "fwd"}
    return own - signs == other and bool(own & signs)


def _is_another(name: str, color: str) -> bool:
    return name != color and name.rstrip("0123456789 ") == color.rstrip("0123456789 ")


def check_repeats(
    columns: Columns, ends: list[Ends], ways: list[int], data: list[dict[str, Any]]
) -> None:
    """Warn, once, if rows that are read as parallel links seem to be one."""
    two_way = {i: ends[i] for i, way in enumerate(ways) if way == BOTH}
    if not _check_mirrors(columns, two_way):
        rows = zip(ends, ways, strict=True)
        pairs = [pair[::way] if way else frozenset(pair) for pair, way in rows]
        _check_twins(columns.where, pairs, data)


def _check_mirrors(columns: Columns, ends: dict[int, Ends]) -> bool:
    """Warn if two-way links, given by row, seem to be listed from each end."""
    counts = Counter(ends.values())
    mirrored = {i: (u, v) for i, (u, v) in ends.items() if u != v and (v, u) in counts}
    if not mirrored:
        return False
    twice = sum(min(counts[u, v], counts[v, u]) for u, v in set(mirrored.values())) // 2
    rows, cure = [], "Pass as edge_key a column that identifies each link"
    for place in columns.unread():
        if _ID.fullmatch(words(columns.header[place])):
            ids = list(map(as_text, columns.at(place)))
            if rows := _first_mirror(
                {i: (*mirrored[i], ids[i]) for i in mirrored if ids[i]}
            ):
                cure = f"Pass edge_key={columns.header[place]!r}"
                break
    if not rows and 2 * twice > len(ends) - twice:
        rows = _first_mirror(mirrored)
    if rows:
        warn(
            f"{twice:,} links seem to be listed once from each end, as in "
            f"{columns.where[rows[0]]} and {columns.where[rows[1]]}. Such rows are "
            f"read as parallel links, which back each other up. {cure}; or read each "
            "row as one way, with create_using=nx.MultiDiGraph; or pass edge_key=False "
            "to keep them"
        )
    return bool(rows)


def _first_mirror(rows: dict[int, Any]) -> list[int]:
    seen: dict[Any, int] = {}
    for i, (u, v, *rest) in rows.items():
        if (v, u, *rest) in seen:
            return [seen[v, u, *rest], i]
        seen.setdefault((u, v, *rest), i)
    return []


def _check_twins(
    where: list[str], pairs: list[Any], data: list[dict[str, Any]]
) -> None:
    """Warn of rows between one pair of nodes that differ only in their groups."""
    counts, first, twins = Counter(pairs), dict[Any, int](), []
    for i, pair in enumerate(pairs):
        if counts[pair] > 1:
            rest = repr([(k, as_text(v)) for k, v in data[i].items() if k != "color"])
            other = first.setdefault((pair, rest), i)
            if set(data[other]["color"]) != set(data[i]["color"]):
                twins.append(f"{where[other]} and {where[i]}")
    if twins:
        warn(
            f"{len(twins):,} rows are equal to an earlier one but for their group: "
            f"{'; '.join(twins[:3])}. They are read as parallel links, which back each "
            "other up. Pass as edge_key a column that identifies each link, or list "
            "all the groups of a link in one cell"
        )


def check_keys(ends: list[Ends], keys: list[str], two_way: bool) -> None:
    """Warn of keys that keep apart what seems to be one link."""
    pairs, listed = list(map(frozenset, ends)), set(ends)
    mirrored = sum(u != v and (v, u) in listed for u, v in ends)
    is_idle = len(set(zip(pairs, keys, strict=True))) == len(ends)
    if two_way and is_idle and mirrored >= max(2 * _FEW, len(ends) * 0.9):
        warn(
            "the links seem to be listed once from each end, but no two rows share a "
            "key, so they are read as parallel links, which back each other up. Pass "
            "as edge_key a column that is the same at both ends, unlike the name of a "
            "port"
        )
    first: dict[Any, str] = {}
    examples = (
        f"{other!r} and {key!r}"
        for pair, key, look in zip(pairs, keys, looks(keys), strict=True)
        if (other := first.setdefault((pair, look), key)) != key
    )
    if found := "; ".join(islice(examples, 3)):
        warn(
            f"some keys look alike but are kept apart, as parallel links: {found}. If "
            "they are one link, spell it one way"
        )
