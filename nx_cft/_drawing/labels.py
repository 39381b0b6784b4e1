"""Write names beside nodes, each where it covers the least.

On a backbone of 50 cities, matplotlib's own names overprint each other, adjustText
writes them across the edges, and textalloc puts some beside the wrong node. Here a name
is offset in points, so it always touches its node, also when the caller zooms.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._search.rows import Floats, Mask
from .positions import Places

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIDES = np.array(
    [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]
)
_MOST_PLACED = 300  # more labels than this all go to the right
_MOST_DOTS = 20_000  # of the nodes and edges that labels keep clear of


def draw_labels(
    ax: "Axes", places: Places, curves: Floats, texts: dict[int, Any], large: Mask
) -> None:
    """Label nodes by number. Sizes are in points, at the axes' present size."""
    from matplotlib.patheffects import withStroke
    from matplotlib.textpath import TextPath

    size, nodes = 9 if len(texts) <= 30 else 7.5, np.array(list(texts))
    words = list(map(str, texts.values()))
    gaps, sides = np.where(large[nodes], 8.0, 5.0), np.zeros(len(nodes), int)
    ax.margins(0.09)
    if len(nodes) <= _MOST_PLACED:
        frame = np.array(ax.bbox.size) * 72 / ax.figure.dpi
        unit = np.array([1, places.aspect])
        span = np.ptp(places.points * unit, axis=0) * 1.18
        unit = unit / (max(span / frame) or 1)
        middle = (places.points.max(axis=0) + places.points.min(axis=0)) / 2
        lines = [word.replace("$", "S").split("\n") for word in words]
        paths = ([TextPath((0, 0), f"|{row}", size) for row in rows] for rows in lines)
        widths = [max(path.get_extents().x1 for path in own) for own in paths]
        boxes = np.column_stack([widths, [1.25 * size * len(rows) for rows in lines]])
        for _ in range(2 if curves.size < _MOST_DOTS // 2 else 0):  # closer dots
            between = (curves[:, 1:] + curves[:, :-1]) / 2
            curves = np.insert(curves, range(1, curves.shape[1]), between, axis=1)
        spots, dots = ((xy - middle) * unit for xy in (places.points, curves))
        halves = boxes / 2
        obstacles = [(spots, 3.0, 40.0), (spots[large], 5.0, 150.0)]
        obstacles.append((dots.reshape(-1, 2), 0.5, 2.0))
        sides = _choose_sides(spots, obstacles, nodes, halves, gaps, frame / 2)
    labels = zip(nodes, words, _SIDES[sides], gaps, strict=True)
    for node, word, (dx, dy), gap in labels:
        ax.annotate(
            word,
            tuple(places.points[node]),
            tuple(gap * np.array([dx, dy]) / np.hypot(dx, dy)),
            textcoords="offset points",
            ha=("right", "center", "left")[dx + 1],
            va=("top", "center", "bottom")[dy + 1],
            fontsize=size,
            parse_math=False,
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
            zorder=4,
        )


def _choose_sides(
    spots: Floats,
    obstacles: list[tuple[Floats, float, float]],
    nodes: Any,
    halves: Floats,
    gaps: Floats,
    frame: Floats,
) -> Any:
    """Let each label in turn move to its best side, a few times over.

    An obstacle is some points, the room to leave around them, and the price of not.
    """
    reach = gaps[:, None, None] / np.hypot(*_SIDES.T)[:, None] + halves[:, None]
    centers = spots[nodes, None] + _SIDES * reach  # by label and side
    fixed = 30.0 * (np.abs(centers) + halves[:, None] > frame).any(axis=2)
    for points, room, price in obstacles:
        points = points[:: len(points) // _MOST_DOTS + 1]
        for i, half in enumerate(halves):
            apart = np.abs(points - centers[i, :, None])
            is_covered = (apart < half + room).all(axis=2)
            fixed[i] += price * np.sqrt(is_covered.sum(axis=1))
    sides, everyone = fixed.argmin(axis=1), np.arange(len(nodes))
    for i in np.tile(everyone, 4):
        apart = np.abs(centers[everyone, sides] - centers[i, :, None])
        overlap = np.maximum(halves + halves[i] + 1 - apart, 0).prod(axis=2)
        overlap[:, i] = 0
        sides[i] = (fixed[i] + (50 * (overlap > 0) + overlap).sum(axis=1)).argmin()
    return sides
