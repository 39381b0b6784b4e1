"""A working and a backup path with no risk in common."""

import time
from collections.abc import Hashable
from functools import partial
from math import inf
from typing import NamedTuple

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.notices import counted, require
from .._graph.quantities import read_time_limit
from .._graph.topology import Attribute, Edge, Node
from .._runtime.host import warn
from .._runtime.progress import ProgressCallback, part_of
from .._runtime.workers import Workers
from .._search.network import Faults, PairProblem
from .._search.rows import Rows, flatnonzero
from .._solver.row_generation import AT_THE_LIMIT
from .search import BestPair, diverse_pair

LONG_SOLVE = 10.0  # seconds


class DiversePaths(NamedTuple):
    """The result of :func:`cft_diverse_paths`. The shorter path comes first.

    Attributes
    ----------
    paths : two lists of nodes
    edges : two lists of ``(u, v)`` or ``(u, v, key)``, in the direction of travel
    lengths : two numbers
    shared : frozenset
        The colors that cut both paths, but for those of the source and the target.

    Examples
    --------
    >>> pair = nx_cft.cft_diverse_paths(nx.cycle_graph(3), 0, 1, single_faults="edges")
    >>> pair.edges
    ([(0, 1)], [(0, 2), (2, 1)])
    """

    paths: tuple[list[Node], list[Node]]
    edges: tuple[list[Edge], list[Edge]]
    lengths: tuple[float, float]
    shared: frozenset[Hashable]


@dispatchable("G")
def cft_diverse_paths(
    G: nx.Graph,
    source: Node,
    target: Node,
    *,
    shortest_first: bool = False,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    time_limit: float | None = None,
    progress: bool = False,
) -> DiversePaths:
    """Return two paths that share as few colors as any two can.

    Among those, they have the least total length. What cannot fail may be shared, so
    the two may be equal; such an edge draws a warning. With `single_faults`, they are
    edge- or node-disjoint where that is possible, also between adjacent ends.

    Parameters
    ----------
    G : NetworkX graph
    source, target : node
        Their own colors do not count, as no pair of paths survives those.
    shortest_first : bool, default False
        Make the first path a shortest one, and choose the best among such pairs. The
        least total can make the working path far longer than need be, but may share
        fewer colors.
    {colors}
    {weight}
    time_limit : float or None, default None
        After this many seconds, return the best pair found, with a warning. With None,
        a search that takes over 10 seconds warns once and goes on. With ``math.inf``,
        it goes on in silence.
    {progress}

    Returns
    -------
    DiversePaths

    Raises
    ------
    NodeNotFound
        If `source` or `target` is not in `G`.
    NetworkXNoPath
        If there is no route.
    ImportError
        If the case is a hard one, and the extra ``optimal`` is not installed.

    See Also
    --------
    cft_single_pair_preserver : Keeps the best route under each fault, not just one.

    Notes
    -----
    Where the edges of each color meet at one node, as with single faults or the ducts
    that leave a site, a few searches mostly settle it: a least-cost flow of two units
    [1]_. In general the problem is NP-complete. What that flow leaves open goes to
    branch and bound on the colors that both paths take, which mostly settles a street
    map. The rest goes to an integer program, which can take exponential time. These are
    the three stages that `progress` shows. With `shortest_first`, a few searches settle
    it if one path is the shortest, and another avoids its colors.

    References
    ----------
    .. [1] J. W. Suurballe, "Disjoint paths in a network", Networks 4 (1974), 125-145.

    Examples
    --------
    The two shortest routes leave by one duct, so the backup goes the long way round.

    >>> G = nx.Graph([("a", "b"), ("b", "z"), ("a", "c"), ("c", "z")])
    >>> nx.add_path(G, "adez")
    >>> G.edges["a", "b"]["color"] = G.edges["a", "c"]["color"] = "duct"
    >>> pair = nx_cft.cft_diverse_paths(G, "a", "z", single_faults="edges")
    >>> pair.paths
    (['a', 'c', 'z'], ['a', 'd', 'e', 'z'])
    >>> pair.lengths, pair.shared
    ((2, 3), frozenset())
    """
    seconds = read_time_limit(time_limit)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    number, units = graph.topology.number, graph.units
    ends = number(source, "source"), number(target, "target")
    if ends[0] == ends[1]:
        node, zero = graph.topology.nodes[ends[0]], units.number(0.0)
        return DiversePaths(([node], [node]), ([], []), (zero, zero), frozenset())
    faults = graph.faults
    if graph.palette.single_nodes and not graph.palette.single_edges:
        faults = _with_direct_edges(graph, ends)
    network, tolerance = graph.network, units.tolerance
    problem = PairProblem(network, faults, np.array([ends]), tolerance, network.weight)
    check = partial(require, "highspy", "this pair of paths", "optimal")
    with Workers(1, progress).tracker(3, "stages") as tracker:
        on_progress = part_of(partial(tracker.update, 0), 0, 3)
        watched = _warning_when_long(on_progress) if time_limit is None else on_progress
        found = diverse_pair(problem, bool(shortest_first), seconds, watched, check)
        on_progress(1.0)
    if found is None:
        raise nx.NetworkXNoPath(f"No path between {source!r} and {target!r}.")
    found = found._replace(shared=found.shared[found.shared < graph.palette.size])
    if not found.proven:
        warn(
            f"{found.doubt or AT_THE_LIMIT}. The paths share "
            f"{counted(len(found.shared), 'color')}, and any two share at least "
            f"{found.fewest:,}. They may not be the shortest that do"
        )
    _check_shared_edges(graph, found)
    return _named(graph, found)


def _warning_when_long(on_progress: ProgressCallback) -> ProgressCallback:
    """Return a callback that warns once, `LONG_SOLVE` seconds after its first call."""
    due: float | None = None

    def call(share: float) -> None:
        nonlocal due
        on_progress(share)
        if due is None:
            due = time.monotonic() + LONG_SOLVE
        elif time.monotonic() >= due:
            due = inf
            warn(
                "this pair of paths is a hard case, and proving the best may take very "
                "long. Pass time_limit to get the best found by then, or progress=True "
                "to watch"
            )

    return call


def _with_direct_edges(graph: ColoredGraph, ends: tuple[int, int]) -> Faults:
    """Color each edge between the ends, as no node on it keeps the paths apart."""
    topology, size, colors = graph.topology, graph.palette.size, graph.faults.colors
    direct = flatnonzero(np.isin(topology.tail, ends) & np.isin(topology.head, ends))
    owners = np.r_[colors.owners(), direct]
    items = np.r_[colors.indices, size + np.arange(len(direct))]
    by_edge = Rows.grouped(owners, items, colors.size)
    return Faults.build(by_edge, graph.node_colors, size + len(direct))


def _check_shared_edges(graph: ColoredGraph, found: BestPair) -> None:
    """Warn of an edge on both paths that only a color of the ends could take."""
    one, other = (found.arcs.edge[path] for path in found.pair)
    both = np.intersect1d(one, other)
    colors = graph.faults.colors.take(both)
    safe = both[colors.sums(np.isin(colors.indices, found.shared)) == 0]
    if len(safe) and graph.palette.size:  # or else the gate has warned
        warn(
            f"the paths share {counted(len(safe), 'edge')} that cannot fail, such as "
            f"{graph.topology.edge(safe[0])!r}. If its group is just unknown, pass "
            'single_faults="edges", so that each edge can fail alone'
        )


def _named(graph: ColoredGraph, found: BestPair) -> DiversePaths:
    arcs, topology, node = found.arcs, graph.topology, graph.topology.nodes.__getitem__
    columns = []
    for path in sorted(found.pair, key=lambda path: arcs.weight[path].sum()):
        nodes = list(map(node, [int(arcs.tail[path[0]]), *arcs.head[path].tolist()]))
        steps = zip(nodes, nodes[1:], topology.edges(arcs.edge[path]), strict=False)
        edges = [(u, v, *edge[2:]) for u, v, edge in steps]
        columns.append((nodes, edges, graph.units.number(arcs.weight[path].sum())))
    shared = frozenset(graph.palette.all_names(found.shared))
    return DiversePaths._make([*zip(*columns, strict=True), shared])
