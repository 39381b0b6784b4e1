"""Show how the colors were read, and what a graph is like without one."""

from collections.abc import Hashable
from typing import NamedTuple

import networkx as nx
import numpy as np

from .._docs import documented
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.palette import EdgeFault, NodeFault
from .._graph.topology import Attribute, Edge
from .._graph.view import EdgeFilter, with_own_attributes
from .._kernels.rows import NONE, Mask, Rows


class ColorClass(NamedTuple):
    """The elements that carry one color.

    Attributes
    ----------
    nodes : set of nodes
    edges : set of edges
        As in ``G.edges``: ``(u, v)``, or ``(u, v, key)`` in a multigraph. The
        edges that fail only because one of their ends does are not listed.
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
    graph = convert(G, node_color, edge_color, single_faults)
    palette, topology = graph.palette, graph.topology
    classes = [ColorClass(set(), set()) for _ in range(palette.size)]
    nodes = map(topology.nodes.__getitem__, graph.node_colors.owners().tolist())
    for node, color in zip(nodes, graph.node_colors.items.tolist(), strict=True):
        classes[color].nodes.add(node)
    edges = topology.edges(graph.edge_colors.owners())
    for edge, color in zip(edges, graph.edge_colors.items.tolist(), strict=True):
        classes[color].edges.add(edge)
    return {palette.name(color): members for color, members in enumerate(classes)}


@documented
def without_color(
    G: nx.Graph,
    color: Hashable,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
) -> nx.Graph:
    """Return a view of `G` without the nodes and edges of `color`.

    Parameters
    ----------
    G : NetworkX graph
    color : hashable
        A color, an :class:`EdgeFault` or a :class:`NodeFault`. None, or a color
        that `G` lacks, removes nothing: `G` may be a subgraph that dropped it.
    {colors}

    Returns
    -------
    NetworkX graph
        A frozen view, for use with any NetworkX function.

    Examples
    --------
    >>> G = nx.cycle_graph(5)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> nx.shortest_path(nx_cft.without_color(G, "duct"), 0, 1)
    [0, 4, 3, 2, 1]
    """
    graph, nodes, edges = read_fault(G, color, node_color, edge_color, single_faults)
    failed = [graph.topology.nodes[node] for node in np.flatnonzero(nodes)]
    view = nx.subgraph_view(
        G,
        filter_node=nx.filters.hide_nodes(failed),
        filter_edge=EdgeFilter(graph.topology, ~edges),
    )
    return with_own_attributes(view)


def read_fault(
    G: nx.Graph,
    color: Hashable,
    node_color: Attribute,
    edge_color: Attribute,
    single_faults: SingleFaults,
) -> tuple[ColoredGraph, Mask, Mask]:
    """Convert `G`, and flag the nodes and the edges that carry `color`."""
    if isinstance(color, EdgeFault | NodeFault):
        single_faults = "both"
    graph = convert(G, node_color, edge_color, single_faults, quiet=True)
    number = NONE if color is None else graph.palette.find(color)

    def carriers(colors: Rows) -> Mask:
        return colors.sums(colors.items == number) > 0

    return graph, carriers(graph.node_colors), carriers(graph.edge_colors)
