"""Distance preservers for given pairs."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._distance.exact.parallel_edges import without_spare_parallels
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.notices import check_choice, random_generator
from .._graph.topology import Attribute, Node
from .._graph.view import edge_view
from .._runtime.workers import Workers
from .._search.network import PairProblem
from .._search.rows import Ints, Mask
from .._solver.row_generation import kept_with_warning
from .._tables.direct import read_pairs
from .._walks.options import SearchOptions, check_hops, margin_to_build, read_limits
from .plan import minimum_pairwise, pairwise_plan
from .preserver import distinct_pairs
from .sampling import sampled_pairwise


@dispatchable("G", returns_graph=True)
def cft_pairwise_preserver(
    G: nx.Graph,
    pairs: Iterable[Any],
    *,
    method: str = "auto",
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    stretch: float = 1,
    max_faults: int = 1,
    cost: Attribute = None,
    time_limit: float | None = None,
    seed: Any = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> nx.Graph:
    r"""Return a subgraph that keeps the distance of each pair under any fault.

    Parameters
    ----------
    G : NetworkX graph
    pairs : iterable of (source, target)
    method : {"auto", "optimal", "sampling"}, default "auto"
        ``"auto"`` keeps only shortest paths and their replacements, and lets them
        share edges. ``"optimal"`` finds the minimum, and needs HiGHS. ``"sampling"`` is
        the paper's construction. It counts hops, so a weighted graph needs
        ``weight=None``, and takes no `stretch`, `max_faults` or `cost`.
    {colors}
    {weight}
    {stretch}
    {max_faults}
    {cost}
    {time_limit}
    {seed}
    {n_jobs}
    {progress}

    Returns
    -------
    {view}

    Raises
    ------
    NodeNotFound
        If an end of a pair is not in `G`.
    ValueError
        If a weight, a cost or an option is invalid, `method` cannot honor an option,
        or `max_faults` makes too many combinations.

    See Also
    --------
    cft_single_pair_preserver, cft_distance_preserver

    Notes
    -----
    In hops, with at most $k$ elements of a color and at most a constant number of
    colors to an element, every method keeps $\tilde O(n^{2-2/(2k+3)} |P|^{1/(2k+3)})$
    edges for the pairs $P$, ``"sampling"`` with high probability (Theorem A.1 of
    [1]_). With weights, long lists of colors or several faults, no bound is claimed.

    ``"auto"`` is deterministic and always valid, and with hops or integer weights
    no edge can go. It takes one search per source, and one per pair and color that
    lengthens it. Those visit only nodes near the pair's paths, and take $O(m \log
    n)$ time at worst. For a pair that lies very far apart, repairs of the source's tree
    take their place. If routes tie over a long way, as on a ladder, one thread follows
    only those colors that the edges so far do not serve.

    With a `stretch` or several faults, one thread goes through the colors on each
    pair's route, then through those on each detour, and buys a route where one is too
    long. That is a search for each such set of colors. Spare edges are then dropped,
    for some seconds at most. A stretch never gives more edges, or a higher cost, than
    the exact preserver, and on a small graph a local search follows.

    ``"optimal"`` solves integer programs, which can take exponential time. With a
    `stretch` it is for graphs of some hundred edges.

    ``"sampling"`` calls a path long from $L = \max(2, (n^2/|P|)^{(k+1)/(2k+3)})$
    edges on. Random nodes that hit the long paths get a multi-source preserver.
    Short paths are collected over $40 \ell L \ln n$ rounds of failing random colors,
    where $\ell$ is the most colors that can take one edge; a round costs at most
    one search per pair. A given pair and color is missed with probability at most
    $\max(n, 10)^{-10}$.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx.complete_graph(5)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> list(nx_cft.cft_pairwise_preserver(G, [(0, 1), (1, 4)]).edges)
    [(0, 1), (0, 4), (1, 4)]
    """
    check_choice("method", method, ("auto", "optimal", "sampling"))
    limits = read_limits(method, stretch, max_faults, time_limit, cost=cost)
    workers = Workers.checked(n_jobs, progress)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    check_hops(graph, method)
    ends = read_pairs(graph.topology, pairs)
    if method == "sampling":
        problem = PairProblem(graph.network, graph.faults, ends, 0.0, graph.lengths)
        rng = random_generator(seed)
        kept = sampled_pairwise(problem, graph.largest_class, rng, workers)
        kept = without_spare_parallels(graph.network, graph.faults, kept)
    else:
        kept = _choose(graph, ends, limits, cost, workers)
    return edge_view(G, graph.topology, kept)


@dispatchable("G", returns_graph=True)
def cft_single_pair_preserver(
    G: nx.Graph,
    source: Node,
    target: Node,
    *,
    method: str = "auto",
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    stretch: float = 1,
    max_faults: int = 1,
    cost: Attribute = None,
    time_limit: float | None = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> nx.Graph:
    r"""Return a subgraph that keeps one distance under any fault.

    Parameters
    ----------
    G : NetworkX graph
    source, target : node
    method : {"auto", "optimal"}, default "auto"
        ``"optimal"`` finds the minimum, and needs HiGHS.
    {colors}
    {weight}
    {stretch}
    {max_faults}
    {cost}
    {time_limit}
    {n_jobs}
    {progress}

    Returns
    -------
    {view}

    Raises
    ------
    NodeNotFound
        If `source` or `target` is not in `G`.

    See Also
    --------
    cft_pairwise_preserver

    Notes
    -----
    The result is deterministic and always valid, and with hops or integer weights
    no edge can go. So in an undirected graph with at most $k$ edges of a color,
    at most a constant number of colors to an edge, and no node colors, it is within
    the bound for $O(kn)$ pairs with no faults, which is $O(n^{3/2} \sqrt k)$ edges
    (Theorem A.3 of [1]_). With long lists of colors, one pair can need of the order
    of $n^2$ edges even for $k = 2$.

    It takes one search, and one more for each color that lengthens the path. Those
    visit only nodes near the path, and take $O(m \log n)$ time at worst. For a very
    long path, a `stretch` or several faults, see :func:`cft_pairwise_preserver`.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx.wheel_graph(6)
    >>> G.nodes[2]["color"] = "site"
    >>> list(nx_cft.cft_single_pair_preserver(G, 1, 3).edges)
    [(0, 1), (0, 3)]
    """
    check_choice("method", method, ("auto", "optimal"))
    limits = read_limits(method, stretch, max_faults, time_limit)
    workers = Workers.checked(n_jobs, progress)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    ends = read_pairs(graph.topology, [(source, target)])
    kept = _choose(graph, ends, limits, cost, workers)
    return edge_view(G, graph.topology, kept)


def _choose(
    graph: ColoredGraph, pairs: Ints, limits: SearchOptions, cost: Any, workers: Workers
) -> Mask:
    network, faults = graph.network, graph.faults_up_to(limits.max_faults)
    margin, costs = margin_to_build(graph, limits.stretch), graph.costs(cost)
    price = np.ones(network.edges) if costs is None else costs
    pairs = distinct_pairs(network, pairs)
    problem = PairProblem(network, faults, pairs, margin, price)
    if limits.method == "auto":
        return pairwise_plan(problem, limits.stretch == 1, workers)
    found = minimum_pairwise(problem, limits.stretch == 1, workers, limits.seconds)
    return kept_with_warning(found, costs, network.edges)
