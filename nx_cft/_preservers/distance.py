"""Multi-source distance preservers."""

from collections.abc import Iterable
from typing import Any

import networkx as nx

from .._dispatch import dispatchable
from .._docs import documented
from .._engine.runtime.workers import Workers
from .._engine.sourcewise.minimum import minimum_preserver
from .._engine.sourcewise.parallel_edges import without_spare_parallels
from .._engine.sourcewise.preserver import minimal_preserver
from .._graph.gate import SingleFaults, convert
from .._graph.notices import check_choice, check_option, check_undirected, require, warn
from .._graph.quantities import amount
from .._graph.topology import Attribute
from .._graph.view import edge_view
from .paper import CoverFunction, Injected, paper_preserver


@dispatchable("G", returns_graph=True)
@documented
def cft_distance_preserver(
    G: nx.Graph,
    sources: Any,
    *,
    method: str = "auto",
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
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
    source in the subgraph as it is in `G`.

    Parameters
    ----------
    G : NetworkX graph
    {sources}
    method : {"auto", "optimal", "landmark", "suffix"}, default "auto"
        ``"auto"`` is fast and close to the minimum. ``"optimal"`` finds the
        minimum, and needs SciPy. The other two are the paper's, for hops, and
        keep far more edges; ``"landmark"`` takes only undirected graphs.
    {colors}
    {weight}
    cost : str, callable or None, default None
        For ``"auto"`` and ``"optimal"``: look for the least total cost in place
        of the fewest edges. It is read like a weight. A cost of 0 marks a link
        that is already built, and None or infinity one to avoid if at all possible.
    time_limit : float or None, default None
        For ``"optimal"``: after this many seconds in the solver, return the best
        preserver found, which is never worse than ``"auto"``, and warn with the gap.
    {seed}
    {n_jobs}
    {progress}

    Returns
    -------
    {view}

    Other Parameters
    ----------------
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
        If a weight or cost is invalid, or `method` cannot honor an option.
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
    possible bound (Theorems 1.2 and 4.2 of [1]_). With weights, or with long lists of
    colors, no bound is claimed.

    ``"auto"`` is deterministic and always valid. With hops or positive integer
    weights no edge can go, which in hops implies the bound. It takes one search per
    source and then mends only what each color disturbs. That is usually the work of
    a few searches, and one search per color on the shortest-path tree at worst.

    ``"optimal"`` solves an integer program, which can take exponential time. If an
    edge has weight 0, it warns that the result may not be the minimum.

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
    """
    given = Injected(seed, thresholds, landmarks, cover)
    _check_options(G, method, weight, cost, time_limit, given)
    seconds = None if time_limit is None else amount("time_limit", time_limit)
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    roots = graph.sources(sources)
    problem = graph.network, graph.faults, roots, workers, graph.costs(cost)
    if method == "auto":
        kept = minimal_preserver(*problem)
    elif method == "optimal":
        kept, doubts = minimum_preserver(*problem, seconds)
        for doubt in doubts:
            warn(doubt)
    else:
        kept = paper_preserver(G, graph, roots, method, given, workers)
        kept = without_spare_parallels(graph.network, graph.faults, kept)
    return edge_view(G, graph.topology, kept)


def _check_options(
    G: nx.Graph,
    method: str,
    weight: Attribute,
    cost: Attribute,
    time_limit: Any,
    given: Injected,
) -> None:
    check_choice("method", method, ("auto", "optimal", "landmark", "suffix"))
    check_option("weight", weight, method, ("auto", "optimal"))
    check_option("cost", cost, method, ("auto", "optimal"))
    check_option("time_limit", time_limit, method, ("optimal",))
    check_option("thresholds", given.thresholds, method, ("landmark", "suffix"))
    check_option("landmarks", given.landmarks, method, ("landmark", "suffix"))
    check_option("cover", given.cover, method, ("landmark",))
    if method == "landmark":
        check_undirected(G, "method 'landmark' (unlike 'auto' and 'suffix')")
    if method == "optimal":
        require("scipy.optimize", "method 'optimal'", "optimal")
