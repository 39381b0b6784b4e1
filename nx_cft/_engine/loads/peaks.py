"""Read each fault's peak, and each arc's worst case, off the summed changes."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..core.rows import NONE, Floats, Ints, ints
from ..runtime.compile import inline, kernel
from .sums import ROWS, Log, Sums, load_with_change

#: A load exceeds a capacity, or another load, only by more than this share.
TOLERANCE = 1e-9


class Peaks(NamedTuple):
    """By fault."""

    fault: Ints  # its number
    lost: Floats
    overloaded: Ints
    peak: Floats
    busiest: Ints


class Limits(NamedTuple):
    """By arc."""

    capacity: Floats
    allowed: Floats  # a load above this is an overload


class Worst(NamedTuple):
    """By arc."""

    load: Floats
    fault: Ints  # the first with that load, or NONE


@inline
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


def read_peaks(
    log: Log, usual: Sums, limits: Limits, first: int, lost: Floats, worst: Worst
) -> Peaks:
    """Return the peaks of the faults from number `first` on, and update `worst`."""
    load, size = usual.rounded(), len(lost)
    use = utilizations(load, limits.capacity)
    fullest = np.argsort(-use, kind="stable").astype(np.int32)
    peaks = Peaks(
        np.arange(first, first + size),
        lost,
        ints(size, int(is_above(load, limits.allowed).sum())),
        np.full(size, use.max(initial=0.0)),
        ints(size, fullest[0] if len(use) else NONE),
    )
    _read(log, usual, limits, fullest, use, ints(len(use), NONE), peaks, worst)
    return peaks


@kernel
def _read(
    log: Log,
    usual: Sums,
    limits: Limits,
    fullest: Ints,
    usual_use: Floats,
    changed_under: Ints,
    peaks: Peaks,
    worst: Worst,
) -> None:
    """A peak is on a changed arc, or on the fullest of the others."""
    for row in range(log.counts[ROWS]):
        fault, peak, busiest = log.fault[row], -1.0, NONE
        for slot in range(log.arcs.start[row], log.arcs.start[row + 1]):
            arc, load = log.arcs.items[slot], load_with_change(usual, log, slot)
            changed_under[arc], limit = fault, limits.allowed[arc]
            if load > worst.load[arc]:
                worst.load[arc], worst.fault[arc] = load, peaks.fault[fault]
            peaks.overloaded[fault] += is_above(load, limit)
            peaks.overloaded[fault] -= is_above(usual.high[arc] + usual.low[arc], limit)
            capacity = limits.capacity[arc]
            use = 0.0 if load == 0.0 else load / capacity if capacity > 0.0 else inf
            if use > peak or (use == peak and arc < busiest):
                peak, busiest = use, arc
        i = 0
        while i < len(fullest) and changed_under[fullest[i]] == fault:
            i += 1
        if i < len(fullest) and usual_use[fullest[i]] > peak:
            peak, busiest = usual_use[fullest[i]], fullest[i]
        peaks.peak[fault], peaks.busiest[fault] = peak, busiest
