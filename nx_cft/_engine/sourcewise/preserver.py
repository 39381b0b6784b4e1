"""Choose the edges of a multi-source distance preserver, for method "auto"."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.network import Faults, Network
from ..core.rows import Floats, Mask
from ..core.tree import Tightness
from ..hitting.heuristic import solve
from ..hitting.needs import Ledger
from ..hitting.prices import prices
from ..runtime.workers import Workers
from .source_needs import needs_by_source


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
        ledger = Ledger(kept)
        for found in needs_by_source(part, faults, tightness, ledger, sources, workers):
            if ledger.volume > room and ledger.needs().volume > room // 2:
                kept[solve(ledger.needs(), price)] = True
                ledger, fitted = Ledger(kept), False
            ledger.add(found.forced, found.needs)
        kept[solve(ledger.needs(), price)] = True
        return kept, fitted

    return until_it_fits(attempt, network, room_for_needs(network))


def room_for_needs(network: Network) -> int:
    """Return how many members of needs may be held at once."""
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
