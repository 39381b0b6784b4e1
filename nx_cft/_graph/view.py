"""From a mask of edges to a view of the graph, and from a subgraph to a mask."""

from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from .._kernels.rows import NONE, Ints, Mask, indices
from .topology import Edge, Topology, read_topology


class EdgeFilter:
    """The edge filter of a view. Its set of edges is built on first use."""

    def __init__(self, topology: Topology, kept: Mask) -> None:
        self.topology: Topology | None = topology
        self.kept = kept

    @cached_property
    def _edges(self) -> frozenset[Edge]:
        assert self.topology is not None
        edges = self.topology.edges(indices(self.kept))
        if not self.topology.directed:
            edges += [(v, u, *key) for u, v, *key in edges]
        return frozenset(edges)

    def __call__(self, *edge: Any) -> bool:
        return edge in self._edges

    def __getstate__(self) -> dict[str, Any]:
        # Pickled views hold this class's path and this state. Keep both readable.
        return {"topology": None, "_edges": self._edges}


def edge_view(G: nx.Graph, topology: Topology, kept: Mask) -> nx.Graph:
    """Return the frozen view of `G` with all nodes and the `kept` edges."""
    return with_own_attributes(
        nx.subgraph_view(G, filter_edge=EdgeFilter(topology, kept))
    )


def with_own_attributes(view: nx.Graph) -> nx.Graph:
    """Stop writes to ``view.graph`` from reaching the graph behind the view."""
    view.graph = dict(view.graph)
    return view


def edges_of_subgraph(G: nx.Graph, topology: Topology, H: nx.Graph) -> Mask:
    """Flag the edges of `G` that `H` has."""
    if not isinstance(H, nx.Graph):
        raise TypeError(f"expected a NetworkX graph, not {type(H).__name__}")
    if H is G:
        return np.ones(len(topology.tail), np.bool_)
    own = getattr(H, "_EDGE_OK", None)
    if (
        isinstance(own, EdgeFilter)
        and H._graph is G
        and H._NODE_OK is nx.filters.no_filter
        and own.topology is not None
        and _same(own.topology, topology)
    ):
        return own.kept  # far quicker than reading the view
    if H.is_directed() != G.is_directed():
        raise nx.NetworkXError("H is not a subgraph of G: only one of them is directed")
    part, _ = read_topology(H)
    number = np.array([topology.index.get(node, NONE) for node in part.nodes], np.int64)
    if (number == NONE).any():
        stray = part.nodes[int(np.argmin(number))]
        raise nx.NetworkXError(f"H is not a subgraph of G: G lacks node {stray!r}")
    found = _matching_edges(topology, number[part.tail], number[part.head], part.keys)
    if (found == NONE).any():
        edge = part.edge(int(np.argmin(found)))
        if part.keys is None and topology.edges_between(*edge):
            raise nx.NetworkXError(
                f"G has parallel edges {edge!r}, and H does not say which one it "
                "keeps; make H a multigraph with the same keys"
            )
        raise nx.NetworkXError(f"H is not a subgraph of G: G lacks edge {edge!r}")
    kept = np.zeros(len(topology.tail), np.bool_)
    kept[found] = True
    if np.count_nonzero(kept) < len(found):
        raise nx.NetworkXError("H is not a subgraph of G: only H has parallel edges")
    return kept


def _same(one: Topology, other: Topology) -> bool:
    return (
        np.array_equal(one.tail, other.tail)
        and np.array_equal(one.head, other.head)
        and one.keys == other.keys
        and one.nodes == other.nodes
    )


def _matching_edges(
    topology: Topology, tail: Ints, head: Ints, keys: list[Any] | None
) -> Ints:
    """Return the number of each edge, or NONE unless exactly one edge fits it."""
    if not topology.directed:
        tail, head = np.minimum(tail, head), np.maximum(tail, head)
    size = np.int64(len(topology.nodes))
    known, wanted = topology.tail * size + topology.head, tail * size + head
    if keys is not None and topology.keys is not None:
        number = {
            edge: i
            for i, edge in enumerate(zip(known.tolist(), topology.keys, strict=True))
        }
        edges = zip(wanted.tolist(), keys, strict=True)
        return np.array([number.get(edge, NONE) for edge in edges], np.int64)
    order = np.argsort(known)
    first, last = (
        known[order].searchsorted(wanted, side) for side in ("left", "right")
    )
    return np.where(last - first == 1, np.append(order, NONE)[first], NONE)
