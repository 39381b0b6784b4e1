"""Find bundles of upgrades that help together, from the worst scenarios."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from .._runtime.workers import LONGEST_SLICE, work_through
from .._search.rows import NONE, Floats, Ints, flatnonzero
from .instance import UP
from .label_setting import (
    BUNDLES,
    GAVE_UP,
    WORK,
    LabelSearch,
    add_ancestors,
    search_from,
)
from .pricing import PricedSearch, price_from
from .selection import Bundle, Selection

_KEPT = 32  # bundles of one search
_MOST_SCENARIOS, _FEWEST_SCENARIOS, _ROUND = 512, 8, 1 << 26  # the last is in arcs
_MOST_REMEMBERED = 1 << 13  # scenarios
#: Of length for a price, over that of all the edges that are for sale. Searches take
#: them in turn: one beside the labels, and so many in their place.
_RATES, _AT_A_TIME = [0.03, 3.0, 0.3, 30.0, 0.01, 1.0, 0.1, 10.0], 2


class BundleFinder:
    """Finds only bundles within the `budget`, at the given `cost`."""

    def __init__(self, plan: Selection, cost: Floats, budget: float) -> None:
        self._instance, self._evaluator = instance, _ = plan.instance, plan.evaluator
        self.cost, self._turn = cost, 0
        self._search = LabelSearch.allocate(instance, cost, budget)
        count = _ROUND // (1 + instance.network.arcs * len(instance.targets.root))
        self._count = min(max(count, _FEWEST_SCENARIOS), _MOST_SCENARIOS)
        self._known: dict[tuple[int, int], dict[Bundle, float]] = {}
        owners = np.r_[instance.upgrades.build, instance.upgrades.protect]
        lengths = np.tile(instance.network.weight, 2)
        edges = np.bincount(owners + 1, minlength=len(cost) + 1)[1:]
        is_for_sale = (owners != NONE) & (cost[owners] < np.inf) & (lengths < np.inf)
        rate = (lengths[is_for_sale].sum() or 1) / (cost[cost < np.inf].sum() or 1)
        self._price = rate * cost / np.maximum(edges, 1)

    def candidates(self, plan: Selection) -> dict[Bundle, float]:
        """Return bundles from the worst scenarios, with the least that each saves."""
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        self._search.is_bought[:], savable = plan.is_bought, plan.savable()
        worst = flatnonzero(savable > 0)
        worst = worst[np.argsort(-savable[worst], kind="stable")[: self._count]]
        savings: dict[Bundle, float] = defaultdict(float)
        weights, marks = self._instance.weight[worst].tolist(), plan.marks()[worst]
        for scenario, weight, mark in zip(worst.tolist(), weights, marks, strict=True):
            if (scenario, mark) not in self._known:
                self._known[scenario, mark] = self._found_in(scenario)
            for bundle, volume in self._known[scenario, mark].items():
                savings[bundle] += weight * volume
            self._evaluator.work += 50 + 30 * len(self._known[scenario, mark])
        self._turn += _AT_A_TIME + 1  # so that each rate comes first at some time
        return savings

    def _found_in(self, scenario: int) -> dict[Bundle, float]:
        """Labels find the cheapest way to what is lost, and prices a shorter one."""
        instance, search, found = self._instance, self._search, {}
        row = slice(*instance.failing.indptr[scenario : scenario + 2])
        search.state[instance.failing.indices[row]] = instance.states[row]
        search.counts[GAVE_UP] = counts_delay = (instance.targets.today < np.inf).any()
        if not counts_delay:
            found = self._bundles(search_from(search))
        beside = instance.failing.size <= _FEWEST_SCENARIOS  # in many, it does not pay
        for turn in range(_AT_A_TIME if search.counts[GAVE_UP] else beside):
            rate = _RATES[(self._turn + turn) % len(_RATES)]
            own = PricedSearch.allocate(search, self._price, rate)
            found |= self._bundles(price_from(search, own))
        search.state[instance.failing.indices[row]] = UP
        return found

    def _bundles(self, run: Callable[[Ints, int], int]) -> dict[Bundle, float]:
        """Fill the trie, and return its bundles that save most for their cost."""
        search, trie = self._search, self._search.trie
        search.counts[BUNDLES], search.counts[WORK] = 1, 0
        work_through(run, np.arange(len(search.targets.root)), 2 * LONGEST_SLICE)
        self._evaluator.work += 20_000 + int(search.counts[WORK])
        count = search.counts[BUNDLES]
        trie.last[trie.upgrade[1:count]] = NONE
        fits = trie.cost[1:count] <= search.budget
        useful = 1 + flatnonzero((trie.volume[1:count] > 0) & fits)
        add_ancestors(trie, count)
        price = trie.cost[useful] / trie.volume[useful]
        bundles, parent = {}, trie.parent.data
        for last in useful[np.argsort(price, kind="stable")[:_KEPT]].tolist():
            path = [last]
            while parent[path[-1]]:
                path.append(parent[path[-1]])
            saved = float(trie.volume[last]) * self._instance.quantum
            bundles[tuple(trie.upgrade[path[::-1]].tolist())] = saved
        return bundles
