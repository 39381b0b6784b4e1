"""Find the line along which each edge is drawn."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._graph.topology import Topology
from .._search.rows import Floats, Ints, Mask, flatnonzero
from .positions import Places

MANY = 3000  # edges, above which curves are coarse and arcs have no heads
_POINTS = 13  # on a fine curve
_STREET_GAP = 0.002  # of the map's width: how far a street bends from its twin
_HEAD_ROOM = 0.015  # of the map's width: a shorter street has no arrowhead

Line = NDArray[np.complex128]  # on the page, where a turn by i is a right angle


class Curves(NamedTuple):
    """By edge, from its tail to its head."""

    points: Floats  # the same number on each, evenly spaced
    geometry: dict[int, Floats]  # all its corners, if it has its own
    is_drawn: Mask  # false if its opposite arc stands for it
    has_head: Mask

    def lines(self, chosen: Ints) -> Any:
        if not self.geometry:
            return self.points[chosen]
        return [self.geometry.get(edge, self.points[edge]) for edge in chosen.tolist()]

    def drawn(self, chosen: Mask) -> Ints:
        return flatnonzero(chosen & self.is_drawn)

    def corners(self) -> Floats:
        """Return those of a box around all, or none."""
        every = np.concatenate([self.points.reshape(-1, 2), *self.geometry.values()])
        return np.array([every.min(axis=0), every.max(axis=0)]) if len(every) else every


def curves_of(topology: Topology, places: Places, look: Any) -> Curves:
    """Opposite arcs with one course and one `look` are one line. Others bend apart."""
    tail, head, is_few = topology.tail, topology.head, len(topology.tail) <= MANY
    spots = _on_page(places.points, places.aspect)
    span = max(np.ptp(spots.real), np.ptp(spots.imag)) if len(spots) else 0
    streets = _streets(topology, places, spots, span)
    course, seen = np.zeros(len(tail), np.int64), dict[bytes, int]()
    for edge, line in streets.items():
        key = min(line.tobytes(), line[::-1].tobytes())
        course[edge] = seen.setdefault(key, 1 + len(seen)) * (len(line) > 2)
    course = _groups(np.minimum(tail, head), np.maximum(tail, head), course)

    is_drawn, has_head = np.ones(len(tail), np.bool_), np.zeros(len(tail), np.bool_)
    if topology.directed:
        alike = _groups(course, look)
        twins = _groups(alike, _ranks(_groups(alike, tail < head))[0])
        rank, crowd = _ranks(twins)
        is_drawn, has_head = rank == 0, (crowd == 1) & is_few

    rank, crowd = np.zeros(len(tail)), np.ones(len(tail))
    rank[is_drawn], crowd[is_drawn] = _ranks(course[is_drawn])
    side = np.where(tail < head, 1, -1) * (rank - (crowd - 1) / 2)
    chord = spots[head] - spots[tail]
    gap = np.minimum(0.2, 0.8 / crowd) * (1 if is_few else 0.3)
    if streets:
        gap = np.minimum(gap, 2 * _STREET_GAP * span / np.maximum(abs(chord), 1e-300))
        has_head &= abs(chord) > _HEAD_ROOM * span
    bulge = 4j * side * gap * chord

    along = np.linspace(0, 1, _POINTS if is_few else 4)
    curves = spots[tail, None] + (chord[:, None] + bulge[:, None] * (1 - along)) * along
    if (loop := tail == head).any():
        least = (span or 1) * min(0.02, 0.15 / len(spots) ** 0.5)
        radius = least * (1 + rank[loop] / 2)
        curves[loop] += 1j * radius[:, None] * (1 - np.exp(2j * np.pi * along))
    geometry = {}
    for edge, line in streets.items():
        if len(line) > 2:
            share = np.r_[0, abs(np.diff(line)).cumsum()]
            share /= share[-1] or 1
            line = line + bulge[edge] * share * (1 - share)
            curves[edge] = np.interp(along, share, line)
            geometry[edge] = _off_page(line, places.aspect)
    return Curves(_off_page(curves, places.aspect), geometry, is_drawn, has_head)


def _on_page(points: Floats, aspect: float) -> Line:
    return points[:, 0] + 1j * aspect * points[:, 1]


def _off_page(line: Line, aspect: float) -> Floats:
    return np.stack([line.real, line.imag / aspect], axis=-1)


def _groups(*columns: Any) -> Ints:
    """Number the distinct rows."""
    group = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, number = np.unique(column, return_inverse=True)
        group = np.unique(group * len(values) + number, return_inverse=True)[1]
    return group


def _ranks(group: Ints) -> tuple[Ints, Ints]:
    """Return each item's place in its group, and the size of that."""
    order, sizes = np.argsort(group, kind="stable"), np.bincount(group)
    rank = np.empty(len(group), np.int64)
    rank[order] = np.arange(len(group)) - (sizes.cumsum() - sizes).repeat(sizes)
    return rank, sizes[group]


def _streets(
    topology: Topology, places: Places, spots: Line, span: float
) -> dict[int, Line]:
    """Return the geometries that end at their nodes, if most do, each from its tail."""
    streets = {}
    for edge, points in places.lines.items():
        line = _on_page(points, places.aspect)
        tail, head = spots[topology.tail[edge]], spots[topology.head[edge]]
        ahead = abs(line[0] - tail) + abs(line[-1] - head)
        back = abs(line[0] - head) + abs(line[-1] - tail)
        if min(ahead, back) <= 0.02 * (span or abs(line - line[0]).max()):
            streets[edge] = line if ahead <= back else line[::-1]
    return streets if 2 * len(streets) >= len(places.lines) else {}
