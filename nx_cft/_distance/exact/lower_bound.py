"""Bound the size of every preserver from below, without a solver."""

import numpy as np

from ..._runtime.workers import Workers
from ..._search.network import Problem
from ..._search.tree import Tightness
from ..._solver.constraints import Constraints, ConstraintStore
from ..._solver.linear_rows import dual_bound, linear_rows
from .preserver import room_for_constraints
from .source_constraints import constraints_by_source


def size_lower_bound(
    problem: Problem,
    tolerance: float,
    workers: Workers,
) -> int:
    """Count the forced edges, and those that the other constraints surely add."""
    network, faults, sources, added = problem
    store = ConstraintStore(np.zeros(network.edges, np.bool_))
    tightness, spanning, full = Tightness.necessary(tolerance), 0, False
    for found in constraints_by_source(
        network, faults, tightness, store, sources, workers
    ):
        # A bound that leaves constraints out is still a bound.
        store.add(found.forced, Constraints.joined([]) if full else found.constraints)
        if not full and store.volume > 2 * room_for_constraints(network):
            full = store.constraints().volume > room_for_constraints(network)
        spanning = max(spanning, found.reached - 1)
    rows = linear_rows(store.constraints(), network.edges, exact=False)
    needed = int(np.count_nonzero(store.forced)) + dual_bound(rows)
    return max(spanning, needed, added) - added
