"""Record what a fault set does: by fault as rows, and by demand in a segment tree.

A run of a repaired tree is an interval of demands. So a range update takes few `cells`,
and `Risks.by_demand` pushes all down at the end. Unlike a difference of prefix sums,
this never loses a small volume beside a large one.
"""

from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._fault_sets.branching import (
    IRRELEVANT,
    Branching,
    can_branch,
    next_irrelevant_set,
    place_in_list,
)
from .._fault_sets.examined import Examined
from .._fault_sets.numbering import number_of_set
from .._fault_sets.stack import depth
from .._runtime.compile import kernel, step
from .._runtime.progress import ProgressCallback
from .._runtime.workers import slices
from .._search.network import Faults, Network
from .._search.rows import NONE, Floats, Ints, Rows, picked
from .cells import LEAST, SUM, Headroom, by_cell, first_uniform, next_below
from .losses import (
    ADDED,
    AT_ENDS,
    COLUMNS,
    DELAYED,
    GREATEST,
    LOST,
    Losses,
    LossSums,
    Window,
)
from .probabilities import Probabilities, chance_of_supersets, odds_of_set

#: In `outcome`, after the columns of a row: the chance of the fault set with any
#: irrelevant colors, and how likely it is alone, beside other sets.
CHANCE, ODDS = COLUMNS, COLUMNS + 1
#: In `state`: the rows in `out`, whether the outcome awaits its rows, and its fault.
ROWS, UNWRITTEN, FAULT = range(3)


class Study(NamedTuple):
    """What all demands share."""

    network: Network
    faults: Faults
    node_colors: Rows
    examined: Examined
    chances: Probabilities
    tolerance: float
    window: Window = Window(0, 0, 0, 0, False)  # of the pass at hand

    def branching(self, share: tuple[int, int] = (0, 1)) -> Branching:
        size, (numbering, listed) = self.network.nodes, self.examined
        return Branching.allocate(self.faults, size, numbering.most, listed, share)


class Risks(NamedTuple):
    """By demand, or by cell."""

    distance: Floats  # with no fault; in a cell, the least
    increase: Floats  # the greatest
    fault: Ints  # the first by number that causes it
    chance: Floats  # of being lost
    expected: Floats  # the sum of chance times increase, where it is not lost
    cause: Ints  # the likeliest fault that loses it, and of those the first
    odds: Floats  # of that fault

    @classmethod
    def allocate(cls, size: int) -> "Risks":
        fault, cause = np.full((2, size), NONE, np.int64)
        increase, chance, expected, odds = np.zeros((4, size))
        return cls(np.full(size, inf), increase, fault, chance, expected, cause, odds)

    def by_demand(self, tolerance: float) -> "Risks":
        """Turn risks by cell into risks by demand."""
        _push_down(self, tolerance)
        return picked(self, slice(len(self.chance) // 2, None))


class Layer(NamedTuple):
    """By cell. A demand's increase is the one recorded, plus any rise (`slopes`)."""

    risks: Risks  # with rises, its `chance` is that of any delay
    headroom: Headroom
    peak: Floats  # the greatest rise of a demand with a volume; empty with no rises
    lift: Floats  # the sum of volume times rise


class Tally(NamedTuple):
    study: Study
    branching: Branching  # whose fault set is the one at hand
    volume: Floats  # by cell
    plain: Layer  # which also has all losses
    outcome: Floats  # the row of the fault set at hand, and its chance
    sums: Floats  # a buffer for its chance
    out: Losses  # a buffer of rows
    state: Ints

    @classmethod
    def allocate(
        cls, study: Study, branching: Branching, demands: Any, rows: int
    ) -> "Tally":
        """The `demands` are the volume, the distance and the headroom of each."""
        volume, distance, headroom = demands
        risks = Risks.allocate(2 * len(volume))
        risks.distance[:] = by_cell(distance, LEAST)
        return cls(
            study,
            branching,
            by_cell(volume, SUM),
            Layer(risks, Headroom.of(headroom), np.zeros(0), np.zeros(0)),
            np.zeros(ODDS + 1),
            np.zeros(study.examined.numbering.most + 1),
            Losses(np.empty(rows, np.int64), np.empty(COLUMNS * rows)),
            np.zeros(3, np.int64),
        )

    def take_rows(self) -> Losses:
        rows, self.state[ROWS] = int(self.state[ROWS]), 0
        fault, values = self.out
        return Losses(fault[:rows].copy(), values.reshape(-1, COLUMNS)[:rows].copy())


@step
def open_outcome(tally: Tally) -> None:
    """Start on a fault set, once its branches are listed."""
    chances, branching = tally.study.chances, tally.branching
    for column in range(COLUMNS):
        tally.outcome[column] = 0.0
    tally.outcome[CHANCE] = chance_of_supersets(chances, branching, tally.sums)
    tally.outcome[ODDS] = odds_of_set(chances, branching)
    tally.state[FAULT], tally.state[UNWRITTEN] = _number(tally), True


@step
def record_increase(
    tally: Tally, layer: Layer, first: int, end: int, increase: float, at_ends: bool
) -> None:
    """Record an increase for an interval of demands. It is infinite for no route."""
    low, high = first + len(tally.volume) // 2, end + len(tally.volume) // 2
    while low < high:
        if low % 2:
            _record_below(tally, layer, low, increase, at_ends)
        if high % 2:
            _record_below(tally, layer, high - 1, increase, at_ends)
        low, high = (low + 1) // 2, high // 2


@step
def write_rows(tally: Tally) -> bool:
    """Write the outcome for the fault set with any irrelevant colors, if harmful.

    Returns False if the buffer is full. The next call goes on from there.
    """
    state, outcome, (fault, values) = tally.state, tally.outcome, tally.out
    while state[UNWRITTEN] and outcome[LOST] + outcome[DELAYED] > 0.0:
        if state[ROWS] == len(fault):
            return False
        fault[state[ROWS]] = _number(tally)
        for column in range(COLUMNS):
            values[COLUMNS * state[ROWS] + column] = outcome[column]
        state[ROWS] += 1
        state[UNWRITTEN] = next_irrelevant_set(tally.branching)
    state[UNWRITTEN] = False
    return True


def is_wanted(tally: Tally) -> bool:
    """Tell whether the fault set is still to be studied, in this pass.

    A later pass wants only the rows of its window.
    """
    first, end = tally.study.window.first, tally.study.window.end
    is_needed = first == 0 or can_branch(tally.branching)
    is_needed = is_needed or first <= _number(tally) < end
    return is_needed and not tally.state[UNWRITTEN]


def tallied(
    tally: Tally, call: Callable[[int], bool], on_progress: ProgressCallback
) -> tuple[Risks, LossSums]:
    """Go through one tree's fault sets. ``call(a quota)`` tells if any are left."""
    sums = LossSums(tally.study.window, distinct=True)
    unfinished, quotas = len(tally.volume) > 0, slices(tally.study.network.arcs)
    while unfinished:
        unfinished = call(next(quotas))
        sums.add(tally.take_rows())
        on_progress(tally.branching.share_done if unfinished else 1.0)
    return tally.plain.risks.by_demand(tally.study.tolerance), sums.merged()


def _number(tally: Tally) -> int:
    study, branching = tally.study, tally.branching
    if branching.most == 0:
        return place_in_list(branching)
    size = depth(branching.fault_set) + branching.counts[IRRELEVANT]
    return number_of_set(study.examined.numbering, branching.fault_set.colors, size)


def _record_below(
    tally: Tally, layer: Layer, top: int, increase: float, at_ends: bool
) -> None:
    outcome, (risks, headroom, peak, lift), cell = tally.outcome, layer, top
    while cell:
        cell, is_lost = first_uniform(headroom, cell, increase)
        if is_lost:
            _record_loss(tally, cell, at_ends)
        else:
            worsen(risks, cell, increase, tally.state[FAULT], tally.study.tolerance)
            risks.expected[cell] += outcome[CHANCE] * increase
            added, greatest = tally.volume[cell] * increase, increase
            if len(peak):
                risks.chance[cell] += outcome[CHANCE]
                added, greatest = added + lift[cell], greatest + peak[cell]
            if tally.volume[cell] > 0.0:
                outcome[DELAYED] += tally.volume[cell]
                outcome[ADDED] += added
                outcome[GREATEST] = max(outcome[GREATEST], greatest)
        cell = next_below(top, cell)


def _record_loss(tally: Tally, cell: int, at_ends: bool) -> None:
    tally.plain.risks.chance[cell] += tally.outcome[CHANCE]
    tally.outcome[LOST] += tally.volume[cell]
    _blame(tally.plain.risks, cell, tally.state[FAULT], tally.outcome[ODDS])
    if at_ends:
        tally.outcome[AT_ENDS] += tally.volume[cell]
    else:
        worsen(tally.plain.risks, cell, inf, tally.state[FAULT], tally.study.tolerance)


def _blame(risks: Risks, cell: int, fault: int, odds: float) -> None:
    """Keep the likelier cause of a loss. Of two as likely, keep the first."""
    if fault != NONE and (
        risks.cause[cell] == NONE
        or odds > risks.odds[cell]
        or (odds == risks.odds[cell] and fault < risks.cause[cell])
    ):
        risks.cause[cell], risks.odds[cell] = fault, odds


def worsen(
    risks: Risks, cell: int, increase: float, fault: int, tolerance: float
) -> None:
    """Keep the greater increase. If only rounding parts them, blame the first fault."""
    worst = risks.increase[cell]
    tied = increase == worst
    if 0.0 <= min(increase, worst) < inf:
        margin = 0.1 * tolerance * (risks.distance[cell] + min(increase, worst))
        tied = abs(increase - worst) <= margin
    if fault < risks.fault[cell] if tied else increase > worst:
        risks.fault[cell] = fault
    risks.increase[cell] = max(increase, worst)


@kernel
def merge_risks(total: Risks, demands: Ints, part: Risks, tolerance: float) -> None:
    for i in range(len(demands)):
        total.distance[demands[i]] = part.distance[i]
        total.chance[demands[i]] += part.chance[i]
        total.expected[demands[i]] += part.expected[i]
        worsen(total, demands[i], part.increase[i], part.fault[i], tolerance)
        _blame(total, demands[i], part.cause[i], part.odds[i])


@kernel
def _push_down(risks: Risks, tolerance: float) -> None:
    for cell in range(2, len(risks.chance)):
        above = cell // 2
        risks.chance[cell] += risks.chance[above]
        risks.expected[cell] += risks.expected[above]
        worsen(risks, cell, risks.increase[above], risks.fault[above], tolerance)
        _blame(risks, cell, risks.cause[above], risks.odds[above])
