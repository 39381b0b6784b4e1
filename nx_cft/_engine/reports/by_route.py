"""Study demands one by one, with searches that stay near their ends.

That beats a tree of the whole graph if the ends are close, or the graph is tiny. A fan
that would cost more than its tree is given up, as early as that can be told.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..core.network import set_failed
from ..core.routes import GAVE_UP, Finder, find_route
from ..core.rows import Floats, Ints, Mask
from ..outages.agenda import Agenda, abandon, advance, has_room, propose, proposed
from ..outages.stack import WHOLE, depth
from ..runtime.compile import kernel, step
from ..runtime.progress import Beat
from ..runtime.workers import work_through
from ..whatif.margins import is_too_long
from .losses import LossSums
from .tally import (
    ROWS,
    UNWRITTEN,
    Risks,
    Study,
    Tally,
    charge,
    open_outcome,
    write_rows,
)

_ROW = 16  # the work that a row counts for


class Batch(NamedTuple):
    """Demands, fan after fan."""

    start: Ints
    source: Ints
    target: Ints
    volume: Floats
    too_long: Floats  # the least length that is over the cutoff
    allowance: int  # the most work for a fan


def study_batch(study: Study, batch: Batch, beat: Beat) -> tuple[Mask, Risks, LossSums]:
    """Flag the fans that were done. Return the risks, and the losses of those fans."""
    rows = 2 * (batch.allowance // _ROW + 1)
    unknown = np.full(len(batch.volume), inf)  # the search itself stops at the cutoff
    tally = Tally.allocate(study, batch.volume, unknown, unknown, rows)
    finder, agenda = Finder.allocate(study.network), study.agenda()
    sums = LossSums(study.window)
    done = np.zeros(len(batch.start) - 1, np.bool_)

    def call(fans: Ints, quota: int) -> int:
        count = _study_fans(study, finder, agenda, tally, batch, done, fans, quota)
        sums.add(tally.take_rows())
        return count

    work_through(call, np.arange(len(done)), study.network.arcs, beat)
    return done, tally.risks.by_demand(study.tolerance), sums.merged()


@kernel
def _study_fans(
    study: Study,
    finder: Finder,
    agenda: Agenda,
    tally: Tally,
    batch: Batch,
    done: Mask,
    fans: Ints,
    quota: int,
) -> int:
    count = 0
    while (
        count < len(fans)
        and quota > 0
        and 2 * tally.state[ROWS] <= len(tally.out.fault)
    ):
        fan, rows, left = fans[count], tally.state[ROWS], batch.allowance
        demand, end = batch.start[fan], batch.start[fan + 1]
        done[fan] = True
        while demand < end and done[fan]:
            share = min(left, 3 * left // (end - demand))
            done[fan], work = _study_demand(
                study, finder, agenda, tally, batch, demand, share
            )
            demand, left, quota = demand + 1, left - work, quota - work
        if not done[fan]:
            abandon(agenda)
            tally.state[ROWS], tally.state[UNWRITTEN] = rows, False
        count += 1
    return count


@step
def _study_demand(
    study: Study,
    finder: Finder,
    agenda: Agenda,
    tally: Tally,
    batch: Batch,
    demand: int,
    most: int,
) -> tuple[bool, int]:
    """Go through the agenda. Tell if `most` work was enough, and how much was done."""
    outage, bounds = agenda.outage, (0.0, batch.too_long[demand])
    source, target = batch.source[demand], batch.target[demand]
    distance, work, rows = inf, 0, tally.state[ROWS]
    while work + _ROW * (tally.state[ROWS] - rows) <= most:
        at_ends = outage.node_is_down[source] + outage.node_is_down[target] > 0
        length, size, effort = inf, 0, 1
        if not at_ends:
            limit = most - work if depth(outage) else most // 16
            set_failed(outage.failing, WHOLE, finder.blocked, True)
            length, size, effort = find_route(finder, source, target, bounds, limit)
            set_failed(outage.failing, WHOLE, finder.blocked, False)
        work += effort + outage.failing.start[WHOLE + 1]
        if length == GAVE_UP:
            break
        if has_room(agenda) and not at_ends and (depth(outage) or length < inf):
            work += len(agenda.barred) // 4 if depth(outage) else 0
            propose(agenda, study.node_colors, source)
            propose(agenda, study.node_colors, target)
            for i in range(size):
                propose(agenda, study.faults.colors, finder.route[i])
        if depth(outage) == 0:
            distance = tally.risks.distance[len(tally.volume) // 2 + demand] = length
            if distance == inf:
                return True, work
            if effort * (proposed(agenda) + len(agenda.listed.start)) > most:
                break
        elif is_too_long(length, distance, tally.tolerance, 0.0):
            open_outcome(tally, study, agenda)
            charge(tally, demand, demand + 1, length - distance, at_ends)
            if not write_rows(tally, study, agenda):
                break
        if not advance(agenda):
            return True, work + _ROW * (tally.state[ROWS] - rows)
    return False, work
