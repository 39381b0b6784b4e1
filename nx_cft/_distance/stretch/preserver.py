"""Choose the edges of a multi-source preserver with a stretch."""

from contextlib import suppress
from functools import partial
from itertools import product

from ..._flow.reachability import reconnect_in_rounds
from ..._runtime.cost_model import stage
from ..._runtime.progress import Allowance, OverdrawnError, part_of, silent
from ..._runtime.workers import Workers, progress_of_one
from ..._search.network import Problem
from ..._search.rows import Mask
from ..._solver.prices import total
from ..._walks.local_search import improved_for_sources
from ..exact.preserver import minimal_preserver
from .growing import grown
from .pruning import pruned, thinned

#: The work for one way to drop edges, for each source: so much an arc, or the least.
_PER_ARC, _LEAST_WORK = 600, 125_000_000
#: Another way is tried while less than this share of that is spent: for one source, and
#: for several, with which the ways differ more.
_TO_GO_ON = 0.015, 2 / 3


def stretched_preserver(problem: Problem, workers: Workers) -> Mask:
    """Flag the edges of a preserver that costs no more than the exact one.

    That one has the true distances. So without costs it stands in for the graph, which
    is quicker and loses next to nothing.
    """
    network, faults, sources, _, _, cost = problem
    exact = minimal_preserver(problem, workers)
    if not exact.any():
        return exact
    is_own, usable = problem.own_edges(), network.usable()
    job = problem.within(exact | ~is_own) if cost is None else problem
    free, by_cost = usable & (~is_own | (job.price == 0)), partial(total, job.price)
    connected = reconnect_in_rounds(job.network, faults, sources[0], silent)[0]
    work = _work(job)
    # One stage, so that the compile switch sees the whole search as one job.
    with progress_of_one(workers.progress) as on_progress, stage():
        plans = [grown(job, free, part_of(on_progress, 0, 1 / 8))]
        with suppress(OverdrawnError):  # its long cycles can be slow to cure
            part = part_of(on_progress, 1 / 8, 1 / 4)
            cap = Allowance(work // 4 + 1)
            plans.insert(0, grown(job, free | connected, part, cap))
        plans += [] if cost is None else [usable, exact | ~is_own]
        plans.sort(key=by_cost)
        found: list[Mask] = []
        spent, part = 0, part_of(on_progress, 0.25, 0.75)
        # For one source and no costs they differ little, and must earn any long search.
        patience = _TO_GO_ON[len(sources) > 1] * work
        sure = int(2 * (patience if cost is None else work)) + 1
        # On a small graph there is time for every way, and any of them may be the best.
        # Each differs from the last both in its start and in its means.
        for turn, (i, plan) in product(range(2), enumerate(plans)):
            granted = min(work, sure) if found else work
            allowance = Allowance(granted, part)
            start = plan if (turn + i) % 2 else thinned(job, plan, allowance, sure)
            found.append(pruned(job, start, allowance))
            spent += granted - allowance.left
            if spent > patience:
                break
        best, rest = min(found, key=by_cost), part_of(on_progress, 0.75, 1)
        return improved_for_sources(problem, best, rest)


def without_spare_edges(problem: Problem, kept: Mask) -> Mask:
    """Prune a valid subgraph, as far as the work allows."""
    return pruned(problem, kept, Allowance(_work(problem)))


def _work(job: Problem) -> int:
    return max(_LEAST_WORK, _PER_ARC * job.network.arcs) * len(job.sources)
