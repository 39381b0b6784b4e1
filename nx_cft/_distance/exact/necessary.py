"""What every preserver has: so many edges at least, and edges that a case needs."""

import numpy as np

from ..._checks.violations import Case, Claim, first_violations
from ..._runtime.progress import silent
from ..._runtime.workers import Workers
from ..._search.network import Problem
from ..._search.tree import Tightness
from ..._solver.constraints import Constraints, ConstraintStore
from ..._solver.linear_rows import dual_bound, linear_rows
from .preserver import room_for_constraints
from .source_constraints import constraints_by_source

WitnessByEdge = dict[int, tuple[int, int, int]]  # a source, a target and a color


def size_lower_bound(problem: Problem, workers: Workers) -> int:
    """Count the forced edges, and those that the other constraints surely add."""
    network, store = problem.network, ConstraintStore(problem.network.edges)
    tightness, spanning, full = Tightness.necessary(problem.margin), 0, False
    for found in constraints_by_source(problem, tightness, store, workers):
        # A bound that leaves constraints out is still a bound.
        store.add(found.forced, Constraints.joined([]) if full else found.constraints)
        if not full and store.volume > 2 * room_for_constraints(network):
            full = store.constraints().volume > room_for_constraints(network)
        spanning = max(spanning, found.reached - 1)
    rows = linear_rows(store.constraints(), network.edges, exact=False)
    needed = int(np.count_nonzero(store.forced)) + dual_bound(rows)
    return max(spanning, needed, problem.added) - problem.added


def find_witnesses(problem: Problem, workers: Workers) -> WitnessByEdge:
    """Return a case for each edge whose loss alone would lengthen a distance."""
    network, faults, sources, added, tolerance, _ = problem
    own = network.edges - added

    def forced(tightness: Tightness) -> WitnessByEdge:
        cases: WitnessByEdge = {}
        store = ConstraintStore(network.edges)
        by_source = constraints_by_source(problem, tightness, store, workers)
        for i, new in enumerate(by_source):
            store.forced[new.forced] = True
            columns = new.forced.tolist(), new.targets.tolist(), new.colors.tolist()
            for edge, target, color in zip(*columns, strict=True):
                if edge < own:
                    cases.setdefault(edge, (sources[i], target, color))
        return cases

    found = forced(Tightness.necessary(tolerance))
    if not tolerance and network.weight[:own].all():
        return found
    # With zero weights and near ties, an edge may be needed and yet not be the
    # only tight one. Those that cannot be ruled out are tried one by one.
    maybe = forced(Tightness.sufficient(network))
    kept = network.usable()
    for edge in sorted(maybe.keys() - found.keys()):
        kept[edge] = False
        claim = Claim(network, faults, kept, 0.0, tolerance)
        for source in dict.fromkeys([maybe[edge][0], *sources]):
            if breaches := first_violations(claim, Case(source, None), silent):
                found[edge] = source, int(breaches.target[0]), int(breaches.color[0])
                break
        kept[edge] = True
    return found
