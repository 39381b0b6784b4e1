"""From a subgraph that the caller supplies, a *plan*, to a mask of edges."""

from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from .._graph.gate import ColoredGraph
from .._graph.topology import Topology, read_topology
from .._graph.view import EdgeFilter
from .._networkx import edge_filter
from .._search.packing import pair_keys
from .._search.rows import NONE, Ints, Mask
from .renumbering import KEEP_KEYS, check_keys


def edges_of_subgraph(G: nx.Graph, graph: ColoredGraph, H: nx.Graph) -> Mask:
    """Flag the edges of `G` that `H` has."""
    topology = graph.topology
    if not isinstance(H, nx.Graph):
        raise TypeError(f"expected a NetworkX graph, not {type(H).__name__}")
    if H is G:
        return np.ones(len(topology.tail), np.bool_)
    own = edge_filter(H, G)
    if isinstance(own, EdgeFilter) and own.topology and _same(own.topology, topology):
        return own.kept  # far quicker than reading the view
    if H.is_directed() != G.is_directed():
        raise nx.NetworkXError("H is not a subgraph of G: only one of them is directed")
    part, data = read_topology(H)
    number = np.array([topology.index.get(node, NONE) for node in part.nodes], np.int64)
    if (number == NONE).any():
        stray = part.nodes[int(np.argmin(number))]
        lack = f"G lacks node {stray!r}{topology.hint(stray)}"
        raise nx.NetworkXError(f"H is not a subgraph of G: {lack}")
    found = _matching_edges(topology, number[part.tail], number[part.head], part.keys)
    if (found == NONE).any():
        edge = part.edge(int(np.argmin(found)))
        linked = topology.edges_between(*edge[:2])
        if linked and part.keys is None:
            raise nx.NetworkXError(
                f"G has parallel edges {edge!r}, and H does not say which one it "
                "keeps; make H a multigraph with the same keys"
            )
        keys = [topology.edge(other)[2:] for other in linked]
        cure = f", but has the keys {list(chain(*keys))!r}. {KEEP_KEYS}" if keys else ""
        raise nx.NetworkXError(f"H is not a subgraph of G: G lacks edge {edge!r}{cure}")
    kept = np.zeros(len(topology.tail), np.bool_)
    kept[found] = True
    if np.count_nonzero(kept) < len(found):
        raise nx.NetworkXError("H is not a subgraph of G: only H has parallel edges")
    if topology.keys is not None:
        check_keys(graph, found, data.forward)
    return kept


def _same(one: Topology, other: Topology) -> bool:
    has_ends = all(map(np.array_equal, (one.tail, one.head), (other.tail, other.head)))
    return has_ends and one.keys == other.keys and one.nodes == other.nodes


def _matching_edges(
    topology: Topology, tail: Ints, head: Ints, keys: list[Any] | None
) -> Ints:
    """Return the number of each edge, or NONE unless exactly one edge fits it."""
    if not topology.directed:
        tail, head = np.minimum(tail, head), np.maximum(tail, head)
    known, wanted = pair_keys(topology.tail, topology.head), pair_keys(tail, head)
    if keys is not None and topology.keys is not None:
        own = zip(known.tolist(), topology.keys, strict=True)
        number = {edge: i for i, edge in enumerate(own)}
        edges = zip(wanted.tolist(), keys, strict=True)
        return np.array([number.get(edge, NONE) for edge in edges], np.int64)
    order = np.argsort(known)
    first, last = known.searchsorted(np.array([wanted, wanted + 1]), sorter=order)
    return np.where(last - first == 1, np.append(order, NONE)[first], NONE)
