"""Draw a preserver over its graph."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from .._checks.plans import edges_of_subgraph
from .._docs import documented
from .._graph.gate import SingleFaults, convert_for_fault
from .._graph.notices import require
from .._graph.topology import Attribute, Node
from .._reports.trips import Trips
from .._runtime.workers import Workers
from .._search.rows import Mask
from .canvas import BLUE, GRAY, RED, Canvas
from .curves import MANY

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@documented
def draw_preserver(
    G: nx.Graph,
    H: nx.Graph | None = None,
    pos: Any = None,
    *,
    sources: Any = (),
    fault: Hashable = None,
    ax: "Axes | None" = None,
    with_labels: bool = False,
    labels: Mapping[Node, Any] | None = None,
    direction: str | None = None,
    cutoff: Any = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
) -> "Axes":
    """Draw which edges a subgraph keeps, what a fault takes, and whom it cuts off.

    It needs matplotlib. Each role has its own line or shape as well as its color.

    Parameters
    ----------
    G : NetworkX graph
    H : NetworkX graph, optional
        Any subgraph of `G`. Without it, the picture is of `G` and the fault.
    {pos}
    sources : node or iterable of nodes, optional
        These are drawn as stars. A node that the fault cuts off from all of them is
        marked, and in another way if that happens only in `H`.
    fault : hashable, optional
        What to show as failed: a color, an :class:`EdgeFault`, a :class:`NodeFault` or
        a :class:`MultiFault`.
    {axes}
    labels : mapping, optional
        Write these texts instead, at these nodes only.
    direction : {"from", "to"}, optional
        In a digraph, whether routes run from the sources, or to them as by default in
        :func:`cft_access_report`. With `H` it is "from". Without, it must be given if
        the picture depends on it.
    cutoff : number or callable, optional
        A node that the fault puts beyond this counts as cut off, as in that report.
    {no_transit}
    {colors}
    weight : str, callable or None, default "weight"
        The lengths for `cutoff`. No route takes an edge that it makes unusable.

    Returns
    -------
    matplotlib Axes

    Raises
    ------
    NetworkXError
        If `H` is not a subgraph of `G`, or `pos` gives some node no position.
    ValueError
        If `G` has no color `fault`, `cutoff` is invalid, or `direction` is needed.

    Notes
    -----
    Without `pos`, it looks for the node attributes ``pos``, then ``x`` and ``y``, then
    ``longitude`` and ``latitude`` (or ``lon``, ``long``, ``lng`` and ``lat``), in any
    case; then for their likes, such as ``x_coord``, ``easting`` and ``geometry``; and
    then for nodes that are pairs of numbers. Nodes without them take the ends of their
    edges' geometries. If up to half still lack them, or some have the placeholder
    (0, 0), those are put among their neighbors, with a warning. Otherwise NetworkX lays
    the graph out, up to 3,000 nodes.

    The axes are in your coordinates, so you can draw over them. Attributes that are, or
    look like, degrees of longitude and latitude get a map's aspect; a mapping or an
    array gets an equal one.

    An edge follows its ``geometry``, in any form that Shapely reads, if that
    ends where its nodes are drawn. Opposite arcs that are alike are one line, without
    an arrowhead; other parallel ones bend apart. Above 3,000 arcs there are no heads,
    as they would hide the lines.

    Examples
    --------
    >>> G = nx.wheel_graph(7)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> H = nx_cft.cft_distance_preserver(G, 0)
    >>> ax = nx_cft.draw_preserver(G, H, sources=0, fault="duct", with_labels=True)
    """
    require("matplotlib.pyplot", "draw_preserver", "draw")
    sources = [] if isinstance(sources, tuple) and sources == () else sources
    if weight == "weight" and fault is None and cutoff is None:
        weight = None  # no route is measured
    colors = node_color, edge_color, single_faults
    graph = convert_for_fault(G, fault, colors, weight)
    dead, failed = graph.failing(graph.palette.numbers(fault))
    topology = graph.topology
    kept = None if H is None else edges_of_subgraph(G, graph, H)
    way = "from" if direction is None else direction
    trips = Trips.of_access(G, graph, sources, None, way, no_transit, "source")
    starred = np.isin(trips.source, trips.facilities or [])
    cut_off = _cut_off(trips.within(cutoff, Workers()), dead, failed, kept)
    if direction is None and H is None and topology.directed:
        inbound = replace(trips, inbound=True).within(cutoff, Workers())
        if (differs := _cut_off(inbound, dead, failed, kept)[0] != cut_off[0]).any():
            raise ValueError(
                f"whether the fault cuts off {topology.nodes[differs.argmax()]!r} "
                'depends on the way of travel. Pass direction="to" for routes to the '
                'sources, as in cft_access_report, or direction="from"'
            )
    if labels is None:
        texts = dict(enumerate(topology.nodes)) if with_labels else {}
    else:
        texts = {topology.number(node, "labeled node"): t for node, t in labels.items()}
    look = failed if kept is None else failed + 2 * kept
    canvas = Canvas(G, graph, pos, look, ax)
    _draw_edges(canvas, kept, failed)
    roles = {"source": starred, "failed node": dead, "cut off": cut_off[0]}
    canvas.nodes(roles | {"cut off in the plan only": cut_off[1]})
    canvas.finish(texts, graph.palette.members(fault))
    return canvas.ax


def _draw_edges(canvas: Canvas, kept: Mask | None, failed: Mask) -> None:
    """Draw the edges, thinner the more there are.

    What still works lies on top, so that no failed edge hides a detour. But in a large
    graph it would hide the fault.
    """
    names = ("working", "failed") if kept is None else ("kept", "kept, failed")
    kept, size = np.ones_like(failed) if kept is None else kept, len(failed)
    roles = [
        (names[0], kept & ~failed, BLUE, 1.0, "solid", 1.3),
        ("dropped", ~kept & ~failed, GRAY, 0.45, "solid", 1.0),
        (names[1], kept & failed, RED, 1.3, (0, (2.5, 1)), 1.2),
        ("dropped, failed", ~kept & failed, RED, 0.6, "dotted", 1.1),
    ]
    for name, chosen, color, width, style, layer in roles:
        if not (count := np.count_nonzero(chosen)):
            continue
        # Dropped edges are background, and thin if the whole graph is large.
        crowd: Any = size if color == GRAY else count
        if color == RED and size <= MANY:
            crowd = (count * size) ** 0.5 * 2
        scale = float(np.clip(14 / crowd**0.5, 0.55 if size <= MANY else 0.3, 1.8))
        look = {"color": color, "linestyle": style, "label": f"{name} ({count:,})"}
        canvas.entry(linewidth=min(2 * width, 2.5), **look)
        edges = canvas.curves.drawn(chosen)
        lift = 1.5 * (color == RED and size > MANY and count < size / 20)
        canvas.lines(edges, linewidth=scale * width, zorder=layer + lift, **look)
        length = (0.04 + 0.06 * min(scale, 20 / size**0.5)) * width**0.5
        canvas.heads(edges, length, color=color, zorder=layer)


def _cut_off(trips: Trips, dead: Mask, failed: Mask, kept: Mask | None) -> list[Mask]:
    """Flag the nodes that lose every source in the graph, and in the subgraph alone."""

    def reached(blocked: Mask, down: Mask | None = None) -> Mask:
        return trips.without(blocked, down).distances(Workers())[0] < inf

    in_graph, in_part = np.zeros((2, len(dead)), np.bool_)
    if not (trips.facilities and failed.any()):
        return [in_graph, in_part]
    after = reached(failed, dead)
    if (in_graph := ~after & ~dead).any():
        in_graph &= reached(np.zeros_like(failed))
    if kept is not None and not kept.all():
        in_part = after & ~reached(failed | ~kept, dead)
        if in_part.any():
            in_part &= reached(~kept)
    return [in_graph, in_part]
