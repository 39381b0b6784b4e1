"""Single-source reachability and bounded flow preservers."""

import networkx as nx

from .._dispatch import dispatchable
from .._docs import documented
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.notices import whole_number
from .._graph.topology import Attribute, Node
from .._graph.view import edge_view
from .._runtime.workers import Workers, progress_of_one
from .._search.rows import Mask
from .preserver import flow_preserver


@dispatchable("G", returns_graph=True)
@documented
def cft_reachability_preserver(
    G: nx.Graph,
    source: Node,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> nx.Graph:
    r"""Return a subgraph in which `source` reaches the same nodes under any fault.

    Parameters
    ----------
    G : NetworkX graph
    source : node
    {colors}
    {one_thread}
    {progress}

    Returns
    -------
    {view}

    Raises
    ------
    NodeNotFound
        If `source` is not in `G`.

    See Also
    --------
    cft_flow_preserver, cft_flow_violations

    Notes
    -----
    The result is deterministic and always valid. In a digraph no arc can go, so
    with at most $k$ elements of a color, its nodes and arcs counted together, it has
    at most $2^k$ arcs into a node. That is the best possible bound (Theorem A.6 of
    [1]_). In a large undirected graph a few spare edges may stay.

    A tree is repaired once per color, in up to three rounds that each work within
    the last result. The edges that are not plainly needed are then tested one by
    one. That takes about as long as a few searches on most graphs, and
    $O(m^2 n \log n)$ time at worst.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx.DiGraph([(0, 1), (0, 2), (1, 2), (2, 1)])
    >>> G.edges[0, 1]["color"] = "bridge"
    >>> list(nx_cft.cft_reachability_preserver(G, 0).edges)
    [(0, 2), (2, 1)]
    """
    Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults)
    return edge_view(G, graph.topology, _choose(graph, source, 1, progress))


@dispatchable("G", returns_graph=True)
@documented
def cft_flow_preserver(
    G: nx.Graph,
    source: Node,
    cutoff: int,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> nx.Graph:
    r"""Return a subgraph that keeps the flow from `source`, up to `cutoff`.

    With no fault, and after any one color fails, each node has as many
    edge-disjoint paths from `source` as in `G`, or at least `cutoff`.

    Parameters
    ----------
    G : NetworkX graph
        Each edge carries one unit. Capacities are not read.
    source : node
    cutoff : int
        At least 1, which keeps reachability.
    {colors}
    {one_thread}
    {progress}

    Returns
    -------
    {view}

    Raises
    ------
    NodeNotFound
        If `source` is not in `G`.
    ValueError
        If `cutoff` is not a positive integer.

    See Also
    --------
    cft_reachability_preserver, cft_flow_violations

    Notes
    -----
    The result is deterministic and always valid. In a digraph no arc can go, so
    with at most $k$ arcs of a color, and no node colors, it has at most ``cutoff``
    $\cdot 2^k$ arcs into a node. That is the best possible bound (Theorem A.7 of
    [1]_). A failed node takes all its arcs, so with node colors the bound holds if
    $k$ counts those. In a large undirected graph a few spare edges may stay.

    Each node and each kept edge takes one flow, and one more for some of the
    colors on it. A flow is `cutoff` searches. Where the graph has short cycles they
    stay near the node; at worst each takes $O(m \log n)$ time.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx.complete_graph(10, nx.DiGraph)
    >>> H = nx_cft.cft_flow_preserver(G, 0, 2, single_faults="edges")
    >>> {degree for node, degree in H.in_degree if node != 0}
    {3}
    """
    cutoff = whole_number("cutoff", cutoff, 1)
    Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults)
    return edge_view(G, graph.topology, _choose(graph, source, cutoff, progress))


def _choose(graph: ColoredGraph, source: Node, cutoff: int, progress: bool) -> Mask:
    root = graph.topology.number(source, "source")
    with progress_of_one(progress) as on_progress:
        return flow_preserver(graph.network, graph.faults, root, cutoff, on_progress)
