"""Check any subgraph against the reachability or flow of the whole graph."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from .._checks.api import Violation
from .._checks.plans import edges_of_subgraph
from .._checks.violations import Case, Claim, violations
from .._dispatch import dispatchable
from .._docs import documented
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.notices import whole_number
from .._graph.topology import Attribute, Node
from .._runtime.workers import Workers, progress_of_one
from .._search.rows import Mask
from .violations import flow_violations


@dispatchable("G", "H")
@documented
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
    root = graph.topology.number(source, "source")
    nodes, name = graph.topology.nodes, graph.palette.name
    return (
        Violation(nodes[root], nodes[target], name(color), *values)
        for target, color, *values in _rows(graph, kept, root, cutoff, workers)
    )


def _rows(
    graph: ColoredGraph, kept: Mask, source: int, cutoff: int, workers: Workers
) -> Iterator[tuple[int, int, int, int]]:
    network, faults = graph.network, graph.faults
    if cutoff > 1:
        yield from flow_violations(network, faults, kept, source, cutoff, workers)
        return
    with progress_of_one(workers.progress) as on_progress:
        # With weights of 0, a distance is wrong only if it is infinite.
        flat = network.reweighted(np.zeros(network.edges))
        claim = Claim(flat, faults, kept & network.usable(), 0.0, 0.0)
        for breaches in violations(claim, Case(source, None), on_progress):
            for case in zip(
                breaches.target.tolist(), breaches.color.tolist(), strict=True
            ):
                yield *case, 1, 0
