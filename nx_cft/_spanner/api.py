"""Spanners: all distances to within a stretch, or to within +2."""

from typing import Any

import networkx as nx

from .._dispatch import dispatchable
from .._distance.exact.parallel_edges import without_spare_parallels
from .._graph.gate import SingleFaults, convert
from .._graph.notices import check_choice, check_undirected, random_generator
from .._graph.topology import Attribute
from .._graph.view import edge_view
from .._runtime.workers import Workers, progress_of_one
from .._walks.options import margin_to_build, read_limits
from .greedy import greedy_spanner
from .plus2 import Links, smallest_spanner, threshold_spanner


@dispatchable("G", returns_graph=True)
def cft_spanner(
    G: nx.Graph,
    stretch: float,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    max_faults: int = 1,
    n_jobs: int | None = None,
    progress: bool = False,
) -> nx.Graph:
    r"""Return a subgraph that keeps all distances to within `stretch` under any fault.

    Parameters
    ----------
    G : NetworkX graph
    stretch : number
        How many times longer than in `G`, under the same fault, a distance may be. It
        is at least 1.
    {colors}
    {weight}
    {max_faults}
    {one_thread}
    {progress}

    Returns
    -------
    {view}

    Raises
    ------
    ValueError
        If a weight or an option is invalid, or `max_faults` makes too many
        combinations.

    See Also
    --------
    cft_violations : Checks a spanner, given the same `stretch`.
    cft_distance_preserver : Keeps far fewer edges, if a few sources will do.

    Notes
    -----
    This is the greedy spanner of [1]_. It takes the edges by weight, and keeps one if
    some fault that spares it leaves no short enough route between its ends. It is
    deterministic and always valid. An edge usually takes two searches, which stay
    within `stretch` times its weight. The worst case is exponential in `max_faults`.

    Take an undirected graph, a stretch of $2k - 1$, $f$ faults and one color to an
    element. The paper bounds the edges by $O(f n^{1+1/k})$ if only edges have colors,
    $O(f^{1-1/k} n^{1+1/k})$ if only nodes have, and $O(f^{2-1/k} n^{1+1/k})$ if both
    have. No bound is claimed for digraphs or lists of colors.

    References
    ----------
    .. [1] A. Petruschka, S. Sapir and E. Tzalik, "Color Fault-Tolerant Spanners",
       ITCS 2024, LIPIcs 287, article 88.

    Examples
    --------
    >>> G = nx.complete_graph(20)
    >>> H = nx_cft.cft_spanner(G, 3, single_faults="edges")
    >>> G.number_of_edges(), H.number_of_edges()
    (190, 37)
    """
    stretch = read_limits("auto", stretch, max_faults, None).stretch
    Workers.checked(n_jobs, progress)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    faults, margin = graph.faults_up_to(max_faults), margin_to_build(graph, stretch)
    with progress_of_one(progress) as on_progress:
        kept = greedy_spanner(graph.network, faults, margin, on_progress)
    return edge_view(G, graph.topology, kept)


@dispatchable("G", returns_graph=True)
def cft_plus2_spanner(
    G: nx.Graph,
    *,
    method: str = "auto",
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    seed: Any = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> nx.Graph:
    r"""Return a subgraph that keeps all hop distances to within +2 under any fault.

    Parameters
    ----------
    G : NetworkX Graph or MultiGraph
    method : {"auto", "threshold"}, default "auto"
        Both keep a distance preserver for a few hubs, and the edges that are not
        safely next to one. ``"auto"`` searches for the hubs that give the fewest
        edges. ``"threshold"`` is the paper's construction.
    {colors}
    {seed}
    {n_jobs}
    {progress}

    Returns
    -------
    {view}

    Raises
    ------
    NetworkXNotImplemented
        If `G` is directed.

    See Also
    --------
    cft_violations : Checks a spanner, with ``slack=2``.

    Notes
    -----
    Both methods are always valid, and cost about as much as
    :func:`cft_distance_preserver` from the hubs.

    ``"threshold"`` keeps every edge at a node whose links have fewer than $L = (n
    \ln n)^{1-1/(k+2)}$ colors, for at most $k$ elements of a color, and picks
    random hubs next to the other nodes. With one color to an element it keeps
    $\tilde O(n^{2-1/(k+2)})$ edges with high probability (Theorem A.2 of [1]_). At
    everyday sizes $L$ exceeds most degrees, so that is often all of `G`.

    ``"auto"`` is deterministic. It adds hubs greedily while they pay, and tries at
    most 16 more than the average degree. No size bound is proven for it.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx.complete_graph(20)
    >>> H = nx_cft.cft_plus2_spanner(G, single_faults="edges")
    >>> G.number_of_edges(), H.number_of_edges()
    (190, 37)
    """
    check_choice("method", method, ("auto", "threshold"))
    check_undirected(G, "cft_plus2_spanner")
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults)
    links = Links(graph.network, graph.faults, graph.node_colors)
    if method == "auto":
        kept = smallest_spanner(links, workers)
    else:
        rng = random_generator(seed)
        kept = threshold_spanner(links, graph.largest_class, rng, workers)
    kept = without_spare_parallels(graph.network, graph.faults, kept)
    return edge_view(G, graph.topology, kept)
