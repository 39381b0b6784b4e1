"""A *plan*: a set of bought upgrades, with its harm in each scenario."""

import copy
import math
from collections.abc import Iterator, Sequence
from itertools import chain, compress

import numpy as np

from .._runtime.progress import ProgressCallback, silent
from .._search.rows import NONE, Floats, Ints, Rows, flatnonzero, offsets
from .evaluation import Evaluator, Trials
from .instance import PROTECTABLE

#: Upgrades that are bought together.
Bundle = tuple[int, ...]

_AT_ONCE = 1 << 19  # trials
_NOISE = 2.0**-44  # the share of a scenario's harm that may be rounding


class Selection:
    """It starts empty. To *flip* an upgrade is to buy it, or to drop it if bought."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.instance = evaluator, evaluator.instance
        (build, protect, cost), failing = self.instance.upgrades, self.instance.failing
        indptr, edges = failing.where(self.instance.states == PROTECTABLE)
        protections = Rows(indptr, protect[edges]).without_repeats(len(cost))
        self._scenarios = protections.transposed(len(cost))  # in which each protects
        self._builds = np.isin(np.arange(len(cost)), build[build != NONE])
        self._touched = np.where(self._builds, failing.size, self._scenarios.lengths())
        #: Those that change any scenario, and can be had.
        self.relevant = (self._touched > 0) & (cost < math.inf)
        #: The share of the scenarios that one of those changes, on average.
        pairs = (self._touched > 0).sum() * failing.size
        self.density = (1 + self._touched.sum()) / (1 + pairs)

        self._codes = np.random.RandomState(0).randint(0, 2**31, len(cost), np.int64)
        self.bought: dict[int, None] = {}  # in order
        self.is_bought = np.zeros(len(cost), np.bool_)
        every = np.arange(failing.size, dtype=np.int32)
        nothing = Trials(every, np.zeros_like(every), Rows.empty(1), False)
        self.harm = evaluator.harms(self.is_bought, nothing)
        self._least = self.flipped(flatnonzero(self.relevant).tolist()).harm

    @property
    def cost(self) -> float:
        return math.fsum(self.instance.upgrades.cost[self.is_bought].tolist())

    def savable(self) -> Floats:
        """Return the harm, by scenario, that more upgrades could still save."""
        return self._savings(slice(None), self.harm, self._least)

    def marks(self) -> Ints:
        """Return, by scenario, a hash of the bought upgrades that change it."""
        bought = flatnonzero(self.is_bought)
        codes, rows = self._codes[bought], self._scenarios.take(bought)
        own = np.bincount(rows.indices, codes[rows.owners()], len(self.harm))
        return own.astype(np.int64) + (codes[self._builds[bought]].sum() << 8)

    def advantage_over(self, other: "Selection") -> float:
        return float(self._savings(slice(None), other.harm, self.harm).sum())

    def flipped(self, upgrades: Sequence[int]) -> "Selection":
        trials = self._trials([upgrades], True)
        new = self._with(upgrades)
        # From the new plan, each scenario takes one update and not two.
        nothing = trials._replace(bundles=Rows.empty(1), in_turn=False)
        new.harm[trials.scenario] = self.evaluator.harms(new.is_bought, nothing)
        return new

    def gains(
        self, bundles: Sequence[Sequence[int]], on_progress: ProgressCallback = silent
    ) -> Floats:
        """Return what it saves to flip each bundle alone."""
        gains = np.zeros(len(bundles))
        for first, end in self._parts(bundles):
            trials = self._trials(bundles[first:end], False)
            new = self.evaluator.harms(self.is_bought, trials)
            saved = self._savings(trials.scenario, self.harm[trials.scenario], new)
            gains[first:end] = np.bincount(trials.bundle, saved, end - first)
            on_progress(end / len(bundles))
        return gains

    def gains_in_turn(self, bundles: Sequence[Sequence[int]]) -> Floats:
        """Return what it saves to flip each bundle, after those before it."""
        plan, gains = self, np.zeros(len(bundles))
        for first, end in self._parts(bundles):
            trials = plan._trials(bundles[first:end], True)
            scenario = trials.scenario
            new = self.evaluator.harms(plan.is_bought, trials)
            follows = np.diff(scenario, prepend=NONE) == 0
            old = np.where(follows, np.roll(new, 1), plan.harm[scenario])
            saved = self._savings(scenario, old, new)
            gains[first:end] = np.bincount(trials.bundle, saved, end - first)
            plan = plan._with(list(chain(*bundles[first:end])))
            plan.harm[scenario] = new  # of which the last for each scenario stays
        return gains

    def pruned(self) -> "Selection":
        """Drop what can go without loss, the dearest first.

        One that is needed stays so while others go, as long as those lose nothing.
        """
        plan, cost = self, self.instance.upgrades.cost
        spare = sorted(self.bought, key=cost.__getitem__)[::-1]
        while spare := list(compress(spare, plan.gains(list(zip(spare))) == 0)):
            loses = plan.gains_in_turn(list(zip(spare))) < 0
            count = int(loses.argmax()) if loses.any() else len(spare)
            plan, spare = plan.flipped(spare[:count]), spare[count + 1 :]
        return plan

    def _with(self, upgrades: Sequence[int]) -> "Selection":
        """Flip them, but leave the `harm` to the caller."""
        new = copy.copy(self)
        new.is_bought, new.harm = self.is_bought.copy(), self.harm.copy()
        new.is_bought[list(upgrades)] ^= True
        order = chain(self.bought, upgrades)
        new.bought = dict.fromkeys(u for u in order if new.is_bought[u])
        return new

    def _parts(self, bundles: Sequence[Sequence[int]]) -> Iterator[tuple[int, int]]:
        """Yield ranges of bundles whose trials fit in memory."""
        rows = Rows.of_lists(bundles)
        starts = offsets(rows.sums_of(self._touched))[:-1] // _AT_ONCE
        firsts = np.unique(starts, return_index=True)[1].tolist()
        return zip(firsts, [*firsts[1:], len(bundles)], strict=False)

    def _trials(self, bundles: Sequence[Sequence[int]], in_turn: bool) -> Trials:
        """Pair each bundle with the scenarios that it can change."""
        rows, count = Rows.of_lists(bundles), len(self.harm)
        builders = flatnonzero(rows.sums_of(self._builds) > 0)
        some = self._scenarios.unions(rows, count)
        some = some.where(~np.isin(some.owners(), builders)) if len(builders) else some
        every = np.tile(np.arange(count, dtype=np.int32), len(builders))
        bundle = np.r_[some.owners(), builders.repeat(count)]
        scenario = np.r_[some.indices, every]
        order = np.lexsort((bundle, scenario))
        if self.bought and not (in_turn or self.is_bought[rows.indices].any()):
            order = order[self.harm[scenario[order]] > self._least[scenario[order]]]
        return Trials(scenario[order], bundle[order], rows, in_turn)

    def _savings(self, scenarios: Ints | slice, old: Floats, new: Floats) -> Floats:
        is_real = abs(old - new) > _NOISE * abs(old)
        return self.instance.weight[scenarios] * (old - new) * is_real
