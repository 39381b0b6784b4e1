"""Choose the edges for given pairs, from only those corridors that prove to matter.

Where routes tie over a long way, each color has long corridors of its own, and a few
paths serve them all. So the checker, which repairs trees, says which colors are still
unserved, and only some of those are traced (lazy constraint generation). If the edges
serve all colors, and the corridors in hand need each of them, then none can go.
"""

from collections.abc import Iterable

import numpy as np

from .._checks.violations import Case, Claim, violations
from .._runtime.progress import ProgressCallback, part_of
from .._search.chains import chain_leaders, distinct_faults
from .._search.network import Faults, Network, PairProblem
from .._search.rows import NONE, Floats, Ints, Mask, flatnonzero, ints
from .._solver.prices import positive
from .bridges import bridges
from .corridors import buy, joined, only, shared_prices, wide_ones, within
from .preserver import SourcePairs, as_corridors, pairs_by_source
from .routing import CorridorRouter, Corridors
from .tracing import Tracer, Traces, traces
from .tracing_by_repair import detours


def lazy_pairwise(problem: PairProblem, on_progress: ProgressCallback) -> Mask:
    """Flag the edges of a preserver for one fault, none of which can go."""
    network, faults, pairs, _, price = problem
    groups, terminals = pairs_by_source(network, pairs), pairs.ravel()
    faults = distinct_faults(network, faults, terminals)
    plan = _LazyPreserver(network, faults, positive(price))
    room = network.arcs
    on_progress = part_of(on_progress, 0, 0)  # the end cannot be foreseen
    while True:
        if sum(plan.serve(group, room, on_progress) for group in groups):
            room *= 2
        elif not plan.prune(terminals):
            return plan.kept


class _LazyPreserver:
    """The edges so far, and the corridors for which they were bought."""

    def __init__(self, network: Network, faults: Faults, cost: Floats) -> None:
        self._network, self._faults, self._cost = network, faults, cost
        self._router = CorridorRouter.allocate(network, faults, cost.copy())
        self._forced = np.zeros(network.edges, np.bool_)
        self._held: list[Corridors] = []
        self._last: dict[int, tuple[int, float]] = {}  # by source; see `serve`
        self._rng = np.random.RandomState(0)  # whose stream never changes

    @property
    def kept(self) -> Mask:
        return self._router.price == 0

    def serve(
        self, group: SourcePairs, room: int, on_progress: ProgressCallback
    ) -> int:
        """Buy paths for some unserved cases, if there are any. Return for how many.

        It takes ever more at a time, until most of them are served by the paths before,
        or have more arcs than the `room`.
        """
        network, faults, toll = self._network, self._faults, self._router.toll
        tracer, toll[:] = Tracer.allocate(network, faults, group.source), 0.0
        met, _ = self._meet(traces(tracer, group.targets))
        targets, colors = self._unserved(group, on_progress)
        # A path that keeps off the edges where other colors strike serves those too.
        # That is worth a new edge, and ever more while they hardly get fewer.
        before, worth = self._last.get(group.source, (0, 1.01))
        worth *= 2 if len(colors) > 0.9 * before > 0 else 1
        self._last[group.source] = len(colors), min(worth, network.edges)
        struck = network.union_of([faults.edges.take(np.unique(colors)).indices])
        toll[struck & self.kept] = worth * self._cost.max()
        order, first = self._rng.permutation(len(colors)), 0
        while len(some := order[first : 2 * first + 1]):
            more, arcs = self._meet(detours(tracer, targets[some], colors[some]))
            met, first = met + more, first + len(some)
            if met and (2 * more < len(some) or arcs > room):
                break
        return met

    def prune(self, terminals: Ints) -> bool:
        """Drop edges until the corridors need all that are left. Tell if any went.

        A chain with no bridge is spare. The dearest one is broken, and the corridors
        choose anew among the others, at prices that vary. So many go in one pass.
        """
        router, cost, before = self._router, self._cost, self.kept
        corridors, router.toll[:] = joined(self._held), 0.0
        self._held = [corridors]
        while True:
            kept = self.kept
            corridors, edges = within(corridors, kept), flatnonzero(kept)
            chain = chain_leaders(self._network, edges, terminals)
            is_needed = (self._forced | bridges(corridors, router))[edges]
            is_spare = ~np.isin(chain, chain[is_needed])
            if not is_spare.any():
                return bool((kept != before).any())
            dearest = np.bincount(chain, cost[edges] * is_spare).argmax()
            kept[edges[dearest]] = False  # only one, as a corridor may end in a chain
            corridors, spare = within(corridors, kept), edges[is_spare]
            luck = (1 + self._rng.random_sample(len(spare))) / 2
            router.price[spare] = shared_prices(corridors, cost)[0][spare] * luck
            buy(corridors, router, corridors.darts.lengths())
            router.price[:] = np.where(self.kept, 0.0, cost)

    def _unserved(
        self, group: SourcePairs, on_progress: ProgressCallback
    ) -> tuple[Ints, Ints]:
        """List targets, and colors under which they are too far."""
        claim = Claim(self._network, self._faults, self.kept, 0.0, self._network.noise)
        found = list(violations(claim, Case(group.source, group.targets), on_progress))
        targets = np.concatenate([ints(0), *(batch.target for batch in found)])
        colors = np.concatenate([ints(0), *(batch.color for batch in found)])
        is_real = colors != NONE  # with no fault, it is only rounding
        return targets[is_real], colors[is_real]

    def _meet(self, batches: Iterable[tuple[int, Traces]]) -> tuple[int, int]:
        """Give traced cases their paths. Return how many lacked one, and their arcs."""
        met = arcs = 0
        for _, found in batches:
            corridors = as_corridors(found, robust=False)
            lacked = buy(corridors, self._router, found.case)
            met += len(np.unique(found.case[lacked]))
            arcs += len(found.darts.indices)
            telling = only(corridors, lacked | (found.darts.lengths() == 1))
            self._held.append(wide_ones(telling, self._forced))
        return met, arcs
