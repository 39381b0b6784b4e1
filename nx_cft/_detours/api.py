"""How far the way around each edge is."""

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._graph.gate import SingleFaults, convert
from .._graph.topology import Attribute, Edge
from .._runtime.workers import Workers
from .detours import edge_detours


@dispatchable("G")
def cft_edge_detours(
    G: nx.Graph,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> dict[Edge, float]:
    """Return the shortest route from each edge's tail to its head while it is down.

    An edge fails with each of its own colors in turn, and the worst counts. One with no
    color fails alone, so ``edge_color=None`` gives the classical single-link detour.

    Parameters
    ----------
    G : NetworkX graph
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    dict
        A length for each edge, ready for ``nx.set_edge_attributes``. It is ``math.inf``
        if there is no route, or an end fails too. That of a self-loop is otherwise 0.

    See Also
    --------
    cft_demand_report

    Notes
    -----
    Each edge and color takes one search from both ends, which visits only nodes within
    about half the detour. Long cycles of undirected edges share one, and the edges at a
    hub share its shortest-path tree.

    Examples
    --------
    >>> G = nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 0)])
    >>> G.add_edges_from([(0, 1), (0, 2)], color="duct")
    >>> detours = nx_cft.cft_edge_detours(G)
    >>> detours[0, 1], detours[1, 2]
    (3, 2)
    >>> nx_cft.cft_edge_detours(G, edge_color=None)[0, 1]
    2
    """
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight, may_be_plain=True)
    lengths = edge_detours(graph.network, graph.faults, graph.edge_colors, workers)
    edges = graph.topology.edges(np.arange(len(lengths)))
    return dict(zip(edges, graph.units.numbers(lengths), strict=True))
