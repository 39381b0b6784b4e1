"""Draw a preserver over its graph."""

from collections.abc import Hashable, Mapping
from math import inf
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from .._docs import documented
from .._engine.core.network import Network
from .._engine.core.rows import Mask, indices
from .._engine.core.search import ball_around
from .._graph.gate import SingleFaults, convert_for_fault
from .._graph.notices import check_choice, require
from .._graph.plans import edges_of_subgraph
from .._graph.topology import Attribute, Node
from .artists import NodeRoles, add_legend, curves_of, draw_edges, draw_nodes, frame
from .labels import draw_labels
from .positions import read_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED = 3  # colors in the legend's title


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
    direction: str = "from",
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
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
    ax : matplotlib Axes, optional
        The default is the current one.
    with_labels : bool, default False
        Write each node's name beside it.
    labels : mapping, optional
        Write these texts instead, at these nodes only.
    direction : {"from", "to"}, default "from"
        In a digraph, whether routes run from the sources, as in a preserver, or to
        them, as they do by default in :func:`cft_access_report`.
    {colors}
    weight : str, callable or None, default None
        Not drawn, but no route takes an edge that it makes unusable.

    Returns
    -------
    matplotlib Axes

    Raises
    ------
    NetworkXError
        If `H` is not a subgraph of `G`, or `pos` gives some node no position.
    ValueError
        If `G` has no color `fault`.

    Notes
    -----
    Without `pos`, it looks for the node attributes ``pos``, then ``x`` and ``y``, then
    ``longitude`` and ``latitude`` (or ``lon``, ``long``, ``lng`` and ``lat``), in any
    case; then for their likes, such as ``x_coord``, ``easting`` and ``geometry``; and
    then for nodes that are pairs of numbers. If up to half of the nodes lack them, or
    if some have the placeholder (0, 0), those are put among their neighbors, with a
    warning. Otherwise a seeded layout is used: a spring layout below 500 nodes, and a
    quick one by hop distances above.

    The axes are in your coordinates, so you can draw over them. Attributes that are, or
    look like, degrees of longitude and latitude get a map's aspect; a mapping or an
    array gets an equal one.

    Parallel edges and opposite arcs bend apart. Arrowheads are left out above 3,000
    arcs, where they would hide the lines.

    Examples
    --------
    >>> G = nx.wheel_graph(7)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> H = nx_cft.cft_distance_preserver(G, 0)
    >>> ax = nx_cft.draw_preserver(G, H, sources=0, fault="duct", with_labels=True)
    """
    check_choice("direction", direction, ("from", "to"))
    pyplot = require("matplotlib.pyplot", "draw_preserver", "draw")
    graph = convert_for_fault(G, fault, node_color, edge_color, single_faults, weight)
    dead, failed = graph.failing(graph.palette.numbers(fault))
    topology = graph.topology
    kept = None if H is None else edges_of_subgraph(G, graph, H)
    starred = np.zeros(len(dead), np.bool_)
    if not (isinstance(sources, tuple) and sources == ()):
        starred[graph.sources(sources)] = True
    cut_off = [np.zeros_like(dead)] * 2
    if starred.any() and failed.any():
        network = graph.network.reversed() if direction == "to" else graph.network
        cut_off = _cut_off(network, starred, dead, failed, kept)
    if labels is None:
        texts = dict(enumerate(topology.nodes)) if with_labels else {}
    else:
        texts = {topology.number(node, "labeled node"): t for node, t in labels.items()}
    places = read_positions(G, topology, pos)

    ax = pyplot.gca() if ax is None else ax
    curves = curves_of(topology, places)
    legend = draw_edges(ax, curves, topology.directed, kept, failed)
    legend += draw_nodes(ax, places.points, NodeRoles(starred, dead, *cut_off))
    if legend:
        title = _title(graph.palette.members(fault))
        add_legend(ax, legend, title)
    frame(ax, places)
    if texts:
        draw_labels(ax, places, curves, texts, starred | dead | cut_off[0] | cut_off[1])
    return ax


def _cut_off(
    network: Network, sources: Mask, dead: Mask, failed: Mask, kept: Mask | None
) -> list[Mask]:
    """Flag the nodes that lose every source in the graph, and in the subgraph alone."""

    def reached(roots: Mask, blocked: Mask) -> Mask:
        search, _ = ball_around(network, indices(roots), inf, blocked.astype(np.uint8))
        return search.distance < inf

    alive = sources & ~dead
    after = reached(alive, failed)
    in_graph, in_part = ~after & ~dead, np.zeros_like(dead)
    if in_graph.any():
        in_graph &= reached(sources, np.zeros_like(failed))
    if kept is not None and not kept.all():
        in_part = after & ~reached(alive, failed | ~kept)
        if in_part.any():
            in_part &= reached(sources, ~kept)
    return [in_graph, in_part]


def _title(colors: list[Hashable]) -> str | None:
    names = [str(color).replace("$", r"\$") for color in colors[:_NAMED]]
    names += [f"{len(colors) - _NAMED:,} more"] if len(colors) > _NAMED else []
    return f"Fault: {' + '.join(names)}" if names else None
