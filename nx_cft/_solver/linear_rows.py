"""Write constraints as linear inequalities, and bound their optimum from below."""

import math

import numpy as np

from .._search.packing import edge_of, flag_of
from .._search.rows import Ints, Rows, flatnonzero
from .constraints import Constraints

_MOST_STEPS = 600
_MOST_WORK = 100_000_000  # members of constraints, over all steps


def linear_rows(constraints: Constraints, edges: int, *, exact: bool) -> Rows:
    """Return rows of edges, flagged if they count half. Kept ones must add up to 1.

    An edge counts half if some fault can take it. Unless `exact`, small threats
    get no row of their own, so that the rows stay about as small as the constraints.
    """
    members, threats, threatened = constraints
    sets = members.unflagged()
    taken = np.isin(sets.keys(), threats.keys(threatened))
    halved = Rows(members.indptr, members.indices | taken)

    large = 4 * threats.lengths() >= members.lengths()[threatened]
    chosen = flatnonzero(large | exact)
    rest = sets.take(threatened[chosen])
    rest = rest.where(~np.isin(rest.keys(), threats.take(chosen).keys()))
    rows = Rows.joined([halved, Constraints.plain(rest).members])
    return rows.only(rows.distinct(2 * edges))


def dual_bound(rows: Rows) -> int:
    """Climb the Lagrangian dual. Any prices on the rows give a true bound."""
    if not rows.size:
        return 0
    row = rows.owners().astype(np.intp)
    edge: Ints = np.unique(edge_of(rows.indices), return_inverse=True)[1]
    share = np.where(flag_of(rows.indices), 0.5, 1.0)
    load = np.bincount(edge, share)
    price = 1 / np.maximum.reduceat(load[edge], rows.indptr[:-1])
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
