"""The loads under one fault, and whose traffic is on one arc (select-link analysis).

They come from the repair that a report makes. A new search would have its own rounding,
and could decide a near tie the other way.
"""

import numpy as np

from .._routing.next_hops import arc_number
from .._routing.problem import LoadProblem
from .._routing.rerouting import Target, leave_failed
from .._routing.router import TargetRouter
from .._routing.sums import Sums, add_load
from .._routing.upstream import Upstream, add_node, sends, sort_upstream
from .._runtime.compile import kernel
from .._runtime.progress import ProgressCallback
from .._runtime.workers import Workers
from .._search.rows import NONE, Floats, Ints, Mask, Rows


def loads_under(
    problem: LoadProblem, workers: Workers, arc: int = NONE
) -> tuple[Floats, Floats, Mask]:
    """Return each arc's load, and how much of each demand is on one `arc`.

    Also flag the demands that have no route even with no fault.
    """
    sums, share = Sums.zeros(problem.arcs), np.zeros(len(problem.source))
    stranded, numbers = np.zeros(len(share), np.bool_), range(len(problem.targets))
    shared = problem, problem.distinct(problem.examined.listed)[0], arc
    for own, load, *found in workers.map(_loads_to, shared, numbers, "targets"):
        add_load(sums, slice(None), load, 0.0)
        share[own], stranded[own] = found
    return sums.rounded(), share * problem.volume, stranded


def _loads_to(
    shared: tuple[LoadProblem, Rows, int], i: int, on_progress: ProgressCallback
) -> tuple[Ints, Floats, Floats, Mask]:
    problem, fault, arc = shared
    router, own = TargetRouter(problem), problem.demands.row(i)
    target = router.route(i)
    if len(fault.indices):
        leave_failed(target, fault)
    tree, load = target.next_hops.tree, target.traffic.load
    share = np.zeros(tree.size + 1)  # the last is for those with no route
    if arc != NONE and load[arc] > 0:
        _fill_shares(target, Upstream.allocate(tree.size), arc, share)
    return own, load, share[tree.preorder[problem.source[own]]], router.stranded[own]


@kernel
def _fill_shares(target: Target, nodes: Upstream, chosen: int, share: Floats) -> None:
    """Find the share of each node's traffic that takes the `chosen` arc."""
    indptr, receivers, edges, _ = target.next_hops.tree.incoming
    for i in range(1, sort_upstream(target, nodes, add_node(nodes, 0, 0))):
        index, ways = nodes.order[i], 0
        for arc in range(indptr[index], indptr[index + 1]):
            if sends(target, edges[arc], index, receivers[arc]):
                number = arc_number(target.next_hops, edges[arc], index, receivers[arc])
                share[index] += 1.0 if number == chosen else share[receivers[arc]]
                ways += 1
        share[index] /= ways
