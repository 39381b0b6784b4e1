"""Choose the edges of a multi-source preserver with a stretch."""

from collections.abc import Iterator

import numpy as np

from ..core.network import Problem
from ..core.rows import Floats, Mask, indices
from ..flow.reachability import reconnect_in_rounds
from ..runtime.workers import Workers, part_of, progress_of_one, silent
from ..sourcewise.preserver import minimal_preserver
from .growing import Job, grown
from .pruning import Allowance, pruned

#: With more nodes, pruning cannot get far in the time that the rest takes.
MOST_NODES_TO_PRUNE = 30_000
_LOOSE = 0.5  # from this margin on, the fewest edges that connect are the best start


def stretched_preserver(
    problem: Problem, margin: float, workers: Workers, cost: Floats | None
) -> Mask:
    """Flag the edges of a preserver that costs no more than the exact one.

    That one has the true distances. So without costs it stands in for the graph, which
    is quicker and loses next to nothing.
    """
    network, faults, sources, added = problem
    exact = minimal_preserver(network, faults, sources, workers, cost)
    if not exact.any():
        return exact
    price = np.ones(network.edges) if cost is None else cost
    is_own = np.arange(network.edges) < network.edges - added
    usable = network.usable()
    universe = network.restricted(exact | ~is_own) if cost is None else network
    job = Job(universe, faults, sources, margin, price)
    # A long edge serves the fewest routes.
    order = indices(is_own)[np.lexsort((-network.weight[is_own], -price[is_own]))]

    def starts() -> Iterator[Mask]:
        free = usable & (~is_own | (price == 0))
        is_small = network.nodes <= MOST_NODES_TO_PRUNE
        if is_small or margin >= _LOOSE:
            yield free | reconnect_in_rounds(universe, faults, sources[0], silent)[0]
        if is_small or margin < _LOOSE:
            yield free
        if is_small and cost is not None:
            yield usable

    with progress_of_one(workers.progress) as beat:
        trials = [
            grown(job, start, part_of(beat, i / 6, (i + 1) / 6))
            for i, start in enumerate(starts())
        ]
        trials += [] if cost is None else [exact | ~is_own]
        trials.sort(key=lambda kept: float(price @ kept))
        if network.nodes <= MOST_NODES_TO_PRUNE:
            allowance = Allowance(
                job.network.arcs * len(sources), part_of(beat, 0.5, 1)
            )
            trials = [pruned(job, kept, order, allowance) for kept in trials]
    return min(trials, key=lambda kept: (float(price @ kept), np.count_nonzero(kept)))
