"""Choose the edges for given pairs, for method "auto"."""

from functools import partial

import numpy as np

from ..core.network import Faults, Network
from ..core.rows import Floats, Ints, Mask
from ..hitting.prices import total
from ..runtime.workers import Workers, part_of, progress_of_one
from .buying import bought
from .local_search import improved_for_pairs
from .preserver import distinct_pairs, minimal_pairwise


def pairwise_plan(
    network: Network,
    faults: Faults,
    pairs: Ints,
    margin: float | None,
    workers: Workers,
    cost: Floats | None,
) -> Mask:
    """Flag the edges of a preserver. With a `margin` it costs no more than without."""
    pairs = distinct_pairs(network, pairs)
    price = np.ones(network.edges) if cost is None else cost
    if faults.most == 1 or not len(pairs):
        kept = minimal_pairwise(network, faults, pairs, workers, cost)
    else:
        with progress_of_one(workers.progress) as beat:
            kept = bought(network, faults, pairs, network.noise, price, beat)
    if margin is None or not kept.any():
        return kept
    with progress_of_one(workers.progress) as beat:
        # The exact preserver has the true distances, and is quicker to search. But a
        # cheap link can lie anywhere.
        starts = [network.restricted(kept), network][: 1 if cost is None else 2]
        plans = [
            bought(
                start, faults, pairs, margin, price, part_of(beat, i / 3, (i + 1) / 3)
            )
            for i, start in enumerate(starts)
        ]
        kept, rest = min(plans, key=partial(total, price)), len(starts) / 3
        return improved_for_pairs(
            network, faults, pairs, margin, price, kept, part_of(beat, rest, 1)
        )
