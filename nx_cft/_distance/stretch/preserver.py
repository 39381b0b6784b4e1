"""Choose the edges of a multi-source preserver with a stretch."""

from contextlib import suppress
from itertools import product

from ..._flow.reachability import reconnect_in_rounds
from ..._runtime.allowance import Allowance, OverdrawnError
from ..._runtime.cost_model import stage
from ..._runtime.progress import forward_only, part_of, silent
from ..._runtime.workers import Workers, progress_of_one
from ..._search.network import Problem
from ..._search.rows import Floats, Mask
from ..._solver.prices import prices
from ..._walks.local_search import improved_for_sources
from ..exact.preserver import minimal_preserver
from .growing import StretchProblem, grown
from .pruning import pruned, thinned

#: The work for one way to drop edges, for each source: so much an arc, or the least.
_PER_ARC, _LEAST_WORK = 600, 125_000_000
#: Another way is tried while less than this share of that is spent: for one source, and
#: for several, with which the ways differ more.
_TO_GO_ON = 0.015, 2 / 3


def stretched_preserver(
    problem: Problem, margin: float, workers: Workers, cost: Floats | None
) -> Mask:
    """Flag the edges of a preserver that costs no more than the exact one.

    That one has the true distances. So without costs it stands in for the graph, which
    is quicker and loses next to nothing.
    """
    network, faults, sources, _ = problem
    exact = minimal_preserver(network, faults, sources, workers, cost)
    if not exact.any():
        return exact
    price = prices(network, cost)
    is_own = problem.own_edges()
    usable = network.usable()
    universe = network.restricted(exact | ~is_own) if cost is None else network
    job = StretchProblem(universe, faults, sources, margin, price, is_own)
    free = usable & (~is_own | (price == 0))
    connected = reconnect_in_rounds(universe, faults, sources[0], silent)[0]
    work = _work(job)
    # One stage, so that the compile switch sees the whole search as one job.
    with progress_of_one(workers.progress) as on_progress, stage():
        plans = [grown(job, free, part_of(on_progress, 0, 1 / 8))]
        with suppress(OverdrawnError):  # its long cycles can be slow to cure
            part = part_of(on_progress, 1 / 8, 1 / 4)
            cap = Allowance(work // 4 + 1, silent)
            plans.insert(0, grown(job, free | connected, part, cap))
        plans += [] if cost is None else [usable, exact | ~is_own]
        plans.sort(key=job.total)
        found: list[Mask] = []
        spent, part = 0, forward_only(part_of(on_progress, 0.25, 0.75))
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
        best, rest = min(found, key=job.total), part_of(on_progress, 0.75, 1)
        return improved_for_sources(problem, margin, price * is_own, best, rest)


def without_spare_edges(
    problem: Problem, margin: float, price: Floats, kept: Mask
) -> Mask:
    """Prune a valid subgraph, as far as the work allows."""
    network, faults, sources, _ = problem
    job = StretchProblem(network, faults, sources, margin, price, problem.own_edges())
    return pruned(job, kept, Allowance(_work(job), silent))


def _work(job: StretchProblem) -> int:
    return max(_LEAST_WORK, _PER_ARC * job.network.arcs) * len(job.sources)
