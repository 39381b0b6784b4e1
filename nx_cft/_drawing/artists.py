"""Draw nodes and edges in their roles."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._search.rows import Floats, Ints, Mask
from .curves import MANY, Curves
from .positions import Places

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette. Each role also has its own line style or shape.
_KEPT, _DROPPED, _FAILED = "#0072B2", "#B0B0B0", "#D55E00"
_SOURCE, _CUT_OFF = "#F0E442", "#E69F00"
_NAMED = 3  # colors in the legend's title


class NodeRoles(NamedTuple):
    source: Mask
    failed: Mask
    cut_off: Mask
    cut_off_in_part: Mask  # in the subgraph, but not in the graph


def draw_edges(
    ax: "Axes", curves: Curves, kept: Mask | None, failed: Mask
) -> list[Any]:
    """Draw the edges, thinner the more there are. Return entries for the legend.

    What still works lies on top, so that no failed edge hides a detour. But in a large
    graph it would hide the fault.
    """
    from matplotlib.lines import Line2D

    names = ("working", "failed") if kept is None else ("kept", "kept, failed")
    kept = np.ones_like(failed) if kept is None else kept
    roles = [
        (names[0], kept & ~failed, _KEPT, 1.0, "solid", 1.3),
        ("dropped", ~kept & ~failed, _DROPPED, 0.45, "solid", 1.0),
        (names[1], kept & failed, _FAILED, 1.3, (0, (2.5, 1)), 1.2),
        ("dropped, failed", ~kept & failed, _FAILED, 0.6, "dotted", 1.1),
    ]
    legend, size = [], len(failed)
    low = 0.55 if size <= MANY else 0.3
    for name, chosen, color, width, style, layer in roles:
        if not (count := np.count_nonzero(chosen)):
            continue
        # Dropped edges are background, and thin if the whole graph is large.
        crowd: Any = size if color == _DROPPED else count
        if color == _FAILED and size <= MANY:
            crowd = (count * size) ** 0.5 * 2
        scale = float(np.clip(14 / crowd**0.5, low, 1.8))
        look: dict[str, Any] = {"color": color, "linestyle": style}
        look["label"] = f"{name} ({count:,})"
        legend.append(Line2D([], [], linewidth=min(2 * width, 2.5), **look))
        is_lifted = color == _FAILED and size > MANY and count < size / 20
        look.update(linewidth=scale * width, zorder=layer + 1.5 * is_lifted)
        draw_lines(ax, curves, curves.drawn(chosen), **look)
        length = (0.04 + 0.06 * min(scale, 20 / size**0.5)) * width**0.5
        draw_heads(ax, curves, curves.drawn(chosen), length, color=color, zorder=layer)
    return legend


def draw_lines(ax: "Axes", curves: Curves, edges: Ints, **look: Any) -> Any:
    from matplotlib.collections import LineCollection

    return ax.add_collection(LineCollection(curves.lines(edges), **look), autolim=False)


def draw_heads(
    ax: "Axes", curves: Curves, edges: Ints, inches: float, **look: Any
) -> None:
    """Heads sit on the curve, short of its end, where many would pile up."""
    if not len(lines := curves.points[edges[curves.has_head[edges]]]):
        return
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


def fault_title(colors: list[Hashable]) -> str | None:
    names = [str(color).replace("$", r"\$") for color in colors[:_NAMED]]
    names += [f"{len(colors) - _NAMED:,} more"] if len(colors) > _NAMED else []
    return f"Fault: {' + '.join(names)}" if names else None


def frame(ax: "Axes", places: Places, curves: Curves) -> None:
    ax.update_datalim(curves.corners())
    ax.autoscale_view()
    # Limits that are shared with other axes cannot be widened for this one.
    groups = ax.get_shared_x_axes(), ax.get_shared_y_axes()
    is_shared = all(len(group.get_siblings(ax)) > 1 for group in groups)
    ax.set_aspect(places.aspect, adjustable="box" if is_shared else "datalim")
    ax.set_axis_off()
