"""A graph and its faults, as the kernels see them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .._runtime.compile import kernel
from .rows import NONE, Floats, Ints, Mask, Rows, ints

# Reasons for which a search may not use an edge: bits of a `blocked` array.
DROPPED = 1
FAILED = 2


class AdjacencyArray(NamedTuple):
    """Arcs ``indptr[v]:indptr[v + 1]`` join `v` to ``node[arc]`` by ``edge[arc]``."""

    indptr: Ints
    node: Ints
    edge: Ints


class Network(NamedTuple):
    """Nodes and edges by number. If undirected, `incoming` is `outgoing`.

    Self-loops and edges of infinite weight have a number but no arcs.
    """

    outgoing: AdjacencyArray
    incoming: AdjacencyArray
    tail: Ints
    head: Ints
    weight: Floats
    directed: bool
    uniform: bool  # all weights are equal, so breadth-first search is right
    noise: float  # reduced cost below this share of an edge's weight is only rounding

    @classmethod
    def build(
        cls,
        size: int,
        tail: Ints,
        head: Ints,
        weight: Floats,
        directed: bool,
        noise: float = 0.0,
    ) -> "Network":
        usable = (tail != head) & (weight < np.inf)
        outgoing = _adjacency(size, tail, head, usable, not directed)
        incoming = _adjacency(size, head, tail, usable, False) if directed else outgoing
        uniform = _equal(weight)
        return cls(outgoing, incoming, tail, head, weight, directed, uniform, noise)

    @property
    def nodes(self) -> int:
        return len(self.outgoing.indptr) - 1

    @property
    def edges(self) -> int:
        return len(self.tail)

    @property
    def arcs(self) -> int:
        return len(self.outgoing.edge)

    def usable(self) -> Mask:
        """Flag the edges that have arcs."""
        return self.union_of([self.outgoing.edge])

    def union_of(self, lists: Iterable[Ints]) -> Mask:
        """Flag the edges that are in any of `lists`."""
        flags = np.zeros(self.edges, np.bool_)
        for edges in lists:
            flags[edges] = True
        return flags

    def restricted(self, kept: Mask) -> "Network":
        """Return the network with only the `kept` edges; numbers stay."""
        outgoing = _restricted(self.outgoing, kept)
        incoming = _restricted(self.incoming, kept) if self.directed else outgoing
        return self._replace(outgoing=outgoing, incoming=incoming)

    def reweighted(self, weight: Floats) -> "Network":
        """Return the same arcs with other weights, whose sums must be exact."""
        return self._replace(weight=weight, uniform=_equal(weight), noise=0.0)

    def reversed(self) -> "Network":
        turned = self._replace(outgoing=self.incoming, incoming=self.outgoing)
        return turned._replace(tail=self.head, head=self.tail)

    def unblocked(self) -> Ints:
        """Allocate a `blocked` array in which every edge is free."""
        return np.zeros(self.edges, np.uint8)


class Faults(NamedTuple):
    """What each color takes away. A node fails by losing all its edges."""

    edges: Rows  # by color: its own edges, and those at its nodes
    nodes: Rows  # by color
    colors: Rows  # by edge: the transpose of `edges`
    most: int = 1  # colors that may be down at once; for none, there are no colors

    @classmethod
    def build(cls, by_edge: Rows, by_node: Rows, size: int) -> "Faults":
        return cls(by_edge.transposed(size), by_node.transposed(size), by_edge)


class Problem(NamedTuple):
    """Distances from each of the `sources` to every node."""

    network: Network
    faults: Faults
    sources: list[int]
    added: int = 0  # how many of the last edges come from `under_one_root`
    margin: float = 0.0  # see `margins`; for exact distances, a tolerance
    cost: Floats | None = None  # by edge. With None, edges are counted

    @property
    def price(self) -> Floats:
        return np.ones(self.network.edges) if self.cost is None else self.cost

    def within(self, kept: Mask) -> "Problem":
        return self._replace(network=self.network.restricted(kept))

    def own_edges(self) -> Mask:
        """Flag the edges that were not added."""
        return np.arange(self.network.edges) < self.network.edges - self.added


class PairProblem(NamedTuple):
    """The distances of some pairs. The other fields are as in a `Problem`."""

    network: Network
    faults: Faults
    pairs: Ints  # a row of two nodes for each
    margin: float
    price: Floats


def under_one_root(network: Network, faults: Faults, sources: Sequence[int]) -> Problem:
    """Add a last node, with an edge of length 0 to each source that fails with it.

    Its distances are those from the nearest surviving source.
    """
    size, heads = network.nodes, np.array(sources, np.int32)
    tail, head = np.r_[network.tail, ints(len(heads), size)], np.r_[network.head, heads]
    weight = np.r_[network.weight, np.zeros(len(heads))]
    directed, noise = network.directed, network.noise
    rooted = Network.build(size + 1, tail, head, weight, directed, noise)
    by_node = faults.nodes.transposed(size + 1)
    by_edge = Rows.joined([faults.colors, by_node.take(heads)])
    extended = Faults.build(by_edge, by_node, faults.edges.size)
    return Problem(rooted, extended._replace(most=faults.most), [size], len(heads))


def set_failed(failing: Rows, color: int, blocked: Ints, failed: bool) -> None:
    """Block the edges of `color`, which may be NONE, or free them again."""
    if color != NONE:
        for slot in range(failing.indptr[color], failing.indptr[color + 1]):
            edge = failing.indices[slot]
            blocked[edge] = (blocked[edge] & DROPPED) | (FAILED if failed else 0)


def other_end(network: Network, edge: int, node: int) -> int:
    return network.tail[edge] ^ network.head[edge] ^ node


def _equal(weight: Floats) -> bool:
    return bool((weight == weight[:1]).all())


def _adjacency(
    size: int, tail: Ints, head: Ints, usable: Mask, both_ways: bool
) -> AdjacencyArray:
    arcs = int(np.count_nonzero(usable)) * (2 if both_ways else 1)
    adjacency = AdjacencyArray(np.zeros(size + 1, np.int64), ints(arcs), ints(arcs))
    _sort_arcs(tail, head, usable, both_ways, adjacency)
    return adjacency


def _restricted(adjacency: AdjacencyArray, kept: Mask) -> AdjacencyArray:
    keep = kept[adjacency.edge]
    indptr, node = Rows(adjacency.indptr, adjacency.node).where(keep)
    return AdjacencyArray(indptr, node, adjacency.edge[keep])


@kernel
def _sort_arcs(
    tail: Ints, head: Ints, usable: Mask, both_ways: bool, arcs: AdjacencyArray
) -> None:
    indptr = arcs.indptr
    for edge in range(len(tail)):
        if usable[edge]:
            indptr[tail[edge]] += 1
            if both_ways:
                indptr[head[edge]] += 1
    for node in range(1, len(indptr)):
        indptr[node] += indptr[node - 1]
    for edge in range(len(tail) - 1, -1, -1):
        if usable[edge]:
            near, far = tail[edge], head[edge]
            for _ in range(2 if both_ways else 1):
                indptr[near] -= 1
                arcs.node[indptr[near]] = far
                arcs.edge[indptr[near]] = edge
                near, far = far, near
