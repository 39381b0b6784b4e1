"""The probability of sets of colors, each of which is down independently."""

import math
from typing import NamedTuple

import numpy as np

from .._fault_sets.branching import Branching, can_branch, place_in_list
from .._fault_sets.examined import Examined
from .._fault_sets.stack import depth
from .._search.rows import Floats, Rows


class Probabilities(NamedTuple):
    """`odds` is empty if there are no probabilities. `listed` may hold frequencies.

    The chance of a set is that of no color being down, times the odds of its own. The
    first can underflow where the product does not. So each color that may be down at
    once brings one factor of it, its `most`-th `root`.
    """

    odds: Floats  # by color, times `root`
    listed: Floats  # by listed fault set
    root: float

    @classmethod
    def build(cls, probability: Floats | None, examined: Examined) -> "Probabilities":
        if probability is None:
            return cls(np.zeros(0), np.zeros(0), 0.0)
        root = math.exp(np.log1p(-probability).sum() / max(examined.numbering.most, 1))
        odds = probability / (1 - probability) * root
        return cls(odds, chance_of_sets(probability, examined.listed), root)


def chance_of_sets(probability: Floats, sets: Rows) -> Floats:
    """Return, for each set, the chance that its colors are down and no others."""
    log_up = np.log1p(-probability)
    with np.errstate(divide="ignore"):
        log_odds = np.log(probability) - log_up
    sums = np.bincount(sets.owners(), log_odds[sets.indices], sets.size)
    return np.exp(np.minimum(log_up.sum() + sums, 0.0))


def chances_by_count(probability: Floats, most: int) -> tuple[float, float]:
    """Return the chance that at most so many colors are down, and that more are.

    Each is a sum of its own, so a tiny one keeps its digits. The second runs over the
    color that is one too many.
    """
    probability = probability[probability > 0]
    log_up = np.log1p(-probability)
    log_odds = np.log(probability) - log_up
    ways = np.zeros(len(probability) + 1)  # to have j down among the first i, in logs
    within = 0.0
    for _ in range(most):
        ways = np.r_[-np.inf, np.logaddexp.accumulate(ways[:-1] + log_odds)]
        within = np.logaddexp(within, ways[-1])
    beyond = np.exp(ways[:-1] + log_odds + log_up.cumsum()).sum()
    return min(1.0, math.exp(within + log_up.sum())), min(1.0, float(beyond))


def odds_of_set(chances: Probabilities, branching: Branching) -> float:
    """Return the chance of the fault set alone, up to a factor that all sets share."""
    if len(chances.listed):
        return chances.listed[place_in_list(branching)]
    odds = 1.0
    for i in range(depth(branching.fault_set) if chances.root > 0.0 else 0):
        odds *= chances.odds[branching.fault_set.colors[i]] / chances.root
    return odds


def chance_of_supersets(
    chances: Probabilities, branching: Branching, sums: Floats
) -> float:
    """Add up the fault set with any irrelevant colors. `sums` is a buffer by size."""
    odds, own = chances.odds, depth(branching.fault_set)
    if len(chances.listed):
        return chances.listed[place_in_list(branching)]
    if len(odds) == 0:
        return 0.0
    total = 1.0
    for i in range(own):
        total *= odds[branching.fault_set.colors[i]]
    if can_branch(branching):
        for size in range(own, branching.most + 1):
            sums[size] = total if size == own else 0.0
        for color in range(len(odds)):
            most = own if branching.excluded[color] else branching.most
            for size in range(most, own, -1):
                sums[size] += sums[size - 1] * odds[color]
        for size in range(own + 1, branching.most + 1):
            total = total * chances.root + sums[size]
    return total
