"""Warn where a table may mean something else than what is read from it."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from .._engine.runtime.host import warn
from .._graph.lookalikes import looks
from .columns import Columns, as_text
from .decimals import is_number
from .roles import words

EndNames = tuple[Any, ...]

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
_BACK = re.compile(r"\b(?:rev(?:erse)?|back(?:wards?)?|bwd|return)\b")
_AHEAD = re.compile(r"\b(?:forwards?|fwd)\b")
_FEW = 3  # pairs of nodes, which may well have two links each


def way_of(cell: Any) -> int | None:
    text = as_text(cell).casefold().replace("\u2212", "-")
    return WAYS.get(re.sub(r"(?<=\d)[.,]0+$", "", text))


def check_direction(columns: Columns, ends: list[EndNames], directed: bool) -> None:
    """Warn of an unread column that says which links are one-way, if that matters."""
    listed = set(ends)
    if "oneway" in columns.places:
        if _doubles_arcs(ends, list(map(way_of, columns.of("oneway")))):
            warn(
                "the rows with -1 as oneway run the same way as their mirror rows, so "
                "that column may tell the order of a shape's points. If each row is "
                "one direction, pass create_using=nx.MultiDiGraph and oneway=False"
            )
        return
    for place in columns.unread():
        name = columns.header[place]
        is_opposite = bool(_TWO_WAY.fullmatch(words(name)))
        if not (is_opposite or _ONE_WAY.fullmatch(words(name))):
            continue
        cells = [as_text(cell).casefold() for cell in columns.at(place)]
        is_vague = "dir" in words(name).replace("direction", "dir").split()
        filled = set(cells) - {"", "0"}
        if is_vague and filled and all(map(_BEARING.fullmatch, filled)):
            continue
        way = {c: BOTH if c in _TWO_WAY_WORDS else way_of(c) for c in set(cells)}
        if is_opposite:
            way = {
                c: BOTH if w == FORWARD or c == "y" else FORWARD for c, w in way.items()
            }
        if _doubles_arcs(ends, list(map(way.get, cells))):
            continue
        for where, (u, v), cell in zip(columns.where, ends, cells, strict=True):
            is_as_read = way[cell] == (FORWARD if directed else BOTH)
            if not (
                is_as_read or (directed and way[cell] == BOTH and (v, u) in listed)
            ):
                read = (
                    "runs one way, from source to target" if directed else "is two-way"
                )
                cure = f"pass oneway={name!r}"
                if is_opposite or None in way.values():
                    cure = "name as oneway a column with yes for one-way, else no"
                warn(
                    f"the column {name!r} is not read, so every link {read}, although "
                    f"{where} has {cell!r}. If it tells which way traffic may go, "
                    f"{cure}. If it tells something else, such as the order of a "
                    "shape's points, pass oneway=False"
                )
                break


def _doubles_arcs(ends: list[EndNames], ways: list[int | None]) -> bool:
    """Tell whether most rows that run backwards would repeat a forward row."""
    ahead = {pair for pair, way in zip(ends, ways, strict=True) if way == FORWARD}
    back = [
        p[::-1] in ahead for p, way in zip(ends, ways, strict=True) if way == BACKWARD
    ]
    return 2 * sum(back) > len(back)


def check_oneway_name(name: Any) -> None:
    if _TWO_WAY.fullmatch(words(name)):
        raise ValueError(
            f"oneway reads yes as one-way, but the column {name!r} seems to say the "
            "opposite; turn its values round, and rename it"
        )


def check_unread(columns: Columns) -> None:
    """Warn of the other unread columns that change what those that are read mean."""
    groups = (
        columns.header[columns.places["color"]] if "color" in columns.places else ""
    )
    for place in columns.unread():
        name, cells = columns.header[place], columns.at(place)
        check_qualifier(name, cells, bool(columns.numbers), "volume" in columns.numbers)
        if groups and _is_another(words(name), words(groups)) and _values(cells):
            _tell(
                name,
                "may hold more groups. Join all groups in one cell, with split between",
            )
    if "volume" not in columns.places and (backs := dict(_ways_back(columns))):
        warn(
            f"the column {next(iter(backs.values()))!r} seems to be for the way back, "
            f"but both directions get the forward value. Pass reverse={backs!r}, with "
            "each forward column as the weight or in numbers"
        )


def _ways_back(columns: Columns) -> Iterator[tuple[str, str]]:
    """Yield each column of numbers that has one for the way back, with that one."""
    place_of, unread = dict[tuple[str, ...], int](), set(columns.unread())
    for place, name in enumerate(map(words, columns.header)):
        place_of.setdefault(tuple(_AHEAD.sub("", name).split()), place)
    for parts, place in place_of.items():
        names = [tuple(_BACK.sub("", " ".join(parts)).split())]
        for i, part in enumerate(parts):  # as in "ab" and "ba", of which one is read
            if len(part) == 2 and len(parts) > 1:
                names.append((*parts[:i], part[::-1], *parts[i + 1 :]))
        for i, other in enumerate(place_of.get(name, place) for name in names):
            is_second = not i or other < place or other not in unread
            if other != place and place in unread and is_second:
                cells = list(map(as_text, columns.at(place)))
                ahead = map(as_text, columns.at(other))
                if any(
                    is_number(c) and c != a for c, a in zip(cells, ahead, strict=True)
                ):
                    yield columns.header[other], columns.header[place]


def check_qualifier(
    name: Any, cells: list[Any], has_numbers: bool, has_volume: bool
) -> None:
    """Warn of a column of units, cases or states."""
    spelled = words(name)
    if _UNIT.fullmatch(spelled) and has_numbers and len(_values(cells)) > 1:
        _tell(
            name,
            "has several units, but the numbers are taken as they are. Convert them",
        )
    elif _CASE.fullmatch(spelled) and has_volume and len(_values(cells)) > 1:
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


def _is_another(name: str, color: str) -> bool:
    return name != color and name.rstrip("0123456789 ") == color.rstrip("0123456789 ")


def check_repeats(
    columns: Columns,
    ends: list[EndNames],
    ways: list[int],
    keys: list[str] | None,
    data: list[dict[str, Any]],
) -> None:
    """Warn, once, if rows that are read as parallel links seem to be one."""
    pairs = list(map(frozenset, ends))
    if len(set(pairs)) == len(ends):
        return
    two_way = {i: ends[i] for i, way in enumerate(ways) if way == BOTH}
    if keys is not None:
        _check_keys(pairs, keys)
        if len(set(zip(pairs, keys, strict=True))) == len(ends):
            _check_mirrors(columns, two_way, True)
    elif not _check_mirrors(columns, two_way, False):
        rows = zip(ends, ways, pairs, strict=True)
        _check_twins(
            columns.where, [p[::way] if way else both for p, way, both in rows], data
        )


def _check_mirrors(columns: Columns, ends: dict[int, EndNames], has_keys: bool) -> bool:
    """Warn if two-way links, given by row, seem to be listed from each end.

    Links that are really parallel are listed in one order at least as often as in two.
    """
    counts = Counter(ends.values())
    mirrored = {i: (u, v) for i, (u, v) in ends.items() if u != v and (v, u) in counts}
    twice = sum(min(counts[u, v], counts[v, u]) for u, v in set(mirrored.values())) // 2
    alike = sum(max(n - max(counts[v, u], 1), 0) for (u, v), n in counts.items())
    rows, cure = [], "Pass as edge_key a column that identifies each link"
    if has_keys:
        cure = "As no two rows share a key, pass as edge_key one that both ends have"
    for place in columns.unread():
        if _ID.fullmatch(words(columns.header[place])) and not has_keys:
            ids = list(map(as_text, columns.at(place)))
            if rows := _first_mirror(
                {i: (*mirrored[i], ids[i]) for i in mirrored if ids[i]}
            ):
                cure = f"Pass edge_key={columns.header[place]!r}"
                break
    if twice >= max(_FEW, 2 * alike) or (3 * twice > len(ends) and not has_keys):
        rows = rows or _first_mirror(mirrored)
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


def _check_keys(pairs: list[Any], keys: list[str]) -> None:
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
