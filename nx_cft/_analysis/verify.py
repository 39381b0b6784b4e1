"""Check any subgraph against the distances of the whole graph."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple

import networkx as nx

from .._dispatch import dispatchable
from .._docs import documented
from .._engine.core.rows import Rows, indices
from .._engine.runtime.workers import Workers, silent
from .._engine.whatif.violations import Case, Trial, first_violations, violations
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.plans import edges_of_subgraph
from .._graph.quantities import amount
from .._graph.topology import Attribute


class Violation(NamedTuple):
    """A case in which a subgraph does worse than the whole graph.

    Attributes
    ----------
    source, target : node
    color : hashable or None
        The color that failed, or None for no fault.
    expected, found : number
        The distance, or the flow, in the graph and in the subgraph. A distance
        is ``math.inf`` where there is no path.
    """

    source: Hashable
    target: Hashable
    color: Hashable
    expected: float
    found: float


@dispatchable("G", "H")
@documented
def cft_violations(
    G: nx.Graph,
    H: nx.Graph,
    sources: Any = None,
    *,
    pairs: Iterable[Any] | None = None,
    slack: float = 0,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Iterator[Violation]:
    """Yield every case in which a distance in `H` exceeds that in `G`.

    Parameters
    ----------
    G : NetworkX graph
        The colors and weights are read from here.
    H : NetworkX graph
        Any subgraph of `G`. A node that it lacks counts as isolated.
    sources : node or iterable of nodes, optional
        Check the distances from these to every node.
    pairs : iterable of (source, target), optional
        Check these distances. With neither `sources` nor `pairs`, all pairs
        are checked, in both orders; with both, the cases of both.
    slack : number, default 0
        By how much a distance may exceed that in `G`: 2 for a +2 spanner.
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    iterator of Violation
        Source by source, with the fault-free cases first. A source or target
        that fails is exempt under that color.

    Raises
    ------
    NetworkXError
        If `H` is not a subgraph of `G`, or its own weights or colors show that the
        keys of its parallel edges were renumbered.
    NodeNotFound
        If a source or target is not in `G`.

    See Also
    --------
    is_cft_preserver, cft_flow_violations

    Notes
    -----
    Integer weights are compared exactly, and floats to a relative 1e-9. A valid
    preserver costs about as much to check as to build.

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> tree = nx.Graph([(0, 1), (1, 2), (0, 3)])
    >>> for violation in nx_cft.cft_violations(G, tree, 0):
    ...     print(violation)
    Violation(source=0, target=1, color='duct', expected=3, found=inf)
    Violation(source=0, target=2, color='duct', expected=2, found=inf)
    """
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    trial, cases = _prepare(G, graph, H, sources, pairs, slack)
    return _named(graph, trial, cases, workers)


@dispatchable("G", "H")
@documented
def is_cft_preserver(
    G: nx.Graph,
    H: nx.Graph,
    sources: Any = None,
    *,
    pairs: Iterable[Any] | None = None,
    slack: float = 0,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> bool:
    """Tell whether `H` keeps the distances of `G` under every fault.

    It stops at the first violation.

    Parameters
    ----------
    G, H, sources, pairs, slack
        As in :func:`cft_violations`.
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    bool

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> nx_cft.is_cft_preserver(G, nx.path_graph(4), 0, single_faults="edges")
    False
    """
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    trial, cases = _prepare(G, graph, H, sources, pairs, slack)
    return all(found is None for found in workers.map(first_violations, trial, cases))


def _prepare(
    G: nx.Graph,
    graph: ColoredGraph,
    H: nx.Graph,
    sources: Any,
    pairs: Iterable[Any] | None,
    slack: float,
) -> tuple[Trial, list[Case]]:
    slack = amount("slack", slack)
    kept = edges_of_subgraph(G, graph, H)
    size = len(graph.topology.nodes)
    cases = {}
    if pairs is not None:
        ends = graph.pairs(pairs)
        targets = Rows.grouped(ends[:, 0], ends[:, 1], size)
        for source in indices(targets.lengths() > 0).tolist():
            cases[source] = Case(source, targets.row(source))
    if sources is not None or pairs is None:
        for source in range(size) if sources is None else graph.sources(sources):
            cases[source] = Case(source, None)
    units = graph.units
    trial = Trial(
        graph.network, graph.faults, kept, slack * units.scale, units.tolerance
    )
    return trial, [cases[source] for source in sorted(cases)]


def _named(
    graph: ColoredGraph, trial: Trial, cases: list[Case], workers: Workers
) -> Iterator[Violation]:
    """Yield the violations lazily, since a bad subgraph can have very many.

    The workers find the sources that have any, and those are then listed here.
    """
    nodes, name, number = graph.topology.nodes, graph.palette.name, graph.units.number
    firsts = workers.map(first_violations, trial, cases)
    for first, case in zip(firsts, cases, strict=True):
        if first is None:
            continue
        for report in violations(trial, case, silent):
            rows = zip(*(column.tolist() for column in report), strict=True)
            for target, color, expected, found in rows:
                ends = nodes[case.source], nodes[target]
                yield Violation(*ends, name(color), number(expected), number(found))
