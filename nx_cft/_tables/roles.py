"""Tell what the name of a column, a level or an axis says about it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

SOURCE, TARGET = "source", "target"
_ROLES = {
    SOURCE: re.compile("source|src|origin|orig|from|ingress|von"),
    TARGET: re.compile("target|tgt|destination|dest|dst|to|egress|nach"),
}
#: Alone, these could be anything: "d" a demand, and "v" a volume.
_COUPLES = [("o", "d"), ("u", "v"), ("s", "t"), ("start", "end")]
_PLACES = {"node", "zone", "taz", "site", "city", "router", "station", "id", "name"}
VOLUMES = {"volume", "volumes", "demand", "trips", "traffic", "flow", "count"}
#: Names of coordinates, by their `letters`.
IN_DEGREES = [
    (x, y) for x in ("longitude", "lon", "long", "lng") for y in ("latitude", "lat")
] + [("stoplon", "stoplat")]
COORDINATES = [("x", "y"), *IN_DEGREES, ("xcoord", "ycoord"), ("easting", "northing")]
COORDINATES += [("xcoordinate", "ycoordinate")]
_TOTAL = re.compile(
    r"all|\u03c3|\u2211|(?:(?:grand|row|col|column) )?"
    r"(?:total[es]?|sum|summe|gesamt|gesamtergebnis)(?: g.n.ral)?"
)


def column_key(name: Any) -> str:
    """Spell alike the names that differ only in case, spacing or Unicode form."""
    text = unicodedata.normalize("NFKC", str(name)).replace("\u200b", "")
    return " ".join(text.casefold().split())


@lru_cache(1024)
def words(name: Any) -> str:
    """Spell "FromNodeID" and "from_node_id" alike, as "from node id"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", str(name))
    return " ".join(re.split(r"[\s_./\\:()\[\]-]+", parted.casefold())).strip()


def letters(name: Any) -> str:
    return re.sub("[ _]", "", str(name).lower())


def is_total(label: Any) -> bool:
    return isinstance(label, str) and bool(_TOTAL.fullmatch(words(label)))


def _stem(name: Any) -> str:
    return " ".join(word for word in words(name).split() if word not in _PLACES)


def role_of(name: Any) -> str | None:
    if (stem := _stem(name)) in ("o", "d") and words(name) != stem:  # as in "d_zone_id"
        return SOURCE if stem == "o" else TARGET
    stems = stem, stem.removesuffix("s")
    return next((r for r in _ROLES if any(map(_ROLES[r].fullmatch, stems))), None)


def ends_among(names: Sequence[Any]) -> tuple[int, int] | None:
    """Return the places of the source and the target, if the names leave no doubt."""
    roles, stems = list(map(role_of, names)), list(map(_stem, names))
    plainest = [role_of(name) if " " not in words(name) else None for name in names]
    readings: list[Any] = [(labels, (SOURCE, TARGET)) for labels in (plainest, roles)]
    readings += [(stems, couple) for couple in _COUPLES if not any(roles)]
    for labels, (source, target) in readings:
        if labels.count(source) == labels.count(target) == 1:
            return labels.index(source), labels.index(target)
    return None
