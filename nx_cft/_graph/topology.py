"""Number the nodes and edges of a graph, and read their attributes.

On a large graph this is most of the work, so the loops run inside `map`,
`chain` and `compress`, and make no object per edge.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress, count, repeat
from operator import methodcaller
from typing import Any

import networkx as nx
import numpy as np

from .._kernels.rows import Ints, ints

Node = Hashable
Edge = tuple[Any, ...]  # (u, v), or (u, v, key) in a multigraph
Attribute = Hashable | Callable[..., Any] | None

#: The most nodes, edges or colors. Twice this still fits a 32-bit index.
MOST_ELEMENTS = 2**30 - 1

MISSING: Any = object()


def check_count(number: int, what: str) -> None:
    if number > MOST_ELEMENTS:
        raise ValueError(
            f"the graph has {number:,} {what}; nx_cft takes at most {MOST_ELEMENTS:,}"
        )


@dataclass(eq=False)
class Topology:
    """Edge ``i`` joins ``nodes[tail[i]]`` to ``nodes[head[i]]``."""

    nodes: list[Node]
    tail: Ints  # ascending
    head: Ints
    keys: list[Hashable] | None  # in a multigraph
    directed: bool

    @cached_property
    def index(self) -> dict[Node, int]:
        return dict(zip(self.nodes, count()))

    def number(self, node: Node, role: str) -> int:
        """Return the number of a node that the caller named."""
        try:
            return self.index[node]
        except (KeyError, TypeError):
            message = f"{role} {node!r} is not in the graph"
            if str(node) in self.index:  # as after reading GraphML
                message += f", but the text {str(node)!r} is"
            raise nx.NodeNotFound(message) from None

    def edges(self, chosen: Ints) -> list[Edge]:
        """Return the edges with the given numbers, as NetworkX names them."""
        node = self.nodes.__getitem__
        columns = [map(node, ends[chosen].tolist()) for ends in (self.tail, self.head)]
        if self.keys is not None:
            columns.append(map(self.keys.__getitem__, chosen.tolist()))
        return list(zip(*columns, strict=True))

    def edge(self, number: int) -> Edge:
        return self.edges(np.array([number]))[0]

    def edges_between(self, u: Node, v: Node) -> list[int]:
        if u not in self.index or v not in self.index:
            return []
        ends = self.index[u], self.index[v]
        tail, head = ends if self.directed else sorted(ends)
        first, last = self.tail.searchsorted(np.array([tail, tail + 1], np.int32))
        return list((first + np.flatnonzero(self.head[first:last] == head)).tolist())


def read_topology(G: nx.Graph) -> tuple[Topology, list[Mapping[Any, Any]]]:
    """Return the numbered graph, and the data dict of each edge."""
    if not isinstance(G, nx.Graph):
        raise TypeError(f"expected a NetworkX graph, not {type(G).__name__}")
    check_count(len(G), "nodes")
    nodes, rows = _adjacency(G)
    degree = np.fromiter(map(len, rows), np.int64, len(rows))
    arcs = int(degree.sum())
    check_count(arcs if G.is_directed() else arcs // 2, "edges")
    topology = Topology(nodes, ints(0), ints(0), None, G.is_directed())
    tail = np.repeat(np.arange(len(nodes), dtype=np.int32), degree)
    head = _numbered(topology, chain.from_iterable(rows), arcs)
    values: Iterable[Any] = chain.from_iterable(map(dict.values, rows))
    if not G.is_directed():
        once = tail <= head
        tail, head, values = tail[once], head[once], compress(values, once.tobytes())
    data = list(values)
    if G.is_multigraph():
        bundles = _as_dicts(data)
        sizes = np.fromiter(map(len, bundles), np.int64, len(bundles))
        check_count(int(sizes.sum()), "edges")
        tail, head = np.repeat(tail, sizes), np.repeat(head, sizes)
        topology.keys = list(chain.from_iterable(bundles))
        data = list(chain.from_iterable(map(dict.values, bundles)))
    topology.tail, topology.head = tail, head
    if hasattr(G, "_graph"):
        # A view may list neighbors in the order of a set, which varies by process.
        order = np.lexsort((head, tail))
        topology.head, data = head[order], [data[i] for i in order.tolist()]
        if topology.keys is not None:
            topology.keys = [topology.keys[i] for i in order.tolist()]
    return topology, data


def _adjacency(G: nx.Graph) -> tuple[list[Node], list[dict[Node, Any]]]:
    # `G.adj` would wrap every row in a new object; `G.adjacency()` does not.
    rows = dict(G.adjacency())
    whole = G
    while hasattr(whole, "_graph"):
        whole = whole._graph
    if whole is not G and all(map(whole.__contains__, rows)):
        rows = {node: rows[node] for node in whole if node in rows}
    return list(rows), _as_dicts(list(rows.values()))


def _as_dicts(mappings: list[Any]) -> list[dict[Any, Any]]:
    if set(map(type, mappings)) <= {dict}:
        return mappings
    return [{key: mapping[key] for key in mapping} for mapping in mappings]


def _numbered(topology: Topology, labels: Iterable[Any], size: int) -> Ints:
    nodes: list[Any] = topology.nodes
    all_ints = set(map(type, nodes)) == {int}
    if all_ints and min(nodes) >= 0 and max(nodes) < 4 * len(nodes):
        table = ints(4 * len(nodes))  # much faster than a dict
        table[np.array(nodes)] = np.arange(len(nodes))
        return table[np.fromiter(labels, np.int64, size)]
    return np.fromiter(map(topology.index.__getitem__, labels), np.int32, size)


def edge_values(
    topology: Topology, data: list[Mapping[Any, Any]], attribute: Attribute
) -> list[Any]:
    """Return an attribute of every edge, or MISSING; or call it on every edge."""
    if callable(attribute):
        node = topology.nodes.__getitem__
        tails, heads = topology.tail.tolist(), topology.head.tolist()
        return list(map(attribute, map(node, tails), map(node, heads), data))
    return _lookup(data, attribute)


def node_values(G: nx.Graph, topology: Topology, attribute: Attribute) -> list[Any]:
    """Return an attribute of every node, or MISSING; or call it on every node."""
    data = list(map(G._node.__getitem__, topology.nodes))
    if callable(attribute):
        return list(map(attribute, topology.nodes, data))
    return _lookup(data, attribute)


def _lookup(data: list[Any], name: Hashable) -> list[Any]:
    if not isinstance(name, Hashable):
        raise TypeError(f"expected an attribute name or a callable, not {name!r}")
    if data and type(data[0]) is dict:
        return list(map(dict.get, data, repeat(name), repeat(MISSING)))
    return list(map(methodcaller("get", name, MISSING), data))
