"""Distances and paths under any fault, answered from repaired trees."""

import functools
import math
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

import networkx as nx
import numpy as np

from .._distance.exact.preserver import minimal_preserver
from .._docs import documented
from .._graph.gate import SingleFaults, convert
from .._graph.topology import Attribute, Node
from .._runtime.workers import Workers
from .._search.network import Faults, Network
from .._search.relaxation import Damage
from .._search.rows import NONE, Rows, ints
from .._search.tree import Tree, grow_tree
from .queries import add_shifts, walk_to_source
from .snapshot import Snapshot

T = TypeVar("T")

_ROOM = 1 << 23  # nodes and arcs, over all the trees that are held at once


@documented
class CFTDistanceOracle:
    """Answer distance and path queries from `sources`, under any fault.

    A `fault` is a color, or a :class:`MultiFault` of any size.

    The oracle is a snapshot, which later changes to `G` do not reach. It pickles,
    and several threads may query it at once.

    Parameters
    ----------
    G : NetworkX graph
    {sources}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Notes
    -----
    This is the data structure of Remark 4.6 of [1]_. It stores a preserver, and
    the shortest-path trees of the sources last asked about. A query repairs only the
    part of a tree that the color disturbs, and at worst searches the preserver once.
    The preserver holds for one color, so a `MultiFault` is answered in the same way
    from the whole graph, whose lengths and colors are stored too.

    Each query raises ``NodeNotFound`` for a node that `G` lacks, and ``ValueError``
    for a color that it lacks or a source that is not among `sources`. A node that
    fails is cut off, even from itself.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx.cycle_graph(5)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> oracle = nx_cft.CFTDistanceOracle(G, 0)
    >>> oracle.distance(0, 1), oracle.distance(0, 1, fault="duct")
    (1, 4)
    >>> oracle.path(0, 1, fault="duct")
    [0, 4, 3, 2, 1]
    """

    def __init__(
        self,
        G: nx.Graph,
        sources: Any,
        *,
        node_color: Attribute = "color",
        edge_color: Attribute = "color",
        single_faults: SingleFaults = None,
        weight: Attribute = "weight",
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        workers = Workers.checked(n_jobs, progress)
        graph = convert(G, node_color, edge_color, single_faults, weight)
        problem = graph.problem(sources)
        kept = minimal_preserver(problem, workers)
        self._open(Snapshot.take(G, graph, kept, problem.sources))

    def _open(self, snapshot: Snapshot) -> None:
        self._snapshot, topology = snapshot, snapshot.topology
        size = 1 + len(topology.nodes) + 2 * len(topology.tail)
        cache = functools.lru_cache(max(2, _ROOM // size))
        self._tree_of = cache(functools.partial(_grow, snapshot))

    def __getstate__(self) -> dict[str, Any]:
        return self._snapshot.stored

    def __setstate__(self, stored: dict[str, Any]) -> None:
        self._open(Snapshot(stored))

    @functools.cached_property
    def preserver(self) -> nx.Graph:
        """The preserver behind the answers, as a frozen graph of its own."""
        return nx.freeze(self._snapshot.graph())

    def distance(self, source: Node, target: Node, fault: Hashable = None) -> float:
        """Return the distance under `fault`, or ``math.inf`` if cut off."""
        node = self._snapshot.topology.number(target, "target")
        grown, down, alive = self._case(source, fault)
        index = int(grown.tree.preorder[node])
        if not alive or index == NONE:
            return math.inf
        length = grown.tree.distance[index : index + 1].copy()
        if down:
            grown.run(add_shifts, down, index, length)
        return self._snapshot.units.number(length[0])

    def distances(self, source: Node, fault: Hashable = None) -> dict[Node, float]:
        """Return the distance to each node that is reached under `fault`."""
        grown, down, alive = self._case(source, fault)
        if not alive:
            return {}
        length = grown.tree.distance.copy()
        if down:
            grown.run(add_shifts, down, 0, length)
        nearest = np.argsort(length, kind="stable")[: np.count_nonzero(length < np.inf)]
        nodes = grown.tree.node[nearest].tolist()
        names = map(self._snapshot.topology.nodes.__getitem__, nodes)
        lengths = self._snapshot.units.numbers(length[nearest])
        return dict(zip(names, lengths, strict=True))

    def path(self, source: Node, target: Node, fault: Hashable = None) -> list[Node]:
        """Return a shortest path under `fault`, or raise ``NetworkXNoPath``."""
        topology = self._snapshot.topology
        node = topology.number(target, "target")
        grown, down, alive = self._case(source, fault)
        path, size = ints(grown.tree.size), 0
        if alive and grown.tree.preorder[node] != NONE:
            walk = functools.partial(walk_to_source, grown.network)
            size = grown.run(walk, down, node, path)
        if not size:
            when = "" if fault is None else f" when {fault!r} fails"
            raise nx.NetworkXNoPath(f"no path from {source!r} to {target!r}{when}")
        return [topology.nodes[step] for step in path[size - 1 :: -1].tolist()]

    def _case(self, source: Node, fault: Hashable) -> tuple["_Grown", list[int], bool]:
        """Return a source's tree and a fault's colors. Tell if the source survives."""
        snapshot = self._snapshot
        root = snapshot.topology.number(source, "source")
        if root not in snapshot.sources:
            raise ValueError(f"{source!r} is not one of this oracle's sources")
        down = snapshot.palette.numbers(fault)
        alive = set(down).isdisjoint(snapshot.node_colors.row(root).tolist())
        return self._tree_of(root, len(down) > 1), down, alive


class _Grown(NamedTuple):
    network: Network
    faults: Faults
    tree: Tree
    spare: list[Damage]

    def run(self, query: Callable[..., T], down: list[int], *args: Any) -> T:
        """Call a kernel with buffers that no other thread is using."""
        try:
            damage = self.spare.pop()
        except IndexError:
            damage = Damage.allocate(self.network, self.faults.edges, self.tree)
        if len(down) > 1:
            edges = self.faults.edges.union(np.array(down), self.network.edges)
            row = Rows(np.array([0, len(edges)]), edges)
            result = query(self.tree, damage._replace(failing=row), 0, *args)
        else:
            result = query(self.tree, damage, down[0] if down else NONE, *args)
        self.spare.append(damage)  # not after an interrupt, which leaves it half used
        return result


def _grow(snapshot: Snapshot, source: int, several: bool) -> _Grown:
    """One fault needs only the preserver. Several may need any edge."""
    network, faults = snapshot.whole if several else snapshot.preserver
    tree = grow_tree(network, source)
    return _Grown(network, faults, tree, [])
