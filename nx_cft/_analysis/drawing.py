"""Draw a preserver over its graph."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from .._docs import documented
from .._engine.core.packing import pair_keys
from .._engine.core.rows import Floats, Mask
from .._graph.gate import SingleFaults
from .._graph.notices import require
from .._graph.plans import edges_of_subgraph
from .._graph.topology import Attribute, Node, Topology
from .classes import failing, read_for_fault

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette. Each role also has its own line style or shape.
_KEPT, _DROPPED, _FAILED, _SOURCE = "#0072B2", "#B0B0B0", "#D55E00", "#F0E442"
_POINTS = 13  # on each curve


@documented
def draw_preserver(
    G: nx.Graph,
    H: nx.Graph,
    pos: Mapping[Node, Any] | None = None,
    *,
    sources: Any = (),
    fault: Hashable = None,
    ax: "Axes | None" = None,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
) -> "Axes":
    """Draw which edges of `G` a subgraph keeps, and what a fault takes.

    It needs matplotlib. Parallel edges and opposite arcs bend apart.

    Parameters
    ----------
    G : NetworkX graph
    H : NetworkX graph
        Any subgraph of `G`.
    pos : dict, optional
        Two coordinates for each node. The default is the node attribute
        ``"pos"``, if every node has it, or else a seeded spring layout, which is
        slow beyond a thousand nodes.
    sources : node or iterable of nodes, optional
        These are drawn as stars.
    fault : hashable, optional
        What to show as failed: a color, an :class:`EdgeFault`, a :class:`NodeFault` or
        a :class:`MultiFault`.
    ax : matplotlib Axes, optional
        The default is the current one.
    {colors}
    weight : str, callable or None, default None
        Not drawn. It is accepted so that one dict of options serves every call.

    Returns
    -------
    matplotlib Axes

    Raises
    ------
    NetworkXError
        If `H` is not a subgraph of `G`, or a node has no position.
    ValueError
        If `G` has no color `fault`.

    Examples
    --------
    >>> G = nx.wheel_graph(7)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> H = nx_cft.cft_distance_preserver(G, 0)
    >>> ax = nx_cft.draw_preserver(G, H, sources=0, fault="duct")
    """
    pyplot = require("matplotlib.pyplot", "draw_preserver", "draw")
    graph = read_for_fault(G, fault, node_color, edge_color, single_faults, weight)
    dead, failed = failing(graph, graph.palette.numbers(fault))
    topology = graph.topology
    kept = edges_of_subgraph(G, graph, H)
    starred = np.zeros(len(dead), np.bool_)
    if not (isinstance(sources, tuple) and sources == ()):
        starred[graph.sources(sources)] = True
    points = _positions(G, topology, pos)

    ax = pyplot.gca() if ax is None else ax
    legend = _draw_edges(ax, topology, _curves(topology, points), kept, failed)
    legend += _draw_nodes(ax, points, starred, dead)
    ax.legend(
        handles=legend,
        title=None if fault is None else f"Fault: {fault}".replace("$", r"\$"),
        loc="upper center",
        bbox_to_anchor=(0.5, 0.02),
        ncols=3,
        handlelength=2.8,
        frameon=False,
        fontsize="small",
        title_fontsize="small",
    )
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return ax


def _positions(
    G: nx.Graph, topology: Topology, pos: Mapping[Node, Any] | None
) -> Floats:
    if pos is None:
        pos = dict(G.nodes(data="pos"))
        if not all(np.shape(point) == (2,) for point in pos.values()):
            pos = nx.spring_layout(G, weight=None, seed=0)
    for node in topology.nodes:
        if node not in pos or np.shape(pos[node]) != (2,):
            raise nx.NetworkXError(f"node {node!r} has no position of two coordinates")
    return np.array([pos[node] for node in topology.nodes], float).reshape(-1, 2)


def _curves(topology: Topology, points: Floats) -> Any:
    """Return points along each edge, from tail to head, as complex numbers."""
    tail, head = topology.tail, topology.head
    ends = pair_keys(np.minimum(tail, head), np.maximum(tail, head))
    order = np.argsort(ends, kind="stable")
    first, last = (ends[order].searchsorted(ends, side) for side in ("left", "right"))
    rank, count = np.argsort(order) - first, last - first
    bend = (rank - (count - 1) / 2) * np.minimum(0.16, 0.7 / count)
    bend = np.where(tail < head, bend, -bend)

    places, along = points[:, 0] + 1j * points[:, 1], np.linspace(0, 1, _POINTS)
    shape = along + 4j * bend[:, None] * along * (1 - along)
    curves = places[tail, None] + (places[head] - places[tail])[:, None] * shape
    if (loop := tail == head).any():
        radius = 0.012 * (np.ptp(points, axis=0).max() or 1) * (1 + rank[loop] / 2)
        curves[loop] += 1j * radius[:, None] * (1 - np.exp(2j * np.pi * along))
    return curves


def _draw_edges(
    ax: "Axes", topology: Topology, curves: Any, kept: Mask, failed: Mask
) -> list[Any]:
    """Draw the edges, thinner the more there are. Return entries for the legend."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    roles = [
        ("dropped", ~kept & ~failed, _DROPPED, 0.45, "solid"),
        ("kept", kept & ~failed, _KEPT, 1.0, "solid"),
        ("dropped, failed", ~kept & failed, _FAILED, 0.7, "dotted"),
        ("kept, failed", kept & failed, _FAILED, 1.4, (0, (2.5, 1))),
    ]
    legend = []
    for layer, (name, chosen, color, width, style) in enumerate(roles):
        if not chosen.any():
            continue
        # Dropped edges are background, and thin if the whole graph is large.
        crowd = len(kept) if color == _DROPPED else np.count_nonzero(chosen)
        scale = float(np.clip(14 / crowd**0.5, 0.55, 1.8))
        look: dict[str, Any] = {"color": color, "linestyle": style}
        label, lines = f"{name} ({np.count_nonzero(chosen):,})", curves[chosen]
        legend.append(
            Line2D([], [], label=label, linewidth=min(2 * width, 2.5), **look)
        )
        segments = list(np.stack([lines.real, lines.imag], axis=-1))
        look.update(linewidth=scale * width, zorder=1 + layer / 10, label=label)
        if color == _FAILED:
            halo = {"color": "white", "linewidth": scale * width + 1.5, "zorder": 1.15}
            ax.add_collection(LineCollection(segments, **halo))  # type: ignore[arg-type]
        ax.add_collection(LineCollection(segments, **look))
        if topology.directed:
            # Heads sit on the curve, short of its end, where many would pile up.
            tips, way = lines[:, 8], lines[:, 9] - lines[:, 7]
            way = np.exp(1j * np.angle(way))
            length = (0.03 + 0.06 * min(scale, 20 / len(kept) ** 0.5)) * width**0.5
            ax.quiver(
                *(tips.real, tips.imag, way.real, way.imag),
                angles="xy",
                pivot="middle",
                units="inches",
                scale_units="inches",
                scale=1 / length,
                width=length / 5,
                headwidth=4.5,
                color=color,
                zorder=look["zorder"],
            )
    return legend


def _draw_nodes(ax: "Axes", points: Floats, starred: Mask, dead: Mask) -> list[Any]:
    area = float(np.clip(1200 / max(len(points), 1), 2, 36))
    x, y = points.T
    ax.scatter(x[~dead], y[~dead], s=area, color="#222222", linewidths=0, zorder=2)
    roles = [
        ("source", starred, "*", _SOURCE, 220),
        ("failed node", dead, "X", _FAILED, 40 + area),
    ]
    return [
        ax.scatter(
            x[chosen],
            y[chosen],
            s=size,
            marker=marker,
            color=color,
            edgecolors="black",
            linewidths=0.7,
            zorder=3,
            label=name,
        )
        for name, chosen, marker, color, size in roles
        if chosen.any()
    ]
