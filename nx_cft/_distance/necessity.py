"""How many edges a preserver must have, and why it needs each of its own."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._checks.cases import CaseNames
from .._dispatch import dispatchable
from .._docs import documented
from .._graph.gate import SingleFaults, convert
from .._graph.notices import whole_number
from .._graph.topology import Attribute, Edge
from .._runtime.workers import Workers
from .exact.lower_bound import size_lower_bound
from .exact.witnesses import find_witnesses


class Witness(NamedTuple):
    """A distance that grows if a certain edge is lost.

    Attributes
    ----------
    source, target : node
        With `nearest`, the source is a nearest one under that fault.
    color : hashable or None
        The color that has failed, a :class:`MultiFault`, or None for no fault.

    Examples
    --------
    >>> H = nx.Graph([(0, 1, {"color": "duct"})])
    >>> nx_cft.cft_edge_witnesses(H, 0)
    {(0, 1): Witness(source=0, target=1, color=None)}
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
    weight: Attribute = "weight",
    nearest: bool = False,
    max_faults: int = 1,
    n_jobs: int | None = None,
    progress: bool = False,
) -> int:
    """Return a number of edges that every exact distance preserver has at least.

    Parameters
    ----------
    G : NetworkX graph
    {sources}
    {colors}
    {weight}
    {nearest}
    {max_faults}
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
    most = whole_number("max_faults", max_faults, 0)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not most)
    problem = graph.problem(sources, nearest, most)
    return size_lower_bound(problem, graph.units.tolerance, workers)


@dispatchable("H")
@documented
def cft_edge_witnesses(
    H: nx.Graph,
    sources: Any,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    nearest: bool = False,
    max_faults: int = 1,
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
    {nearest}
    {max_faults}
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
    most = whole_number("max_faults", max_faults, 0)
    colors = node_color, edge_color, single_faults
    graph = convert(H, *colors, weight, may_be_plain=not most)
    problem = graph.problem(sources, nearest, most)
    found = find_witnesses(problem, graph.units.tolerance, workers)
    numbers = sorted(found)
    columns = np.array([found[edge] for edge in numbers], np.int64).reshape(-1, 3).T
    witnesses = map(Witness._make, CaseNames(graph, problem)(*columns))
    edges = graph.topology.edges(np.array(numbers, np.int32))
    return dict(zip(edges, witnesses, strict=True))
