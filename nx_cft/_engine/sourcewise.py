"""Choose the edges of a multi-source distance preserver."""

from collections.abc import Sequence

import numpy as np

from .._kernels.network import Faults, Network
from .._kernels.rows import Floats, Mask
from .._kernels.tree import Tightness
from .demands import Ledger
from .solve import solve
from .study import Subject, study_source
from .workers import Workers


def room_for_demands(network: Network) -> int:
    """Return how many members of demands may be held at once."""
    return max(4 * network.edges, 1 << 21)


def minimal_preserver(
    network: Network,
    faults: Faults,
    sources: Sequence[int],
    workers: Workers,
    cost: Floats | None = None,
) -> Mask:
    """Flag the edges of a preserver. With positive weights none of them can go.

    When the demands of many sources outgrow their room, those in hand are met
    for good. That may leave spare edges, so the result is then solved again as
    a graph of its own, whose demands are far fewer.
    """
    cost = np.ones(network.edges) if cost is None else cost
    room = room_for_demands(network)
    tightness = Tightness.sufficient(network)
    while True:
        ledger = Ledger(np.zeros(network.edges, np.bool_))
        kept = ledger.forced
        subject = Subject(network, faults, tightness, kept)
        whole = True
        for lesson in workers.map(study_source, subject, sources):
            if ledger.volume > room and ledger.demands().volume > room // 2:
                kept[solve(ledger.demands(), cost)] = True
                ledger, whole = Ledger(kept), False
            ledger.add(lesson.forced, lesson.demands)
        kept[solve(ledger.demands(), cost)] = True
        if whole:
            return kept
        if np.count_nonzero(kept) > 0.9 * np.count_nonzero(network.usable()):
            room *= 2  # so that this ends
        network = network.restricted(kept)
