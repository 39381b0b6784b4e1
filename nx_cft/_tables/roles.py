"""Tell what the name of a column, a level or an axis says about it."""

import re
from collections.abc import Sequence
from typing import Any

SOURCE, TARGET = "source", "target"

_ROLES = dict.fromkeys(
    ["source", "src", "origin", "orig", "from", "ingress", "von"], SOURCE
)
_ROLES |= dict.fromkeys(
    ["target", "tgt", "destination", "dest", "dst", "to", "egress", "nach"], TARGET
)
#: Alone, these could be anything: "d" a demand, and "v" a volume.
_COUPLES = [("o", "d"), ("u", "v"), ("s", "t"), ("start", "end")]
_PLACES = {"node", "zone", "taz", "site", "city", "router", "station", "id", "name"}
VOLUMES = {"volume", "volumes", "demand", "trips", "traffic", "flow", "count"}
#: Names of coordinates, by their `letters`.
IN_DEGREES = [
    (x, y) for x in ("longitude", "lon", "long", "lng") for y in ("latitude", "lat")
] + [("stoplon", "stoplat")]
COORDINATES = [
    ("x", "y"),
    *IN_DEGREES,
    ("xcoord", "ycoord"),
    ("xcoordinate", "ycoordinate"),
    ("easting", "northing"),
]
_TOTAL = re.compile(
    r"all|\u03c3|\u2211|(?:(?:grand|row|col|column) )?"
    r"(?:total[es]?|sum|summe|gesamt|gesamtergebnis)(?: g.n.ral)?"
)


def words(name: Any) -> str:
    """Spell "FromNodeID" and "from_node_id" alike, as "from node id"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", str(name))
    return " ".join(re.split(r"[\s_./\\:()\[\]-]+", parted.casefold())).strip()


def _stem(name: Any) -> str:
    return " ".join(word for word in words(name).split() if word not in _PLACES)


def role_of(name: Any) -> str | None:
    stem = _stem(name)
    if stem in ("o", "d") and words(name) != stem:  # as in "d_zone_id"
        return SOURCE if stem == "o" else TARGET
    return _ROLES.get(stem) or _ROLES.get(stem.removesuffix("s"))


def ends_among(names: Sequence[Any]) -> tuple[int, int] | None:
    """Return the places of the source and the target, if the names leave no doubt."""
    roles, both = list(map(role_of, names)), (SOURCE, TARGET)
    readings: list[tuple[list[Any], tuple[str, str]]] = [
        ([_ROLES.get(words(name)) for name in names], both),  # the plainest names first
        (roles, both),
    ]
    if not any(roles):
        readings += [(list(map(_stem, names)), couple) for couple in _COUPLES]
    for labels, (source, target) in readings:
        if labels.count(source) == labels.count(target) == 1:
            return labels.index(source), labels.index(target)
    return None


def runs_across(side: Any, top: Any) -> bool | None:
    """Tell from the names of its axes whether a matrix has its sources on top."""
    if ends := ends_among([side, top]):
        return ends[0] == 1
    roles = role_of(side), role_of(top)
    return None if roles[0] == roles[1] else roles in [(TARGET, None), (None, SOURCE)]


def letters(name: Any) -> str:
    return re.sub("[ _]", "", str(name).lower())


def is_total(label: Any) -> bool:
    return isinstance(label, str) and bool(_TOTAL.fullmatch(words(label)))
