"""Draw how full each link gets."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from .._docs import documented
from .._engine.core.rows import Floats, Mask
from .._engine.loads.peaks import is_above
from .._graph.notices import require
from .._graph.quantities import number_and_unit
from .._graph.topology import Topology, read_topology
from .._reports.load_report import LoadReport
from .artists import (
    MANY,
    NodeRoles,
    add_legend,
    curves_of,
    draw_heads,
    draw_nodes,
    frame,
    make_room_for,
)
from .labels import draw_labels
from .positions import read_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHADES = ["#C6DBEF", "#6BAED6", "#08306B"]
_OVERLOADED, _ABSENT = "#D55E00", "#B0B0B0"
_MOST_FIGURES = 20  # overloaded links that have their utilization written on them
_MOST_NAMES = 300  # of nodes, that those figures keep clear of


@documented
def draw_loads(
    G: nx.Graph,
    report: LoadReport | Mapping[Any, float],
    pos: Any = None,
    *,
    ax: "Axes | None" = None,
    with_labels: bool = False,
) -> "Axes":
    """Draw each link shaded by its worst utilization, and mark the overloaded ones.

    It needs matplotlib. A fuller link is darker and wider. An overloaded one is red
    with a black outline, and the worst of those bear their utilization. An undirected
    edge shows its fuller direction.

    Parameters
    ----------
    G : NetworkX graph
    report : LoadReport or dict
        From :func:`cft_load_report` or :func:`cft_link_loads`, on `G` or a subgraph.
        Without capacities, the shades show the load.
    {pos}
    ax : matplotlib Axes, optional
        The default is the current one. The color bar takes some of its room.
    with_labels : bool, default False
        Write each node's name beside it.

    Returns
    -------
    matplotlib Axes

    Raises
    ------
    NetworkXError
        If `report` has an arc that `G` lacks, or `pos` gives some node no position.

    Notes
    -----
    Coordinates are found as in :func:`draw_preserver`. Edges that the report does not
    have, such as those that a plan drops, are dotted.

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> report = nx_cft.cft_load_report(G, {(0, 2): 9}, capacity=5)
    >>> ax = nx_cft.draw_loads(G, report, with_labels=True)
    """
    pyplot = require("matplotlib.pyplot", "draw_loads", "draw")
    topology, _ = read_topology(G)
    by_arc, title, is_share = _values(report, topology.keys is not None)
    values = _by_edge(topology, by_arc)
    places = read_positions(G, topology, pos)

    ax = pyplot.gca() if ax is None else ax
    curves, overloaded = curves_of(topology, places), is_share & is_above(values, 1.0)
    _shade(ax, curves, topology.directed, values, overloaded, title, is_share)
    no_role = np.zeros(len(topology.nodes), np.bool_)
    draw_nodes(ax, places.points, NodeRoles(*[no_role] * 4))
    make_room_for(ax, curves)
    frame(ax, places)
    names = len(ax.texts)
    if with_labels and topology.nodes:
        draw_labels(ax, places, curves, dict(enumerate(topology.nodes)), no_role)
    worst = np.argsort(-values, kind="stable")[: min(overloaded.sum(), _MOST_FIGURES)]
    _write_shares(ax, curves[worst], values[worst], topology.directed, ax.texts[names:])
    return ax


def _values(report: Any, has_keys: bool) -> tuple[Mapping[Any, Any], str, bool]:
    """Return a value for each arc, what it is, and whether that is a utilization."""
    if isinstance(report, Mapping):
        return report, "load", False
    if not isinstance(report, LoadReport):
        raise TypeError(
            "report must be a LoadReport, or the dict of cft_link_loads, not a "
            f"{type(report).__name__}"
        )
    is_share = any(row.capacity is not None for row in report.links)
    field = "worst_utilization" if is_share else "worst_load"
    by_arc = {
        row[: 3 if has_keys or row.key is not None else 2]: getattr(row, field)
        for row in report.links
    }
    return by_arc, field.replace("_", " "), is_share


def _by_edge(topology: Topology, by_arc: Mapping[Any, Any]) -> Floats:
    """Return the greater value of each edge's arcs, or NaN if it has none."""
    edge = topology.arcs()[2]
    edge_of = dict(zip(topology.arc_names(np.arange(len(edge))), edge, strict=True))
    numbers = [number_and_unit(value)[0] for value in by_arc.values()]
    for (arc, value), number in zip(by_arc.items(), numbers, strict=True):
        if arc not in edge_of:
            raise nx.NetworkXError(f"the report has the arc {arc!r}, but G does not")
        if value is None or not number >= 0:
            raise ValueError(f"arc {arc!r} has load {value!r}; it must be at least 0")
    values = np.full(len(topology.tail), np.nan)
    np.fmax.at(values, np.array([edge_of[arc] for arc in by_arc], np.int64), numbers)
    return values


def _shade(
    ax: "Axes",
    curves: Floats,
    directed: bool,
    values: Floats,
    overloaded: Mask,
    title: str,
    is_share: bool,
) -> None:
    """Draw the edges, the fullest on top, with a color bar and a legend."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, Normalize
    from matplotlib.lines import Line2D
    from matplotlib.patheffects import withStroke
    from matplotlib.ticker import PercentFormatter

    def draw(chosen: Any, **look: Any) -> Any:
        lines: Any = curves[chosen]
        return ax.add_collection(LineCollection(lines, **look), autolim=False)

    scale = float(np.clip(20 / max(len(curves), 1) ** 0.5, 0.35, 2.2))
    full = 1.0 if is_share else values.max(where=values < np.inf, initial=0.0) or 1.0
    absent, legend = np.isnan(values), []
    order = np.argsort(values, kind="stable")
    rest = order[~(absent | overloaded)[order]]
    shades = LinearSegmentedColormap.from_list("loads", _SHADES)
    shaded = draw(
        rest,
        array=np.minimum(values[rest], full),
        cmap=shades.with_extremes(over=_OVERLOADED),
        norm=Normalize(0, full),
        linewidths=scale * (0.6 + 1.1 * np.minimum(values[rest] / full, 1)),
        zorder=1.2,
    )
    bar: dict[str, Any] = (
        {"extend": "max", "format": PercentFormatter(1)} if is_share else {}
    )
    ax.figure.colorbar(shaded, ax=ax, label=title, shrink=0.6, fraction=0.06, **bar)

    width = max(2.3 * scale, 2.4)
    outline = [withStroke(linewidth=width + min(scale, 1.4), foreground="black")]
    red = {"color": _OVERLOADED, "linewidth": width, "path_effects": outline}
    gray = {"color": _ABSENT, "linewidth": 0.6 * scale, "linestyle": "dotted"}
    roles: list[tuple[str, Mask, dict[str, Any], float]] = [
        ("overloaded", overloaded, red, 2.1 if scale < 1 else 1.5),
        ("not in the report", absent, gray, 1.0),
    ]
    for name, chosen, look, layer in roles:
        if count := np.count_nonzero(chosen):
            draw(chosen, label=name, zorder=layer, **look)
            legend.append(Line2D([], [], label=f"{name} ({count:,})", **look))
    if legend:
        add_legend(ax, legend, None)
    if directed and len(curves) <= MANY:
        if len(used := rest[values[rest] > 0]):
            colors = shaded.to_rgba(np.minimum(values[used], full))
            draw_heads(ax, curves[used], 0.03 + 0.05 * scale, color=colors, zorder=1.3)
        if overloaded.any():
            head = {"color": _OVERLOADED, "edgecolor": "black", "linewidth": 0.4}
            draw_heads(ax, curves[overloaded], 0.04 + 0.08 * scale, zorder=2.2, **head)


def _write_shares(
    ax: "Axes", curves: Floats, shares: Floats, directed: bool, names: list[Any]
) -> None:
    """Write on each curve, worst first, unless that would hide it or another text."""
    from matplotlib.transforms import Bbox

    ax.apply_aspect()
    half = np.array([15, 6]) * ax.figure.dpi / 72
    taken = [name.get_window_extent() for name in names[:_MOST_NAMES] if len(shares)]
    look: dict[str, Any] = {"ha": "center", "va": "center", "size": 7.5, "zorder": 3.5}
    look["bbox"] = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": _OVERLOADED}
    for curve, share in zip(curves, shares, strict=True):
        spot = curve[len(curve) // (3 if directed else 2)]
        middle, tail, head = ax.transData.transform([spot, curve[0], curve[-1]])
        box = Bbox([middle - half, middle + half])
        if (abs(head - tail) > 2.6 * half).any() and not box.count_overlaps(taken):
            taken.append(box)
            text = f"{share:,.0%}" if share >= 1.01 else ">100%"
            ax.text(spot[0], spot[1], text if share < np.inf else "\u221e", **look)
