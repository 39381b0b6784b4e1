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
    """Return a subgraph that keeps all distances from `sources` under any fault."""
    check_choice("method", method, ("auto",))
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    roots = graph.sources(sources)
    kept = minimal_preserver(
        graph.network, graph.faults, roots, workers, graph.costs(cost)
    )
    return edge_view(G, graph.topology, kept)
