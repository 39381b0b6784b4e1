"""Choose the edges for distinct pairs: by method "auto", or the cheapest of all."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from .._runtime.progress import OverdrawnError, part_of, silent
from .._runtime.workers import Workers, progress_of_one
from .._search.network import PairProblem
from .._search.rows import Ints, Mask, Rows
from .._solver.prices import positive, total
from .._solver.row_generation import Answer, Task, cheapest
from .._walks.buying import bought, without_spare_chains
from .._walks.cuts import length_bounded_cuts
from .._walks.local_search import improved_for_pairs
from .._walks.walks import Walk
from .lazy import lazy_pairwise
from .preserver import minimal_pairwise, shortest_path_edges


def pairwise_plan(problem: PairProblem, is_exact: bool, workers: Workers) -> Mask:
    """Flag the edges of a preserver. It costs no more than the exact one."""
    network, kept = problem.network, _exact(problem, workers)
    if is_exact or not kept.any():
        return kept
    # The exact preserver has the true distances, and is quicker to search. But a cheap
    # link can lie anywhere.
    starts, plans = [network.restricted(kept)], []
    starts += [] if (problem.price == 1).all() else [network]
    with progress_of_one(workers.progress) as on_progress:
        for i, start in enumerate(starts):
            part = part_of(on_progress, i / 3, (i + 1) / 3)
            plans.append(bought(problem._replace(network=start), part))
        kept, rest = min(plans, key=partial(total, problem.price)), len(starts) / 3
        return improved_for_pairs(problem, kept, part_of(on_progress, rest, 1))


def _exact(problem: PairProblem, workers: Workers) -> Mask:
    if is_single := problem.faults.most == 1 or not len(problem.pairs):
        with suppress(OverdrawnError):
            return minimal_pairwise(problem, workers)
    with progress_of_one(workers.progress) as on_progress:
        method = lazy_pairwise if is_single else bought
        return method(problem._replace(margin=problem.network.noise), on_progress)


def minimum_pairwise(
    problem: PairProblem, is_exact: bool, workers: Workers, seconds: float
) -> Answer:
    network, faults, pairs, _, price = problem
    guess = pairwise_plan(problem, is_exact, workers)
    forced = np.zeros(network.edges, np.bool_)
    if is_exact and faults.most == 1:
        forced, useful = shortest_path_edges(problem, workers)
        problem = problem._replace(network=network.restricted(useful))
    walk = Walk.allocate(problem)

    def separate(kept: Mask, order: Ints) -> Iterator[Rows]:
        walk.keep(kept)
        return length_bounded_cuts(walk, np.arange(len(pairs)), order)

    task = Task(price, problem.network.usable(), forced, Rows.empty(), separate)
    answer = cheapest(task, guess, seconds)
    if answer.kept is guess:
        return answer
    walk = Walk.allocate(problem)
    walk.keep(answer.kept)
    return answer._replace(kept=without_spare_chains(walk, positive(price), silent))
