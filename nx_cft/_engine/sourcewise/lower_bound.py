"""Bound the size of every preserver from below, without a solver."""

import numpy as np

from ..core.network import Problem
from ..core.tree import Tightness
from ..hitting.constraints import constraints, dual_bound
from ..hitting.needs import Ledger, Needs
from ..runtime.workers import Workers
from .preserver import room_for_needs
from .source_needs import needs_by_source


def size_lower_bound(
    problem: Problem,
    tolerance: float,
    workers: Workers,
) -> int:
    """Count the forced edges, and those that the other needs surely add."""
    network, faults, sources, added = problem
    ledger = Ledger(np.zeros(network.edges, np.bool_))
    tightness, spanning, full = Tightness.necessary(tolerance), 0, False
    for found in needs_by_source(network, faults, tightness, ledger, sources, workers):
        # A bound that leaves needs out is still a bound.
        ledger.add(found.forced, Needs.joined([]) if full else found.needs)
        if not full and ledger.volume > 2 * room_for_needs(network):
            full = ledger.needs().volume > room_for_needs(network)
        spanning = max(spanning, found.reached - 1)
    rows = constraints(ledger.needs(), network.edges, exact=False)
    needed = int(np.count_nonzero(ledger.forced)) + dual_bound(rows)
    return max(spanning, needed, added) - added
