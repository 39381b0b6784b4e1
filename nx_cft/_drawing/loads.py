"""Draw how full each link gets."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from .._docs import documented
from .._graph.gate import SingleFaults, convert_for_fault
from .._graph.notices import require
from .._graph.quantities import number_and_unit
from .._graph.topology import Attribute, Topology
from .._graph.weights import read_capacities
from .._loads.load_report import LoadReport
from .._loads.peaks import is_above, utilizations
from .._reports.options import read_max_utilization
from .._search.rows import Floats, Mask
from .canvas import GRAY, RED, Canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHADES = ["#C6DBEF", "#6BAED6", "#08306B"]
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
    capacity: Any = None,
    max_utilization: float | None = None,
    fault: Hashable = None,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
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
    {axes}
    capacity : str, callable, number or None, default None
        For a dict: the capacities, as in :func:`cft_load_report`.
    max_utilization : number, optional
        A link is overloaded above this share. By default it is the report's, or 1.
    fault : hashable, optional
        For a dict: the fault that it was computed under. What that takes is marked.
    {colors}
    weight : str, callable or None, default "weight"
        Not drawn. It is accepted so that one set of options serves every call.

    Returns
    -------
    matplotlib Axes

    Raises
    ------
    NetworkXError
        If `report` has an arc that `G` lacks, or `pos` gives some node no position.
    ValueError
        If `G` has no color `fault`, or that or `capacity` comes with a `LoadReport`.

    Notes
    -----
    Coordinates and geometries are found as in :func:`draw_preserver`. Edges that the
    report does not have, such as those that a plan drops, are dotted.

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> report = nx_cft.cft_load_report(G, {(0, 2): 9}, capacity=5)
    >>> ax = nx_cft.draw_loads(G, report, with_labels=True)

    The loads under one fault:

    >>> loads = nx_cft.cft_link_loads(G, {(0, 2): 9}, fault="duct")
    >>> ax = nx_cft.draw_loads(G, loads, fault="duct", capacity=10, max_utilization=0.8)
    """
    require("matplotlib.pyplot", "draw_loads", "draw")
    if isinstance(report, LoadReport) and not (capacity is None and fault is None):
        raise ValueError(
            "a LoadReport has its own capacities, and covers all its faults. To draw "
            "one fault, pass the dict of cft_link_loads"
        )
    colors = node_color, edge_color, single_faults
    graph = convert_for_fault(G, fault, (None,) * 3 if fault is None else colors)
    topology, data = graph.topology, graph.data
    dead, failed = graph.failing(graph.palette.numbers(fault))
    by_arc, label, is_share = _values(report, topology.keys is not None)
    values = _by_edge(topology, by_arc)
    if capacity is not None:
        limits = read_capacities(topology, data, capacity, None)[0]
        values = np.where(np.isnan(values), np.nan, utilizations(values, limits))
        label, is_share = "utilization", True
    if max_utilization is None:
        max_utilization = getattr(report, "_max_utilization", 1) if is_share else 1
    most = read_max_utilization(max_utilization, is_share)
    if (values[failed] > 0).any():
        raise ValueError(
            f"{(values[failed] > 0).sum():,} edges that the fault takes have a load; "
            "pass the same fault to cft_link_loads"
        )
    canvas = Canvas(G, graph, pos, np.where(failed, -1.0, values), ax)
    overloaded = is_share & is_above(values, most) & ~failed
    _shade(canvas, values, (overloaded, failed), label, most if is_share else None)
    canvas.nodes({"failed node": dead})
    before, names = len(canvas.ax.texts), dict(enumerate(topology.nodes))
    canvas.finish(names if with_labels else {}, graph.palette.members(fault))
    worst = canvas.curves.drawn(overloaded)
    worst = worst[np.argsort(-values[worst], kind="stable")[:_MOST_FIGURES]]
    lines, others = canvas.curves.points[worst], canvas.ax.texts[before:]
    _write_shares(canvas.ax, lines, values[worst], most, topology.directed, others)
    return canvas.ax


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
    edges = topology.edge_numbers(by_arc, "the report has the arc")
    numbers = [number_and_unit(value)[0] for value in by_arc.values()]
    for (arc, value), number in zip(by_arc.items(), numbers, strict=True):
        if value is None or not number >= 0:
            raise ValueError(f"arc {arc!r} has load {value!r}; it must be at least 0")
    values = np.full(len(topology.tail), np.nan)
    np.fmax.at(values, edges, numbers)
    return values


def _shade(
    canvas: Canvas, values: Floats, marked: Any, label: str, most: float | None
) -> None:
    """Draw the edges, the fullest on top, and a color bar.

    The values are utilizations if there is a `most`, and otherwise loads.
    """
    from matplotlib.colors import LinearSegmentedColormap, Normalize
    from matplotlib.patheffects import withStroke
    from matplotlib.ticker import PercentFormatter

    scale = float(np.clip(20 / max(len(values), 1) ** 0.5, 0.35, 2.2))
    full = values.max(where=values < np.inf, initial=0.0) or 1.0
    full = most if most and most < np.inf else full
    (overloaded, failed), curves, ax = marked, canvas.curves, canvas.ax
    absent = np.isnan(values) & ~failed
    rest = curves.drawn(~(absent | overloaded | failed))
    rest = rest[np.argsort(values[rest], kind="stable")]
    shades = LinearSegmentedColormap.from_list("loads", _SHADES)
    shaded = canvas.lines(
        rest,
        array=np.minimum(values[rest], full),
        cmap=shades.with_extremes(over=RED),
        norm=Normalize(0, full),
        linewidths=scale * (0.6 + 1.1 * np.minimum(values[rest] / full, 1)),
        zorder=1.2,
    )
    percent = {"extend": "max", "format": PercentFormatter(1)}
    bar: dict[str, Any] = {} if most is None else percent
    ax.figure.colorbar(shaded, ax=ax, label=label, shrink=0.6, fraction=0.06, **bar)

    width = max(2.3 * scale, 2.4)
    outline = [withStroke(linewidth=width + min(scale, 1.4), foreground="black")]
    red = {"color": RED, "linewidth": width, "path_effects": outline}
    gray = {"color": GRAY, "linewidth": 0.6 * scale, "linestyle": "dotted"}
    black = {"color": "black", "linewidth": max(scale, 1.0), "linestyle": (0, (2, 1.5))}
    roles: list[tuple[str, Mask, dict[str, Any], float]] = [
        ("overloaded", overloaded, red, 2.1 if scale < 1 else 1.5),
        ("failed", failed, black, 2.1 if scale < 1 else 1.4),
        ("not in the report", absent, gray, 1.0),
    ]
    for name, chosen, look, layer in roles:
        if count := np.count_nonzero(chosen):
            canvas.lines(curves.drawn(chosen), label=name, zorder=layer, **look)
            canvas.entry(label=f"{name} ({count:,})", **look)
    used = rest[(values[rest] > 0) & curves.has_head[rest]]
    colors = shaded.to_rgba(np.minimum(values[used], full))
    canvas.heads(used, 0.03 + 0.05 * scale, color=colors, zorder=1.3)
    head = {"color": RED, "edgecolor": "black", "linewidth": 0.4, "zorder": 2.2}
    canvas.heads(curves.drawn(overloaded), 0.04 + 0.08 * scale, **head)


def _write_shares(
    ax: "Axes",
    curves: Floats,
    shares: Floats,
    most: float,
    directed: bool,
    names: list[Any],
) -> None:
    """Write on each curve, worst first, unless that would hide it or another text."""
    from matplotlib.transforms import Bbox

    ax.apply_aspect()
    half = np.array([15, 6]) * ax.figure.dpi / 72
    taken = [name.get_window_extent() for name in names[:_MOST_NAMES] if len(shares)]
    look: dict[str, Any] = {"ha": "center", "va": "center", "size": 7.5, "zorder": 3.5}
    look["bbox"] = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": RED}
    for curve, share in zip(curves, shares, strict=True):
        spot = curve[len(curve) // (3 if directed else 2)]
        middle, tail, head = ax.transData.transform([spot, curve[0], curve[-1]])
        box = Bbox([middle - half, middle + half])
        if (abs(head - tail) > 2.6 * half).any() and not box.count_overlaps(taken):
            taken.append(box)
            text = f"{share:,.0%}" if share >= most + 0.01 else f">{most:,.0%}"
            ax.text(spot[0], spot[1], text if share < np.inf else "\u221e", **look)
