"""Log the changes in load towards one target, under each of many sets of colors.

Two colors *interact* if one lies ahead of a node whose traffic the other changes, on
the old routes or the new. Otherwise no unit of traffic meets both, and their changes
add up. So each color is tried alone first, and a set is repaired only if two of its
colors interact. The log gets what that leaves over the sum of the single changes.
"""

from typing import NamedTuple

import numpy as np

from .._routing.rerouting import Target, divert, is_hit, undo
from .._routing.sums import (
    Accumulator,
    Changes,
    Log,
    add_change,
    add_row,
    clear,
    has_room_for,
    write_row,
)
from .._routing.traffic import ARCS, CANCELLED, flag_colors_ahead
from .._runtime.compile import kernel
from .._runtime.workers import slices
from .._search.rows import NONE, Floats, Ints, Mask, Rows, ints


class SingleChanges(NamedTuple):
    """What some colors do alone. For the others, `log` and `lost` have nothing."""

    log: Log  # by color
    lost: Floats
    row: Ints  # by color: its row in `ahead`, or NONE
    ahead: Mask  # a matrix, with a column for each color

    @classmethod
    def none(cls, colors: int) -> "SingleChanges":
        log = Log.allocate(0).by_fault(colors)
        return cls(log, np.zeros(colors), ints(colors, NONE), np.zeros(0, np.bool_))

    @classmethod
    def of(cls, target: Target, chosen: Ints, total: Accumulator) -> "SingleChanges":
        colors, arcs = len(target.is_hit), len(target.traffic.load)
        ahead = np.zeros(len(chosen) * colors, np.bool_)
        singles = cls.none(colors)._replace(ahead=ahead)
        changes, done, quotas = Changes(arcs), 0, slices(arcs)
        changes.start(colors)
        while done < len(chosen):
            changes.make_room(1.0)
            singles, sets = singles._replace(log=changes.log), Rows.of_one_item(chosen)
            done = _try_alone(Trial(target, sets, singles, total), done, next(quotas))
        return singles._replace(log=changes.log.by_fault(colors))


class Trial(NamedTuple):
    target: Target
    sets: Rows
    singles: SingleChanges
    total: Accumulator  # a buffer


@kernel
def _try_alone(job: Trial, row: int, quota: int) -> int:
    """Go on from that `row`. Return the next, once the quota or the log is used up."""
    target, sets, singles, total = job
    next_hops, traffic = target.next_hops, target.traffic
    colors, arcs = target.fault_set.faults.colors, len(traffic.load)
    while row < len(sets.indices) and quota > 0 and has_room_for(singles.log, arcs):
        color, first = sets.indices[row], row * len(singles.row)
        singles.row[color] = row
        singles.lost[color], work = divert(target, sets, row)
        work += flag_colors_ahead(next_hops, traffic, colors, singles.ahead, first)
        _collect_changes(target, total)
        write_row(total, singles.log, color, True)
        row, quota = row + 1, quota - work
    return row


@kernel
def log_changes(job: Trial, log: Log, lost: Floats, fault: int, quota: int) -> int:
    """Log the changes under the `sets` from `fault` on, and add to what each `lost`.

    Returns the next fault, once the quota is spent or the log is full.
    """
    target, sets, singles, total = job
    (indptr, colors), arcs = sets, len(target.traffic.load)
    while fault < len(lost) and quota > 0 and has_room_for(log, arcs):
        if is_hit(target, sets, fault):
            if _interact(job, fault) or _cancel(job, fault):
                volume, work = divert(target, sets, fault)
                _collect_changes(target, total)
                for slot in range(indptr[fault], indptr[fault + 1]):
                    add_row(total, singles.log, colors[slot], -1.0)
                write_row(total, log, fault, False)
            else:
                volume, work = 0.0, 32
                for slot in range(indptr[fault], indptr[fault + 1]):
                    volume += singles.lost[colors[slot]]
            lost[fault] += volume
            quota -= work
        fault, quota = fault + 1, quota - 1
    return fault


def _collect_changes(target: Target, total: Accumulator) -> None:
    """Take the changes in load, and undo them."""
    traffic = target.traffic
    for i in range(traffic.counts[ARCS]):
        arc = traffic.changed[i]
        add_change(total, arc, traffic.load[arc], traffic.usual_load[arc])
    undo(target)


def _interact(job: Trial, fault: int) -> bool:
    """Also True if a color matters, and was not tried alone."""
    target, (indptr, colors), singles, _ = job
    for one in range(indptr[fault], indptr[fault + 1]):
        if target.is_hit[colors[one]]:
            row = singles.row[colors[one]]
            if row == NONE:
                return True
            first = row * len(singles.row)
            for other in range(indptr[fault], indptr[fault + 1]):
                if other != one and singles.ahead[first + colors[other]]:
                    return True
    return False


def _cancel(job: Trial, fault: int) -> bool:
    """Tell whether several changes empty an arc, so that their sum is all rounding.

    That holds for a change of 0 too, which may be a small one that a huge load hid.
    """
    target, sets, singles, total = job
    (indptr, arcs), change = singles.log.arcs, singles.log.change.high
    cancels, previous = False, NONE
    for slot in range(sets.indptr[fault], sets.indptr[fault + 1]):
        color = sets.indices[slot]
        if target.is_hit[color]:
            if previous != NONE:
                add_row(total, singles.log, previous, 1.0)
                for i in range(indptr[color], indptr[color + 1]):
                    if total.is_used[arcs[i]]:
                        usual = target.traffic.usual_load[arcs[i]]
                        left = usual + total.sums.high[arcs[i]] + change[i]
                        cancels |= left < CANCELLED * usual
            previous = color
    clear(total)
    return cancels
