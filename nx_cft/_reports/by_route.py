"""Study demands one by one, with searches that stay near their ends.

That beats a tree of the whole graph if the ends are close, or the graph is tiny. A
group that would cost more than its tree is given up, as early as that can be told.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._fault_sets.branching import (
    abandon,
    advance,
    branch_count,
    branch_on,
    can_branch,
)
from .._fault_sets.route_branching import branch_on_found
from .._fault_sets.stack import WHOLE, depth
from .._runtime.compile import kernel, step
from .._runtime.progress import ProgressCallback
from .._runtime.workers import work_through
from .._search.bidirectional import GAVE_UP, RouteFinder, find_route
from .._search.margins import is_too_long
from .._search.network import set_failed
from .._search.rows import Floats, Ints, Mask
from .losses import LossSums
from .tally import (
    ROWS,
    UNWRITTEN,
    Risks,
    Study,
    Tally,
    open_outcome,
    record_increase,
    write_rows,
)

_ROW = 16  # the work that a row counts for


class DemandBatch(NamedTuple):
    """Demands, group after group."""

    indptr: Ints
    source: Ints
    target: Ints
    volume: Floats
    too_long: Floats  # the least length that is over the cutoff
    allowance: int  # the most work for a group


class _RouteStudy(NamedTuple):
    finder: RouteFinder
    tally: Tally
    batch: DemandBatch
    done: Mask  # by group


def study_batch(
    study: Study, batch: DemandBatch, on_progress: ProgressCallback
) -> tuple[Mask, Risks, LossSums]:
    """Flag the groups that were done. Return the risks, and the losses of those."""
    rows = 2 * (batch.allowance // _ROW + 1)
    unknown = np.full(len(batch.volume), inf)  # the search itself stops at the cutoff
    columns = batch.volume, unknown, unknown
    tally = Tally.allocate(study, study.branching(), columns, rows)
    finder, sums = RouteFinder.allocate(study.network), LossSums(study.window)
    done = np.zeros(len(batch.indptr) - 1, np.bool_)
    own = _RouteStudy(finder, tally, batch, done)

    def call(groups: Ints, quota: int) -> int:
        count = _study_groups(own, groups, quota)
        sums.add(tally.take_rows())
        return count

    work_through(call, np.arange(len(done)), study.network.arcs, on_progress)
    return done, tally.plain.risks.by_demand(study.tolerance), sums.merged()


@kernel
def _study_groups(own: _RouteStudy, groups: Ints, quota: int) -> int:
    _, tally, batch, done = own
    count, room = 0, len(tally.out.fault) // 2
    while count < len(groups) and quota > 0 and tally.state[ROWS] <= room:
        group, rows, left = groups[count], tally.state[ROWS], batch.allowance
        demand, end = batch.indptr[group], batch.indptr[group + 1]
        done[group] = True
        while demand < end and done[group]:
            share = min(left, 3 * left // (end - demand))
            done[group], work = _study_demand(own, demand, share)
            demand, left, quota = demand + 1, left - work, quota - work
        if not done[group]:
            abandon(tally.branching)
            tally.state[ROWS], tally.state[UNWRITTEN] = rows, False
        count += 1
    return count


@step
def _study_demand(own: _RouteStudy, demand: int, most: int) -> tuple[bool, int]:
    """Try the fault sets. Tell if `most` work was enough, and how much was done."""
    finder, tally, batch, _ = own
    study, branching = tally.study, tally.branching
    fault_set, bounds = branching.fault_set, (0.0, batch.too_long[demand])
    source, target = batch.source[demand], batch.target[demand]
    distance, work, rows = inf, 0, tally.state[ROWS]
    while work + _ROW * (tally.state[ROWS] - rows) <= most:
        at_ends = fault_set.node_is_down[source] + fault_set.node_is_down[target] > 0
        length, size, effort = inf, 0, 1
        if not at_ends:
            limit = most - work if depth(fault_set) else most // 16
            set_failed(fault_set.failing, WHOLE, finder.blocked, True)
            length, size, effort = find_route(finder, source, target, bounds, limit)
            set_failed(fault_set.failing, WHOLE, finder.blocked, False)
        work += effort + fault_set.failing.indptr[WHOLE + 1]
        if length == GAVE_UP:
            break
        if can_branch(branching) and not at_ends and (depth(fault_set) or length < inf):
            work += len(branching.excluded) // 4 if depth(fault_set) else 0
            branch_on(branching, study.node_colors, source)
            branch_on(branching, study.node_colors, target)
            branch_on_found(finder, branching, size)
        if depth(fault_set) == 0:
            cell = len(tally.volume) // 2 + demand
            distance = tally.plain.risks.distance[cell] = length
            if distance == inf:
                return True, work
            if effort * (branch_count(branching) + len(branching.listed.indptr)) > most:
                break
        elif is_too_long(length, distance, study.tolerance, 0.0):
            open_outcome(tally)
            increase = length - distance
            record_increase(tally, tally.plain, demand, demand + 1, increase, at_ends)
            if not write_rows(tally):
                break
        if not advance(branching):
            return True, work + _ROW * (tally.state[ROWS] - rows)
    return False, work
