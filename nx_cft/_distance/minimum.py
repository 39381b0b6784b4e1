"""Find the cheapest preserver for sources."""

import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from .._checks.violations import Case, Claim, first_violations
from .._runtime.progress import Allowance, OverdrawnError, silent
from .._runtime.workers import Workers
from .._search.network import PairProblem, Problem
from .._search.rows import Ints, Mask, Rows
from .._search.tree import Tightness
from .._solver.constraints import ConstraintStore
from .._solver.heuristic import solve
from .._solver.linear_rows import linear_rows
from .._solver.row_generation import Answer, Task, cheapest
from .._walks.cuts import length_bounded_cuts
from .._walks.walks import Walk
from .exact.preserver import minimal_preserver, room_for_constraints
from .exact.source_constraints import constraints_by_source
from .stretch.preserver import stretched_preserver, without_spare_edges

#: Arcs times rows, after which an exact proof over edges of length 0 is given up.
_FLAT_WORK = 20_000_000


def minimum_preserver(
    problem: Problem, is_exact: bool, workers: Workers, seconds: float
) -> Answer:
    network, is_own = problem.network, problem.own_edges()
    price, usable = problem.price * is_own, network.usable()
    task = Task(price, usable, usable & ~is_own, Rows.empty(), None)
    if not is_exact:
        guess = stretched_preserver(problem, workers)
        separate = partial(_separate, problem, None)
        answer = cheapest(task._replace(separate=separate), guess, seconds)
        if answer.kept is guess:
            return answer
        return answer._replace(kept=without_spare_edges(problem, answer.kept))

    # Tight sets say all, unless edges are so short that they can hold each other up.
    by_constraints = partial(_by_tight_sets, problem, workers)
    sufficient, deadline = Tightness.sufficient(network), time.monotonic() + seconds
    if not (usable & is_own & (network.weight <= sufficient.flat)).any():
        return by_constraints(sufficient, task, seconds)
    with suppress(OverdrawnError):
        capped = partial(_separate, problem, Allowance(_FLAT_WORK))
        necessary = Tightness.necessary(problem.margin)
        return by_constraints(necessary, task._replace(separate=capped), seconds)
    seconds = max(0.0, deadline - time.monotonic())
    answer = by_constraints(sufficient, task, seconds, is_void=True)
    return answer._replace(bound=None, proven=False)


def _by_tight_sets(
    problem: Problem,
    workers: Workers,
    tightness: Tightness,
    task: Task,
    seconds: float,
    is_void: bool = False,
) -> Answer:
    """Start from the tight sets. If they ask for too much, the proof `is_void`."""
    network, store = problem.network, ConstraintStore(problem.network.edges)
    for found in constraints_by_source(problem, tightness, store, workers):
        store.add(found.forced, found.constraints)
    if task.separate or store.volume > room_for_constraints(network):
        guess = minimal_preserver(problem, workers)
    else:  # the same, without the searches
        chosen = solve(store.constraints(), task.price)
        guess = store.forced | network.union_of([chosen])
    rows = linear_rows(store.constraints(), network.edges, exact=True)
    task = task._replace(forced=task.forced | store.forced, rows=rows)
    answer = cheapest(task, guess, seconds)
    if is_void or not answer.proven or not task.price[~task.forced].all():
        part = problem.within(answer.kept)  # which may have spare edges
        return answer._replace(kept=minimal_preserver(part, workers))
    return answer


def _separate(
    problem: Problem, allowance: Allowance | None, kept: Mask, order: Ints
) -> Iterator[Rows]:
    """The checker finds the pairs that fail, far quicker than walks to every node."""
    network, faults, sources, _, margin, _ = problem
    claim = Claim(network, faults, kept, 0.0, margin)
    for source in sources:
        if breaches := first_violations(claim, Case(source, None), silent):
            targets = np.unique(breaches.target)
            pairs = np.stack([np.full_like(targets, source), targets], axis=1)
            failed = PairProblem(network, faults, pairs, margin, problem.price)
            (walk := Walk.allocate(failed)).keep(kept)
            for rows in length_bounded_cuts(walk, np.arange(len(pairs)), order):
                if allowance:
                    allowance.borrow(rows.size * network.arcs)
                yield rows
