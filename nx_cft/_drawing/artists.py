"""Draw nodes and edges in their roles."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._engine.core.packing import pair_keys
from .._engine.core.rows import Floats, Mask
from .._graph.topology import Topology
from .positions import Places

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette. Each role also has its own line style or shape.
_KEPT, _DROPPED, _FAILED = "#0072B2", "#B0B0B0", "#D55E00"
_SOURCE, _CUT_OFF = "#F0E442", "#E69F00"
MANY = 3000  # edges, above which curves are coarse and arcs have no heads
_POINTS = 13  # on a fine curve


class NodeRoles(NamedTuple):
    source: Mask
    failed: Mask
    cut_off: Mask
    cut_off_in_part: Mask  # in the subgraph, but not in the graph


def curves_of(topology: Topology, places: Places) -> Floats:
    """Return the same number of points along each edge, from its tail to its head."""
    tail, head = topology.tail, topology.head
    ends = pair_keys(np.minimum(tail, head), np.maximum(tail, head))
    order = np.argsort(ends, kind="stable")
    _, first, count = np.unique(ends[order], return_index=True, return_counts=True)
    rank, crowd = np.empty(len(order)), np.empty(len(order))
    rank[order] = np.arange(len(order)) - first.repeat(count)
    crowd[order] = count.repeat(count)
    bend = (rank - (crowd - 1) / 2) * np.minimum(0.2, 0.8 / crowd)
    bend *= 1 if len(tail) <= MANY else 0.3  # so that a street map stays one
    bend = np.where(tail < head, bend, -bend)

    # As complex numbers on the page, where a turn by i is a right angle.
    spots = places.points[:, 0] + 1j * places.aspect * places.points[:, 1]
    along = np.linspace(0, 1, _POINTS if len(tail) <= MANY else 4)
    shape = along + 4j * bend[:, None] * along * (1 - along)
    curves = spots[tail, None] + (spots[head] - spots[tail])[:, None] * shape
    if (loop := tail == head).any():
        span = max(np.ptp(spots.real), np.ptp(spots.imag)) or 1
        radius = span * min(0.02, 0.15 / len(spots) ** 0.5) * (1 + rank[loop] / 2)
        curves[loop] += 1j * radius[:, None] * (1 - np.exp(2j * np.pi * along))
    return np.stack([curves.real, curves.imag / places.aspect], axis=-1)


def draw_edges(
    ax: "Axes", curves: Floats, directed: bool, kept: Mask | None, failed: Mask
) -> list[Any]:
    """Draw the edges, thinner the more there are. Return entries for the legend.

    What still works lies on top, so that no failed edge hides a detour. But in a large
    graph it would hide the fault.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    names = ("working", "failed") if kept is None else ("kept", "kept, failed")
    kept = np.ones_like(failed) if kept is None else kept
    roles = [
        (names[0], kept & ~failed, _KEPT, 1.0, "solid", 1.3),
        ("dropped", ~kept & ~failed, _DROPPED, 0.45, "solid", 1.0),
        (names[1], kept & failed, _FAILED, 1.3, (0, (2.5, 1)), 1.2),
        ("dropped, failed", ~kept & failed, _FAILED, 0.6, "dotted", 1.1),
    ]
    legend, low = [], 0.55 if len(curves) <= MANY else 0.3
    for name, chosen, color, width, style, layer in roles:
        if not (count := np.count_nonzero(chosen)):
            continue
        # Dropped edges are background, and thin if the whole graph is large.
        crowd: Any = len(curves) if color == _DROPPED else count
        if color == _FAILED and len(curves) <= MANY:
            crowd = (count * len(curves)) ** 0.5 * 2
        scale = float(np.clip(14 / crowd**0.5, low, 1.8))
        look: dict[str, Any] = {"color": color, "linestyle": style}
        look["label"] = f"{name} ({count:,})"
        legend.append(Line2D([], [], linewidth=min(2 * width, 2.5), **look))
        is_lifted = color == _FAILED and len(curves) > MANY and count < len(curves) / 20
        look.update(linewidth=scale * width, zorder=layer + 1.5 * is_lifted)
        lines: Any = curves[chosen]
        ax.add_collection(LineCollection(lines, **look), autolim=False)
        if directed and len(curves) <= MANY:
            length = (0.04 + 0.06 * min(scale, 20 / len(curves) ** 0.5)) * width**0.5
            draw_heads(ax, lines, length, color=color, zorder=layer)
    make_room_for(ax, curves)
    return legend


def make_room_for(ax: "Axes", curves: Floats) -> None:
    if len(curves):
        x, y = curves[..., 0], curves[..., 1]
        ax.update_datalim([(x.min(), y.min()), (x.max(), y.max())])


def draw_heads(ax: "Axes", lines: Floats, inches: float, **look: Any) -> None:
    """Heads sit on the curve, short of its end, where many would pile up."""
    tips, way = lines[:, 8], lines[:, 9] - lines[:, 7]
    angle = np.arctan2(way[:, 1], way[:, 0])
    ax.quiver(
        *(tips[:, 0], tips[:, 1], np.cos(angle), np.sin(angle)),
        angles="xy",
        pivot="middle",
        units="inches",
        scale_units="inches",
        scale=1 / inches,
        width=inches / 5,
        headwidth=4.5,
        **look,
    )


def draw_nodes(ax: "Axes", points: Floats, roles: NodeRoles) -> list[Any]:
    """Draw the nodes, smaller the more there are. Return entries for the legend."""
    from matplotlib.lines import Line2D

    area = float(np.clip(1200 / max(len(points), 1), 0.2, 30))
    x, y = points.T
    plain = ~(roles.failed | roles.cut_off | roles.cut_off_in_part)
    ax.scatter(x[plain], y[plain], s=area, color="#222222", linewidths=0, zorder=2)
    legend = []
    for name, chosen, marker, color, largest in [
        ("source", roles.source, "*", _SOURCE, 220),
        ("failed node", roles.failed, "X", _FAILED, 50 + area),
        ("cut off", roles.cut_off, "D", _CUT_OFF, 22 + area),
        ("cut off in the plan only", roles.cut_off_in_part, "s", "white", 22 + area),
    ]:
        if not (count := np.count_nonzero(chosen)):
            continue
        size = max(largest * min(1.0, 40 / count), 3)
        ax.scatter(
            x[chosen],
            y[chosen],
            s=size,
            marker=marker,
            color=color,
            edgecolors="black",
            linewidths=0.7 if size > 10 or color == "white" else 0.1,
            zorder={"*": 3, "X": 3.1}.get(marker, 2.5),
            label=name,
        )
        label = f"{name} ({count:,})" if name.startswith("cut") else name
        look: dict[str, Any] = {"mfc": color, "mec": "black", "mew": 0.7, "ls": ""}
        look["markersize"] = {"*": 12, "X": 8}.get(marker, 6)
        legend.append(Line2D([], [], marker=marker, label=label, **look))
    return legend


def add_legend(ax: "Axes", handles: list[Any], title: str | None) -> None:
    """Put it under the picture, in as many columns as fit."""
    columns = max(2, int(ax.bbox.width / ax.figure.dpi / 1.6))
    rows = -(-len(handles) // columns)
    ax.legend(
        handles=handles,
        title=title,
        loc="upper center",
        bbox_to_anchor=(0.5, 0.0),
        borderaxespad=0,
        ncols=-(-len(handles) // rows),
        columnspacing=1.2,
        handlelength=2.4,
        frameon=False,
        fontsize="small",
        title_fontsize="small",
    )
    if ax.figure.get_layout_engine() is None and ax.get_subplotspec() is not None:  # type: ignore[union-attr]
        box = ax.get_position()  # nothing else will make room for it
        rows += title is not None
        lacking = (0.2 * rows + 0.1) * ax.figure.dpi / ax.figure.bbox.height - box.y0
        if 0 < lacking < box.height / 2:
            ax.set_position((box.x0, box.y0 + lacking, box.width, box.height - lacking))
            ax.set_in_layout(True)


def frame(ax: "Axes", places: Places) -> None:
    ax.autoscale_view()
    ax.set_aspect(places.aspect, adjustable="datalim")
    ax.set_axis_off()
