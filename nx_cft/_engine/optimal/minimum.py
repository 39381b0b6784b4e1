"""Find the cheapest preserver for sources or for pairs."""

from collections.abc import Iterator

import numpy as np

from ..core.network import Faults, Network, Problem
from ..core.prices import positive
from ..core.rows import Floats, Ints, Mask, Rows
from ..core.tree import Tightness
from ..hitting.constraints import constraints
from ..hitting.heuristic import solve
from ..hitting.needs import Ledger
from ..pairs.buying import without_spare_chains
from ..pairs.plan import pairwise_plan
from ..pairs.preserver import distinct_pairs, shortest_path_edges
from ..pairs.walks import Walk
from ..runtime.workers import Workers, silent
from ..sourcewise.preserver import minimal_preserver, room_for_needs
from ..sourcewise.source_needs import needs_by_source
from ..stretch.preserver import stretched_preserver, without_spare_edges
from ..whatif.violations import Case, Trial, first_violations
from .barriers import barriers
from .loop import Answer, Separator, Task, cheapest


def minimum_preserver(
    problem: Problem,
    margin: float,
    is_exact: bool,
    workers: Workers,
    cost: Floats | None,
    seconds: float,
) -> Answer:
    """The `margin` of an exact one is only a tolerance."""
    network, faults, sources, added = problem
    is_own, usable = np.arange(network.edges) < network.edges - added, network.usable()
    price = np.where(is_own, 1.0 if cost is None else cost, 0.0)
    separate = _separator_for_sources(problem, margin)
    task = Task(price, usable, usable & ~is_own, Rows.joined([]), separate)
    if not is_exact:
        guess = stretched_preserver(problem, margin, workers, cost)
        answer = cheapest(task, guess, seconds)
        if answer.kept is guess:
            return answer
        kept = without_spare_edges(problem, margin, price, answer.kept)
        return answer._replace(kept=kept)

    # Tight sets say all, unless edges are so short that they can hold each other up.
    tightness = Tightness.sufficient(network)
    is_flat = bool((usable & is_own & (network.weight <= tightness.flat)).any())
    if is_flat:
        tightness = Tightness.necessary(margin)
    ledger = Ledger(np.zeros(network.edges, np.bool_))
    for found in needs_by_source(network, faults, tightness, ledger, sources, workers):
        ledger.add(found.forced, found.needs)
    if is_flat or ledger.volume > room_for_needs(network):
        guess = minimal_preserver(network, faults, sources, workers, cost)
    else:  # the same, without the searches
        guess = ledger.forced | network.union_of([solve(ledger.needs(), price)])
    task = task._replace(
        forced=task.forced | ledger.forced,
        rows=constraints(ledger.needs(), network.edges, exact=True),
        separate=separate if is_flat else None,
    )
    answer = cheapest(task, guess, seconds)
    if answer.kept is guess or (answer.proven and price[is_own].all()):
        return answer
    pruned = minimal_preserver(
        network.restricted(answer.kept), faults, sources, workers, cost
    )
    return answer._replace(kept=pruned)


def minimum_pairwise(
    network: Network,
    faults: Faults,
    pairs: Ints,
    margin: float,
    is_exact: bool,
    workers: Workers,
    cost: Floats | None,
    seconds: float,
) -> Answer:
    """The `margin` of an exact one is only a tolerance."""
    pairs, forced = distinct_pairs(network, pairs), np.zeros(network.edges, np.bool_)
    price = np.ones(network.edges) if cost is None else cost
    stretched = None if is_exact else margin
    guess = pairwise_plan(network, faults, pairs, stretched, workers, cost)
    if is_exact and faults.most == 1:
        forced, useful = shortest_path_edges(network, faults, pairs, workers)
        network = network.restricted(useful)
    walk = Walk.allocate(network, faults, pairs, margin)

    def separate(kept: Mask, order: Ints) -> Iterator[Rows]:
        walk.keep(kept)
        return barriers(walk, np.arange(len(pairs)), order)

    task = Task(price, network.usable(), forced, Rows.joined([]), separate)
    answer = cheapest(task, guess, seconds)
    if answer.kept is guess:
        return answer
    walk = Walk.allocate(network, faults, pairs, margin)
    walk.keep(answer.kept)
    return answer._replace(kept=without_spare_chains(walk, positive(price), silent))


def _separator_for_sources(problem: Problem, margin: float) -> Separator:
    """The checker finds the pairs that fail, far quicker than walks to every node."""
    network, faults, sources, _ = problem

    def separate(kept: Mask, order: Ints) -> Iterator[Rows]:
        trial = Trial(network, faults, kept, 0.0, margin)
        for source in sources:
            if report := first_violations(trial, Case(source, None), silent):
                targets = np.unique(report.target)
                pairs = np.stack([np.full_like(targets, source), targets], axis=1)
                walk = Walk.allocate(network, faults, pairs, margin)
                walk.keep(kept)
                yield from barriers(walk, np.arange(len(pairs)), order)

    return separate
