"""The loads under one fault, and whose traffic is on one arc (select-link analysis).

They come from the repair that a report makes. A new search would have its own rounding,
and could decide a near tie the other way.
"""

import numpy as np

from .._routing.next_hops import NextHops, arc_number
from .._routing.problem import LoadProblem
from .._routing.rerouting import Target, leave_failed
from .._routing.router import TargetRouter
from .._routing.sums import Sums, add_load
from .._runtime.compile import kernel
from .._runtime.progress import ProgressCallback
from .._runtime.workers import Workers
from .._search.rows import Floats, Ints, Mask, Rows, ints


def loads_under(problem: LoadProblem, workers: Workers) -> tuple[Floats, Mask]:
    """Return each arc's load, and flag the demands with no route even with no fault."""
    sums, stranded = Sums.zeros(problem.arcs), np.zeros(len(problem.source), np.bool_)
    numbers = range(len(problem.targets))
    for load, demands in workers.map(
        _loads_to, _with_fault(problem), numbers, "targets"
    ):
        add_load(sums, slice(None), load)
        stranded[demands] = True
    return sums.rounded(), stranded


def volumes_on(problem: LoadProblem, arc: int, workers: Workers) -> tuple[Floats, Mask]:
    """Return how much of each demand is on an arc, and the same flags."""
    share = np.zeros(len(problem.source))
    stranded = np.zeros(len(problem.source), np.bool_)
    shared, numbers = (*_with_fault(problem), arc), range(len(problem.targets))
    for i, found in enumerate(workers.map(_shares_to, shared, numbers, "targets")):
        share[problem.demands.row(i)], stranded[found[1]] = found[0], True
    return share * problem.volume, stranded


def _with_fault(problem: LoadProblem) -> tuple[LoadProblem, Rows]:
    return problem, problem.distinct(problem.examined.listed)[0]


def _routed(problem: LoadProblem, fault: Rows, i: int) -> tuple[Target, Ints]:
    router, own = TargetRouter(problem), problem.demands.row(i)
    target = router.route(i)
    if len(fault.indices):
        leave_failed(target, fault)
    return target, own[router.stranded[own]]


def _loads_to(
    shared: tuple[LoadProblem, Rows], i: int, on_progress: ProgressCallback
) -> tuple[Floats, Ints]:
    target, stranded = _routed(*shared, i)
    return target.traffic.load, stranded


def _shares_to(
    shared: tuple[LoadProblem, Rows, int], i: int, on_progress: ProgressCallback
) -> tuple[Floats, Ints]:
    problem, fault, arc = shared
    (next_hops, traffic, *_), stranded = _routed(problem, fault, i)
    size = next_hops.tree.size
    share = np.zeros(size + 1)  # the last is for those with no route
    if traffic.load[arc] > 0:
        _sweep(next_hops, traffic.load, arc, share, ints(size, 0), ints(size, 0))
    return share[
        next_hops.tree.preorder[problem.source[problem.demands.row(i)]]
    ], stranded


@kernel
def _sweep(
    next_hops: NextHops,
    load: Floats,
    chosen: int,
    share: Floats,
    waiting: Ints,
    order: Ints,
) -> None:
    """Fill in the share of each node's traffic that takes the `chosen` arc.

    This is Kahn's topological order from the target, against the loaded arcs.
    """
    indptr, receivers, edges, _ = next_hops.tree.incoming
    for index in range(len(order)):
        for arc in range(indptr[index], indptr[index + 1]):
            waiting[index] += (
                load[arc_number(next_hops, edges[arc], index, receivers[arc])] > 0.0
            )
    (first, senders, links, _), done, size = next_hops.tree.outgoing, 0, 1
    while done < size:
        index, done, ways = order[done], done + 1, 0
        for arc in range(indptr[index], indptr[index + 1]):
            number = arc_number(next_hops, edges[arc], index, receivers[arc])
            if load[number] > 0.0:
                share[index] += 1.0 if number == chosen else share[receivers[arc]]
                ways += 1
        share[index] /= max(ways, 1)
        for arc in range(first[index], first[index + 1]):
            sender = senders[arc]
            if load[arc_number(next_hops, links[arc], sender, index)] > 0.0:
                waiting[sender] -= 1
                if waiting[sender] == 0:
                    order[size], size = sender, size + 1
