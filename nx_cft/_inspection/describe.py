"""Print how a graph is read, so that a misreading can be seen."""

from collections.abc import Callable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from .._docs import documented
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.notices import counted
from .._graph.topology import Attribute, attribute_names
from .._search.packing import pair_keys

_LARGEST = 5  # colors that are named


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
