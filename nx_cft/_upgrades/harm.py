"""State what a plan is to save: today's harm, and what upgrades can change of it."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._fault_sets.examined import check_rows_fit
from .._graph.gate import ColoredGraph
from .._graph.weights import Units, as_whole_numbers
from .._reports.demands import rooted_at
from .._reports.losses import ADDED, LOST, LossSums
from .._reports.scenarios import Scenarios
from .._reports.tally import Risks
from .._reports.trips import Trips
from .._runtime.workers import Workers
from .._search.rows import NONE, flatnonzero, ints, picked
from .instance import Instance, Upgrades


def read_penalty(graph: ColoredGraph, penalty: Any, *used: Any) -> float:
    """Return it as a length in the kernels."""
    graph.check_measure("penalty", list(used))
    if not 0 < (length := graph.length("penalty", penalty)) < 1e200:
        raise ValueError(f"penalty must be finite and above 0, not {penalty!r}")
    return length * graph.units.scale


def harm_to_save(
    whole: Trips,
    today: Trips,
    scenarios: Scenarios,
    upgrades: Upgrades,
    penalty: float | None,
    risks: Risks,
    sums: LossSums,
) -> tuple[Instance, float, Units]:
    """Keep what upgrades can change. Also return today's harm, and its unit."""
    lengths = whole.graph.units
    distance, is_stranded = risks.distance, risks.distance == np.inf
    if penalty is not None:  # which is a cutoff, as nothing counts more
        longest = np.minimum(whole.demands()[0].cutoff, distance + penalty)
        whole, today = (replace(trips, longest=longest) for trips in (whole, today))
        risks, sums, _ = today.examine(scenarios, None, Workers(1))
    (fault, values), worth = sums.worst.rows(), 1.0 if penalty is None else penalty
    by_fault = worth * values[:, LOST] + (penalty is not None) * values[:, ADDED]
    never_served = whole.volumes.values[is_stranded].sum()
    stranded = worth * never_served * scenarios.total_weight()
    harm = math.fsum([*(scenarios.weights(fault) * by_fault), stranded])

    harmful = np.sort(fault[by_fault > 0])
    wanted = risks.increase == np.inf if penalty is None else risks.increase > 0
    if (upgrades.build != NONE).any():
        served = whole.distances(Workers(1))[0]
        gains = (served < distance) & (is_stranded | (penalty is not None))
        if (gains := gains & (whole.volumes.values > 0)).any():  # under any fault
            check_rows_fit(count := scenarios.examined.size_ends()[-1])
            harmful, wanted = np.arange(count), wanted | gains

    study, (demands, roots) = whole.study(scenarios), whole.demands()
    build, protect = (column[whole.transit.edge] for column in upgrades[:2])
    is_twin = study.network.weight > whole.graph.lengths[whole.transit.edge]
    protect[is_twin] = NONE
    if roots is not None:
        study = rooted_at(study, roots, whole.inbound)
        root = ints(len(demands.source), study.network.nodes - 1)
        demands = demands._replace(source=root, target=demands.source)
        build, protect = (np.r_[c, ints(len(roots), NONE)] for c in (build, protect))
    wanted &= demands.volume > 0
    demands = picked(demands, wanted)
    volume, units = as_whole_numbers(demands.volume)
    usual = np.full(len(volume), np.inf) if penalty is None else distance[wanted]
    sets, weights = scenarios.with_no_fault(harmful)
    likely = flatnonzero(weights > 0)
    in_units = demands._replace(volume=volume)
    choices = Upgrades(build, protect, upgrades.cost)
    weighted = sets.take(likely), weights[likely]
    instance = Instance.build(study, in_units, usual, worth, choices, weighted)
    is_whole = whole.volumes.integral and not scenarios.is_weighted
    is_whole &= penalty is None or (lengths.integral and penalty % 1 == 0)
    scale = units.scale * (1 if penalty is None else lengths.scale)
    return instance, harm * units.scale, Units(is_whole, scale)
