"""Find two coordinates for each node, and the aspect to draw them with."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._graph.topology import EdgeData, Topology, absent, node_data
from .._runtime.host import warn
from .._search.rows import Floats, Mask
from .._tables.roles import COORDINATES, IN_DEGREES, letters
from .layout import among_neighbors, layout
from .shapes import at_ends_of_lines, lines_of, point_of

_POINTS = ["position", "coord", "coords", "coordinates", "geometry"]


class Places(NamedTuple):
    points: Floats  # a row for each node
    aspect: float  # how much longer a unit of y is drawn than one of x
    lines: dict[int, Floats]  # by edge: the corners of its geometry


def read_positions(
    G: nx.Graph, topology: Topology, edges: EdgeData, pos: Any
) -> Places:
    nodes, lines = topology.nodes, lines_of(edges.forward)
    if pos is None:
        return _own_positions(G, topology, lines)
    if isinstance(pos, str):
        data = node_data(G, topology)
        if data and not any(pos in item for item in data):
            raise absent("pos", pos, "node", data)
        values = [item.get(pos) for item in data]
    elif isinstance(pos, Mapping) or (hasattr(pos, "keys") and np.ndim(pos) < 2):
        values = [pos[node] if node in pos else None for node in nodes]  # noqa: SIM401
    elif hasattr(pos, "loc") and all(node in pos.index for node in nodes):
        values = list(pos.loc[nodes, _x_and_y(list(pos.columns))].to_numpy())
    else:
        values = list(np.asarray(pos, object)) if hasattr(pos, "__len__") else []
        if len(values) != len(nodes):
            raise nx.NetworkXError(
                "pos must be a mapping, the name of a node attribute, or an array with "
                f"a row for each of the {len(nodes):,} nodes; it has {len(values):,}"
            )
    points = _points(values)
    if (lacking := np.isnan(points[:, 0])).any():
        where = f" in its attribute {pos!r}" if isinstance(pos, str) else ""
        node = nodes[int(lacking.argmax())]
        raise nx.NetworkXError(
            f"node {node!r} has no position of two coordinates{where}"
        )
    if (stray := _strays(points)).any():
        warn(f"{_about_strays(nodes, points, stray)}; give them a place in pos")
    if not isinstance(pos, str):
        return Places(points, 1.0, lines)
    return Places(_around_180(topology, points), _aspect(G, points, False), lines)


def _x_and_y(columns: list[Any]) -> list[Any]:
    """Pick two columns by their names. If those do not tell, take all as they are."""
    names = _by_letters(columns)
    pair = next((pair for pair in COORDINATES if set(pair) <= names.keys()), None)
    return columns if pair is None else [names[name] for name in pair]


def _by_letters(names: Iterable[Any]) -> dict[str, str]:
    spelled = sorted(name for name in names if isinstance(name, str))
    # Lower case comes last, and wins.
    return {letters(name): name for name in spelled}


def _own_positions(G: nx.Graph, topology: Topology, lines: Any) -> Places:
    """Take the first kind of coordinates that all nodes have, or else the fullest."""
    nodes, found = topology.nodes, []
    for values, in_degrees in _candidates(nodes, node_data(G, topology)):
        found.append((_points(values), in_degrees))
        if not np.isnan(found[-1][0]).any():
            break
    nowhere = np.full((len(nodes), 2), math.nan), False
    points, in_degrees = min(found, key=lambda f: np.isnan(f[0]).sum(), default=nowhere)
    if lines and np.isnan(points).any():
        points = at_ends_of_lines(topology, lines, points)
    if 2 * (lacking := int(np.isnan(points[:, 0]).sum())) > len(nodes):
        if lacking < len(nodes) or (found and not isinstance(nodes[0], tuple)):
            warn(
                f"only {len(nodes) - lacking:,} of {len(nodes):,} nodes have "
                "coordinates that can be read, so this is a layout, and no map. Give "
                "the others theirs, or pass pos"
            )
        return Places(layout(topology), 1.0, {})
    known = ~np.isnan(points[:, 0])
    if (stray := _strays(points)).any():
        is_origin = not points[stray].any()
        cure = "they are drawn among their neighbors" if is_origin else "check them"
        warn(f"{_about_strays(nodes, points, stray)}; {cure}")
        known &= ~(stray & is_origin)
    is_beyond = in_degrees and (abs(points[known]) > (360, 90)).any()
    if is_beyond and (abs(points[known]) <= (90, 180)).all():
        warn(
            "some latitudes are beyond 90 degrees; they may be swapped with the "
            "longitudes"
        )
    aspect = _aspect(G, points[known], in_degrees)
    if lacking:
        warn(
            f"{lacking:,} of {len(nodes):,} nodes have no coordinates, such as "
            f"{nodes[int(np.isnan(points[:, 0]).argmax())]!r}; they are drawn among "
            "their neighbors"
        )
    points = np.where(known[:, None], points, math.nan)
    points = _around_180(topology, points, in_degrees)
    if not known.all():
        points = among_neighbors(topology, points, known)
    return Places(points, aspect, lines)


def _around_180(topology: Topology, points: Floats, in_degrees: bool = False) -> Floats:
    """Where links cross longitude 180, cut the globe open where none does."""
    x, known = points[:, 0], points[~np.isnan(points[:, 0])]
    is_globe = (abs(known) <= (180, 90)).all() and (in_degrees or (known % 1).any())
    tail, head = x[topology.tail], x[topology.head]
    if not is_globe or not (crosses := abs(tail - head) > 180).any():
        return points
    # The gaps between longitudes that no link spans, going east from where each ends.
    stops, linked = np.unique(known[:, 0]), ~np.isnan(tail + head)
    west, east = stops.searchsorted(np.sort([tail[linked], head[linked]], axis=0))
    spans, step = np.zeros(len(stops)), np.where(crosses[linked], -1, 1)
    np.add.at(spans, west, step)
    np.add.at(spans, east, -step)
    free = np.diff(stops) * (crosses.sum() + spans.cumsum()[:-1] == 0)
    if free.any():
        return points + np.outer(x <= stops[free.argmax()], (360, 0))
    if in_degrees or np.ptp(stops) > 270:
        warn(
            f"{crosses.sum():,} links cross longitude 180, and are drawn the long way "
            "round, as the network circles the globe. Pass pos in another projection"
        )
    return points


def _strays(points: Floats) -> Mask:
    """Flag the nodes at a spot so remote that the rest would shrink to a dot.

    (0, 0) is the usual placeholder, so it takes less to doubt that one.
    """
    known = ~np.isnan(points[:, 0])
    if known.sum() > 2:
        offset = np.abs(points[known] - np.median(points[known], axis=0)).max(axis=1)
        for spot in np.zeros(2), points[known][offset.argmax()]:
            is_there = (points == spot).all(axis=1)
            if is_there.any() and len(rest := points[known & ~is_there]):
                low, high = rest.min(axis=0), rest.max(axis=0)
                gap, span = np.maximum(low - spot, spot - high), (high - low).max()
                # Made-up coordinates are whole, or start on an axis.
                is_surveyed = (gap > 0).all() and (rest % 1).any() and len(rest) > 3
                spans = 20 if spot.any() else 1 if is_surveyed else 4
                if gap.max() > span * spans > 0 and (len(rest) > 3 or not spot.any()):
                    return is_there
    return np.zeros(len(points), np.bool_)


def _about_strays(nodes: list[Any], points: Floats, stray: Mask) -> str:
    first = int(stray.argmax())
    return (
        f"{stray.sum():,} of {len(nodes):,} nodes, such as {nodes[first]!r}, are at "
        f"({points[first, 0]:g}, {points[first, 1]:g}), far from all others, which "
        "looks like a placeholder"
    )


def _candidates(nodes: list[Any], data: list[Any]) -> Iterator[tuple[list[Any], bool]]:
    names = _by_letters(set().union(*data))
    if "pos" in names:
        yield [item.get(names["pos"]) for item in data], False
    for pair in COORDINATES:
        if set(pair) <= names.keys():
            x, y = map(names.__getitem__, pair)
            yield [(item.get(x), item.get(y)) for item in data], pair in IN_DEGREES
    for name in filter(names.__contains__, _POINTS):
        yield [item.get(names[name]) for item in data], False
    if all(isinstance(node, tuple) for node in nodes):
        yield nodes, False


def _points(values: list[Any]) -> Floats:
    """Return a row for each value: two finite numbers, or two NaNs."""
    points = None
    with suppress(TypeError, ValueError):
        points = np.array(values, float)
    if points is None or points.shape != (len(values), 2):
        points = np.array(list(map(point_of, values)), float).reshape(-1, 2)
    points[~np.isfinite(points).all(axis=1)] = math.nan
    return points


def _aspect(G: nx.Graph, points: Floats, in_degrees: bool) -> float:
    """Shrink degrees of longitude as a map does.

    Coordinates with no telling name count as degrees if they fit the globe, are not
    whole numbers, and keep clear of y = 0, where made-up ones start.
    """
    if not len(points) or (np.abs(points) > (360, 90)).any():
        return 1.0
    low, high = points[:, 1].min(), points[:, 1].max()
    is_off_axis = max(low, -high) > (high - low) / 5 and (points % 1).any()
    if in_degrees or is_off_axis or "4326" in str(G.graph.get("crs")):
        return 1 / max(math.cos(math.radians((low + high) / 2)), 0.1)
    return 1.0
