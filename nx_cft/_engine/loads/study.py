"""Go through the faults in batches, and through all targets for each batch.

An arc's worst case is that of the sum over all targets, so the changes under a fault
are held until the last target is done. Trees are not held, but grown again for each
batch. With several faults a load can fall as well as rise, so no combination is left
out.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.network import Faults, Network
from ..core.rows import NONE, Floats, Ints, Mask, Rows, indices, ints
from ..outages.examined import Examined, Shortlist
from ..runtime.progress import Beat, forward_only, part_of
from ..runtime.workers import Workers, slices
from .peaks import Limits, Peaks, Worst, is_above, read_peaks
from .rerouting import Target, arc_count, reroute
from .sums import Changes, Sums, add_loads

_ROOM = 1 << 20  # changes that a task may hold, at least
_ROOM_PER_ARC = 32
_LONGEST_TASK = 1 << 17  # faults


class Job(NamedTuple):
    network: Network  # reversed
    faults: Faults
    examined: Examined
    targets: Ints
    demands: Rows  # by target
    source: Ints  # by demand
    volume: Floats
    staying: Floats  # by node: its demand to itself
    limits: Limits

    @classmethod
    def build(
        cls,
        network: Network,
        faults: Faults,
        examined: Examined,
        demands: tuple[Ints, Ints, Floats],
        limits: Limits | None,
    ) -> "Job":
        """With no `limits`, each arc has 1, so that its utilization is its load."""
        source, target, volume = demands
        targets, place = np.unique(target, return_inverse=True)
        stays = source == target
        return cls(
            network.reversed(),
            faults,
            examined,
            targets,
            Rows.grouped(place, np.arange(len(place)), len(targets)),
            source,
            volume,
            np.bincount(source[stays], volume[stays], network.nodes).astype(float),
            limits or Limits(*np.ones((2, arc_count(network)))),
        )

    @property
    def arcs(self) -> int:
        return arc_count(self.network)

    def failing(self, sets: Rows) -> Rows:
        return self.faults.edges.unions(sets, self.network.edges)

    def routed(self, i: int, failing: Rows) -> tuple[Target, Ints]:
        """Return the i-th target, and its demands that have no route."""
        own, node = self.demands.row(i), int(self.targets[i])
        sources = self.source[own]
        target = Target.routed(self.network, failing, node, sources, self.volume[own])
        return target, own[target.hops.tree.position[sources] == NONE]


class Findings(NamedTuple):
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
    job: Job, has_capacity: bool, top: int | None, workers: Workers
) -> tuple[Findings, Totals]:
    """Examine every fault. The `peaks` that come back are the rows of a report."""
    ends, always = job.examined.size_ends(), job.examined.always
    tasks, blame = list(_tasks(ends, workers.threads())), _Blame(job.arcs)
    shortlist, overloading, losing = Shortlist(_no_peaks(0), _rank, top), 0, 0
    losses = _NewLosses(job)
    for i, found in enumerate(workers.map(_study_faults, job, tasks, "batches")):
        overloads = has_capacity & (found.peaks.overloaded > 0)
        overloading += int(overloads.sum())
        losing += int((found.peaks.lost > 0).sum())
        has_row = (found.peaks.fault < always) | overloads | losses.add(found.peaks)
        shortlist.add(found.peaks, has_row)
        blame.add(found, has_row, tasks[i][0])
        if tasks[i][1] in ends:
            blame.close_size(found.load)
    places = np.unique(blame.rows.fault, return_index=True)[1]
    places = places[(blame.rows.fault[places] != NONE) & ~blame.has_row[places]]
    shortlist.add(Peaks._make(column[places] for column in blame.rows))
    worst = Worst(blame.greatest, blame.rows.fault)
    totals = Totals(ends[-1], overloading, losing, shortlist.count)
    return found._replace(worst=worst, peaks=shortlist.rows()), totals


class _Blame:
    """Each arc's greatest load, and the row of the fault that is blamed for it.

    A larger set of colors takes the blame only for a rise beyond rounding.
    """

    def __init__(self, arcs: int) -> None:
        self.greatest, self._cause = np.zeros(arcs), _no_peaks(arcs)
        self._blamed_load, self.rows = np.zeros(arcs), _no_peaks(arcs)
        self._cause_has_row, self.has_row = np.zeros((2, arcs), np.bool_)

    def add(self, found: Findings, has_row: Mask, first: int) -> None:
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

    def __init__(self, job: Job) -> None:
        self._numbering, self._ends = job.examined.numbering, job.examined.size_ends()
        self._lost = np.zeros(self._ends[-2] if self._numbering.most > 1 else 0)
        is_exact = job.volume.sum() < 2**53 and not (job.volume % 1).any()
        self._exceeds = np.greater if is_exact else is_above

    def add(self, peaks: Peaks) -> Mask:
        """Take in faults of one size, after all smaller ones, and flag those."""
        is_new, losing = np.zeros(len(peaks.lost), np.bool_), indices(peaks.lost > 0)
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


def _tasks(size_ends: list[int], threads: int) -> Iterator[tuple[int, int]]:
    """Yield ranges of faults of one size; at least one. No digit depends on them."""
    for first, end in pairwise([0, *size_ends]):
        rounds = -(-(end - first) // (threads * _LONGEST_TASK))
        parts = max(1, min(end - first, rounds * threads))
        yield from pairwise(
            first + (end - first) * i // parts for i in range(parts + 1)
        )


def _study_faults(job: Job, faults: tuple[int, int], beat: Beat) -> Findings:
    (first, end), arcs = faults, job.arcs
    room = max(_ROOM, _ROOM_PER_ARC * arcs)
    changes, worst = (
        Changes(arcs, room),
        Worst(np.zeros(arcs), np.full(arcs, NONE, np.int64)),
    )
    parts: list[Peaks] = []
    done, size, beat = first, end - first, forward_only(beat)
    while done < end or not parts:
        sets = job.examined.sets(np.arange(done, min(done + size, end)))
        sets = _fitting(job.faults, sets, room)
        shares = ((n - first) / max(end - first, 1) for n in (done, done + sets.size))
        usual, stranded, lost = _study_batch(job, sets, changes, part_of(beat, *shares))
        log = changes.merged()
        np.maximum(worst.load, usual.rounded(), out=worst.load)
        parts.append(read_peaks(log, usual, job.limits, done, lost, worst))
        done, size = done + len(lost), changes.next_size()
    peaks = Peaks._make(map(np.concatenate, zip(*parts, strict=True)))
    return Findings(usual.rounded(), stranded, worst, peaks)


def _fitting(faults: Faults, sets: Rows, room: int) -> Rows:
    """Return the first of the sets, as many as have `room` for their edges."""
    edges = sets.sums(faults.edges.lengths()[sets.items]).cumsum()
    return sets.take(np.arange(min(sets.size, 1 + int(edges.searchsorted(room // 2)))))


def _study_batch(
    job: Job, sets: Rows, changes: Changes, beat: Beat
) -> tuple[Sums, Mask, Floats]:
    """Fill `changes`. Return the usual loads, the stranded demands, and the losses."""
    usual, stranded = Sums.zeros(job.arcs), np.zeros(len(job.source), np.bool_)
    failing, down = job.failing(sets), job.faults.nodes.unions(sets, job.network.nodes)
    lost = np.bincount(down.owners(), job.staying[down.items], sets.size).astype(float)
    changes.start(sets.size)
    quotas = slices(job.network.arcs)
    for i in range(len(job.targets)):
        target, demands = job.routed(i, failing)
        add_loads(usual, target.traffic.load)
        stranded[demands] = True
        done = 0
        while done < changes.faults:
            changes.make_room((i + 1) / len(job.targets))
            done = reroute(
                target, changes.log, lost[: changes.faults], done, next(quotas)
            )
            share = (i + min(1.0, done / changes.faults)) / len(job.targets)
            beat(share * changes.faults / sets.size)
        beat((i + 1) / len(job.targets) * changes.faults / max(sets.size, 1))
    return usual, stranded, lost[: changes.faults]
