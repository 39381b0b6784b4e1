"""Number the nodes and edges of a graph, and read their attributes.

On a large graph this is most of the work, so the loops run inside `map` and
`chain`, and make no object per edge.
"""

import array
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count, islice, repeat
from operator import is_, methodcaller
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._networkx import behind_views, node_table, successors
from .._search.network import Network
from .._search.packing import pair_keys
from .._search.rows import Floats, Ints, Mask, first_places, flatnonzero, ints
from .lookalikes import looks

Node = Hashable
Edge = tuple[Any, ...]  # (u, v), or (u, v, key) in a multigraph
Attribute = Hashable | Callable[..., Any] | None

#: The most nodes, edges or colors. Twice this still fits a 32-bit index.
MOST_ELEMENTS = 2**30 - 1

MISSING: Any = object()
#: From so many integers on, a kernel numbers them faster than a dict does.
MANY = 60_000

_BLOCK = 256  # dicts that are read several times in a row, while they are in the cache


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
    _scans = 0

    @cached_property
    def index(self) -> dict[Node, int]:
        return dict(zip(self.nodes, count()))

    def find(self, node: Node) -> int:
        """Return the number of a node, or raise KeyError or TypeError."""
        if "index" not in vars(self) and type(node) in (int, str):
            with suppress(ValueError):  # for one node, this is quicker than the index
                self._scans += 1
                if self._scans <= 4:
                    return self.nodes.index(node)
        return self.index[node]

    def number(self, node: Node, role: str) -> int:
        """Return the number of a node that the caller named."""
        try:
            return self.find(node)
        except (KeyError, TypeError):
            if hasattr(node, "as_py"):  # a scalar of a column library
                return self.number(node.as_py(), role)
            message = f"{role} {node!r} is not in the graph{self.hint(node)}"
            raise nx.NodeNotFound(message) from None

    def hint(self, node: Any) -> str:
        """Name a node that a reader would take for `node`."""
        look, *seen = looks([str(node), *map(str, self.nodes)])
        if look not in seen:
            return ""
        twin = self.nodes[seen.index(look)]
        kind = "text" if isinstance(twin, str) else type(twin).__name__
        is_converted = isinstance(node, str) != isinstance(twin, str)
        cure = "; a reader's nodetype converts names" * is_converted
        return f", but the graph has the {kind} {twin!r}{cure}"

    def edges(self, chosen: Ints) -> list[Edge]:
        """Return the edges with the given numbers, as NetworkX names them."""
        node = self.nodes.__getitem__
        columns = [map(node, ends[chosen].tolist()) for ends in (self.tail, self.head)]
        if self.keys is not None:
            columns.append(map(self.keys.__getitem__, chosen.tolist()))
        return list(zip(*columns, strict=True))

    def network(self, edges: Any, lengths: Floats, noise: float) -> Network:
        """Return the network of some `edges`, which have those `lengths`."""
        size, tail, head = len(self.nodes), self.tail[edges], self.head[edges]
        return Network.build(size, tail, head, lengths, self.directed, noise)

    def edge(self, number: int) -> Edge:
        return self.edges(np.array([number]))[0]

    def arcs(self) -> tuple[Ints, Ints, Ints]:
        """Return each arc's tail, head and edge. An undirected edge has two."""
        edge = np.arange(len(self.tail), dtype=np.int32)
        if self.directed:
            return self.tail, self.head, edge
        ends = np.column_stack([self.tail, self.head])
        return ends.ravel(), ends[:, ::-1].ravel(), edge.repeat(2)

    def arc_columns(self, chosen: Ints) -> list[Iterable[Any]]:
        """Return the tails, heads and keys of some arcs. Keys may be endless Nones."""
        tail, head, edge = (column[chosen].tolist() for column in self.arcs())
        keys = repeat(None) if self.keys is None else map(self.keys.__getitem__, edge)
        return [*(map(self.nodes.__getitem__, ends) for ends in (tail, head)), keys]

    def arc_names(self, chosen: Ints) -> list[Edge]:
        columns = self.arc_columns(chosen)[: 2 if self.keys is None else 3]
        return list(zip(*columns, strict=True))

    def arc_number(self, arc: Any) -> int:
        """Return the place in `arcs` of one that the caller named."""
        if not isinstance(arc, tuple | list) or len(arc) not in (2, 3):
            raise ValueError(f"an arc is (u, v) or (u, v, key), not {arc!r}")
        u, v, key = (*arc, None)[:3]
        edges = self.edges_between(u, v)
        if key is not None:
            edges = [e for e in edges if self.keys is not None and self.keys[e] == key]
        if len(edges) > 1:
            raise nx.NetworkXError(f"arc {arc!r} needs a key: there are parallel edges")
        if not edges:
            hints = "".join(self.hint(end) for end in (u, v) if end not in self.index)
            raise nx.NetworkXError(f"arc {arc!r} is not in the graph{hints}")
        is_back = self.tail[edges[0]] != self.index[u]
        return int(edges[0] if self.directed else 2 * edges[0] + is_back)

    def edge_numbers(self, arcs: Iterable[Any], about: str) -> Ints:
        """Return the edge of each of many arcs, which are named in full."""
        edge = self.arcs()[2]
        number = dict(zip(self.arc_names(np.arange(len(edge))), edge, strict=True))
        try:
            return np.array([number[arc] for arc in arcs], np.int64)
        except KeyError as error:
            raise nx.NetworkXError(f"{about} {error}, but G does not") from None

    def has_opposite(self) -> Mask:
        """Flag the arcs of a digraph that have one the other way, as a loop has."""
        return np.isin(pair_keys(self.tail, self.head), pair_keys(self.head, self.tail))

    def edges_between(self, u: Node, v: Node) -> list[int]:
        if u not in self.index or v not in self.index:
            return []
        ends = self.index[u], self.index[v]
        tail, head = ends if self.directed else sorted(ends)
        first, last = self.tail.searchsorted(np.array([tail, tail + 1], np.int32))
        return list((first + np.flatnonzero(self.head[first:last] == head)).tolist())


class EdgeData(NamedTuple):
    """The data dict of each edge, and that of the graph."""

    forward: list[Mapping[Any, Any]]
    #: As seen from the heads, if an undirected graph has other dicts there.
    backward: list[Mapping[Any, Any]] | None
    graph: Mapping[Any, Any]


def graph_class(directed: bool, multi: bool) -> type[nx.Graph]:
    return (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)[directed + 2 * multi]


def read_topology(G: nx.Graph) -> tuple[Topology, EdgeData]:
    """Return the numbered graph, and its data."""
    if not isinstance(G, nx.Graph):
        raise TypeError(f"expected a NetworkX graph, not {type(G).__name__}")
    check_count(len(G), "nodes")
    whole = behind_views(G)
    nodes, rows = _adjacency(G, whole)
    degree, labels, values = _flattened(rows)
    check_count(len(labels) // (1 if G.is_directed() else 2), "edges")
    topology = Topology(nodes, ints(0), ints(0), None, G.is_directed())
    tail = np.repeat(np.arange(len(nodes), dtype=np.int32), degree)
    head = _numbered(topology, labels)
    del labels
    shared = True
    if whole is not G or not G.is_directed():
        objects = np.fromiter(values, object, len(values))
        shared = G.is_directed() or _has_one_object_per_edge(tail, head, objects)
        # A view may list neighbors in the order of a set, which varies by process.
        arcs = np.arange(len(head)) if whole is G else np.lexsort((head, tail))
        arcs = arcs if G.is_directed() else arcs[tail <= head[arcs]]
        tail, head, values = tail[arcs], head[arcs], objects[arcs].tolist()
    topology.tail, topology.head = tail, head
    if G.is_multigraph():
        if whole.is_multigraph() and whole.is_directed() > G.is_directed():
            values = _in_stored_order(whole, topology, values)
        sizes, topology.keys, values = _flattened(values)
        check_count(len(values), "edges")
        topology.tail, topology.head = np.repeat(tail, sizes), np.repeat(head, sizes)
    backward = None if shared else _backward_data(topology, _as_dicts(rows), values)
    forward = _with_defaults(G, "edge", values)
    backward = backward and _with_defaults(G, "edge", backward)
    return topology, EdgeData(forward, backward, G.graph)


def _flattened(mappings: list[Any]) -> tuple[Ints, list[Any], list[Any]]:
    """Return the size of each mapping, all their keys, and all their values."""
    sizes: list[int] = []
    keys: list[Any] = []
    values: list[Any] = []
    for first in range(0, len(mappings), _BLOCK):
        block = _as_dicts(mappings[first : first + _BLOCK])
        sizes += map(len, block)
        keys += chain.from_iterable(block)
        values += chain.from_iterable(map(dict.values, block))
    return as_integers(sizes), keys, values


def _adjacency(
    G: nx.Graph, whole: nx.Graph
) -> tuple[list[Node], list[dict[Node, Any]]]:
    # `G.adj` would wrap every row in a new object; `G.adjacency()` does not.
    if whole is G and type(G).adjacency is nx.Graph.adjacency:
        return list(successors(G)), list(successors(G).values())
    rows = dict(G.adjacency())
    if whole is not G and all(map(whole.__contains__, rows)):
        rows = {node: rows[node] for node in whole if node in rows}
    return list(rows), list(rows.values())


def _has_one_object_per_edge(tail: Ints, head: Ints, objects: Any) -> bool:
    """Tell whether each arc has an opposite, which holds the very same object."""
    ids = np.frombuffer(objects.tobytes(), np.uintp)  # as from `id`, but all at once
    up, down = flatnonzero(tail < head), flatnonzero(tail > head)
    up = up[pair_keys(tail[up], head[up]).argsort()]
    down = down[pair_keys(head[down], tail[down]).argsort()]
    ahead, back = (tail[up], head[up], ids[up]), (head[down], tail[down], ids[down])
    return all(map(np.array_equal, ahead, back))


def _backward_data(
    topology: Topology, rows: list[dict[Node, Any]], forward: list[Any]
) -> list[Any] | None:
    """Look each edge up from its other end, and refuse one that is not there."""
    row_of, multi = dict(zip(topology.nodes, rows, strict=True)), topology.keys
    for u, row in row_of.items():
        for v, there in row.items():
            back = row_of[v].get(u)
            lacking: list[Edge] = [(u, v)] if back is None else []
            if multi is not None:
                lacking = [(u, v, key) for key in there if key not in (back or ())]
            if lacking:
                raise nx.NetworkXError(
                    f"undirected edge {lacking[0]!r} is listed at node {u!r} but not "
                    f"at node {v!r}. If it is one-way, use G.to_directed(); if the "
                    "graph is a view, let its filter accept both orders of an edge"
                )
    edges = topology.edges(np.arange(len(forward)))
    data = [row_of[v][u][key[0]] if key else row_of[v][u] for u, v, *key in edges]
    return None if all(map(is_, data, forward)) else data


def _in_stored_order(
    whole: nx.Graph, topology: Topology, bundles: list[dict[Any, Any]]
) -> list[dict[Any, Any]]:
    """Order the keys of opposite arcs, which an undirected view lists as a set."""
    ends, rows = topology.edges(np.arange(len(bundles))), successors(whole)
    ordered = []
    for (u, v), bundle in zip(ends, bundles, strict=True):
        keys = chain(rows[u].get(v, ()), rows[v].get(u, ()), bundle)
        ordered.append({key: bundle[key] for key in keys if key in bundle})
    return ordered


def _as_dicts(mappings: list[Any]) -> list[dict[Any, Any]]:
    if set(map(type, mappings)) <= {dict}:
        return mappings
    return [{key: mapping[key] for key in mapping} for mapping in mappings]


def as_integers(values: list[Any]) -> Ints:
    """Return an int64 array, or raise TypeError or OverflowError."""
    return np.frombuffer(array.array("q", values), np.int64)


def _numbered(topology: Topology, labels: list[Any]) -> Ints:
    nodes = topology.nodes
    if len(labels) >= MANY and set(map(type, nodes)) == {int}:
        with suppress(TypeError, OverflowError):
            both = np.concatenate([as_integers(nodes), as_integers(labels)])
            numbers = first_places(both, len(nodes))[len(nodes) :]
            if numbers.max() < len(nodes):
                return numbers
    return np.fromiter(map(topology.index.__getitem__, labels), np.int32, len(labels))


def edge_values(
    topology: Topology, data: list[Any], attribute: Attribute, *, backward: bool = False
) -> list[Any]:
    """Return an attribute of every edge, or MISSING; or call it on every edge."""
    if callable(attribute):
        node = topology.nodes.__getitem__
        ends = [map(node, end.tolist()) for end in (topology.tail, topology.head)]
        return list(map(attribute, *ends[:: -1 if backward else 1], data))
    return _lookup(data, attribute)


def node_data(G: nx.Graph, topology: Topology) -> list[Any]:
    """Return the data dict of each node, by number."""
    table = node_table(G)
    in_order = list(table) == topology.nodes
    data = table.values() if in_order else map(table.__getitem__, topology.nodes)
    return _with_defaults(G, "node", list(data))


def node_values(topology: Topology, data: list[Any], attribute: Attribute) -> list[Any]:
    """Return an attribute of every node, or MISSING; or call it on every node."""
    if callable(attribute):
        return list(map(attribute, topology.nodes, data))
    return _lookup(data, attribute)


def attribute_names(data: Iterable[Mapping[Any, Any]]) -> str:
    """List, for a message, the attributes that occur in some data dicts."""
    names = dict.fromkeys(chain.from_iterable(data))
    more = ", ..." if len(names) > 40 else ""
    return ", ".join(map(repr, islice(names, 40))) + more or "none"


def absent(option: str, name: Attribute, kind: str, data: list[Any]) -> ValueError:
    """Return the error for an option that names what no "node" or "edge" has."""
    return ValueError(
        f"no {kind} has the attribute {name!r}. As {option}, name one that they have: "
        f"{attribute_names(data)}"
    )


def _with_defaults(G: nx.Graph, kind: str, data: list[Any]) -> list[Any]:
    """Fill in the defaults of a GraphML or DOT file, which NetworkX keeps aside."""
    defaults = G.graph.get(f"{kind}_default", G.graph.get(kind))
    if not isinstance(defaults, Mapping):
        return data
    filled = {name: value for name, value in defaults.items() if str(value).strip()}
    return [{**filled, **own} for own in data] if filled else data


def _lookup(data: list[Any], name: Hashable) -> list[Any]:
    if not isinstance(name, Hashable):
        raise TypeError(f"expected an attribute name or a callable, not {name!r}")
    if data and type(data[0]) is dict:
        return list(map(dict.get, data, repeat(name), repeat(MISSING)))
    return list(map(methodcaller("get", name, MISSING), data))
