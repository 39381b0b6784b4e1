"""The input of the search: the scenarios, the upgrades, and what a demand counts."""

import math
from math import inf
from typing import NamedTuple

import numpy as np

from .._reports.demands import Demands, choose_roots
from .._reports.tally import Study
from .._runtime.compile import step
from .._search.network import Network
from .._search.packing import number_of, pair_keys
from .._search.rows import NONE, Floats, Ints, Rows, ints

UP, PROTECTABLE, DOWN = range(3)  # an edge in a scenario


class Upgrades(NamedTuple):
    build: Ints  # by edge: the upgrade without which it does not exist, or NONE
    protect: Ints  # by edge: the upgrade that frees it of its own colors, or NONE
    cost: Floats  # by upgrade; infinite if it cannot be had


class Targets(NamedTuple):
    """The demands, by the root from which they are searched."""

    root: Ints  # flagged if the routes run to it
    members: Rows
    far_end: Ints
    volume: Floats  # in `Instance.quantum`
    cutoff: Floats
    today: Floats  # beyond which it is delayed; infinite if delay is no harm
    penalty: float
    tolerance: float
    first: Ints  # by node: a linked list of the root's demands that end there
    following: Ints  # by demand: the next in that list


class Instance(NamedTuple):
    """A scenario is a set of colors."""

    network: Network  # with everything built
    targets: Targets
    upgrades: Upgrades
    weight: Floats  # by scenario: its probability or frequency, or 1
    failing: Rows  # by scenario: the edges that fail
    states: Ints  # by slot of that: PROTECTABLE or DOWN
    quantum: float  # harm is a whole number of these, so no sum depends on its order

    @classmethod
    def build(
        cls,
        study: Study,
        demands: Demands,
        today: Floats,
        penalty: float,
        upgrades: Upgrades,
        scenarios: tuple[Rows, Floats],
    ) -> "Instance":
        network, faults, (sets, weight) = study.network, study.faults, scenarios
        failing = faults.edges.unions(sets, network.edges)
        is_down = upgrades.protect[failing.indices] == NONE
        if len(dead := faults.nodes.unions(sets, network.nodes).keys()):
            for end in network.tail, network.head:
                ends = pair_keys(failing.owners(), end[failing.indices])
                is_down |= np.isin(ends, dead)
        states = np.where(is_down, DOWN, PROTECTABLE).astype(np.uint8)

        source, target, volume, cutoff = demands
        most = float(volume @ np.maximum(penalty, np.where(today < inf, today, 0)))
        quantum = math.ldexp(1, math.frexp(most)[1] - 61)
        roots = choose_roots(network, source, target)
        distinct, members = Rows.by_value(roots)
        far_end = (source ^ target ^ number_of(roots)).astype(np.int32)
        harm = volume / quantum, cutoff, today, penalty, study.tolerance
        lists = ints(network.nodes, NONE), ints(len(roots))
        targets = Targets(distinct, members, far_end, *harm, *lists)
        return cls(network, targets, upgrades, weight, failing, states, quantum)


def harm_of(targets: Targets, demand: int, length: float) -> int:
    """Return what a demand counts if its route has that length."""
    today, delay = targets.today[demand], 0.0
    if length == inf or length > targets.cutoff[demand]:
        delay = targets.penalty
    elif today < inf and abs(length - today) > targets.tolerance * today:
        delay = length - today
    return int(targets.volume[demand] * delay)


@step
def list_demands(targets: Targets, group: int) -> float:
    """Link the demands of a root by their far ends. Return their greatest cutoff."""
    (indptr, members), limit = targets.members, 0.0
    for slot in range(indptr[group], indptr[group + 1]):
        demand = members[slot]
        targets.following[demand] = targets.first[targets.far_end[demand]]
        targets.first[targets.far_end[demand]] = demand
        limit = max(limit, targets.cutoff[demand])
    return limit


@step
def unlist_demands(targets: Targets, group: int) -> None:
    indptr, members = targets.members
    for slot in range(indptr[group], indptr[group + 1]):
        targets.first[targets.far_end[members[slot]]] = NONE
