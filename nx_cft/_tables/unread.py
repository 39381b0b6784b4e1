"""Refuse a column that is not read, but changes what the others mean."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from .cells import as_text, is_number
from .roles import ends_among, role_of, words
from .table import Table, listed

FORWARD, BOTH, BACKWARD = 1, 0, -1
_TWO_WAYS = {"both", "two-way"}
_WAYS = dict.fromkeys(["yes", "y", "true", "wahr", "1", "1.0"], FORWARD)
_WAYS |= dict.fromkeys(["no", "n", "false", "falsch", "0", "0.0", "", *_TWO_WAYS], BOTH)
_WAYS |= dict.fromkeys(["-1", "-1.0", "\u22121"], BACKWARD)
_GEOFABRIK = {"f": FORWARD, "t": BACKWARD, "b": BOTH}

_ONE_WAY = re.compile(
    r"(\w+ )?(one ?way|uni ?directional|directed|direction(al(ity)?)?|dir)"
    r"( flag| code| of travel| travel)?|traf ?dir|einbahn\w*|sens( unique)?"
)
TWO_WAY = re.compile(r"(is )?(two ?way|both ?ways|bi ?directional|undirected|duplex)")
_BEARING = re.compile(r"[nsew]{1,2}b?|(north|south|east|west).*|\d{2,3}([.,]\d*)?|0?")
_ONE_WAY_CODES = {"ft", "tf", "oneway", "one-way", "one way", "unidirectional"}
_BACK = re.compile(r"\b(rev(erse)?|back(wards?)?|bwd|return)\b")
_AHEAD = re.compile(r"\b(forwards?|fwd)\b")
_PAINT = re.compile(r"#\w+|rgb.*|red|green|blue|yellow|orange|purple|black|gr[ae]y")
_UNIT = re.compile(r"[kmgt]b(ps|it/s|/s)|km|mi|miles|ft|min|ms")
_CASE = re.compile(r"(\w+ )?(scenario|year|variant|forecast|case|timestamp)( \w+)?")
_STATE = re.compile(r"(\w+ )?(active|enabled|in service|in use|operational|stat(us|e))")
_OUT_OF_USE = re.compile(
    r"(is )?(planned|proposed|decommissioned|retired|abandoned|inactive|disabled|closed"
    r"|shut ?down|out of (service|use)|under construction|not in (service|use))"
)


def ways_in(cells: list[Any]) -> list[int | None]:
    """Read a column that says which links are one-way. None is no such value."""
    texts = [as_text(cell).casefold() for cell in cells]
    return list(map((_WAYS | _GEOFABRIK if "b" in texts else _WAYS).get, texts))


def check_unread(
    table: Table, ignore: Any, ends: list[Any], ways: list[int] | None, is_told: bool
) -> None:
    """Check a table whose rows have these `ends`, and as links run these `ways`.

    `is_told` if the caller has said which column tells the direction, if any.
    """
    ignored = {table.place(name, "ignore") for name in listed(ignore)}
    unread, found = [at for at in table.unread() if at not in ignored], {}
    for place in unread:
        name = table.header[place]
        cells = [as_text(cell).casefold() for cell in table.columns[place]]
        if ways and not is_told and _tells_direction(name, cells, ends, ways):
            found[name] = f"may tell the direction; to read it, pass oneway={name!r}"
        elif effect := _effect(table, words(name), cells, ends):
            found[name] = effect
    backs = dict(_ways_back(table, unread) if ways else ())
    cure = f"pass reverse={backs!r}, with each forward column as weight or in numbers"
    found |= dict.fromkeys(backs.values(), f"has values for the way back; {cure}")
    if pair := _true_ends(table, unread, ways):
        cure = "pass source={!r}, target={!r}".format(*pair)
        found |= dict.fromkeys(pair, f"orders the ends otherwise; {cure}")
    if found:
        causes = {effect: name for name, effect in reversed(found.items())}
        told = [f"The column {n!r} is not read, but {e}." for e, n in causes.items()]
        cure = f"pass the reader ignore={[*listed(ignore), *found]}"
        raise ValueError(f"{' '.join(told)} If it has no bearing, {cure}")


def _tells_direction(name: Any, cells: list[str], ends: Any, ways: list[int]) -> bool:
    """Tell whether a column gives some row a way that it does not have as read."""
    values, told = set(cells), ways_in(cells)
    if TWO_WAY.fullmatch(words(name)):
        told = [BOTH if way == FORWARD else FORWARD for way in told]
    elif _ONE_WAY.fullmatch(words(name)):
        if "dir" in words(name) and all(map(_BEARING.fullmatch, values)):
            return False
    elif not (values & _ONE_WAY_CODES or values - {""} == {*_GEOFABRIK}):
        return False
    arcs = set(ends)  # a row that is one arc needs no other way if that is listed too
    return any(
        way != read and not (read == FORWARD and way is not None and pair[::-1] in arcs)
        for way, read, pair in zip(told, ways, ends, strict=True)
    )


def _effect(table: Table, name: str, cells: list[str], ends: list[Any]) -> str | None:
    """Say how a column sorts the rows, if it does. One value throughout does not."""
    values, color = set(cells) - {""}, table.places.get("color")
    stem = None if color is None else words(table.header[color]).rstrip(" 0123456789")
    if values and name.rstrip(" 0123456789") == stem:
        return "may hold more groups; join all groups in one cell, with split between"
    is_site = "node" in table.places and (name, color) == ("color", None)
    if is_site and not all(map(_PAINT.fullmatch, values)):
        return "may hold the sites' groups; to read them, name it as color"
    few = set(map(words, values)) if len(values) < 20 else set()
    is_flag = _STATE.fullmatch(name) or _OUT_OF_USE.fullmatch(name)
    is_out = is_flag and few and few <= {*_WAYS, "t", "f", "up", "down", "on", "off"}
    if len(set(cells)) > 1 and (is_out or any(map(_OUT_OF_USE.fullmatch, few))):
        return "has rows that are out of use; remove those"
    telling = values - {"m", "s", "h"}  # which could be anything
    are_units = telling and all(map(_UNIT.fullmatch, telling))
    if len(few) > 1 and (are_units or re.search(r"\b(units?|uom)$", name)):
        return "has several units; convert the numbers to one"
    is_demand, is_named = "volume" in table.places, _CASE.fullmatch(name)
    if is_demand and values & _TWO_WAYS and _ONE_WAY.fullmatch(name):
        return "has demands that run both ways; give each way a row"
    if len(values) > 1 and (is_demand or is_named):
        # In a table of cases, most pairs recur, but only once in each case.
        counts = Counter(ends)
        recur = 2 * sum(count > 1 for count in counts.values()) > len(counts)
        distinct = set(zip(ends, cells, strict=True))
        is_once = len(distinct) == len(ends) >= 2 * len(values)
        if (recur and is_once) or (is_named and (is_demand or "scenario" in name)):
            return "has several cases, which would all count; keep the rows of one"
    return None


def _ways_back(table: Table, unread: list[int]) -> Iterator[tuple[str, str]]:
    """Yield each column that has other numbers for the way back, with that column."""
    names = [_AHEAD.sub("", words(name)).split() for name in table.header]
    for place in unread:
        parts = names[place]
        twins = [_BACK.sub("", " ".join(parts)).split()]
        for i, part in enumerate(parts):  # as in "ab" and "ba", or "AB" and "BA"
            twins += [[*parts[:i], part[::-1], *parts[i + 1 :]]] * (len(part) == 2)
        for twin in (twin for twin in twins if twin != parts and twin in names):
            ahead = names.index(twin)
            if twin is twins[0] or ahead < place or ahead in table.places.values():
                pairs = zip(table.columns[ahead], table.columns[place], strict=True)
                if any(as_text(a) != as_text(b) and is_number(b) for a, b in pairs):
                    yield table.header[ahead], table.header[place]


def _true_ends(table: Table, unread: list[int], ways: Any) -> list[str]:
    """Name a "from" and a "to" that swap the ends of a row whose direction matters."""
    named = [at for at in unread if role_of(table.header[at])]
    pair = [named[i] for i in ends_among([table.header[at] for at in named]) or ()]
    if not pair or "source" not in table.places:
        return []
    is_arc = not ways or any(role.startswith("reverse") for role in table.places)
    places = table.places["source"], table.places["target"], *pair
    columns = (map(as_text, table.columns[at]) for at in places)
    rows = enumerate(zip(*columns, strict=True))
    swapped = (i for i, (u, v, start, end) in rows if u == end != v == start)
    return [table.header[at] for at in pair] * any(is_arc or ways[i] for i in swapped)
