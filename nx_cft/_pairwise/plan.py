"""Choose the edges for given pairs, for method "auto"."""

from functools import partial

from .._runtime.allowance import OverdrawnError
from .._runtime.progress import part_of
from .._runtime.workers import Workers, progress_of_one
from .._search.network import Faults, Network
from .._search.rows import Floats, Ints, Mask
from .._solver.prices import prices, total
from .._walks.buying import bought
from .._walks.local_search import improved_for_pairs
from .lazy import lazy_pairwise
from .preserver import distinct_pairs, minimal_pairwise


def pairwise_plan(
    network: Network,
    faults: Faults,
    pairs: Ints,
    margin: float,
    is_exact: bool,
    workers: Workers,
    cost: Floats | None,
) -> Mask:
    """Flag the edges of a preserver. It costs no more than the exact one."""
    pairs = distinct_pairs(network, pairs)
    price = prices(network, cost)
    if faults.most == 1 or not len(pairs):
        try:
            kept = minimal_pairwise(network, faults, pairs, workers, cost)
        except OverdrawnError:
            with progress_of_one(workers.progress) as on_progress:
                kept = lazy_pairwise(network, faults, pairs, price, on_progress)
    else:
        with progress_of_one(workers.progress) as on_progress:
            kept = bought(network, faults, pairs, network.noise, price, on_progress)
    if is_exact or not kept.any():
        return kept
    with progress_of_one(workers.progress) as on_progress:
        # The exact preserver has the true distances, and is quicker to search. But a
        # cheap link can lie anywhere.
        starts = [network.restricted(kept), network][: 1 if cost is None else 2]
        plans = [
            bought(
                start,
                faults,
                pairs,
                margin,
                price,
                part_of(on_progress, i / 3, (i + 1) / 3),
            )
            for i, start in enumerate(starts)
        ]
        kept, rest = min(plans, key=partial(total, price)), len(starts) / 3
        return improved_for_pairs(
            network, faults, pairs, margin, price, kept, part_of(on_progress, rest, 1)
        )
