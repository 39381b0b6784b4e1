"""The input of the search: which upgrade protects which edge, in each scenario."""

from typing import NamedTuple

import numpy as np

from .._reports.demands import Demands
from .._reports.tally import Study
from .._search.network import Network
from .._search.packing import pair_keys, split_keys
from .._search.rows import NONE, Floats, Ints, Rows, flatnonzero, offsets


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
    weight: Floats  # its probability or frequency, or 1
    failing: Rows  # the edges that fail
    protections: Rows  # the upgrades that protect any of those
    protection: Ints  # by item of `failing`: a place in that row, or NONE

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
        scenario, upgrade = failing.owners(), upgrades.protect[failing.indices]
        dead = faults.nodes.unions(scenarios, network.nodes).keys()
        for end in network.tail, network.head:
            upgrade[np.isin(pair_keys(scenario, end[failing.indices]), dead)] = NONE
        protectable = flatnonzero(upgrade != NONE)
        pairs, place = np.unique(
            pair_keys(scenario[protectable], upgrade[protectable]), return_inverse=True
        )
        owner, protections = split_keys(pairs)
        indptr = offsets(np.bincount(owner, minlength=scenarios.size))
        upgrade[protectable] = place - indptr[scenario[protectable]]
        common = network, demands, study.tolerance, noise, upgrades, weight
        return cls(*common, failing, Rows(indptr, protections), upgrade)
