"""Study demands by the greatest latency among the routes that their traffic takes.

Every demand sends one unit, so the arcs with a load are its next hops. A fault changes
the latency only at a node whose next hops have changed, and behind it.
"""

from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from .._fault_sets.branching import advance, branch_on, branch_on_edge, can_branch
from .._fault_sets.stack import WHOLE, depth
from .._routing.problem import LoadProblem
from .._routing.rerouting import Target, reroute
from .._routing.router import TargetRouter
from .._routing.traffic import ARCS, end_of_next_hops, settle
from .._routing.upstream import Upstream, add_node, sends, sort_upstream
from .._runtime.compile import kernel, step
from .._runtime.progress import ProgressCallback
from .._search.packing import flag_of, number_of
from .._search.repair import restore
from .._search.rows import NONE, Floats, Ints, flatnonzero, ints
from .._search.runs import shift_at
from . import by_tree
from .by_tree import DemandGroup
from .demands import Findings
from .losses import LossSums
from .tally import (
    Risks,
    Study,
    Tally,
    is_wanted,
    open_outcome,
    record_increase,
    tallied,
    write_rows,
)


class _Sweep(NamedTuple):
    """Arrays are by preorder index, unless a comment says otherwise."""

    target: Target
    latency: Floats  # by edge
    now: Floats  # to the target; valid at a node with a load
    stale: Upstream  # the nodes to measure anew


class _LatencyStudy(NamedTuple):
    tally: Tally
    sweep: _Sweep
    usual: Floats  # by preorder index, as is the next
    demand: Ints  # that starts there, or NONE
    sources: Ints  # by demand: its node
    counts_cuts: bool


def study_latencies(findings: Findings, latency: Floats, counts_cuts: bool) -> None:
    """Unless it `counts_cuts`, a fault that cuts a demand off does it no harm."""
    (source, target, volume, cutoff), study = findings.demands, findings.study
    units = source, target, np.ones(len(source))
    problem = LoadProblem.build(*study[:2], study.examined, units, None)
    members = list(map(problem.demands.row, range(len(problem.targets))))
    groups = [
        (own, DemandGroup(i, True, source[own], volume[own], cutoff[own]))
        for i, own in enumerate(members)
    ]
    findings.by_trees(groups, partial(_study_target, problem, latency, counts_cuts))


def _study_target(
    problem: LoadProblem,
    latency: Floats,
    counts_cuts: bool,
    study: Study,
    group: DemandGroup,
    on_progress: ProgressCallback,
) -> tuple[Ints, Risks, LossSums, Ints]:
    """Answer as `study_group` does. The group's `root` is a place in the targets."""
    target = TargetRouter(problem).route(group.root)
    tree, size = target.next_hops.tree, target.next_hops.tree.size
    sweep = _Sweep(target, latency, np.zeros(size), Upstream.allocate(size))
    _measure_all(sweep)
    preorder = tree.preorder[group.ends]
    headroom = group.cutoff - sweep.now[preorder]
    served = flatnonzero((preorder != NONE) & (headroom >= 0))
    usual, demand = sweep.now.copy(), ints(size, NONE)
    demand[preorder[served]] = np.arange(len(served))
    columns = group.volume[served], usual[preorder[served]], headroom[served]
    branching = study.branching(group.share)._replace(fault_set=target.fault_set)
    tally = Tally.allocate(study, branching, columns, by_tree.BUFFER)
    own = _LatencyStudy(tally, sweep, usual, demand, group.ends[served], counts_cuts)
    risks, sums = tallied(tally, partial(_measure_fault_sets, own), on_progress)
    return served, risks, sums, ints(len(served), NONE)


@kernel
def _measure_all(sweep: _Sweep) -> None:
    _measure(sweep, add_node(sweep.stale, 0, 0))


@kernel
def _measure_fault_sets(own: _LatencyStudy, quota: int) -> bool:
    """Go on through the fault sets. Tell whether any are left."""
    while quota > 0:
        quota -= _measure_fault_set(own) if is_wanted(own.tally) else 4
        if not write_rows(own.tally):
            break
        if not advance(own.tally.branching):
            return False
    return True


@step
def _measure_fault_set(own: _LatencyStudy) -> int:
    tally, sweep, usual, _, _, _ = own
    target, fault_set = sweep.target, sweep.target.fault_set
    tree, work, size = target.next_hops.tree, 8 + fault_set.failing.indptr[WHOLE + 1], 0
    if fault_set.node_is_down[tree.node[0]]:
        open_outcome(tally)
        record_increase(tally, tally.plain, 0, len(own.sources), inf, True)
        return work
    is_hit = False
    for i in range(depth(fault_set)):
        is_hit = is_hit or target.is_hit[fault_set.colors[i]]
    if is_hit:
        work += 2 * reroute(target)[1]
        size = _measure(sweep, _mark_rerouted(sweep))
    if can_branch(tally.branching):
        work += _branch_on_routes(own)
    if is_hit:
        open_outcome(tally)
    for i in range(size):
        index = sweep.stale.order[i]
        demand, increase = own.demand[index], sweep.now[index] - usual[index]
        counts = demand != NONE and (own.counts_cuts or increase < inf)
        if counts and increase > tally.study.tolerance * usual[index]:
            at_ends = fault_set.node_is_down[tree.node[index]] > 0
            record_increase(tally, tally.plain, demand, demand + 1, increase, at_ends)
        sweep.now[index] = usual[index]
    if is_hit:
        settle(target.traffic, False)
        restore(target.next_hops.damage, WHOLE)
    return work + 16 * size


def _branch_on_routes(own: _LatencyStudy) -> int:
    """Branch on the colors of the ends, and of the loaded arcs. Return the work."""
    next_hops, load = own.sweep.target.next_hops, own.sweep.target.traffic.load
    branching, node_colors = own.tally.branching, own.tally.study.node_colors
    branch_on(branching, node_colors, next_hops.tree.node[0])
    for i in range(len(own.sources)):
        branch_on(branching, node_colors, own.sources[i])
    for arc in range(len(load)):
        if load[arc] > 0.0:
            edge = arc if next_hops.directed else number_of(arc)
            branch_on_edge(branching, edge)
    return len(load) + len(own.sources)


def _mark_rerouted(sweep: _Sweep) -> int:
    """Mark the nodes that have gained or lost a next hop. Return how many they are."""
    target, traffic, size = sweep.target, sweep.target.traffic, 0
    for i in range(traffic.counts[ARCS]):
        arc = traffic.changed[i]
        if (traffic.load[arc] > 0.0) != (traffic.usual_load[arc] > 0.0):
            if target.next_hops.directed:
                sender = target.head[arc]
            else:
                one, other = target.tail[number_of(arc)], target.head[number_of(arc)]
                sender = max(one, other) if flag_of(arc) else min(one, other)
            size = add_node(sweep.stale, size, target.next_hops.tree.preorder[sender])
    return size


@step
def _measure(sweep: _Sweep, size: int) -> int:
    """Measure the stale nodes and all behind them, by the slowest hop. Count them."""
    target, next_hops = sweep.target, sweep.target.next_hops
    indptr, receivers, edges, _ = next_hops.tree.incoming
    size = sort_upstream(target, sweep.stale, size)
    for i in range(size):
        index, most = sweep.stale.order[i], -1.0
        shift = shift_at(next_hops.damage.runs, index)
        for arc in range(indptr[index], end_of_next_hops(next_hops, index, shift)):
            if sends(target, edges[arc], index, receivers[arc]):
                most = max(most, sweep.latency[edges[arc]] + sweep.now[receivers[arc]])
        sweep.now[index] = 0.0 if index == 0 else inf if most < 0.0 else most
    return size
