"""Multi-source distance preservers, how many edges they must have, and why."""

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._checks.api import CaseNames
from .._dispatch import dispatchable
from .._docs import documented
from .._graph.gate import SingleFaults, convert
from .._graph.notices import check_choice, check_option, check_undirected, whole_number
from .._graph.topology import Attribute, Edge
from .._graph.view import edge_view
from .._runtime.workers import Workers
from .._search.rows import Rows
from .._solver.row_generation import kept_with_warning
from .._walks.options import check_hops, margin_to_build, read_limits
from .exact.necessary import find_witnesses, size_lower_bound
from .exact.parallel_edges import without_spare_parallels
from .exact.preserver import minimal_preserver
from .minimum import minimum_preserver
from .paper.cover import sparse_cover
from .paper.methods import CoverFunction, PaperOptions, paper_preserver
from .stretch.preserver import stretched_preserver


@dispatchable("G", returns_graph=True)
def cft_distance_preserver(
    G: nx.Graph,
    sources: Any,
    *,
    method: str = "auto",
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    stretch: float = 1,
    nearest: bool = False,
    max_faults: int = 1,
    cost: Attribute = None,
    time_limit: float | None = None,
    seed: Any = None,
    thresholds: Iterable[float] | None = None,
    landmarks: Iterable[Iterable[Any]] | None = None,
    cover: CoverFunction | None = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> nx.Graph:
    r"""Return a subgraph that keeps all distances from `sources` under any fault.

    With no fault, and after any one color fails, every node is as near to every
    source in the subgraph as it is in `G` under that same fault. What the fault does
    to `G` itself is for :func:`cft_demand_report` to say.

    Parameters
    ----------
    G : NetworkX graph
    {sources}
    method : {"auto", "optimal", "landmark", "suffix"}, default "auto"
        ``"auto"`` is fast. It was close to the minimum in our measurements, which is
        no guarantee. ``"optimal"`` finds the minimum, and needs HiGHS. The other two
        are the paper's, and keep far more edges; ``"landmark"`` takes only undirected
        graphs. They count hops, so a weighted graph needs ``weight=None``, and take no
        `stretch`, `nearest`, `max_faults` or `cost`.
    {colors}
    {weight}
    {stretch}
    {nearest}
    {max_faults}
    {cost}
    {time_limit}
    {n_jobs}
    {progress}

    Returns
    -------
    {view}

    Other Parameters
    ----------------
    {seed}
    thresholds : list of numbers, optional
        For the paper's methods: $d_1, \dots, d_k$, in place of $d_i = (n/|S|)^{1 -
        i/(k+1)}$. They are rounded up.
    landmarks : list of sets of nodes, optional
        For the paper's methods: $A_1, \dots, A_k$, in place of random ones. The
        result is valid if, for each source, target and fault, some shortest path
        has a node of $A_i$ on every stretch of $d_i$ edges. That is not checked.
    cover : callable, optional
        For ``"landmark"``: a function like :func:`neighborhood_cover`, to use in
        its place.

    Raises
    ------
    NodeNotFound
        If a source is not in `G`.
    ValueError
        If a weight, a cost or an option is invalid, `method` cannot honor an option,
        or `max_faults` makes too many combinations.
    NetworkXNotImplemented
        If ``"landmark"`` is given a directed graph.

    See Also
    --------
    is_cft_preserver, cft_size_lower_bound, cft_pairwise_preserver

    Notes
    -----
    In hops, with at most $k$ elements of a color and at most a constant number of
    colors to an element, every method keeps $\tilde O(n^{2-1/(k+1)} |S|^{1/(k+1)})$
    edges for the sources $S$, the paper's with high probability. That is the best
    possible bound (Theorems 1.2 and 4.2 of [1]_). With weights, long lists of colors or
    several faults, no bound is claimed.

    ``"auto"`` is deterministic and always valid. With hops or positive integer
    weights no edge can go, which in hops implies the bound. It takes one search per
    source and then mends only what each color disturbs. That is usually the work of
    a few searches, and one search per color on the shortest-path tree at worst.

    With a `stretch`, it adds an edge wherever a node is over its budget, and then drops
    what it can. The result never has more edges, or a higher cost, than the exact one.
    With positive weights no edge can go, unless the dropping runs out of its allowance
    of work, or gains too little for it, as on a large graph. On a small one, a local
    search follows. Only the exact preserver that it starts from is built on several
    threads.

    ``"optimal"`` solves integer programs, which can take exponential time. With a
    `stretch` it is for graphs of some hundred edges. If a large graph has many edges of
    weight 0, it warns that the exact preserver may not be the minimum.

    Under the conditions of the size bound, ``"landmark"`` takes
    $\tilde O((m + n^{2-1/(k+1)} |S|^{1/(k+1)}) \, n^{1-1/(k+1)}
    |S|^{1/(k+1)})$ time, and memory for about $n$ distances per landmark (Theorem
    1.4). ``"suffix"`` (Appendix B) costs as much as ``"auto"`` from every landmark.
    With random landmarks, each is invalid with probability at most $1/n$. If every
    node is a landmark, as in most graphs of everyday size, they return all of `G`,
    less the parallel edges that no fault needs.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx.complete_graph(5)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> list(nx_cft.cft_distance_preserver(G, 0).edges)
    [(0, 1), (0, 2), (0, 3), (0, 4), (1, 2)]

    A route may be twice as long, or come from the nearer of two sources:

    >>> nx.set_edge_attributes(G, {(0, 2): "duct", (0, 3): "duct"}, "color")
    >>> nx_cft.cft_distance_preserver(G, 0).number_of_edges()
    7
    >>> list(nx_cft.cft_distance_preserver(G, 0, stretch=2).edges)
    [(0, 4), (1, 4), (2, 4), (3, 4)]
    >>> list(nx_cft.cft_distance_preserver(G, [0, 1], nearest=True).edges)
    [(0, 4), (1, 2), (1, 3)]
    """
    own_cover = None if cover is None else partial(cover, G)
    given = PaperOptions(method, seed, thresholds, landmarks, own_cover)
    _check_options(G, method, given)
    others = {"cost": cost, "nearest": nearest or None}
    limits = read_limits(method, stretch, max_faults, time_limit, **others)
    workers = Workers.checked(n_jobs, progress)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    check_hops(graph, method)
    problem, costs = graph.problem(sources, nearest, max_faults), graph.costs(cost)
    cost = None if costs is None else np.r_[costs, np.zeros(problem.added)]
    problem = problem._replace(margin=margin_to_build(graph, limits.stretch), cost=cost)
    if method == "optimal":
        found = minimum_preserver(problem, limits.stretch == 1, workers, limits.seconds)
        kept = kept_with_warning(found, costs, len(graph.lengths))
    elif limits.stretch > 1:
        kept = stretched_preserver(problem, workers)
    elif method == "auto":
        kept = minimal_preserver(problem, workers)
    else:
        kept = paper_preserver(graph, problem.sources, given, workers)
        kept = without_spare_parallels(problem.network, problem.faults, kept)
    return edge_view(G, graph.topology, kept[: len(graph.lengths)])


class Witness(NamedTuple):
    """A distance that grows if a certain edge is lost.

    Attributes
    ----------
    source, target : node
        With `nearest`, the source is a nearest one under that fault.
    color : hashable or None
        The color that has failed, a :class:`MultiFault`, or None for no fault.

    Examples
    --------
    >>> H = nx.Graph([(0, 1, {"color": "duct"})])
    >>> nx_cft.cft_edge_witnesses(H, 0)
    {(0, 1): Witness(source=0, target=1, color=None)}
    """

    source: Hashable
    target: Hashable
    color: Hashable


@dispatchable("G")
def cft_size_lower_bound(
    G: nx.Graph,
    sources: Any,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    nearest: bool = False,
    max_faults: int = 1,
    n_jobs: int | None = None,
    progress: bool = False,
) -> int:
    """Return a number of edges that every exact distance preserver has at least.

    Parameters
    ----------
    G : NetworkX graph
    {sources}
    {colors}
    {weight}
    {nearest}
    {max_faults}
    {n_jobs}
    {progress}

    Returns
    -------
    int

    See Also
    --------
    cft_distance_preserver

    Notes
    -----
    The bound holds for any input. It counts the edges that some fault forces, and
    adds a Lagrangian bound for the choices that are left. It needs no solver, and
    costs about as much as building a preserver. Zero weights make it weaker.

    Examples
    --------
    >>> G = nx.complete_graph(7)
    >>> nx_cft.cft_size_lower_bound(G, 0, single_faults="edges")
    9
    """
    workers = Workers.checked(n_jobs, progress)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    return size_lower_bound(graph.problem(sources, nearest, max_faults), workers)


@dispatchable("H")
def cft_edge_witnesses(
    H: nx.Graph,
    sources: Any,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    nearest: bool = False,
    max_faults: int = 1,
    n_jobs: int | None = None,
    progress: bool = False,
) -> dict[Edge, Witness]:
    """Return, for each edge that `H` cannot lose, a case that needs it.

    Parameters
    ----------
    H : NetworkX graph
        A preserver, or any other graph.
    {sources}
    {colors}
    {weight}
    {nearest}
    {max_faults}
    {n_jobs}
    {progress}

    Returns
    -------
    dict
        A :class:`Witness` for each such edge, named as in ``H.edges``, with its
        key in a multigraph. Any one edge that is not listed can go.

    Notes
    -----
    It costs about as much as building a preserver, and one check more for each
    edge that zero weights leave in doubt.

    Examples
    --------
    >>> H = nx.cycle_graph(3)
    >>> H.edges[0, 1]["color"] = "duct"
    >>> nx_cft.cft_edge_witnesses(H, 0)[1, 2]
    Witness(source=0, target=1, color='duct')
    """
    workers = Workers.checked(n_jobs, progress)
    colors = node_color, edge_color, single_faults
    graph = convert(H, *colors, weight, may_be_plain=not max_faults)
    problem = graph.problem(sources, nearest, max_faults)
    found = find_witnesses(problem, workers)
    numbers = sorted(found)
    columns = np.array([found[edge] for edge in numbers], np.int64).reshape(-1, 3).T
    witnesses = map(Witness._make, CaseNames(graph, problem)(*columns))
    edges = graph.topology.edges(np.array(numbers, np.int32))
    return dict(zip(edges, witnesses, strict=True))


class Cluster(NamedTuple):
    """One cluster of a neighborhood cover.

    Attributes
    ----------
    centers : set of nodes
    kernel : set of nodes
        The nodes within the radius of a center.
    shell : set of nodes
        The other nodes within the radius of the kernel.

    Examples
    --------
    >>> cluster = nx_cft.neighborhood_cover(nx.path_graph(30), 1)[0]
    >>> cluster.centers <= cluster.kernel, cluster.kernel & cluster.shell
    (True, set())
    """

    centers: set[Hashable]
    kernel: set[Hashable]
    shell: set[Hashable]


@documented
def neighborhood_cover(G: nx.Graph, radius: int) -> list[Cluster]:
    r"""Cover the ball around every node with clusters that overlap little.

    Parameters
    ----------
    G : NetworkX Graph or MultiGraph
    radius : int
        In hops; at least 0.

    Returns
    -------
    list of Cluster
        Every node is a center of exactly one, whose kernel holds its ball.

    Raises
    ------
    NetworkXNotImplemented
        If `G` is directed.

    Notes
    -----
    The result is deterministic and takes $O((n + m) \log n)$ time. A node lies in
    at most $1 + \log_2 n$ clusters. Two nodes of a cluster are at most $4r + 8r
    \log_2 (n (n + 2m))$ apart in `G`, for radius $r$ (Lemma 3.5 of [1]_).

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx_cft.neighborhood_cover(nx.path_graph(30), 1)[0]
    Cluster(centers={0, 1, 2, 3, 4}, kernel={0, 1, 2, 3, 4, 5}, shell={6})
    """
    check_undirected(G, "neighborhood_cover")
    radius = whole_number("radius", radius, 0)
    graph = convert(G, None, None, None, may_be_plain=True)
    home, kernels, shells = sparse_cover(graph.network, radius)
    centers = Rows.of_one_item(home).transposed(kernels.size)
    label = graph.topology.nodes.__getitem__
    parts = centers, kernels, shells
    return [
        Cluster(*(set(map(label, rows.row(j).tolist())) for rows in parts))
        for j in range(kernels.size)
    ]


def _check_options(G: nx.Graph, method: str, given: PaperOptions) -> None:
    check_choice("method", method, ("auto", "optimal", "landmark", "suffix"))
    check_option("thresholds", given.thresholds, method, ("landmark", "suffix"))
    check_option("landmarks", given.landmarks, method, ("landmark", "suffix"))
    check_option("cover", given.cover, method, ("landmark",))
    if method == "landmark":
        check_undirected(G, "method 'landmark' (unlike 'auto' and 'suffix')")
