"""Find the minimum preserver, for method "optimal"."""

import math

import numpy as np

from ..core.network import Problem
from ..core.rows import Floats, Mask
from ..core.tree import Tightness
from ..hitting.heuristic import solve
from ..hitting.integer_program import solve_exactly
from ..hitting.needs import Ledger
from ..runtime.workers import Workers
from .preserver import minimal_preserver, room_for_needs
from .source_needs import needs_by_source


def minimum_preserver(
    problem: Problem,
    workers: Workers,
    cost: Floats | None,
    time_limit: float | None,
) -> tuple[Mask, list[str]]:
    """Flag the edges of a preserver, and say why it may not be the minimum."""
    network, faults, sources, added = problem
    own = network.edges - added
    price = np.ones(network.edges) if cost is None else cost
    tightness = Tightness.sufficient(network)
    ledger = Ledger(np.zeros(network.edges, np.bool_))
    for found in needs_by_source(network, faults, tightness, ledger, sources, workers):
        ledger.add(found.forced, found.needs)
    fits = ledger.volume <= room_for_needs(network)
    needs, forced = ledger.needs(), ledger.forced
    guess = forced | network.union_of([solve(needs, price)])
    seconds = math.inf if time_limit is None else time_limit
    kept, bound, proven = solve_exactly(needs, price, guess, seconds)
    kept, bound = kept | forced, bound + float(price[:own] @ forced[:own])

    flat = bool((network.usable() & (network.weight <= tightness.flat))[:own].any())
    if flat or not proven or not price.all():
        # Spare edges may be left. With zero weights the needs in hand do not show
        # them, but those of the subgraph do.
        kept = minimal_preserver(
            network.restricted(kept), faults, sources, workers, cost
        )
        if not fits:  # else the guess is what "auto" returns
            guess = minimal_preserver(network, faults, sources, workers, cost)
        kept = kept if price @ kept <= price @ guess else guess
    doubts = []
    if not proven:
        paid = float(price[:own] @ kept[:own])
        doubts.append(
            f"the solver stopped at the time limit. The preserver is valid, and its "
            f"{'size' if cost is None else 'cost'} is {paid:,.10g} against a bound of "
            f"{bound:,.10g}: a gap of {max(0, 1 - bound / paid) if paid else 0:.2%}"
        )
    if flat and sources:
        doubts.append(
            "some weights are zero or nearly so, which voids the proof of optimality. "
            "The preserver is valid, but may not be the minimum"
        )
    return kept, doubts
