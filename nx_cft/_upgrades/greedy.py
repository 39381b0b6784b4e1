"""Buy the bundle that saves most for its cost, again and again, evaluating lazily.

Candidates are ranked by an estimate: what they saved when last evaluated, or what their
routes promise now. Only the first of them are evaluated anew.
"""

import heapq
import math
from collections.abc import Collection
from itertools import compress

import numpy as np

from .._runtime.progress import ProgressCallback, silent
from .._search.rows import Floats, flatnonzero
from .bundles import BundleFinder
from .selection import Bundle, Selection

# A round evaluates about as many candidates as touch each scenario so many times.
_COVER, _FEWEST, _MOST = 8, 12, 300
_SHARE = 0.7  # of its saving for its cost, which a bundle must keep beside others
_GROWTH = 8  # it buys one bundle, and one more for so many upgrades bought before

Ranked = tuple[float, float, Bundle]  # the cost of a unit saved, and minus the saving


class Greedy:
    """One run, which buys nothing `tabu`. `alone` is what each upgrade saves alone."""

    def __init__(
        self, finder: BundleFinder, alone: Floats, tabu: Collection[int] = ()
    ) -> None:
        self._finder, self._tabu = finder, frozenset(tabu)
        self._singles, self._evaluated = alone.copy(), dict[Bundle, float]()

    def extended(
        self, plan: Selection, budget: float, on_progress: ProgressCallback = silent
    ) -> Selection:
        start, savable = len(plan.bought), plan.savable().sum()
        while plan.savable().any():
            room = budget - plan.cost
            count = 1 + (len(plan.bought) - start) // _GROWTH
            if not (bundles := self.best(plan, room, count)):
                break
            plan = plan.flipped(self._together(plan, bundles, room))
            saved = 1 - plan.savable().sum() / savable
            on_progress(max(plan.cost / (budget or 1), saved))
        return plan

    def _together(
        self, plan: Selection, bundles: list[Bundle], room: float
    ) -> list[int]:
        """Take those that fit, unless the ones before have much of their saving."""
        taken, parts, alone = dict[int, None](), [], []
        for bundle in bundles:
            if self._cost_of(taken | dict.fromkeys(bundle)) <= room:
                parts.append([upgrade for upgrade in bundle if upgrade not in taken])
                price = self._cost_of(bundle) or math.inf
                alone.append(self._evaluated[bundle] / price)
                taken |= dict.fromkeys(bundle)
        if len(parts) == 1:
            return parts[0]
        expected = np.array(alone) * [self._cost_of(part) for part in parts]
        holds = plan.gains_in_turn(parts) >= _SHARE * expected
        return [u for part in compress(parts, holds) for u in part] or parts[0]

    def best(
        self, plan: Selection, room: float, count: int, power: float = 1.0
    ) -> list[Bundle]:
        """List the `count` bundles that fit and save most over ``cost**power``."""
        promised = self._finder.candidates(plan)
        cost, estimate = self._finder.cost, self._singles
        estimate[list(plan.bought)] = 0.0

        def ranked(bundle: Bundle, saving: float) -> Ranked:
            return self._cost_of(bundle) ** power / saving, -saving, bundle

        some = flatnonzero((estimate > 0) & (cost <= room))
        with np.errstate(over="ignore"):
            some = some[np.argsort(cost[some] ** power / estimate[some], kind="stable")]
        queue = heapq.merge(
            map(ranked, zip(some.tolist()), estimate[some].tolist()),
            sorted(
                ranked(bundle, max(saving, self._evaluated.get(bundle, 0.0)))
                for bundle, saving in promised.items()
                if saving > 0 and self._cost_of(bundle) <= room
            ),
        )
        size = count + min(max(int(_COVER / plan.density), _FEWEST), _MOST)
        exact, seen = list[Ranked](), set[Bundle]()
        while True:
            batch: list[Bundle] = []
            for entry in queue:
                if not batch and len(exact) >= count and exact[count - 1] <= entry:
                    break
                if entry[2] not in seen and self._tabu.isdisjoint(entry[2]):
                    seen.add(entry[2])
                    batch.append(entry[2])
                if len(batch) == size:
                    break
            if not batch:
                return [bundle for *_, bundle in exact[:count]]
            savings = plan.gains(batch).tolist()
            for bundle, saving in zip(batch, savings, strict=True):
                self._evaluated[bundle] = saving
                if len(bundle) == 1:
                    estimate[bundle[0]] = saving
                if saving > 0:
                    exact.append(ranked(bundle, saving))
            exact.sort()

    def _cost_of(self, bundle: Collection[int]) -> float:
        return math.fsum(map(self._finder.cost.data.__getitem__, bundle))
