"""Choose the edges of a multi-source distance preserver, for method "auto"."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._runtime.workers import Workers
from ..._search.network import Faults, Network
from ..._search.rows import Floats, Mask
from ..._search.tree import Tightness
from ..._solver.constraints import ConstraintStore
from ..._solver.heuristic import solve
from ..._solver.prices import prices
from .source_constraints import constraints_by_source


def minimal_preserver(
    network: Network,
    faults: Faults,
    sources: Sequence[int],
    workers: Workers,
    cost: Floats | None = None,
) -> Mask:
    """Flag the edges of a preserver. With positive weights none of them can go."""
    price = prices(network, cost)
    tightness = Tightness.sufficient(network)

    def attempt(part: Network, room: int) -> tuple[Mask, bool]:
        kept, fitted = np.zeros(part.edges, np.bool_), True
        store = ConstraintStore(kept)
        for found in constraints_by_source(
            part, faults, tightness, store, sources, workers
        ):
            if store.volume > room and store.constraints().volume > room // 2:
                kept[solve(store.constraints(), price)] = True
                store, fitted = ConstraintStore(kept), False
            store.add(found.forced, found.constraints)
        kept[solve(store.constraints(), price)] = True
        return kept, fitted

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
