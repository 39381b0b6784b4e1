"""The demands of a report: read them, have them studied, and write the rows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import repeat
from typing import Any

import networkx as nx
import numpy as np

from .._graph.gate import ColoredGraph
from .._graph.notices import check_choice
from .._graph.weights import Units
from .._runtime.host import warn
from .._runtime.workers import Workers
from .._search.margins import longest_within
from .._search.rows import NONE, Floats, Ints, Mask, flatnonzero, ints
from .._tables.direct import Volumes, read_population, read_volumes
from .demands import Demands, Findings, rooted_at
from .fault_report import DemandRisk, FaultLoss, FaultReport
from .latency import study_latencies
from .losses import Losses, LossSums
from .options import describe_routes, read_cutoffs
from .records import records
from .scenarios import Scenarios, read_scenarios
from .tally import Risks, Study
from .transit import Transit, read_closed, transit_of


@dataclass(frozen=True, eq=False)
class Trips:
    """Demands in a graph: between pairs, or between nodes and the nearest facility."""

    graph: ColoredGraph
    closed: list[int]  # the nodes of `no_transit`
    source: Ints
    target: Ints  # NONE for a facility
    volumes: Volumes
    facilities: list[int] | None = None
    inbound: bool = False  # routes run to the facilities
    cutoff: Any = None  # as it was given
    longest: Floats | None = None  # by demand: the length that this allows
    metric: ColoredGraph | None = None  # chooses the routes, if `graph` has latencies

    @classmethod
    def between(cls, graph: ColoredGraph, demand: Any, no_transit: Any) -> "Trips":
        closed = read_closed(graph, no_transit)
        return cls(graph, closed, *read_volumes(graph.topology, demand))

    @classmethod
    def of_access(
        cls,
        G: nx.Graph,
        graph: ColoredGraph,
        facilities: Any,
        population: Any,
        direction: str,
        no_transit: Any,
        role: str = "facility",
    ) -> "Trips":
        check_choice("direction", direction, ("to", "from"))
        closed = read_closed(graph, no_transit)
        roots = graph.sources(facilities, role)
        nodes, volumes = read_population(G, graph.topology, population)
        anywhere = ints(len(nodes), NONE)
        return cls(graph, closed, nodes, anywhere, volumes, roots, direction == "to")

    def measured_by(self, latency: Any) -> "Trips":
        if latency is None:
            return self
        return replace(self, graph=self.graph.measured_by(latency), metric=self.graph)

    def within(
        self, cutoff: Any, workers: Workers, even_stranded: bool = False, *used: Any
    ) -> "Trips":
        """Add a cutoff. A callable is not asked about a demand that has no route.

        `used` are the further attributes that the call reads, and so are no lengths.
        """
        if cutoff is None:
            return self
        self.graph.check_measure("cutoff", list(used))
        longest = self.limits("cutoff", cutoff, workers, even_stranded)
        return replace(self, cutoff=cutoff, longest=longest)

    def limits(
        self, name: str, cutoff: Any, workers: Workers, even_stranded: bool = False
    ) -> Floats:
        """Return, by demand, the longest route that the option of that name allows."""
        graph, limits = self.graph, np.full(len(self.source), np.inf)
        if callable(cutoff):
            distance, target = self.distances(workers._replace(progress=False))
            asked = flatnonzero((distance < np.inf) | even_stranded)
            ends = self.names(self.source[asked]), self.names(target[asked])
            given = list(map(cutoff, *ends, graph.units.numbers(distance[asked])))
            limits[asked] = read_cutoffs(given, graph, name, ends)
        else:
            limits[:] = graph.length(name, cutoff)
        return longest_within(limits, graph.units.scale, graph.units.tolerance)

    def without(self, edges: Mask, nodes: Mask | None = None) -> "Trips":
        """Take some edges from the graph, and the facilities at some nodes."""
        graph = replace(self.graph, lengths=np.where(edges, np.inf, self.graph.lengths))
        left = self.facilities
        if left is not None and nodes is not None:
            left = [node for node in left if not nodes[node]]
        return replace(self, graph=graph, facilities=left)

    def names(self, nodes: Ints) -> list[Any]:
        return list(map([*self.graph.topology.nodes, None].__getitem__, nodes.tolist()))

    @cached_property
    def transit(self) -> Transit:
        return transit_of(self.metric or self.graph, self.closed)

    def demands(self) -> tuple[Demands, list[int] | None]:
        """Return the demands and the facilities by their numbers in `transit`."""
        receiver, roots, longest = self.transit.receiver, self.facilities, self.longest
        longest = np.full(len(self.source), np.inf) if longest is None else longest
        if roots is None:
            ends = self.transit.ends(self.source, self.target)
        else:
            # A facility is at no distance from itself, even if routes may not pass it.
            receives = np.isin(self.source, roots) == self.inbound
            ends = np.where(receives, receiver[self.source], self.source), self.target
            roots = receiver[roots].tolist() if self.inbound else roots
        return Demands(*ends, self.volumes.values, longest), roots

    def study(self, scenarios: Scenarios) -> Study:
        network, faults, node_colors, *_ = self.transit
        cases = scenarios.examined, scenarios.chances()
        return Study(network, faults, node_colors, *cases, self.graph.units.tolerance)

    def examine(
        self,
        scenarios: Scenarios,
        top: int | None,
        workers: Workers,
        counts_cuts: bool = True,
    ) -> tuple[Risks, LossSums, Ints]:
        """Return the risks, the rows of the faults, and each demand's target."""
        study, (demands, roots) = self.study(scenarios), self.demands()
        rooted = study if roots is None else rooted_at(study, roots, self.inbound)
        findings = Findings(rooted, demands, top, workers)
        if roots is not None:
            risks, sums, nearest = findings.in_passes(findings.of_access, is_lone=True)
            return risks, sums, self.transit.original[nearest]
        one_pass: Callable[[], None] = findings.of_pairs
        if self.metric is not None:
            latency = self.graph.lengths[self.transit.edge]
            one_pass = partial(study_latencies, findings, latency, counts_cuts)
        return *findings.in_passes(one_pass)[:2], self.target

    def distances(self, workers: Workers) -> tuple[Floats, Ints]:
        """Return each demand's distance and target, with no fault."""
        no_fault = read_scenarios(self.graph.palette, [])
        risks, _, target = self.examine(no_fault, 0, workers)
        return risks.distance, target

    def warn_of(self, stranded: Mask, outcome: str) -> None:
        if stranded.any():
            first = int(stranded.argmax())
            source, target = self.names(np.r_[self.source[first], self.target[first]])
            warn(
                f"{stranded.sum():,} of {len(stranded):,} demands have no route "
                f"{'within the cutoff ' * (self.cutoff is not None)}even with no "
                f"fault, such as that between {source!r} and "
                f"{'a facility' if target is None else repr(target)}. They {outcome}"
            )

    def report(
        self, scenarios: Scenarios, top: int | None, workers: Workers
    ) -> FaultReport:
        risks, sums, target = self.examine(scenarios, top, workers)
        self.warn_of(risks.distance == np.inf, "count in no fault's row")
        return self.written(scenarios, risks, sums, target)

    def written(
        self, scenarios: Scenarios, risks: Risks, sums: LossSums, target: Ints
    ) -> FaultReport:
        """Return the report on what `examine` has found."""
        faults = self._fault_rows(scenarios, sums.worst.rows())
        demands = self._demand_rows(scenarios, target, risks)
        report = FaultReport(faults, demands, scenarios.unexamined())
        if len(report.faults) < sums.counts[0]:
            report._totals = tuple(sums.counts.tolist())
        if scenarios.is_weighted:
            volume, scale = self.volumes.values, self.graph.units.scale
            lost, added = (volume * risks.chance).sum(), (volume * risks.expected).sum()
            report._expected = float(lost), float(added / scale)
            report._increases = (risks.expected / scale).tolist()
        report._routes = describe_routes(self.graph, self.cutoff, self.metric)
        lost = flatnonzero(risks.cause != NONE)
        causes = scenarios.blamed(risks.cause[lost])
        report._cut_off_by = dict(zip(lost.tolist(), causes, strict=True))
        return report

    def _fault_rows(self, scenarios: Scenarios, losses: Losses) -> list[FaultLoss]:
        lost, at_ends, delayed, added, greatest = losses.values.T
        units, counts = self.graph.units, Units(self.volumes.integral)
        is_whole = units.integral and counts.integral and added.max(initial=0) < 2**53
        return records(
            FaultLoss,
            scenarios.names(losses.fault),
            *map(counts.numbers, (lost, at_ends, delayed)),
            units._replace(integral=bool(is_whole)).numbers(added),
            units.numbers(greatest),
            scenarios.weights(losses.fault).tolist()
            if scenarios.is_weighted
            else repeat(None),
        )

    def _demand_rows(
        self, scenarios: Scenarios, target: Ints, risks: Risks
    ) -> list[DemandRisk]:
        units, rates = self.graph.units, scenarios.frequency
        always = 1.0 if rates is None else rates.sum()
        has_route = risks.distance < np.inf
        chance = np.where(has_route, np.minimum(risks.chance, always), always)
        return records(
            DemandRisk,
            self.names(self.source),
            self.names(target),
            Units(self.volumes.integral).numbers(self.volumes.values),
            units.numbers(risks.distance),
            units.numbers(risks.distance + risks.increase),
            scenarios.blamed(risks.fault),
            chance.tolist() if scenarios.is_weighted else repeat(None),
        )
