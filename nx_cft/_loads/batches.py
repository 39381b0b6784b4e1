"""Go through the faults in batches, and through all targets for each batch.

An arc's worst case is that of the sum over all targets, so the changes under a fault
are held until the last target is done. Trees are not held, but grown again for each
batch. A load can fall as well as rise, so the sum is read for every combination.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._fault_sets.examined import Shortlist
from .._routing.problem import LoadProblem
from .._routing.router import TargetRouter
from .._routing.sums import Accumulator, Changes, Log, Sums
from .._runtime.progress import ProgressCallback, part_of, silent
from .._runtime.workers import Workers, slices
from .._search.rows import (
    NONE,
    Floats,
    Mask,
    Rows,
    concatenated,
    flatnonzero,
    ints,
    picked,
)
from .peaks import Peaks, SetChanges, Worst, is_above, read_peaks
from .superposition import SingleChanges, Trial, log_changes

_ROOM = 1 << 20  # changes that a task may hold, at least
_ROOM_PER_ARC = 32
_LONGEST_TASK = 1 << 18  # faults


class LoadResults(NamedTuple):
    load: Floats  # by arc
    stranded: Mask  # by demand: it has no route even with no fault
    worst: Worst
    peaks: Peaks


class Totals(NamedTuple):
    """Counts of faults."""

    examined: int
    overloading: int
    losing: int
    rows: int


def study_loads(
    problem: LoadProblem, has_capacity: bool, top: int | None, workers: Workers
) -> tuple[LoadResults, Totals]:
    """Examine every fault. The `peaks` that come back are the rows of a report."""
    ends, always = problem.examined.size_ends(), problem.examined.always
    tasks, blame = list(_tasks(ends, workers.threads())), _Blame(problem.arcs)
    shortlist, overloading, losing = Shortlist(_no_peaks(0), _rank, top), 0, 0
    losses, losers = _NewLosses(problem), Shortlist(_no_peaks(0), _by_loss, top)
    shared = problem, *_try_single_colors(problem)
    for i, found in enumerate(workers.map(_study_faults, shared, tasks, "batches")):
        overloads = has_capacity & (found.peaks.overloaded > 0)
        overloading += int(overloads.sum())
        losing += int((found.peaks.lost > 0).sum())
        has_row = (found.peaks.fault < always) | overloads | losses.add(found.peaks)
        shortlist.add(found.peaks, has_row)
        if top is not None:
            losers.add(found.peaks, has_row & (found.peaks.lost > 0))
        blame.add(found, has_row, tasks[i][0])
        if tasks[i][1] in ends:
            blame.close_size(found.load)
    places = np.unique(blame.rows.fault, return_index=True)[1]
    places = places[(blame.rows.fault[places] != NONE) & ~blame.has_row[places]]
    blamed = picked(blame.rows, places)
    shortlist.add(blamed)
    rows = shortlist.rows()
    if top is not None:
        losers.add(blamed, blamed.lost > 0)
        both, losing_most = Shortlist(rows, _rank, None), losers.rows()
        both.add(losing_most, ~np.isin(losing_most.fault, rows.fault))
        rows = both.rows()
    worst = Worst(blame.greatest, blame.rows.fault)
    totals = Totals(ends[-1], overloading, losing, shortlist.count)
    return found._replace(worst=worst, peaks=rows), totals


class _Blame:
    """Each arc's greatest load, and the row of the fault that is blamed for it.

    A larger set of colors takes the blame only for a rise beyond rounding.
    """

    def __init__(self, arcs: int) -> None:
        self.greatest, self._cause = np.zeros(arcs), _no_peaks(arcs)
        self._blamed_load, self.rows = np.zeros(arcs), _no_peaks(arcs)
        self._cause_has_row, self.has_row = np.zeros((2, arcs), np.bool_)

    def add(self, found: LoadResults, has_row: Mask, first: int) -> None:
        """Take in the faults from number `first` on. Some have a row in any case."""
        load, fault = found.worst
        worse = (load > self.greatest) & (fault != NONE)
        np.maximum(self.greatest, load, out=self.greatest)
        for kept, column in zip(self._cause, found.peaks, strict=True):
            kept[worse] = column[fault[worse] - first]
        self._cause_has_row[worse] = has_row[fault[worse] - first]

    def close_size(self, usual: Floats) -> None:
        worse = is_above(self.greatest, np.maximum(self._blamed_load, usual))
        self._blamed_load[worse] = self.greatest[worse]
        for kept, column in zip(self.rows, self._cause, strict=True):
            kept[worse] = column[worse]
        self.has_row[worse] = self._cause_has_row[worse]


class _NewLosses:
    """Finds the combinations that lose more than any part of them does."""

    def __init__(self, problem: LoadProblem) -> None:
        self._numbering = problem.examined.numbering
        self._ends = problem.examined.size_ends()
        self._lost = np.zeros(self._ends[-2] if self._numbering.most > 1 else 0)
        is_exact = problem.volume.sum() < 2**53 and not (problem.volume % 1).any()
        self._exceeds = np.greater if is_exact else is_above

    def add(self, peaks: Peaks) -> Mask:
        """Take in faults of one size, after all smaller ones, and flag those."""
        is_new = np.zeros(len(peaks.lost), np.bool_)
        losing = flatnonzero(peaks.lost > 0)
        if not len(self._lost) or not len(losing):
            return is_new
        fault, lost = peaks.fault[losing], peaks.lost[losing]
        if fault[0] < len(self._lost):
            self._lost[fault] = lost
        if (size := 1 + bisect_right(self._ends, fault[0])) > 1:
            parts = [self._lost[part] for part in self._numbering.subsets(fault, size)]
            is_new[losing] = self._exceeds(lost, np.max(parts, axis=0))
        return is_new


def _no_peaks(size: int) -> Peaks:
    fault = np.full(size, NONE, np.int64)
    return Peaks(fault, np.zeros(size), ints(size, 0), np.zeros(size), ints(size, NONE))


def _rank(peaks: Peaks) -> tuple[Floats, ...]:
    return -peaks.peak, -peaks.overloaded, -peaks.lost, peaks.fault


def _by_loss(peaks: Peaks) -> tuple[Floats, ...]:
    return -peaks.lost, *_rank(peaks)


def _tasks(size_ends: list[int], threads: int) -> Iterator[tuple[int, int]]:
    """Yield ranges of faults of one size; at least one. No digit depends on them."""
    for first, end in pairwise([0, *size_ends]):
        rounds = -(-(end - first) // (threads * _LONGEST_TASK))
        parts = max(1, min(end - first, rounds * threads))
        bounds = (first + (end - first) * i // parts for i in range(parts + 1))
        yield from pairwise(bounds)


def _try_single_colors(problem: LoadProblem) -> tuple[Log, Mask]:
    """Return what each color changes alone, and flag those that can matter in a pair.

    The others have no load, with no fault or under any one color.
    """
    changes, colors = Changes(problem.arcs), len(problem.leader)
    if problem.examined.numbering.most < 2:
        return changes.log.by_fault(colors), np.ones(colors, np.bool_)
    everyone = Rows.of_one_item(np.arange(colors, dtype=np.int32))
    leaders = everyone.where(problem.is_leader)
    usual, *_ = _study_batch(problem, leaders, False, changes, silent)
    by_color, has_load = changes.merged().by_fault(colors), usual.rounded() > 0
    has_load[by_color.arcs.indices[: by_color.arcs.indptr[-1]]] = True
    has_load = has_load if problem.network.directed else has_load[::2] | has_load[1::2]
    return by_color, problem.faults.edges.sums_of(has_load) > 0


def _study_faults(
    shared: tuple[LoadProblem, Log, Mask],
    faults: tuple[int, int],
    on_progress: ProgressCallback,
) -> LoadResults:
    (problem, by_color, matters), (first, end) = shared, faults
    changes = Changes(problem.arcs, max(_ROOM, _ROOM_PER_ARC * problem.arcs))
    worst = Worst(np.zeros(problem.arcs), np.full(problem.arcs, NONE, np.int64))
    parts: list[Peaks] = []
    done, size = first, end - first
    while done < end or not parts:
        numbers = np.arange(done, min(done + size, end))
        given = problem.examined.sets(numbers)
        at_most_two = len(given.indices) <= 2 * given.size  # they are of one size
        telling = given.where(matters[given.indices]) if at_most_two else given
        sets, own, place = problem.distinct(telling)
        shares = ((n - first) / max(end - first, 1) for n in (done, done + given.size))
        superpose = problem.examined.numbering.most > 1
        part = part_of(on_progress, *shares)
        usual, stranded, lost = _study_batch(problem, sets, superpose, changes, part)
        np.maximum(worst.load, usual.rounded(), out=worst.load)
        summed = SetChanges(sets, changes.merged().by_fault(len(lost)), by_color)
        firsts = numbers[own[: len(lost)]]
        peaks = read_peaks(summed, usual, problem.limits, firsts, lost, worst)
        count = own[len(lost)] if len(lost) < len(own) else len(numbers)
        peaks = picked(peaks, place[:count])
        lost = peaks.lost + problem.lost_in_place(given)[:count]
        parts.append(peaks._replace(fault=numbers[:count], lost=lost))
        done, size = done + count, max(1, int(count / changes.share_used()))
    peaks = concatenated(parts)
    return LoadResults(usual.rounded(), stranded, worst, peaks)


def _study_batch(
    problem: LoadProblem,
    sets: Rows,
    superpose: bool,
    changes: Changes,
    on_progress: ProgressCallback,
) -> tuple[Sums, Mask, Floats]:
    """Fill `changes`. Return the usual loads, the stranded demands, and the losses."""
    router, lost = TargetRouter(problem), np.zeros(sets.size)
    total = Accumulator.allocate(problem.arcs)
    singles = SingleChanges.none(len(problem.leader))
    quotas = slices(problem.network.arcs)
    changes.start(sets.size)
    for i in range(len(problem.targets)):
        target = router.route(i)
        if superpose:
            chosen = flatnonzero(target.is_hit & problem.is_leader)
            singles = SingleChanges.of(target, chosen, total)
        trial, done = Trial(target, sets, singles, total), 0
        while done < changes.faults:
            changes.make_room((i + 1) / len(problem.targets))
            log, wanted = changes.log, lost[: changes.faults]
            done = log_changes(trial, log, wanted, done, next(quotas))
            share = (i + min(1.0, done / changes.faults)) / len(problem.targets)
            on_progress(share * changes.faults / sets.size)
        if not sets.size:
            on_progress((i + 1) / len(problem.targets))
    return router.load, router.stranded, lost[: changes.faults]
