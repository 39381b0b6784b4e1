"""Additive +2 spanners."""

from typing import Any

import networkx as nx

from .._dispatch import dispatchable
from .._docs import documented
from .._engine.runtime.workers import Workers
from .._engine.sourcewise.parallel_edges import without_spare_parallels
from .._engine.spanners.plus2 import Links, smallest_spanner, threshold_spanner
from .._graph.gate import SingleFaults, convert
from .._graph.notices import check_choice, check_undirected, random_generator
from .._graph.topology import Attribute
from .._graph.view import edge_view


@dispatchable("G", returns_graph=True)
@documented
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
