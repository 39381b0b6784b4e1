"""Choose the upgrades, and put them in order."""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._runtime.progress import ProgressCallback, part_of, silent
from .._runtime.workers import Workers
from .._search.rows import Floats, Mask, flatnonzero
from .bundles import BundleFinder
from .evaluation import Evaluator
from .greedy import Greedy
from .instance import Instance
from .selection import Bundle, Selection

_FEW_SETS = 256  # are all tried
#: The search gets the work of so many reports, or about a second's if that is more. If
#: the greedy run takes most of it, ruin and recreate gets half as much again.
_REPORTS, _LEAST_WORK = 25, 150_000_000
_SMALL_PLAN = 8  # upgrades
_DEVIATION = 0.6  # of what an upgrade of the plan saves, on average
_PATIENCE = 8  # moves in vain, for each upgrade in the plan


class ChosenUpgrades(NamedTuple):
    steps: list[int]  # the upgrades to buy, in order
    saved: Floats  # by step, beyond those before it
    alone: Floats  # by upgrade
    savable: float  # with all that can be had


def choose_upgrades(
    instance: Instance, budget: float, workers: Workers, on_progress: ProgressCallback
) -> ChosenUpgrades:
    empty = Selection(Evaluator(instance, workers))
    cost, savable = instance.upgrades.cost, float(empty.savable().sum())
    budget = min(budget, sys.float_info.max)  # which an infinite cost exceeds
    finder = BundleFinder(empty, cost, budget)
    singles = [(upgrade,) for upgrade in range(len(cost))]
    alone = empty.gains(singles, part_of(on_progress, 0, 0.2))

    if sets := _affordable_sets(cost, empty.relevant, budget):
        plan = _best_of(sets, empty, part_of(on_progress, 0.2, 0.8))
    else:
        greedy = partial(Greedy, finder, alone)
        plan = _completed(greedy, empty, budget, part_of(on_progress, 0.2, 0.5))
        deviation = _DEVIATION * plan.advantage_over(empty) / max(len(plan.bought), 1)
        part = part_of(on_progress, 0.5, 0.8)
        plan = _improved(greedy, plan, budget, deviation, part)

    # The order is that of a greedy run among the chosen ones, as a large plan's is.
    steps = list(plan.bought)
    if len(steps) <= _SMALL_PLAN**2:
        among = BundleFinder(empty, np.where(plan.is_bought, cost, np.inf), budget)
        order = Greedy(among, alone)
        steps = list(order.extended(empty, budget).bought | plan.bought)
    return ChosenUpgrades(steps, empty.gains_in_turn(list(zip(steps))), alone, savable)


def _affordable_sets(cost: Floats, relevant: Mask, budget: float) -> list[Bundle]:
    """List them all if they are few, and otherwise none."""
    sets: dict[Bundle, float] = {(): 0.0}
    for upgrade in flatnonzero(relevant & (cost <= budget)).tolist():
        more = {(*some, upgrade): paid + cost[upgrade] for some, paid in sets.items()}
        sets |= {some: paid for some, paid in more.items() if paid <= budget}
        if len(sets) > _FEW_SETS:
            return []
    return list(sets)


def _best_of(
    sets: list[Bundle], empty: Selection, on_progress: ProgressCallback
) -> Selection:
    """Of those that about tie, one may be better in a scenario of little weight."""
    gains = empty.gains(sets, on_progress=on_progress)
    cost = empty.instance.upgrades.cost
    plan = empty
    ties = [sets[i] for i in flatnonzero(gains >= gains.max() * (1 - 1e-9))]
    for tie in sorted(ties, key=lambda tie: cost[list(tie)].sum()):
        if (other := empty.flipped(tie)).advantage_over(plan) > 0:
            plan = other
    return plan.pruned()


def _completed(
    greedy: Callable[..., Greedy],
    plan: Selection,
    budget: float,
    on_progress: ProgressCallback = silent,
) -> Selection:
    """Spend, and spend again what that made spare. If the budget allows, save all."""
    run = greedy()
    while True:
        full = run.extended(plan, budget, on_progress)
        plan = full.pruned()
        if plan is full:
            break
    cost = plan.instance.upgrades.cost
    if plan.savable().any() and math.fsum(cost[plan.relevant]) <= budget:
        rest = [u for u in flatnonzero(plan.relevant).tolist() if u not in plan.bought]
        return plan.flipped(rest).pruned()
    return plan


def _improved(
    greedy: Callable[..., Greedy],
    plan: Selection,
    budget: float,
    deviation: float,
    on_progress: ProgressCallback,
) -> Selection:
    """Ruin and recreate, going on from any plan within `deviation` of the best.

    A move drops a few upgrades with all that depends on them, buys one of the better
    bundles whether or not it fits, and spends what is left. The first buys the bundle
    that saves most, as for any knapsack. In a small plan, each upgrade is swapped for
    the best alternative before any move is left to chance.
    """
    rng, evaluator, best = np.random.RandomState(0), plan.evaluator, plan
    start, misses = evaluator.work, 0
    allowance = _allowance(plan.instance) - start
    planned: list[tuple[list[int], int, float]] = [*_swaps(plan), ([], 1, 0.0)]
    while plan.bought and misses < _PATIENCE * (len(best.bought) + 8):
        if (share := (evaluator.work - start) / max(allowance, start / 2)) >= 1:
            break
        on_progress(share)
        if planned:
            plan, (dropped, rank, power) = best, planned.pop()
        else:
            size = min(len(plan.bought), rng.geometric(0.5) - 1)
            dropped = rng.choice(list(plan.bought), size, replace=False).tolist()
            rank, power = rng.geometric(0.2), rng.choice([1, 1, 0.5])
        limit = budget if best.savable().any() else best.cost
        other, run = plan.flipped(dropped).pruned(), greedy(dropped[:1])
        if bundles := run.best(other, limit, rank, power):
            other = _with_room_for(bundles[-1], other, limit, rng)
        other = _completed(greedy, run.extended(other, limit).pruned(), limit)
        misses += 1
        if (other.advantage_over(best), best.cost - other.cost) > (0, 0):
            best, misses, planned = other, 0, _swaps(other)
        if best.advantage_over(other) <= deviation * best.savable().any():
            plan = other
    return best


def _allowance(instance: Instance) -> float:
    """Of a report with few roots, most of the work is to read the graph."""
    network, roots = instance.network, len(instance.targets.root)
    report = 400 * network.edges + 12 * roots * network.arcs
    return max(_REPORTS * report, _LEAST_WORK)


def _swaps(plan: Selection) -> list[tuple[list[int], int, float]]:
    """List moves that drop one upgrade, or start over without it.

    A move is what to drop, the first being tabu, and the rank and power of what to buy.
    """
    if len(bought := list(plan.bought)) > _SMALL_PLAN:
        return []
    restarts = [bought[i:] + bought[:i] for i in reversed(range(len(bought)))]
    return [(dropped, 1, 1.0) for dropped in restarts + [[u] for u in bought]]


def _with_room_for(
    bundle: Bundle, plan: Selection, budget: float, rng: "np.random.RandomState"
) -> Selection:
    """Buy it, and drop the other upgrades that save least for their cost."""
    plan, cost = plan.flipped(bundle).pruned(), plan.instance.upgrades.cost
    while plan.cost > budget:
        others = [u for u in plan.bought if u not in bundle] or list(plan.bought)
        loss = -plan.gains([[upgrade] for upgrade in others])
        # Those that lose the same are likely in series, and would go together.
        series = np.unique(loss, return_inverse=True)[1]
        freed = np.bincount(series, cost[others])[series]
        with np.errstate(over="ignore"):
            waste = freed / loss * rng.uniform(0.75, 1, len(others))
        order = np.argsort(-waste, kind="stable")
        worst = np.array(others)[order[: 1 + len(others) // 16]]
        enough = 1 + cost[worst].cumsum().searchsorted((plan.cost - budget) / 2)
        plan = plan.flipped(worst[:enough].tolist()).pruned()
    return plan
