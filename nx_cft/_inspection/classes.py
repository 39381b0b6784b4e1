"""Show how the colors were read, and what a graph is like without one."""

from collections.abc import Hashable
from typing import NamedTuple

import networkx as nx

from .._docs import documented
from .._graph.gate import SingleFaults, convert, convert_for_fault
from .._graph.topology import Attribute, Edge
from .._graph.view import edge_view
from .._networkx import behind_views
from .._search.rows import NONE, flatnonzero


class ColorClass(NamedTuple):
    """The elements that carry one color.

    Attributes
    ----------
    nodes : set of nodes
    edges : set of edges
        As in ``G.edges``: ``(u, v)``, or ``(u, v, key)`` in a multigraph. The
        edges that fail only because one of their ends does are not listed.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"color": "duct"})])
    >>> nx_cft.color_classes(G)["duct"].edges
    {(0, 1)}
    """

    nodes: set[Hashable]
    edges: set[Edge]


@documented
def color_classes(
    G: nx.Graph,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
) -> dict[Hashable, ColorClass]:
    """Return the nodes and edges of each color, as every function here reads them.

    Parameters
    ----------
    G : NetworkX graph
    {colors}

    Returns
    -------
    dict
        A :class:`ColorClass` for each color.

    Examples
    --------
    >>> G = nx.Graph()
    >>> G.add_edge(0, 1, color=["bridge", "north"])
    >>> G.add_node(2, color="north")
    >>> nx_cft.color_classes(G)["north"]
    ColorClass(nodes={2}, edges={(0, 1)})
    """
    graph = convert(G, node_color, edge_color, single_faults, may_be_plain=True)
    palette, topology = graph.palette, graph.topology
    classes = [ColorClass(set(), set()) for _ in range(palette.size)]
    nodes = map(topology.nodes.__getitem__, graph.node_colors.owners().tolist())
    for node, color in zip(nodes, graph.node_colors.indices.tolist(), strict=True):
        classes[color].nodes.add(node)
    edges = topology.edges(graph.edge_colors.owners())
    for edge, color in zip(edges, graph.edge_colors.indices.tolist(), strict=True):
        classes[color].edges.add(edge)
    return {palette.name(color): members for color, members in enumerate(classes)}


@documented
def without_color(
    G: nx.Graph,
    fault: Hashable,
    *,
    missing_ok: bool = False,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
) -> nx.Graph:
    """Return a view of `G` without the nodes and edges that a fault takes.

    Parameters
    ----------
    G : NetworkX graph
    fault : hashable
        A color, an :class:`EdgeFault`, a :class:`NodeFault` or a :class:`MultiFault`.
        None removes nothing.
    missing_ok : bool, default False
        Accept a fault that `G` lacks, as a copy of a preserver may. A view needs no
        such leave for a fault of the graph behind it.
    {colors}

    Returns
    -------
    NetworkX graph
        A frozen view, for use with any NetworkX function.

    Raises
    ------
    ValueError
        If neither `G` nor a graph that it is a view of has `fault`.

    Examples
    --------
    >>> G = nx.cycle_graph(5)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> nx.shortest_path(nx_cft.without_color(G, fault="duct"), 0, 1)
    [0, 4, 3, 2, 1]
    """
    options = node_color, edge_color, single_faults
    graph = convert_for_fault(G, fault, *options)
    numbers = list(map(graph.palette.find, graph.palette.members(fault)))
    if NONE in numbers and not missing_ok:
        palette = convert_for_fault(behind_views(G), fault, *options).palette
        for color in palette.members(fault):
            if palette.find(color) == NONE:
                raise ValueError(
                    f"{palette.about_lacking(color)}. If it may lack it, pass "
                    "missing_ok=True"
                )
    nodes, edges = graph.failing(numbers)
    failed = map(graph.topology.nodes.__getitem__, flatnonzero(nodes).tolist())
    return edge_view(G, graph.topology, ~edges, failed)
