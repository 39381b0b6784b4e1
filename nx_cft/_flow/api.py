"""Single-source reachability and bounded flow: their preservers, and the checker."""

from collections.abc import Iterator

import networkx as nx

from .._checks.api import Violation
from .._checks.plans import edges_of_subgraph
from .._dispatch import dispatchable
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.notices import whole_number
from .._graph.topology import Attribute, Node
from .._graph.view import edge_view
from .._runtime.workers import Workers, progress_of_one
from .._search.rows import Mask
from .augmenting import FlowProblem
from .preserver import flow_preserver
from .violations import flow_violations


@dispatchable("G", returns_graph=True)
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


@dispatchable("G", "H")
def cft_flow_violations(
    G: nx.Graph,
    H: nx.Graph,
    source: Node,
    cutoff: int = 1,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Iterator[Violation]:
    """Yield every case in which `H` carries less flow from `source` than `G`.

    Parameters
    ----------
    G : NetworkX graph
        The colors are read from here.
    H : NetworkX graph
        Any subgraph of `G`. A node that it lacks counts as isolated.
    source : node
    cutoff : int, default 1
        Edge-disjoint paths are counted up to this number; 1 checks reachability.
    {colors}
    {n_jobs}
    {progress}

    Returns
    -------
    iterator of Violation
        With the two counts as `expected` and `found`. A source or target that
        fails is exempt under that color.

    Raises
    ------
    NetworkXError
        If `H` is not a subgraph of `G`.
    NodeNotFound
        If `source` is not in `G`.

    Examples
    --------
    >>> G = nx.cycle_graph(3)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> list(nx_cft.cft_flow_violations(G, nx.Graph([(0, 1), (0, 2)]), 0))
    [Violation(source=0, target=1, color='duct', expected=1, found=0)]
    """
    cutoff = whole_number("cutoff", cutoff, 1)
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults)
    kept = edges_of_subgraph(G, graph, H)
    problem = _problem(graph, source, cutoff)
    nodes, name = graph.topology.nodes, graph.palette.name
    return (
        Violation(nodes[problem.source], nodes[target], name(color), *values)
        for target, color, *values in flow_violations(problem, kept, workers)
    )


def _choose(graph: ColoredGraph, source: Node, cutoff: int, progress: bool) -> Mask:
    with progress_of_one(progress) as on_progress:
        return flow_preserver(_problem(graph, source, cutoff), on_progress)


def _problem(graph: ColoredGraph, source: Node, cutoff: int) -> FlowProblem:
    root = graph.topology.number(source, "source")
    return FlowProblem(graph.network, graph.faults, root, cutoff)
