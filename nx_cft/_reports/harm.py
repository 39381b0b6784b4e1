"""Whom each fault harms, by how much, and how likely."""

from itertools import repeat
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._docs import documented
from .._engine.core.rows import Floats, Ints
from .._engine.reports.chances import Chances, chance_of_more_than, chance_of_sets
from .._engine.reports.demands import Demands, study_access, study_demands
from .._engine.reports.losses import Losses, LossSums
from .._engine.reports.tally import Risks, Study
from .._engine.runtime.workers import Workers
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.notices import check_choice
from .._graph.topology import Attribute
from .._graph.weights import Units
from .._tables.demand import Volumes, read_population, read_volumes
from .fault_report import DemandRisk, FaultLoss, FaultReport
from .options import (
    ONE,
    fault_names,
    read_examined,
    read_probability,
    read_top,
    warn_of_stranded,
)
from .records import records
from .transit import Transit, read_transit


@dispatchable("G")
@documented
def cft_demand_report(
    G: nx.Graph,
    demand: Any,
    *,
    faults: Any = None,
    probability: Any = None,
    max_faults: int = ONE,
    top: int | None = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> FaultReport:
    """Report the volume that each fault loses and delays, and each demand's risk.

    Every demand takes a shortest surviving route. For what the links then carry, see
    :func:`cft_load_report`.

    Parameters
    ----------
    G : NetworkX graph
    {demand}
    {examined}
    {probability}
    {no_transit}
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
    MemoryError
        If the rows would not fit in memory. Pass `top`.

    See Also
    --------
    cft_access_report, cft_edge_detours, cft_load_report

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
    workers, top = Workers.checked(n_jobs, progress), read_top(top)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    case = _Case.read(graph, faults, max_faults, probability, no_transit)
    source, target, volumes = read_volumes(graph.topology, demand)
    demands = Demands(*case.transit.ends(source, target), volumes.values)
    risks, losses = study_demands(case.study, demands, top, workers)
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
    max_faults: int = ONE,
    top: int | None = None,
    no_transit: Any = (),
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
    {probability}
    {no_transit}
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
    MemoryError
        If the rows would not fit in memory. Pass `top`.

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
    workers, top = Workers.checked(n_jobs, progress), read_top(top)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    case = _Case.read(graph, faults, max_faults, probability, no_transit)
    roots = graph.sources(facilities, "facility")
    nodes, volumes = read_population(G, graph.topology, population)
    # A facility is at no distance from itself, even if routes may not pass it.
    inbound, receiver = direction == "to", case.transit.receiver
    if inbound:
        ends = np.where(np.isin(nodes, roots), receiver[nodes], nodes)
        roots = receiver[roots].tolist()
    else:
        ends = np.where(np.isin(nodes, roots), nodes, receiver[nodes])
    risks, losses, nearest = study_access(
        case.study, roots, ends, volumes.values, inbound, top, workers
    )
    return case.report(nodes, case.transit.original[nearest], volumes, risks, losses)


class _Case(NamedTuple):
    """The faults to examine in a graph, and the way back to their names."""

    graph: ColoredGraph
    transit: Transit
    study: Study
    probability: Floats | None

    @classmethod
    def read(
        cls,
        graph: ColoredGraph,
        faults: Any,
        max_faults: Any,
        probability: Any,
        no_transit: Any,
    ) -> "_Case":
        examined = read_examined(graph.palette, faults, max_faults)
        chances = read_probability(graph.palette, probability)
        transit = read_transit(graph, no_transit)
        study = Study(
            transit.network,
            transit.faults,
            transit.node_colors,
            examined,
            Chances.build(chances, examined.listed),
            graph.units.tolerance,
        )
        return cls(graph, transit, study, chances)

    def report(
        self, source: Ints, target: Ints, volumes: Volumes, risks: Risks, sums: LossSums
    ) -> FaultReport:
        stranded, outcome = risks.distance == np.inf, "count in no fault's row"
        warn_of_stranded(self.graph.topology, source, target, stranded, outcome)
        report = FaultReport(
            self._fault_rows(Units(volumes.integral), sums.worst.rows()),
            self._demand_rows(source, target, volumes, risks),
            self._unexamined(),
        )
        if len(report.faults) < sums.counts[0]:
            report._totals = tuple(sums.counts.tolist())
        return report

    def _fault_rows(self, counts: Units, losses: Losses) -> list[FaultLoss]:
        lost, at_ends, delayed, added, greatest = losses.values.T
        units, sets, chances = (
            self.graph.units,
            self.study.examined.sets(losses.fault),
            None,
        )
        if self.probability is not None:
            chances = chance_of_sets(self.probability, sets).tolist()
        is_whole = units.integral and counts.integral and added.max(initial=0) < 2**53
        return records(
            FaultLoss,
            self.graph.palette.name_sets(sets),
            *map(counts.numbers, (lost, at_ends, delayed)),
            units._replace(integral=bool(is_whole)).numbers(added),
            units.numbers(greatest),
            chances or repeat(None),
        )

    def _demand_rows(
        self, source: Ints, target: Ints, volumes: Volumes, risks: Risks
    ) -> list[DemandRisk]:
        units, node = self.graph.units, [*self.graph.topology.nodes, None].__getitem__
        chance = np.where(risks.distance < np.inf, np.minimum(risks.chance, 1.0), 1.0)
        return records(
            DemandRisk,
            map(node, source.tolist()),
            map(node, target.tolist()),
            Units(volumes.integral).numbers(volumes.values),
            units.numbers(risks.distance),
            units.numbers(risks.distance + risks.increase),
            fault_names(self.graph.palette, self.study.examined, risks.fault),
            repeat(None) if self.probability is None else chance.tolist(),
        )

    def _unexamined(self) -> float | None:
        if self.probability is None:
            return None
        numbering, listed = self.study.examined
        examined = self.study.chances.listed[listed.lengths() > 0].sum()
        beyond = chance_of_more_than(self.probability, numbering.most)
        return max(0.0, beyond - float(examined))
