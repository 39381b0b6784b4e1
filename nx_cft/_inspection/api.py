"""Show how a graph and its colors are read, and what it is like without one."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._docs import documented
from .._graph.gate import ColoredGraph, SingleFaults, convert, convert_for_fault
from .._graph.notices import counted
from .._graph.topology import Attribute, Edge, attribute_names
from .._graph.view import edge_view
from .._networkx import behind_views
from .._search.packing import pair_keys
from .._search.rows import NONE, flatnonzero

_LARGEST = 5  # colors that are named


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
    graph = convert_for_fault(G, fault, options)
    numbers = list(map(graph.palette.find, graph.palette.members(fault)))
    if NONE in numbers and not missing_ok:
        palette = convert_for_fault(behind_views(G), fault, options).palette
        for color in palette.members(fault):
            if palette.find(color) == NONE:
                raise ValueError(
                    f"{palette.about_lacking(color)}. If it may lack it, pass "
                    "missing_ok=True"
                )
    nodes, edges = graph.failing(numbers)
    failed = map(graph.topology.nodes.__getitem__, flatnonzero(nodes).tolist())
    return edge_view(G, graph.topology, ~edges, failed)


@documented
def describe(
    G: nx.Graph,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
) -> None:
    """Print how every function here reads `G` under these options.

    Compare it with what you know of the network. Twice the links, a color that takes
    most of them, or lengths a thousand times too short each show a table that was
    misread.

    Parameters
    ----------
    G : NetworkX graph
    {colors}
    {weight}

    See Also
    --------
    color_classes

    Examples
    --------
    >>> G = nx.MultiGraph()
    >>> _ = G.add_edges_from([(0, 1), (0, 1), (1, 2)], color="duct", km=2.5)
    >>> _ = G.add_edge(2, 3, km=40)
    >>> nx_cft.describe(G, weight="km")
    Class                  : MultiGraph
    Number of nodes        : 4
    Number of edges        : 4
    Parallel edges         : 1
    Self-loops             : 0
    Connected components   : 1 (the largest has 4 nodes)
    Number of colors       : 1
    Largest colors         : 'duct' (3 edges)
    Edges that cannot fail : 1 (25.0%)
    Weights                : 2.5 to 40 (median 2.5)
    Edge attributes        : 'color', 'km'
    """
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=True)
    tail, head = graph.topology.tail, graph.topology.head
    safe = np.count_nonzero(graph.faults.colors.lengths() == 0)
    lines = {
        "Class": type(G).__name__,
        "Number of nodes": f"{len(graph.topology.nodes):,}",
        "Number of edges": f"{len(tail):,}",
        "Parallel edges": f"{len(tail) - len(np.unique(pair_keys(tail, head))):,}",
        "Self-loops": f"{np.count_nonzero(tail == head):,}",
    }
    if G.is_directed():
        lines["One-way edges"] = f"{np.count_nonzero(~graph.topology.has_opposite()):,}"
        lines["Weak components"] = _components(nx.weakly_connected_components, G)
        lines["Strong components"] = _components(nx.strongly_connected_components, G)
    else:
        lines["Connected components"] = _components(nx.connected_components, G)
    lines |= {
        "Number of colors": f"{graph.palette.size:,}",
        "Largest colors": _largest_colors(graph),
        "Edges that cannot fail": f"{safe:,} ({safe / max(len(tail), 1):.1%})",
        "Weights": _weights(graph),
        "Edge attributes": attribute_names(graph.data.forward),
    }
    width = max(map(len, lines))
    print("\n".join(f"{name:<{width}} : {value}" for name, value in lines.items()))


def _components(find: Callable[[nx.Graph], Iterable[set[Any]]], G: nx.Graph) -> str:
    if not (sizes := list(map(len, find(G)))):
        return "0"
    return f"{len(sizes):,} (the largest has {counted(max(sizes), 'node')})"


def _largest_colors(graph: ColoredGraph) -> str:
    """A node's edges count, as they fail with it."""
    nodes, edges = graph.faults.nodes.lengths(), graph.faults.edges.lengths()
    texts = []
    for color in np.argsort(-(nodes + edges), kind="stable")[:_LARGEST].tolist():
        sizes = [(int(nodes[color]), "node"), (int(edges[color]), "edge")]
        members = ", ".join(counted(*size) for size in sizes if size[0])
        texts.append(f"{graph.palette.name(color)!r} ({members})")
    return ", ".join(texts) or "none"


def _weights(graph: ColoredGraph) -> str:
    if graph.weight is None:
        return "none, so routes count hops"
    usable = graph.lengths[graph.lengths < np.inf] / graph.units.scale
    notes = {
        "of length 0": np.count_nonzero(usable == 0),
        "unusable": len(graph.lengths) - len(usable),
    }
    texts = [f"{count:,} {note}" for note, count in notes.items() if count]
    if len(usable):
        least, median, most = (f"{x:,.10g}" for x in np.quantile(usable, [0, 0.5, 1]))
        texts.insert(0, f"{least} to {most} (median {median})")
    return ", ".join(texts) or "none"
