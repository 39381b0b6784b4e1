"""Write demands as linear constraints, and bound their optimum from below."""

import math
from collections.abc import Sequence

import numpy as np

from .._kernels.network import Faults, Network
from .._kernels.rows import Ints, Rows, indices
from .._kernels.tree import Tightness
from .demands import Demands, Ledger
from .sourcewise import room_for_demands
from .study import Subject, study_source
from .workers import Workers

_MOST_STEPS = 600
_MOST_WORK = 100_000_000  # members of constraints, over all steps


def constraints(demands: Demands, edges: int, *, exact: bool) -> Rows:
    """Return rows of ``2 * edge + half``. In each, kept edges must add up to 1.

    An edge counts half if some fault can take it. Unless `exact`, small threats
    get no row of their own, so that the rows stay about as small as the demands.
    """
    members, threats, threatened = demands
    sets = Rows(members.start, members.items >> 1)
    taken = np.isin(sets.keys(), threats.keys(threatened))
    halved = Rows(members.start, members.items | taken)

    large = 4 * threats.lengths() >= members.lengths()[threatened]
    chosen = indices(large | exact)
    rest = sets.take(threatened[chosen])
    rest = rest.where(~np.isin(rest.keys(), threats.take(chosen).keys()))
    rows = Rows.joined([halved, Demands.plain(rest).members])
    return rows.take(indices(rows.distinct(np.zeros(rows.size, np.int32), 2 * edges)))


def size_lower_bound(
    network: Network,
    faults: Faults,
    sources: Sequence[int],
    tolerance: float,
    workers: Workers,
) -> int:
    """Count the forced edges, and those that the other demands surely need."""
    ledger = Ledger(np.zeros(network.edges, np.bool_))
    subject = Subject(network, faults, Tightness.necessary(tolerance), ledger.forced)
    spanning, full = 0, False
    for lesson in workers.map(study_source, subject, sources):
        # A bound that leaves demands out is still a bound.
        ledger.add(lesson.forced, Demands.joined([]) if full else lesson.demands)
        if not full and ledger.volume > 2 * room_for_demands(network):
            full = ledger.demands().volume > room_for_demands(network)
        spanning = max(spanning, lesson.reached - 1)
    rows = constraints(ledger.demands(), network.edges, exact=False)
    return max(spanning, int(np.count_nonzero(ledger.forced)) + dual_bound(rows))


def dual_bound(rows: Rows) -> int:
    """Climb the Lagrangian dual. Any prices on the rows give a true bound."""
    if not rows.size:
        return 0
    row = rows.owners().astype(np.intp)
    edge: Ints = np.unique(rows.items >> 1, return_inverse=True)[1]
    share = np.where(rows.items & 1, 0.5, 1.0)
    load = np.bincount(edge, share)
    price = 1 / np.maximum.reduceat(load[edge], rows.start[:-1])
    pace = price / 2
    direction, best = np.zeros(rows.size), 0.0
    steps = max(20, min(_MOST_STEPS, _MOST_WORK // len(row)))
    for _ in range(steps):
        overpaid = np.bincount(edge, share * price[row]) - 1
        best = max(best, float(price.sum() - overpaid[overpaid > 0].sum()))
        lack = 1 - np.bincount(row, share * (overpaid > 0)[edge])
        direction += 0.3 * (np.maximum(lack, -2) - direction)
        price = np.maximum(price + pace * direction, 0)
        pace *= 0.01 ** (1 / steps)
    return math.ceil(best * (1 - 1e-9))
