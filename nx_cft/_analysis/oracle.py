"""Distances and paths under any one fault, answered from a preserver."""

import functools
import math
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import networkx as nx
import numpy as np

from .._docs import documented
from .._engine.core.network import Network
from .._engine.core.offers import Damage
from .._engine.core.rows import NONE, ints
from .._engine.core.tree import Tightness, Tree, grow_tree
from .._engine.runtime.workers import Workers
from .._engine.sourcewise.preserver import minimal_preserver
from .._engine.whatif.queries import add_shifts, shift_under, walk_to_source
from .._graph.gate import SingleFaults, convert
from .._graph.snapshot import Snapshot
from .._graph.topology import Attribute, Node

T = TypeVar("T")

_ROOM = 1 << 23  # nodes and arcs, over all the trees that are held at once


@documented
class CFTDistanceOracle:
    """Answer distance and path queries from `sources`, under any one fault.

    It is a snapshot, which later changes to `G` do not reach. It pickles, and
    several threads may query it at once.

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
    the shortest-path trees of the sources last asked about. A query mends only the
    part of a tree that the color disturbs, and at worst searches the preserver once.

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
    >>> oracle.distance(0, 1), oracle.distance(0, 1, "duct")
    (1, 4)
    >>> oracle.path(0, 1, "duct")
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
        weight: Attribute = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        workers = Workers.checked(n_jobs, progress)
        graph = convert(G, node_color, edge_color, single_faults, weight)
        roots = graph.sources(sources)
        kept = minimal_preserver(graph.network, graph.faults, roots, workers)
        self._open(Snapshot.take(G, graph, kept, roots))

    def _open(self, snapshot: Snapshot) -> None:
        self._snapshot, network = snapshot, snapshot.network
        cache = functools.lru_cache(max(2, _ROOM // (1 + network.nodes + network.arcs)))
        self._tree_of = cache(functools.partial(_grow, network))

    def __getstate__(self) -> dict[str, Any]:
        return self._snapshot.stored

    def __setstate__(self, stored: dict[str, Any]) -> None:
        self._open(Snapshot(stored))

    @functools.cached_property
    def preserver(self) -> nx.Graph:
        """The preserver behind the answers, as a frozen graph of its own."""
        return nx.freeze(self._snapshot.graph())

    def distance(self, source: Node, target: Node, color: Hashable = None) -> float:
        """Return the distance when `color` fails, or ``math.inf`` if cut off."""
        node = self._snapshot.topology.number(target, "target")
        root, fault, alive = self._case(source, color)
        tree, _ = self._tree_of(root)
        position = int(tree.position[node])
        if not alive or position == NONE:
            return math.inf
        length = float(tree.distance[position])
        if fault != NONE:
            length += self._run(root, shift_under, fault, position)
        return self._snapshot.units.number(length)

    def distances(self, source: Node, color: Hashable = None) -> dict[Node, float]:
        """Return the distance to each node that is reached when `color` fails."""
        root, fault, alive = self._case(source, color)
        if not alive:
            return {}
        tree, _ = self._tree_of(root)
        length = tree.distance.copy()
        if fault != NONE:
            self._run(root, add_shifts, fault, length)
        nearest = np.argsort(length, kind="stable")[: np.count_nonzero(length < np.inf)]
        nodes = map(
            self._snapshot.topology.nodes.__getitem__, tree.node[nearest].tolist()
        )
        lengths = map(self._snapshot.units.number, length[nearest].tolist())
        return dict(zip(nodes, lengths, strict=True))

    def path(self, source: Node, target: Node, color: Hashable = None) -> list[Node]:
        """Return a shortest path when `color` fails, or raise ``NetworkXNoPath``."""
        topology = self._snapshot.topology
        node = topology.number(target, "target")
        root, fault, alive = self._case(source, color)
        tree, _ = self._tree_of(root)
        path, size = ints(tree.size), 0
        if alive and tree.position[node] != NONE:
            walk = functools.partial(walk_to_source, self._snapshot.network)
            size = self._run(root, walk, fault, node, path)
        if not size:
            when = "" if color is None else f" when {color!r} fails"
            raise nx.NetworkXNoPath(f"no path from {source!r} to {target!r}{when}")
        return [topology.nodes[step] for step in path[size - 1 :: -1].tolist()]

    def _case(self, source: Node, color: Hashable) -> tuple[int, int, bool]:
        """Number a source and a color, and tell whether the source survives."""
        snapshot = self._snapshot
        root = snapshot.topology.number(source, "source")
        if root not in snapshot.sources:
            raise ValueError(f"{source!r} is not one of this oracle's sources")
        fault = snapshot.palette.number(color)
        return root, fault, fault not in snapshot.node_colors.row(root).tolist()

    def _run(self, root: int, query: Callable[..., T], *args: Any) -> T:
        """Call a kernel with buffers that no other thread is using."""
        tree, spare = self._tree_of(root)
        try:
            damage = spare.pop()
        except IndexError:
            network, faults = self._snapshot.network, self._snapshot.faults
            damage = Damage.allocate(network, faults.edges, tree)
        result = query(tree, damage, *args)
        spare.append(damage)  # not after an interrupt, which may leave it half used
        return result


def _grow(network: Network, source: int) -> tuple[Tree, list[Damage]]:
    return grow_tree(network, source, Tightness.sufficient(network)), []
