"""Multi-source distance preservers."""

from typing import Any

import networkx as nx

from .._dispatch import dispatchable
from .._docs import documented
from .._engine.sourcewise import minimal_preserver
from .._engine.workers import Workers
from .._graph.gate import SingleFaults, convert
from .._graph.notices import check_choice
from .._graph.topology import Attribute
from .._graph.view import edge_view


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
    method : {"auto"}, default "auto"
    {colors}
    {weight}
    cost : str, callable or None, default None
        Look for the least total cost in place of the fewest edges. It is read
        like a weight. A cost of 0 marks a link that is already built.
    {n_jobs}
    {progress}

    Returns
    -------
    {view}

    Raises
    ------
    NodeNotFound
        If a source is not in `G`.
    ValueError
        If a weight or cost is negative or no number.

    Notes
    -----
    The result is deterministic and always valid. With hops or positive integer
    weights no edge can go. So in hops it has $\tilde O(n^{2-1/(k+1)}
    |S|^{1/(k+1)})$ edges, for sources $S$ and at most $k$ elements of a color,
    which is the best possible bound [1]_.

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
    check_choice("method", method, ("auto",))
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    roots = graph.sources(sources)
    kept = minimal_preserver(
        graph.network, graph.faults, roots, workers, graph.costs(cost)
    )
    return edge_view(G, graph.topology, kept)
