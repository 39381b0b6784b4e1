"""Whom each fault harms, by how much, and how likely."""

from collections.abc import Hashable
from itertools import repeat
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._docs import documented
from .._engine.core.rows import NONE, Floats, Ints, Rows, indices
from .._engine.reports.chances import Chances, chance_of_more_than, chance_of_sets
from .._engine.reports.demands import Demands, study_access, study_demands
from .._engine.reports.tally import COLUMNS, Losses, Risks, Study
from .._engine.runtime.workers import Workers
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.notices import check_choice, warn
from .._graph.outages import combinations, listed_faults, read_probability
from .._graph.topology import Attribute
from .._graph.weights import Units
from .._tables.demand import Volumes, read_demand, read_population
from .fault_report import DemandRisk, FaultLoss, FaultReport
from .records import records


class _Default(int):
    """A number that the caller did not give."""


_ONE = _Default(1)


@dispatchable("G")
@documented
def cft_demand_report(
    G: nx.Graph,
    demand: Any,
    *,
    faults: Any = None,
    probability: Any = None,
    max_faults: int = _ONE,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> FaultReport:
    """Report the volume that each fault loses and delays, and each demand's risk.

    Every demand takes a shortest surviving route. Capacities are not read.

    Parameters
    ----------
    G : NetworkX graph
    demand : mapping, iterable, Series or DataFrame
        ``{(source, target): volume}``, ``{source: {target: volume}}``, or rows of
        ``(source, target)`` or ``(source, target, volume)``. The volume defaults to 1,
        and repeats add up. A Series is indexed by pairs. A DataFrame has those two or
        three columns, or is a matrix with sources for its index and targets for its
        columns.
    {examined}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    FaultReport
        A demand that has no route to begin with counts in no fault's row, and draws a
        warning.

    Raises
    ------
    NodeNotFound
        If an end of a demand is not in `G`.
    ValueError
        If a volume is negative or not finite, a probability or a fault is invalid, or
        there are too many combinations.

    See Also
    --------
    cft_access_report, cft_edge_detours

    Notes
    -----
    Demands that share an end share one shortest-path tree, which is repaired once for
    each color on their routes. A demand between nearby nodes is searched for locally.
    A second color is tried only if it lies on a route that the first one left. Memory
    grows with the graph and the rows of the report. With float weights, a relative
    increase of 1e-9 or less counts as none.

    Examples
    --------
    >>> G = nx.cycle_graph("abcd")
    >>> G.edges["a", "b"]["color"] = "duct"
    >>> G.add_edge("d", "e", color="ferry")
    >>> nx_cft.cft_demand_report(G, {("a", "b"): 500, ("a", "e"): 20})
    FaultReport: 2 demands, of volume 520
    2 faults: 1 with losses, 1 with delays only
    color  lost  delayed  added_length  max_increase
    ferry    20        0             0             0
    duct      0      500         1,000             2
    """
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    case = _Case.read(graph, faults, max_faults, probability)
    source, target, volumes = read_demand(graph.topology, demand)
    demands = Demands(source, target, volumes.values)
    risks, losses = study_demands(case.study, demands, workers)
    return case.report(source, target, volumes, risks, losses)


@dispatchable("G")
@documented
def cft_access_report(
    G: nx.Graph,
    facilities: Any,
    *,
    population: Any = None,
    direction: str = "to",
    faults: Any = None,
    probability: Any = None,
    max_faults: int = _ONE,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> FaultReport:
    """Report how each fault changes the way to the nearest surviving facility.

    Parameters
    ----------
    G : NetworkX graph
    facilities : node or iterable of nodes
        Hospitals, depots or data centers, any of which will do. One that fails is just
        not there; only a demand's own node counts for ``lost_at_ends``.
    population : str, mapping, callable or None, default None
        The volume of each node: an attribute name, a mapping or Series by node, or a
        callable ``(node, data)``. A node without one, or with None, has no demand. By
        default every node counts 1.
    direction : {"to", "from"}, default "to"
        In a digraph, whether routes run to the facility or from it.
    {examined}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    FaultReport
        Each demand's `source` is the node, and its `target` a nearest facility with no
        fault. A node that reaches none counts in no fault's row, and draws a warning.

    Raises
    ------
    NodeNotFound
        If a facility, or a node of `population`, is not in `G`.
    ValueError
        If a population is negative or not finite, a probability or a fault is invalid,
        or there are too many combinations.

    See Also
    --------
    cft_demand_report

    Notes
    -----
    It costs as much as one source of :func:`cft_fault_impact`, however many facilities
    there are. So more than one thread helps only if `max_faults` is above 1.

    Examples
    --------
    >>> G = nx.path_graph(["clinic", "town", "village", "farm", "hospital"])
    >>> G.edges["clinic", "town"]["color"] = "flood"
    >>> report = nx_cft.cft_access_report(
    ...     G, ["clinic", "hospital"], population={"town": 900, "farm": 4}
    ... )
    >>> report.faults[0].delayed
    900
    >>> town = report.demands[0]
    >>> town.target, town.distance, town.worst_distance, town.worst_fault
    ('clinic', 1, 3, 'flood')
    """
    check_choice("direction", direction, ("to", "from"))
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    case = _Case.read(graph, faults, max_faults, probability)
    roots = graph.sources(facilities, "facility")
    nodes, volumes = read_population(G, graph.topology, population)
    risks, losses, nearest = study_access(
        case.study, roots, nodes, volumes.values, direction == "to", workers
    )
    return case.report(nodes, nearest, volumes, risks, losses)


class _Case(NamedTuple):
    """The faults to examine in a graph, and the way back to their names."""

    graph: ColoredGraph
    study: Study
    is_listed: bool
    probability: Floats | None

    @classmethod
    def read(
        cls, graph: ColoredGraph, faults: Any, max_faults: Any, probability: Any
    ) -> "_Case":
        if faults is not None and max_faults is not _ONE:
            raise ValueError("give either faults or max_faults, and not both")
        palette, is_listed = graph.palette, faults is not None
        numbering = combinations(palette, 0 if is_listed else max_faults)
        listed = listed_faults(palette, faults if is_listed else [])
        chances = read_probability(palette, probability)
        study = Study(
            graph.network,
            graph.faults,
            graph.node_colors,
            numbering,
            listed,
            Chances.build(chances, listed),
            graph.units.tolerance,
        )
        return cls(graph, study, is_listed, chances)

    def report(
        self, source: Ints, target: Ints, volumes: Volumes, risks: Risks, losses: Losses
    ) -> FaultReport:
        demands = self._demand_rows(source, target, volumes, risks)
        if len(stranded := indices(risks.distance == np.inf)):
            first = demands[stranded[0]]
            to = "a facility" if first.target is None else repr(first.target)
            warn(
                f"{len(stranded):,} of {len(demands):,} demands have no route even "
                f"with no fault, such as that between {first.source!r} and {to}. They "
                "count in no fault's row"
            )
        faults = self._fault_rows(Units(volumes.integral), losses)
        return FaultReport(faults, demands, self._unexamined())

    def _sets(self, numbers: Ints) -> Rows:
        study = self.study
        return (
            study.listed.take(numbers)
            if self.is_listed
            else study.numbering.sets(numbers)
        )

    def _fault_rows(self, counts: Units, losses: Losses) -> list[FaultLoss]:
        numbering, units = self.study.numbering, self.graph.units
        always = self.study.listed.size or numbering.colors * (numbering.most > 0)
        harmless = np.ones(always, np.bool_)
        harmless[losses.fault[losses.fault < always]] = False
        fault = np.concatenate([losses.fault, indices(harmless)])
        values = np.zeros((len(fault), COLUMNS))
        values[: len(losses.fault)] = losses.values.reshape(-1, COLUMNS)
        lost, at_ends, delayed, added, greatest = values.T
        order = np.lexsort((fault, -added / units.scale, -lost))
        sets, chances = self._sets(fault[order]), None
        if self.probability is not None:
            chances = chance_of_sets(self.probability, sets).tolist()
        is_whole = units.integral and counts.integral and added.max(initial=0) < 2**53
        return records(
            FaultLoss,
            self.graph.palette.name_sets(sets),
            *(counts.numbers(column[order]) for column in (lost, at_ends, delayed)),
            units._replace(integral=bool(is_whole)).numbers(added[order]),
            units.numbers(greatest[order]),
            chances or repeat(None),
        )

    def _demand_rows(
        self, source: Ints, target: Ints, volumes: Volumes, risks: Risks
    ) -> list[DemandRisk]:
        units, node = self.graph.units, [*self.graph.topology.nodes, None].__getitem__
        numbers, places = np.unique(np.r_[NONE, risks.fault], return_inverse=True)
        names: list[Hashable] = [
            None,
            *self.graph.palette.name_sets(self._sets(numbers[1:])),
        ]
        chance = np.where(risks.distance < np.inf, np.minimum(risks.chance, 1.0), 1.0)
        return records(
            DemandRisk,
            map(node, source.tolist()),
            map(node, target.tolist()),
            Units(volumes.integral).numbers(volumes.values),
            units.numbers(risks.distance),
            units.numbers(risks.distance + risks.increase),
            map(names.__getitem__, places[1:].tolist()),
            repeat(None) if self.probability is None else chance.tolist(),
        )

    def _unexamined(self) -> float | None:
        if self.probability is None:
            return None
        study = self.study
        examined = study.chances.listed[study.listed.lengths() > 0].sum()
        beyond = chance_of_more_than(self.probability, study.numbering.most)
        return max(0.0, beyond - float(examined))
