"""Solve the constraints so far, find some that the solution breaks, and repeat.

This is an implicit hitting set, which fits any promise that more edges cannot break.
Each solution costs no more than the minimum, so the first valid one is the minimum.
Cheaper rounds come first, on the linear relaxation and on quick guesses.
"""

import math
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from .._runtime.host import warn
from .._search.packing import edge_of, flag_of
from .._search.rows import Floats, Ints, Mask, Rows, flatnonzero, ints
from .constraints import Constraints
from .heuristic import solve
from .highs import MOST_EXACT, Program, SolverError, beyond_precision, common_divisor
from .integer_program import as_matrix, solve_exactly

_MOST_ROWS = 400  # from one subgraph
_LEVELS = 0.99, 0.6, 0.4, 0.01  # at which a fractional solution is rounded
_CLOSE = 1e-12  # below a unit of any cost that the solver can prove
_GUESSES, _MISSES = 200, 20  # the most before a call of the solver, and in a row
_FEW_ROWS = 200  # with these, the solver is as quick as a guess
_BLUR, _NEAR = 0.3, 1.08  # of their prices, and their cost over the best plan's

AT_THE_LIMIT = "the solver stopped at the time limit"

#: Yields rows that a subgraph breaks, given the order in which to spare the edges.
Separator = Callable[[Mask, Ints], Iterable[Rows]]


class Task(NamedTuple):
    price: Floats
    usable: Mask
    forced: Mask
    rows: Rows  # as `constraints` returns them
    separate: Separator | None  # None if the rows say all


class Answer(NamedTuple):
    kept: Mask  # free edges may be spare
    bound: float | None  # None if no proof was to be had
    proven: bool
    doubt: str = ""  # why not, unless the time ran out


def cheapest(task: Task, guess: Mask, seconds: float) -> Answer:
    """Improve on `guess`, which must be valid, within the time."""
    paid, bound = float(task.price[task.forced].sum()), 0.0
    price = np.where(task.forced, 0.0, task.price)
    upper, unit = float(price[guess].sum()), common_divisor(price[task.usable])
    deadline = time.monotonic() + seconds
    pool, proven = _Pool(task, price, deadline), False
    try:
        while not proven:
            pool.cap_prices(upper)
            bound = max(bound, pool.tighten_relaxation())
            if proven := bound >= upper * (1 - _CLOSE):
                break
            pool.refute_guesses(upper)
            left = pool.seconds_left()
            kept, least, solved = solve_exactly(pool.rows, pool.price, guess, left)
            bound, proven, before = max(bound, least), solved, upper
            if pool.price[kept].sum() < upper * (1 - _CLOSE):
                valid = pool.complete(kept | pool.free, upper)
                proven &= valid is not None and not (valid & ~kept & ~pool.free).any()
                if valid is not None:
                    guess, upper = valid, float(pool.price[valid].sum())
            if not solved or not pool.seconds_left():
                break
            proven &= upper > before / 4  # or else the prices were too coarse for it
    except SolverError as error:
        return Answer(guess, paid + bound, False, f"the solver failed ({error})")
    if proven and (doubt := beyond_precision(upper, unit)):
        return Answer(guess, paid + bound * (1 - 1 / MOST_EXACT), False, doubt)
    return Answer(guess, paid + bound, proven)


class _Pool:
    """The constraints that are known."""

    def __init__(self, task: Task, price: Floats, deadline: float) -> None:
        self.rows, self._task, self._deadline = task.rows, task, deadline
        self.price = price
        self.free = task.usable & (self.price == 0)
        self._rng = np.random.RandomState(0)

    def cap_prices(self, upper: float) -> None:
        """No cheaper plan has a dearer edge, beside which the others would blur."""
        self.price = np.minimum(self.price, 2 * upper or np.inf)

    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def tighten_relaxation(self) -> float:
        """Add rows that fractional solutions break, while that pays. Return a bound."""
        bounds: list[float] = []
        relaxed, known = Program(self.price, False), 0
        while self._task.separate and self.seconds_left():
            new = self.rows.take(np.arange(known, self.rows.size))
            known = self.rows.size
            relaxed.add_rows(as_matrix(new, len(self.price)), 2, np.inf)
            share, bound, solved = relaxed.minimize(self.seconds_left())
            bounds.append(bound)
            if not solved or (len(bounds) > 8 and bound <= 1.0005 * bounds[-8]):
                break
            share[self.free] = 1.0
            if not sum(self._add_broken(share > level, share) for level in _LEVELS):
                break
        bound = max(bounds, default=0.0)
        return math.ceil(bound * (1 - 1e-6)) if (self.price % 1 == 0).all() else bound

    def refute_guesses(self, upper: float) -> None:
        """Add rows that quick, nearly cheapest solutions break, while there are any."""
        misses = 0
        for _ in range(_GUESSES if self.rows.size > _FEW_ROWS else 0):
            if not (self._task.separate and self.seconds_left() and misses < _MISSES):
                break
            blur = 1 + _BLUR * self._rng.random_sample(len(self.price))
            constraints = Constraints(self.rows, Rows.empty(), ints(0))
            kept = self.free.copy()
            kept[solve(constraints, self.price * blur)] = True
            is_close = self.price[kept].sum() < _NEAR * upper
            is_hit = is_close and self._add_broken(kept, kept.astype(float))
            misses = 0 if is_hit else misses + 1

    def complete(self, kept: Mask, upper: float) -> Mask | None:
        """Add rows and edges until `kept` is valid, unless it then costs `upper`."""
        kept = kept.copy()
        while self.price[kept].sum() < upper * (1 - _CLOSE):
            before = self.rows.size
            if not self._add_broken(kept, kept.astype(float)):
                return kept
            if not self.seconds_left():
                break
            new = edge_of(self.rows.indices[self.rows.indptr[before] :])
            gain = np.bincount(new, minlength=len(kept))
            choices = flatnonzero(~kept & (gain > 0))
            kept[choices[np.argmax(gain[choices] / self.price[choices])]] = True
        return None

    def _add_broken(self, kept: Mask, share: Floats) -> int:
        """Add rows that `kept` leads to and `share` breaks. Return how many."""
        if self._task.separate is None:
            return 0
        edges = flatnonzero(self._task.usable)
        luck = self.price[edges] * self._rng.random_sample(len(edges))
        order = edges[np.lexsort((luck, -share[edges].round(3)))]
        found, count = [], 0
        for rows in self._task.separate(kept, order):
            worth = share[edge_of(rows.indices)] * (2 - flag_of(rows.indices))
            is_broken = np.bincount(rows.owners(), worth, rows.size) < 1.99
            found.append(rows.only(is_broken))
            count += rows.size
            if count > _MOST_ROWS or (count and not self.seconds_left()):
                break
        new = Rows.joined(found)
        new = new.only(new.distinct(2 * len(kept)))
        self.rows = Rows.joined([self.rows, new])
        return new.size


def kept_with_warning(answer: Answer, cost: Floats | None, edges: int) -> Mask:
    """Return which of the graph's own `edges` are kept. Warn if there is no proof."""
    kept = answer.kept[:edges]
    paid = float(kept.sum() if cost is None else cost[:edges][kept].sum())
    if answer.bound is None:
        warn(
            "some weights are zero or nearly so, which voids the proof of optimality "
            "at this size. The preserver is valid, but may not be the minimum"
        )
    elif not answer.proven:
        gap = max(0, 1 - answer.bound / paid) if paid else 0
        warn(
            f"{answer.doubt or AT_THE_LIMIT}. The preserver is valid, and its "
            f"{'size' if cost is None else 'cost'} is {paid:,.15g} against a bound of "
            f"{answer.bound:,.12g}: a gap of {gap:.2%}"
        )
    return kept
