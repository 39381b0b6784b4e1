"""Choose the edges of a multi-source distance preserver, for method "auto"."""

from collections.abc import Callable

import numpy as np

from ..._runtime.workers import Workers
from ..._search.network import Network, Problem
from ..._search.rows import Mask
from ..._search.tree import Tightness
from ..._solver.constraints import ConstraintStore
from ..._solver.heuristic import solve
from .source_constraints import constraints_by_source


def minimal_preserver(problem: Problem, workers: Workers) -> Mask:
    """Flag the edges of a preserver. With positive weights none of them can go."""
    network, price = problem.network, problem.price
    tightness = Tightness.sufficient(network)

    def attempt(part: Network, room: int) -> tuple[Mask, bool]:
        store, fitted = ConstraintStore(part.edges), True
        own = problem._replace(network=part)
        for found in constraints_by_source(own, tightness, store, workers):
            if store.volume > room and store.constraints().volume > room // 2:
                store.forced[solve(store.constraints(), price)], fitted = True, False
                store.clear()
            store.add(found.forced, found.constraints)
        store.forced[solve(store.constraints(), price)] = True
        return store.forced, fitted

    return until_it_fits(attempt, network, room_for_constraints(network))


def room_for_constraints(network: Network) -> int:
    """Return how many members of constraints may be held at once."""
    return max(4 * network.edges, 1 << 21)


def until_it_fits(
    attempt: Callable[[Network, int], tuple[Mask, bool]], network: Network, room: int
) -> Mask:
    """Repeat ``attempt(network, room)``, which tells if all it found fitted the room.

    An attempt that runs out of room meets what it has in hand for good. That may
    leave spare edges, so its result is solved again as a smaller graph of its own.
    """
    while True:
        kept, fitted = attempt(network, room)
        if fitted:
            return kept
        if np.count_nonzero(kept) > 0.9 * np.count_nonzero(network.usable()):
            room *= 2  # so that this ends
        network = network.restricted(kept)
