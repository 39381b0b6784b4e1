"""Price a choice of metrics exactly, by the engine of the load and latency reports."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._graph.weights import Units
from .._loads.api import load_problem
from .._loads.batches import study_loads
from .._loads.peaks import TOLERANCE, Worst, is_above
from .._reports.scenarios import Scenarios
from .._reports.trips import Trips
from .._runtime.workers import Workers
from .._search.rows import Floats, Ints, ints
from .annealing import Prices


class Sizing(NamedTuple):
    metrics: Floats  # by edge
    modules: Floats  # by link: how many to add
    cost: float  # infinite if a demand is too slow
    worst: Worst
    too_slow: Ints  # the faults under which one is


@dataclass(frozen=True, eq=False)
class Backbone:
    trips: Trips
    scenarios: Scenarios
    prices: Prices
    workers: Workers
    timed: Trips | None  # the same by latency, with the limits as `longest`

    def routed_by(self, metrics: Floats) -> Trips:
        graph = self.trips.graph
        if metrics is graph.lengths:
            return self.trips
        whole = replace(graph, lengths=metrics, units=Units(graph.units.integral))
        return replace(self.trips, graph=whole)

    def sized(self, metrics: Floats) -> Sizing:
        trips = self.routed_by(metrics)
        link, allowed, price, module, is_whole = self.prices
        problem = load_problem(trips, self.scenarios)
        worst = study_loads(problem, False, 0, self.workers)[0].worst
        load = worst.load * (1 - is_whole * TOLERANCE / 2)  # rounding buys no module
        excess, modules = (load - allowed) / module, np.zeros(len(price))
        is_over = is_above(worst.load, allowed)
        np.maximum.at(modules, link[is_over], excess[is_over])
        modules, too_slow = np.ceil(modules) if is_whole else modules, ints(0)
        if self.timed is not None and trips is not self.trips:
            timed = replace(self.timed, metric=trips.graph)
            latency, fault = worst_latencies(timed, self.scenarios, self.workers)
            too_slow = fault[latency > self.timed.demands()[0].cutoff]
        cost = math.inf if len(too_slow) else math.fsum(price * modules)
        return Sizing(metrics, modules, cost, worst, too_slow)


def worst_latencies(
    timed: Trips, scenarios: Scenarios, workers: Workers
) -> tuple[Floats, Ints]:
    """Return each demand's, and its fault. One that cuts it off does not count."""
    risks = replace(timed, longest=None).examine(scenarios, 0, workers, False)[0]
    return risks.distance + risks.increase, risks.fault
