"""Check any subgraph against the distances of the whole graph."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._fault_sets.numbering import Numbering
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.quantities import read_stretch
from .._graph.topology import Attribute
from .._runtime.progress import silent
from .._runtime.workers import Workers
from .._search.margins import margin_of, scaled_up
from .._search.network import Problem
from .._search.rows import Ints, Mask, Rows, ints
from .._search.tree import Tree, grow_tree
from .._tables.direct import read_pairs
from .bypass import keeps_all_pairs
from .nearest import nearest_sources
from .plans import edges_of_subgraph
from .violations import Case, Claim, first_violations, violations


class Violation(NamedTuple):
    """A case in which a subgraph does worse than the whole graph.

    Attributes
    ----------
    source, target : node
        With `nearest`, the source is a nearest one in the graph under that fault.
    color : hashable or None
        The color that failed, a :class:`MultiFault`, or None for no fault.
    expected, found : number
        The distance, or the flow, in the graph and in the subgraph. A distance
        is ``math.inf`` where there is no path.

    Examples
    --------
    >>> G = nx.cycle_graph(3)
    >>> G.edges[0, 2]["color"] = "duct"
    >>> next(nx_cft.cft_violations(G, nx.path_graph(3), 0))
    Violation(source=0, target=2, color=None, expected=1, found=2)
    """

    source: Hashable
    target: Hashable
    color: Hashable
    expected: float
    found: float


@dispatchable("G", "H")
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
    weight: Attribute = "weight",
    stretch: float = 1,
    nearest: bool = False,
    max_faults: int = 1,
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
        By how much a distance may exceed `stretch` times that in `G`: 2 for a +2
        spanner.
    {colors}
    {weight}
    {stretch}
    {nearest}
    {max_faults}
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
    ValueError
        If an option is invalid, `nearest` has `pairs` beside it or no `sources`, or
        `max_faults` makes too many combinations.

    See Also
    --------
    is_cft_preserver, cft_flow_violations

    Notes
    -----
    Integer weights are compared exactly, and floats to a relative 1e-9. A valid
    preserver costs about as much to check as to build. All pairs with no `slack` cost
    a few local searches for each edge that `H` lacks.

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
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    problem = _problem(graph, sources, pairs, stretch, nearest, max_faults)
    claim = _claim(graph, problem, edges_of_subgraph(G, graph, H), slack)
    by_edge = sources is None and pairs is None and not claim.slack
    cases = _cases(graph, problem, sources, pairs)
    return _named(CaseNames(graph, problem), claim, cases, by_edge, workers)


@dispatchable("G", "H")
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
    weight: Attribute = "weight",
    stretch: float = 1,
    nearest: bool = False,
    max_faults: int = 1,
    n_jobs: int | None = None,
    progress: bool = False,
) -> bool:
    """Tell whether `H` is no worse than `G` under every fault.

    True does not mean that no fault does harm: one that cuts a node off in `G` may do
    so in `H` too. It stops at the first violation.

    Parameters
    ----------
    G, H : NetworkX graph
    sources : node or iterable of nodes, optional
    pairs : iterable of (source, target), optional
    slack : number, default 0
        All five are as in :func:`cft_violations`.
    {colors}
    {weight}
    {stretch}
    {nearest}
    {max_faults}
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
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    problem = _problem(graph, sources, pairs, stretch, nearest, max_faults)
    claim = _claim(graph, problem, edges_of_subgraph(G, graph, H), slack)
    by_edge = sources is None and pairs is None and not claim.slack
    cases = _cases(graph, problem, sources, pairs)
    if by_edge and (verdict := keeps_all_pairs(claim)) is not None:
        return verdict
    return all(found is None for found in workers.map(first_violations, claim, cases))


def _problem(
    graph: ColoredGraph, sources: Any, pairs: Any, stretch: Any, nearest: Any, most: Any
) -> Problem:
    if nearest and (sources is None or pairs is not None):
        raise ValueError("nearest=True needs sources, and takes no pairs")
    problem = graph.problem([] if sources is None else sources, nearest, most)
    margin = margin_of(read_stretch(stretch), graph.units.tolerance)
    return problem._replace(margin=margin)


def _claim(graph: ColoredGraph, problem: Problem, kept: Mask, slack: Any) -> Claim:
    scale, tolerance = graph.units.scale, graph.units.tolerance
    slack = float(scaled_up(graph.length("slack", slack), scale, tolerance))
    kept = np.concatenate([kept, np.ones(problem.added, np.bool_)])
    return Claim(problem.network, problem.faults, kept, slack, problem.margin)


def _cases(
    graph: ColoredGraph, problem: Problem, sources: Any, pairs: Any
) -> list[Case]:
    size, cases = len(graph.topology.nodes), {}
    if pairs is not None:
        ends = read_pairs(graph.topology, pairs)
        targets = Rows.grouped(ends[:, 0], ends[:, 1], size)
        cases = {s: Case(s, targets.row(s)) for s in np.unique(ends[:, 0]).tolist()}
    whole = range(size) if sources is None and pairs is None else problem.sources
    cases |= {source: Case(source, None) for source in whole}
    return [cases[source] for source in sorted(cases)]


class CaseNames:
    def __init__(self, graph: ColoredGraph, problem: Problem) -> None:
        self.graph, self._problem = graph, problem
        self._numbering = Numbering.build(graph.palette.size, problem.faults.most)

    def __call__(
        self, sources: Ints, targets: Ints, fault_sets: Ints
    ) -> Iterator[tuple[Hashable, Hashable, Hashable]]:
        """Yield each source, target and fault. A root gives way to a nearest source."""
        if self._problem.added:
            sources = nearest_sources(self._problem, self._tree, targets, fault_sets)
        node = self.graph.topology.nodes.__getitem__
        faults = self.graph.palette.name_sets(self._numbering.sets(fault_sets))
        ends = map(node, sources.tolist()), map(node, targets.tolist())
        return zip(*ends, faults, strict=True)

    @cached_property
    def _tree(self) -> Tree:
        return grow_tree(self._problem.network, self._problem.sources[0])


def _named(
    names: CaseNames, claim: Claim, cases: list[Case], by_edge: bool, workers: Workers
) -> Iterator[Violation]:
    """Yield the violations lazily, since a bad subgraph can have very many.

    The workers find the sources that have any, and those are then listed here.
    """
    if by_edge and keeps_all_pairs(claim):
        return
    numbers = names.graph.units.numbers
    firsts = workers.map(first_violations, claim, cases)
    for first, case in zip(firsts, cases, strict=True):
        for breaches in () if first is None else violations(claim, case, silent):
            sources = ints(len(breaches.target), case.source)
            named = names(sources, breaches.target, breaches.color)
            lengths = numbers(breaches.expected), numbers(breaches.found)
            for ends, expected, found in zip(named, *lengths, strict=True):
                yield Violation(*ends, expected, found)
