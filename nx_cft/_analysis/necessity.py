"""How many edges a preserver must have, and why it needs each of its own."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._docs import documented
from .._engine.runtime.workers import Workers
from .._engine.sourcewise.lower_bound import size_lower_bound
from .._engine.sourcewise.witnesses import find_witnesses
from .._graph.gate import SingleFaults, convert
from .._graph.topology import Attribute, Edge


class Witness(NamedTuple):
    """A distance that grows if a certain edge is lost.

    Attributes
    ----------
    source, target : node
    color : hashable or None
        The color that has failed, or None for no fault.
    """

    source: Hashable
    target: Hashable
    color: Hashable


@dispatchable("G")
@documented
def cft_size_lower_bound(
    G: nx.Graph,
    sources: Any,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> int:
    """Return a number of edges that every distance preserver has at least.

    Parameters
    ----------
    G : NetworkX graph
    {sources}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    int

    See Also
    --------
    cft_distance_preserver

    Notes
    -----
    The bound holds for any input. It counts the edges that some fault forces, and
    adds a Lagrangian bound for the choices that are left. It needs no solver, and
    costs about as much as building a preserver. Zero weights make it weaker.

    Examples
    --------
    >>> G = nx.complete_graph(7)
    >>> nx_cft.cft_size_lower_bound(G, 0, single_faults="edges")
    9
    """
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    roots, tolerance = graph.sources(sources), graph.units.tolerance
    return size_lower_bound(graph.network, graph.faults, roots, tolerance, workers)


@dispatchable("H")
@documented
def cft_edge_witnesses(
    H: nx.Graph,
    sources: Any,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> dict[Edge, Witness]:
    """Return, for each edge that `H` cannot lose, a case that needs it.

    Parameters
    ----------
    H : NetworkX graph
        A preserver, or any other graph.
    {sources}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    dict
        A :class:`Witness` for each such edge, named as in ``H.edges``, with its
        key in a multigraph. Any one edge that is not listed can go.

    Notes
    -----
    It costs about as much as building a preserver, and one check more for each
    edge that zero weights leave in doubt.

    Examples
    --------
    >>> H = nx.cycle_graph(3)
    >>> H.edges[0, 1]["color"] = "duct"
    >>> nx_cft.cft_edge_witnesses(H, 0)[1, 2]
    Witness(source=0, target=1, color='duct')
    """
    workers = Workers.checked(n_jobs, progress)
    graph = convert(H, node_color, edge_color, single_faults, weight)
    roots, tolerance = graph.sources(sources), graph.units.tolerance
    found = find_witnesses(graph.network, graph.faults, roots, tolerance, workers)
    numbers, nodes = sorted(found), graph.topology.nodes
    edges = graph.topology.edges(np.array(numbers, np.int32))
    return {
        edge: Witness(nodes[source], nodes[target], graph.palette.name(color))
        for edge, (source, target, color) in zip(
            edges, map(found.__getitem__, numbers), strict=True
        )
    }
