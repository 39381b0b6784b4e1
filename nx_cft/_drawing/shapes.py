"""Read points and lines, in any form that Shapely takes."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._graph.notices import require
from .._graph.topology import Topology
from .._search.rows import Floats

_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def _shape(value: Any) -> Any:
    """Read a geometry, WKT, WKB or GeoJSON. Return None for anything else."""
    shapely = require("shapely", "a shape", "draw")
    with suppress(Exception), np.errstate(invalid="ignore"):
        if isinstance(value, shapely.Geometry):
            return value
        if isinstance(value, str) and "(" in value:
            return shapely.from_wkt(value.rpartition(";")[2])  # after any SRID
        if isinstance(value, str) and value.startswith("{"):
            return shapely.from_geojson(value)
        if isinstance(value, str | bytes):
            return shapely.from_wkb(value)
        if hasattr(value, "coords"):
            return shapely.LineString(value.coords)
        return shapely.geometry.shape(value)
    return None


def point_of(value: Any) -> tuple[float, float]:
    """Read a point, a pair, or a pair as GraphML and DOT print it; or return NaNs."""
    if isinstance(value, str | bytes | Mapping):
        value = _shape(value) or _NUMBER.findall(str(value))
    with suppress(TypeError, ValueError, AttributeError):
        x, y = (value.x, value.y) if hasattr(value, "x") else value
        return float(x), float(y)
    return math.nan, math.nan


def lines_of(data: Sequence[Mapping[Any, Any]]) -> dict[int, Floats]:
    """Return the corners of each edge whose geometry is a line, or lines that join."""
    lines = {}
    for edge, own in enumerate(data):
        if own.get("geometry") is not None and (shape := _shape(own["geometry"])):
            import shapely

            if shape.geom_type == "MultiLineString":
                shape = shapely.line_merge(shape)
            points = shapely.get_coordinates(shape)
            if shape.geom_type == "LineString" and np.isfinite(points).all():
                lines[edge] = points
    return lines


def at_ends_of_lines(
    topology: Topology, lines: dict[int, Floats], points: Floats
) -> Floats:
    """Give the nodes without a place the ends of their edges, which run either way."""
    tips: dict[int, list[Any]] = defaultdict(list)  # by node: far node, and both ends
    for edge, line in lines.items():
        u, v, ends = topology.tail[edge], topology.head[edge], line[[0, -1]]
        tips[u].append((v, ends))
        tips[v].append((u, ends[::-1]))
    points = points.copy()
    placed = [node for node in tips if not np.isnan(points[node, 0])]
    # Where none has a place, start from the end that most of a node's edges share.
    seeds = [] if placed else sorted(tips, key=lambda n: -len({v for v, _ in tips[n]}))
    for seed in [None, *seeds]:
        if seed is not None and np.isnan(points[seed, 0]):
            votes = Counter(tuple(end) for _, ends in tips[seed] for end in ends)
            points[seed], placed = votes.most_common(1)[0][0], [seed]
        while placed:
            for far, ends in tips[node := placed.pop()]:
                away = np.hypot(*(ends - points[node]).T)
                if np.isnan(points[far, 0]) and away.min() <= away.max() / 2:
                    points[far] = ends[away.argmax()]
                    placed.append(far)
    return points
