"""The input of a load analysis: demands by target, and faults that are equivalent."""

from typing import NamedTuple

import numpy as np

from .._fault_sets.examined import Examined
from .._search.chains import chain_leaders, first_alike
from .._search.network import Faults, Network
from .._search.packing import split_keys
from .._search.rows import Floats, Ints, Mask, Rows, flatnonzero
from .rerouting import arc_count


class Capacities(NamedTuple):
    """By arc."""

    capacity: Floats
    allowed: Floats  # a load above this is an overload


class LoadProblem(NamedTuple):
    network: Network  # reversed
    faults: Faults
    examined: Examined
    leader: Ints  # by color: the first that breaks the same chains (`_search.chains`)
    targets: Ints
    demands: Rows  # by target
    source: Ints  # by demand
    volume: Floats
    staying: Floats  # by node: its demand to itself
    limits: Capacities

    @classmethod
    def build(
        cls,
        network: Network,
        faults: Faults,
        examined: Examined,
        demands: tuple[Ints, Ints, Floats],
        limits: Capacities | None,
    ) -> "LoadProblem":
        """With no `limits`, each arc has 1, so that its utilization is its load."""
        source, target, volume = demands
        targets, by_target = Rows.by_value(target)
        stays = source == target
        chain = chain_leaders(network, np.arange(network.edges), np.r_[source, targets])
        return cls(
            network.reversed(),
            faults,
            examined,
            first_alike(faults.edges, chain),
            targets,
            by_target,
            source,
            volume,
            np.bincount(source[stays], volume[stays], network.nodes).astype(float),
            limits or Capacities(*np.ones((2, arc_count(network)))),
        )

    @property
    def arcs(self) -> int:
        return arc_count(self.network)

    @property
    def is_leader(self) -> Mask:
        return self.leader == np.arange(len(self.leader))

    def distinct(self, sets: Rows) -> tuple[Rows, Ints, Ints]:
        """Put leaders for colors, and return the distinct sets, as `np.unique` would.

        Next come where each first occurs, and which of them each of the `sets` is.
        """
        leaders = Rows(sets.indptr, self.leader[sets.indices])
        keys = np.sort(leaders.keys(), kind="stable")
        sets = Rows(sets.indptr, split_keys(keys)[1]).without_repeats(len(self.leader))
        first = sets.first_equal(len(self.leader))
        is_first = first == np.arange(sets.size)
        own = flatnonzero(is_first)
        return sets.take(own), own, (is_first.cumsum() - 1)[first]

    def lost_in_place(self, sets: Rows) -> Floats:
        """Return each set's loss of the demands from a node to itself."""
        nodes = self.faults.nodes.where(self.staying[self.faults.nodes.indices] > 0)
        if not len(nodes.indices):
            return np.zeros(sets.size)
        down = nodes.unions(sets, self.network.nodes)
        lost = np.bincount(down.owners(), self.staying[down.indices], sets.size)
        return lost.astype(float)
