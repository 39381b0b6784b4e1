"""The loads under one fault, and whose traffic is on one arc (select-link analysis).

A search without the failed edges needs no repair, and leaves no rounding.
"""

import numpy as np

from ..core.rows import Floats, Ints, Mask, Rows, indices
from ..runtime.compile import kernel
from ..runtime.progress import Beat
from ..runtime.workers import Workers
from .hops import Hops, arc_number
from .rerouting import Target
from .study import Job
from .sums import Sums, add_loads


def loads_under(job: Job, workers: Workers) -> tuple[Floats, Mask]:
    """Return each arc's load, and flag the demands with no route even with no fault."""
    sums, stranded = Sums.zeros(job.arcs), np.zeros(len(job.source), np.bool_)
    numbers = range(len(job.targets))
    for load, demands in workers.map(_loads_to, _with_rest(job), numbers, "targets"):
        add_loads(sums, load)
        stranded[demands] = True
    return sums.rounded(), stranded


def volumes_on(job: Job, arc: int, workers: Workers) -> tuple[Floats, Mask]:
    """Return how much of each demand is on an arc, and the same flags."""
    share, stranded = np.zeros(len(job.source)), np.zeros(len(job.source), np.bool_)
    shared, numbers = (*_with_rest(job), arc), range(len(job.targets))
    for i, found in enumerate(workers.map(_shares_to, shared, numbers, "targets")):
        share[job.demands.row(i)], stranded[found[1]] = found[0], True
    return share * job.volume, stranded


def _with_rest(job: Job) -> tuple[Job, Job | None]:
    """Add the job on the edges that survive, if any fail."""
    if not len(failed := job.failing(job.examined.listed).items):
        return job, None
    rest = job.network.restricted(~job.network.union_of([failed]))
    return job, job._replace(network=rest)


def _routed(job: Job, rest: Job | None, i: int) -> tuple[Target, Ints]:
    target, stranded = job.routed(i, Rows.joined([]))
    return target if rest is None else rest.routed(i, Rows.joined([]))[0], stranded


def _loads_to(jobs: tuple[Job, Job | None], i: int, beat: Beat) -> tuple[Floats, Ints]:
    target, stranded = _routed(*jobs, i)
    return target.traffic.load, stranded


def _shares_to(
    shared: tuple[Job, Job | None, int], i: int, beat: Beat
) -> tuple[Floats, Ints]:
    job, rest, arc = shared
    (hops, traffic, *_), stranded = _routed(job, rest, i)
    share = np.zeros(hops.tree.size + 1)  # the last is for those with no route
    if traffic.load[arc] > 0:
        # Each hop leaves fewer flat arcs to go, or as many and a shorter distance.
        used = indices(traffic.through > 0)
        keys = [key[used] for key in (hops.tree.distance, hops.flats.usual) if len(key)]
        _sweep(hops, traffic.load, used[np.lexsort(keys)], arc, share)
    return share[hops.tree.position[job.source[job.demands.row(i)]]], stranded


@kernel
def _sweep(hops: Hops, load: Floats, order: Ints, chosen: int, share: Floats) -> None:
    """Fill in the share of each position's traffic that takes the `chosen` arc."""
    start, heads, edges, _ = hops.tree.incoming
    for i in range(len(order)):
        here, ways = order[i], 0
        for slot in range(start[here], start[here + 1]):
            arc = arc_number(hops, edges[slot], here, heads[slot])
            if load[arc] > 0.0:
                share[here] += 1.0 if arc == chosen else share[heads[slot]]
                ways += 1
        share[here] /= max(ways, 1)
