"""Group demands by a common end, study each group the cheaper way, and add up."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._runtime.workers import Workers
from .._search.network import Network, under_one_root
from .._search.packing import flag_of, flagged, number_of
from .._search.rows import NONE, Floats, Ints, Rows, ints, picked
from .by_route import DemandBatch, study_batch
from .by_tree import DemandGroup, study_group
from .losses import Losses, LossSums, Window
from .tally import Risks, Study, merge_risks

# Sums must not depend on `n_jobs`, so neither do these.
_TASKS = 8  # at least, where the work can be shared out at little cost
_GROUPS_IN_A_BATCH = 64  # at least


class Demands(NamedTuple):
    source: Ints
    target: Ints
    volume: Floats
    cutoff: Floats  # the longest route that counts


Group = tuple[Ints, DemandGroup]  # with the numbers of its demands


class Findings:
    """The risks of the `demands` and the `top` rows, as they are added up."""

    def __init__(
        self, study: Study, demands: Demands, top: Any, workers: Workers
    ) -> None:
        self.study, self.demands, self._workers = study, demands, workers
        self._top = -1 if top is None else top

    def in_passes(
        self, one_pass: Callable[[], None], is_lone: bool = False
    ) -> tuple[Risks, LossSums, Ints]:
        """Return the risks, the sums, and the node after each route's root.

        Later passes add only rows; see `losses.Window`.
        """
        examined, size = self.study.examined, len(self.demands.volume)
        always, faults = examined.always, examined.size_ends()[-1]
        self._sums = LossSums(Window(0, faults, self._top, always, is_lone))
        self._sums.add(Losses.harmless(always))
        first = None
        while first is None or self._sums.close_window(faults):
            self.study = self.study._replace(window=self._sums.window)
            self._risks, self._second = Risks.allocate(size), ints(size, NONE)
            one_pass()
            first = first or (self._risks, self._sums, self._second)
        return first

    def of_pairs(self) -> None:
        """Search for each demand, and take a tree where that costs less."""
        (source, target, volume, cutoff), network = self.demands, self.study.network
        roots, members = Rows.by_value(choose_roots(network, source, target))
        count = min(4 * _TASKS, -(-len(roots) // _GROUPS_IN_A_BATCH))
        parts = np.array_split(np.arange(len(roots)), count) if count else []
        chosen, allowance = list(map(members.take, parts)), cost_of_a_tree(network)
        bounded = self.demands._replace(cutoff=np.nextafter(cutoff, np.inf))
        batches = [DemandBatch(s, *picked(bounded, i), allowance) for s, i in chosen]
        results = self._workers.map(study_batch, self.study, batches, "batches")
        groups = []
        for i, (done, found, losses) in enumerate(results):
            keep = done.repeat(chosen[i].lengths())
            self._add(chosen[i].indices[keep], picked(found, keep), losses)
            for root, own in ((roots[j], members.row(j)) for j in parts[i][~done]):
                node, backwards = int(number_of(root)), bool(flag_of(root))
                columns = source[own] ^ target[own] ^ node, volume[own], cutoff[own]
                groups.append((own, DemandGroup(node, backwards, *columns)))
        if groups:
            self.by_trees(groups)

    def of_access(self) -> None:
        """Take the tree of a study that is `rooted_at` the facilities."""
        nodes, _, volume, cutoff = self.demands
        group = DemandGroup(self.study.network.nodes - 1, False, nodes, volume, cutoff)
        self.by_trees([(np.arange(len(nodes), dtype=np.int32), group)])

    def by_trees(self, groups: list[Group], study_one: Any = study_group) -> None:
        has_sets = self.study.examined.numbering.most > 1
        parts = -(-_TASKS // max(len(groups), 1)) if has_sets else 1
        tasks = [g._replace(share=(i, parts)) for _, g in groups for i in range(parts)]
        results = self._workers.map(study_one, self.study, tasks, "trees")
        for i, (routed, found, losses, after_root) in enumerate(results):
            demands = groups[i // parts][0][routed]
            self._add(demands, found, losses)
            self._second[demands] = after_root

    def _add(self, demands: Ints, found: Risks, losses: LossSums) -> None:
        merge_risks(self._risks, demands, found, self.study.tolerance)
        self._sums.absorb(losses)


def rooted_at(study: Study, facilities: list[int], inbound: bool) -> Study:
    """Add a last node, from which routes run through a facility to all others."""
    network = study.network.reversed() if inbound else study.network
    rooted, faults, *_ = under_one_root(network, study.faults, facilities)
    node_colors = Rows.joined([study.node_colors, Rows.empty(1)])
    return study._replace(network=rooted, faults=faults, node_colors=node_colors)


def cost_of_a_tree(network: Network) -> int:
    """Estimate the work of growing and repairing one, with the calls from Python."""
    return 12 * network.arcs + 30_000


def choose_roots(network: Network, source: Ints, target: Ints) -> Ints:
    """Choose an end of each demand, and few in all. A directed target is `flagged`."""
    out, into = flagged(source, False), flagged(target, network.directed)
    busy = np.bincount(np.concatenate([out, into]))
    at_target = (busy[into] > busy[out]) | ((busy[into] == busy[out]) & (into < out))
    choices = out, into, np.where(at_target, into, out)
    return min(choices, key=lambda roots: np.count_nonzero(np.bincount(roots)))
