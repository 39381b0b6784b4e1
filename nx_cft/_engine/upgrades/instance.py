"""The input of the search: which upgrade cures which edge, in each fault scenario."""

from typing import NamedTuple

import numpy as np

from ..core.network import Network
from ..core.packing import pair_keys, split_keys
from ..core.rows import NONE, Floats, Ints, Rows, indices, offsets
from ..reports.demands import Demands
from ..reports.tally import Study


class Upgrades(NamedTuple):
    build: Ints  # by edge: the upgrade without which it does not exist, or NONE
    protect: Ints  # by edge: the upgrade that frees it of its own colors, or NONE
    cost: Floats  # by upgrade; infinite if it cannot be had


class Instance(NamedTuple):
    """A scenario is a set of colors. All rows, and `weight`, are by scenario."""

    network: Network  # with everything built
    demands: Demands
    tolerance: float  # of lengths
    noise: float  # the share of a sum of volumes that may be rounding
    upgrades: Upgrades
    weight: Floats
    failing: Rows  # the edges that fail
    remedies: Rows  # the upgrades that protect any of those
    remedy: Ints  # by item of `failing`: a place in the row of `remedies`, or NONE

    @classmethod
    def build(
        cls,
        study: Study,
        demands: Demands,
        noise: float,
        upgrades: Upgrades,
        scenarios: Rows,
        weight: Floats,
    ) -> "Instance":
        network, faults = study.network, study.faults
        failing = faults.edges.unions(scenarios, network.edges)
        scenario, upgrade = failing.owners(), upgrades.protect[failing.items]
        dead = faults.nodes.unions(scenarios, network.nodes).keys()
        for end in network.tail, network.head:
            upgrade[np.isin(pair_keys(scenario, end[failing.items]), dead)] = NONE
        curable = indices(upgrade != NONE)
        pairs, place = np.unique(
            pair_keys(scenario[curable], upgrade[curable]), return_inverse=True
        )
        owner, remedies = split_keys(pairs)
        start = offsets(np.bincount(owner, minlength=scenarios.size))
        upgrade[curable] = place - start[scenario[curable]]
        common = network, demands, study.tolerance, noise, upgrades, weight
        return cls(*common, failing, Rows(start, remedies), upgrade)
