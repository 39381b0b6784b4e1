"""The view of a graph that shows only some edges: live, quick and picklable.

A view from ``nx.subgraph_view`` tests every edge of the graph on every read.
Here each row lists its kept neighbors, and looks only those up in the graph.

Pickles name the classes of this module, and hold the states that they return.
Keep both readable.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import networkx as nx

from .._networkx import make_view, node_table, predecessors, successors
from .._search.rows import Mask, flatnonzero
from .topology import Edge, Node, Topology

_NO_NEIGHBORS: dict[Any, Any] = {}


def edge_view(
    G: nx.Graph, topology: Topology, kept: Mask, hidden: Iterable[Node] = ()
) -> nx.Graph:
    """Return the frozen view of `G` with the `kept` edges and no `hidden` node."""
    edges, hidden = EdgeFilter(topology, kept), frozenset(hidden)
    nodes = NodeTable(node_table(G), hidden) if hidden else node_table(G)
    shared = hidden, edges, G.is_multigraph()
    way = "out" if G.is_directed() else "both"
    rows = Adjacency(successors(G), *shared, way)
    incoming = Adjacency(predecessors(G), *shared, "in") if G.is_directed() else None
    return make_view(G, edges, nodes, rows, incoming)


class EdgeFilter:
    """Tells whether an edge is kept. The edges are listed on first use."""

    def __init__(self, topology: Topology, kept: Mask) -> None:
        self.topology: Topology | None = topology
        self.kept = kept

    def edges(self) -> Iterable[Edge]:
        """List the kept edges, in one direction at least."""
        if self.topology is None:
            return self._edges
        return self.topology.edges(flatnonzero(self.kept))

    @cached_property
    def _edges(self) -> frozenset[Edge]:
        assert self.topology is not None
        edges = list(self.edges())
        if not self.topology.directed:
            edges += [(v, u, *key) for u, v, *key in edges]
        return frozenset(edges)

    def __call__(self, *edge: Any) -> bool:
        return edge in self._edges

    def __getstate__(self) -> dict[str, Any]:
        return {"topology": None, "_edges": self._edges}


class NodeTable(Mapping[Node, Any]):
    """A dict by node, without the hidden nodes."""

    def __init__(self, whole: Mapping[Node, Any], hidden: frozenset[Node]) -> None:
        self._whole, self._hidden = whole, hidden

    def __contains__(self, node: Any) -> bool:
        return node in self._whole and node not in self._hidden

    def __getitem__(self, node: Node) -> Any:
        if node in self._hidden:
            raise KeyError(node)
        return self._whole[node]

    def __iter__(self) -> Iterator[Node]:
        if not self._hidden:
            return iter(self._whole)
        return (node for node in self._whole if node not in self._hidden)

    def __len__(self) -> int:
        return len(self._whole) - sum(map(self._whole.__contains__, self._hidden))

    def __repr__(self) -> str:
        return repr(dict(self))


class Adjacency(NodeTable):
    """The rows of the view: arcs "out", "in" or "both" ways."""

    def __init__(
        self,
        whole: Mapping[Node, Any],
        hidden: frozenset[Node],
        kept: EdgeFilter,
        multi: bool,
        way: str,
    ) -> None:
        super().__init__(whole, hidden)
        self._kept, self._multi, self._way = kept, multi, way

    def __getstate__(self) -> dict[str, Any]:
        return {name: v for name, v in vars(self).items() if name != "_neighbors"}

    def __getitem__(self, node: Node) -> "_Row":
        if node in self._hidden:
            raise KeyError(node)
        row = _BundleRow() if self._multi else _Row()
        row.whole = self._whole[node]
        row.kept = self._neighbors.get(node, _NO_NEIGHBORS)
        return row

    @cached_property
    def _neighbors(self) -> dict[Node, dict[Node, Any]]:
        """The kept neighbors of each node, with their keys, in the graph's order."""
        rows: dict[Node, dict[Node, Any]] = {}
        sides = {"out": [(0, 1)], "in": [(1, 0)], "both": [(0, 1), (1, 0)]}[self._way]
        edges = self._kept.edges()
        for near, far in sides:
            for edge in edges:
                if (row := rows.get(edge[near])) is None:
                    row = rows[edge[near]] = {}
                if self._multi:
                    row.setdefault(edge[far], {})[edge[2]] = None
                else:
                    row[edge[far]] = None
        for node, row in rows.items():
            whole = self._whole.get(node, _NO_NEIGHBORS)
            for neighbor, keys in row.items() if self._multi else ():
                row[neighbor] = _in_order(keys, whole.get(neighbor, ()))
            rows[node] = _in_order(row, whole)
        return rows


def _in_order(kept: dict[Any, Any], order: Iterable[Any]) -> dict[Any, Any]:
    if len(kept) == 1:
        return kept
    return dict.fromkeys(filter(kept.__contains__, order)) | kept


class _Row(Mapping[Any, Any]):
    """The items of `whole` whose keys are `kept`."""

    __slots__ = ("kept", "whole")
    kept: dict[Any, Any]
    whole: Mapping[Any, Any]

    def __contains__(self, key: Any) -> bool:
        return key in self.kept and key in self.whole

    def __getitem__(self, key: Any) -> Any:
        if key not in self.kept:
            raise KeyError(key)
        return self.whole[key]

    def __iter__(self) -> Iterator[Any]:
        return filter(self.whole.__contains__, self.kept)

    def __len__(self) -> int:
        return sum(map(self.whole.__contains__, self.kept))

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.copy(),)

    def __repr__(self) -> str:
        return repr(self.copy())

    def copy(self) -> dict[Any, Any]:
        whole = self.whole
        return {key: whole[key] for key in self.kept if key in whole}

    def items(self) -> Any:
        return self.copy().items()

    def values(self) -> Any:
        return self.copy().values()


class _BundleRow(_Row):
    """A row of a multigraph, in which each kept neighbor has its kept keys."""

    __slots__ = ()

    def __contains__(self, node: Any) -> bool:
        bundle = self.whole.get(node, ())
        return any(map(bundle.__contains__, self.kept.get(node, ())))

    def __getitem__(self, node: Any) -> Any:
        if node not in self:
            raise KeyError(node)
        bundle = _Row()
        bundle.whole, bundle.kept = self.whole[node], self.kept[node]
        return bundle

    def __iter__(self) -> Iterator[Any]:
        return iter(self.copy())

    def __len__(self) -> int:
        return len(self.copy())

    def copy(self) -> dict[Any, Any]:
        found: dict[Any, Any] = {}
        for node, keys in self.kept.items():
            bundle = self.whole.get(node, _NO_NEIGHBORS)
            for key in keys:
                if key in bundle:
                    found.setdefault(node, {})[key] = bundle[key]
        return found
