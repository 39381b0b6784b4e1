"""Read each fault's peak, and each arc's worst case, off the summed changes."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._routing.problem import Capacities
from .._routing.sums import Accumulator, Log, Sums, add_row, clear
from .._runtime.compile import for_each
from .._runtime.workers import work_through
from .._search.rows import NONE, Floats, Ints, Rows, ints

#: A load exceeds a capacity, or another load, only by more than this share.
TOLERANCE = 1e-9
_RESIDUE = 2.0**-90  # of a sum: what rounding may leave when all is taken away again


class Peaks(NamedTuple):
    """By fault."""

    fault: Ints  # its number
    lost: Floats
    overloaded: Ints
    peak: Floats  # the greatest utilization of an arc
    busiest: Ints  # that arc


class Worst(NamedTuple):
    """By arc."""

    load: Floats
    fault: Ints  # the first with that load, or NONE


def is_above(load: Any, limit: Any) -> Any:
    return load > limit * (1 + TOLERANCE)


def allowed_loads(capacity: Floats, max_utilization: float) -> Floats:
    """No share of an unlimited capacity is a limit, and none lifts a capacity of 0."""
    scales = (capacity > 0) & (capacity < inf)
    with np.errstate(over="ignore"):
        return np.multiply(capacity, max_utilization, out=capacity.copy(), where=scales)


def utilizations(load: Floats, capacity: Floats) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(load, capacity, out=np.zeros(len(load)), where=load > 0)


class _Baseline(NamedTuple):
    """By arc: the state with no fault."""

    load: Sums
    residue: Floats  # a load up to this is 0
    limits: Capacities
    utilization: Floats
    fullest: Ints  # the arcs, by falling utilization
    total: Accumulator  # a buffer for the changes


class SetChanges(NamedTuple):
    """The changes under a set of colors are its own row, plus those of its colors."""

    sets: Rows
    by_set: Log
    by_color: Log


def read_peaks(
    changes: SetChanges,
    usual: Sums,
    limits: Capacities,
    numbers: Ints,
    lost: Floats,
    worst: Worst,
) -> Peaks:
    """Return the peaks of the faults with those `numbers`, and update `worst`."""
    load, size = usual.rounded(), len(lost)
    use, largest = utilizations(load, limits.capacity), load.copy()
    (indptr, arcs), (change, _) = changes.by_color.arcs, changes.by_color.change
    np.maximum.at(largest, arcs[: indptr[-1]], change[: indptr[-1]])
    fullest = np.argsort(-use, kind="stable").astype(np.int32)
    total = Accumulator.allocate(len(load))
    baseline = _Baseline(usual, _RESIDUE * largest, limits, use, fullest, total)
    overloaded = ints(size, int(is_above(load, limits.allowed).sum()))
    peaks = Peaks(numbers, lost, overloaded, np.zeros(size), ints(size))
    work_through(_read(changes, baseline, peaks, worst), np.arange(size), len(load))
    return peaks


@for_each
def _read(
    changes: SetChanges, baseline: _Baseline, peaks: Peaks, worst: Worst, fault: int
) -> int:
    """A peak is on a changed arc, or on the fullest of the others."""
    usual, residue, limits, utilization, fullest, total = baseline
    indptr, colors = changes.sets
    for slot in range(indptr[fault], indptr[fault + 1]):
        add_row(total, changes.by_color, colors[slot], 1.0)
    add_row(total, changes.by_set, fault, 1.0)
    peak, busiest, overloaded = 0.0, 0 if len(fullest) else NONE, 0
    for i in range(total.size[0]):
        arc = total.arcs[i]
        load = usual.high[arc] + total.sums.high[arc]
        load += usual.low[arc] + total.sums.low[arc]
        limit, capacity = limits.allowed[arc], limits.capacity[arc]
        overloaded -= is_above(usual.high[arc] + usual.low[arc], limit)
        if load > residue[arc]:
            if load > worst.load[arc]:
                worst.load[arc], worst.fault[arc] = load, peaks.fault[fault]
            overloaded += is_above(load, limit)
            use = load / capacity if capacity > 0.0 else inf
            if use > peak or (use == peak and arc < busiest):
                peak, busiest = use, arc
    i = 0
    while i < len(fullest) and total.is_used[fullest[i]]:
        i += 1
    if i < len(fullest):
        arc, use = fullest[i], utilization[fullest[i]]
        if use > peak or (use == peak and arc < busiest):
            peak, busiest = use, arc
    peaks.peak[fault], peaks.busiest[fault] = peak, busiest
    peaks.overloaded[fault] += overloaded
    work = 4 + total.size[0]
    clear(total)
    return work
