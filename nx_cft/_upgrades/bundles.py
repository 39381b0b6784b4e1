"""Find bundles of upgrades that help together, from the worst scenarios."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._runtime.workers import LONGEST_SLICE
from .._search.rows import NONE, Floats, flatnonzero
from .label_setting import (
    BUNDLES,
    DOWN,
    PROTECTABLE,
    UP,
    WORK,
    LabelSearch,
    add_ancestors,
    search_from_roots,
)
from .selection import Bundle, Selection

_KEPT = 32  # bundles of one scenario
_MOST_SCENARIOS, _FEWEST_SCENARIOS, _ROUND = 512, 8, 1 << 26  # the last is in arcs
_MOST_REMEMBERED = 1 << 13  # scenarios


class ScenarioBundles(NamedTuple):
    """What the label search finds in one scenario."""

    volumes: dict[Bundle, float]  # the least that each saves
    first_upgrades: frozenset[int]  # no bundle saves anything without one of these


class BundleFinder:
    """Finds only bundles within the `budget`, at the given `cost`."""

    def __init__(self, plan: Selection, cost: Floats, budget: float) -> None:
        self._instance, self._evaluator = plan.instance, plan.evaluator
        self.cost = cost
        search = LabelSearch.allocate(plan.instance, plan.evaluator.roots, cost, budget)
        self._search = search
        count = _ROUND // (1 + search.network.arcs * plan.evaluator.tree_count)
        self._count = min(max(count, _FEWEST_SCENARIOS), _MOST_SCENARIOS)
        self._known: dict[tuple[frozenset[int], int, int], ScenarioBundles] = {}

    def candidates(
        self, plan: Selection
    ) -> tuple[dict[Bundle, float], Callable[[int, Sequence[int]], bool]]:
        """Search the worst scenarios. Return bundles, with the least that each saves.

        Also return a test of whether a bundle could save anything in a scenario.
        """
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        self._search.is_bought[:] = False
        self._search.is_bought[list(plan.bought)] = True
        savable, first_upgrades = plan.savable(), {}
        worst = flatnonzero(savable > 0)
        worst = worst[np.argsort(-savable[worst], kind="stable")[: self._count]]
        savings: dict[Bundle, float] = defaultdict(float)
        weights = self._instance.weight[worst].tolist()
        for scenario, weight in zip(worst.tolist(), weights, strict=True):
            if (key := (plan.built, scenario, plan.bits[scenario])) not in self._known:
                self._known[key] = self._found_in(scenario)
            volumes, first_upgrades[scenario] = self._known[key]
            for bundle, volume in volumes.items():
                savings[bundle] += weight * volume
            self._evaluator.work += 50 + 30 * len(volumes)

        def matters(scenario: int, bundle: Sequence[int]) -> bool:
            if scenario in first_upgrades:
                return not first_upgrades[scenario].isdisjoint(bundle)
            return bool(savable[scenario]) or not plan.relevant[bundle[0]]

        return savings, matters

    def _found_in(self, scenario: int) -> ScenarioBundles:
        search, (indptr, edges) = self._search, self._instance.failing
        row, trie = slice(indptr[scenario], indptr[scenario + 1]), search.trie
        is_protectable = self._instance.protection[row] != NONE
        search.state[edges[row]] = np.where(is_protectable, PROTECTABLE, DOWN)
        search.counts[BUNDLES], done = 1, 0
        while done < len(search.targets.root):
            done = search_from_roots(search, done, LONGEST_SLICE)
            self._evaluator.work += 20_000 + int(search.counts[WORK])
        search.state[edges[row]] = UP
        count = search.counts[BUNDLES]
        trie.last[trie.upgrade[1:count]] = NONE

        useful = 1 + flatnonzero(trie.volume[1:count] > 0)
        add_ancestors(trie, count)
        price = trie.cost[useful] / trie.volume[useful]
        volumes = {}
        for last in useful[np.argsort(price, kind="stable")[:_KEPT]].tolist():
            path, parent = [last], trie.parent.data
            while parent[path[-1]]:
                path.append(parent[path[-1]])
            volumes[tuple(trie.upgrade[path[::-1]].tolist())] = float(trie.volume[last])
        first_upgrades = trie.upgrade[1:count][trie.parent[1:count] == 0]
        return ScenarioBundles(volumes, frozenset(first_upgrades.tolist()))
