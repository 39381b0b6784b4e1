"""The marks by which a graph says that a plan has upgraded it.

They are plain attributes, so copies and pickles keep them. A protected edge keeps its
colors too, and the graph lists what stayed unbuilt. So its faults are still those of
the graph that was planned on, under whichever options it is read.
"""

from collections.abc import Iterable

import networkx as nx
import numpy as np

from .._search.rows import Mask
from .topology import Edge, EdgeData, graph_class, read_topology

#: Edge attributes. Under each name, ``G.graph`` says whether any edge has it.
BUILT, PROTECTED = "cft_built", "cft_protected"
#: In ``G.graph``: edges, each with its data.
UNBUILT = "cft_unbuilt"


def copy_in_order(G: nx.Graph) -> nx.Graph:
    """Return a copy whose nodes and edges are numbered as those of `G` are."""
    H, (topology, data) = _empty(G), read_topology(G)
    H.graph.update(G.graph)
    H.add_nodes_from((node, G.nodes[node]) for node in topology.nodes)
    edges = zip(topology.edges(np.arange(len(data.forward))), data.forward, strict=True)
    H.add_edges_from((*edge, own) for edge, own in edges)
    return H


def upgraded_copy(
    G: nx.Graph, built: list[Edge], protected: list[Edge], unbuilt: Iterable[Edge]
) -> nx.Graph:
    """Return a frozen copy of `G` without the `unbuilt` edges, and mark the others."""
    H = copy_in_order(G)
    if absent := [(*edge, H.edges[edge]) for edge in unbuilt]:
        H.remove_edges_from(edge[:-1] for edge in absent)
        H.graph[UNBUILT] = [*G.graph.get(UNBUILT, ()), *absent]
    for mark, bought in (BUILT, built), (PROTECTED, protected):
        if bought:
            H.graph[mark] = True
            nx.set_edge_attributes(H, dict.fromkeys(bought, True), mark)
    return nx.freeze(H)


def marked(data: EdgeData, mark: str) -> Mask:
    """Flag the edges that are BUILT, or those that are PROTECTED."""
    if not data.graph.get(mark):
        return np.zeros(len(data.forward), np.bool_)
    return np.array([own.get(mark) in (True, "True") for own in data.forward], np.bool_)


def unbuilt_part(G: nx.Graph) -> nx.Graph | None:
    """Return the graph of the edges that a plan has passed over, if there are any."""
    if not G.graph.get(UNBUILT):
        return None
    part = _empty(G)
    part.graph.update((k, v) for k, v in G.graph.items() if k != UNBUILT)
    size = 2 + G.is_multigraph()
    part.add_edges_from((*edge[:-1][:size], edge[-1]) for edge in G.graph[UNBUILT])
    return part


def _empty(G: nx.Graph) -> nx.Graph:
    return graph_class(G.is_directed(), G.is_multigraph())()
