"""Go through the faults in batches, and through all targets for each batch.

An arc's worst case is that of the sum over all targets, so the changes under a fault
are held until the last target is done. Trees are not held, but grown again for each
batch. With several faults a load can fall as well as rise, so no combination is left
out.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.network import Faults, Network
from ..core.rows import NONE, Floats, Ints, Mask, Rows, ints
from ..outages.examined import Examined, Shortlist
from ..runtime.progress import Beat, forward_only, part_of
from ..runtime.workers import Workers, slices
from .peaks import Peaks, Worst, is_above, read_peaks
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
    capacity: Floats  # by arc

    @classmethod
    def build(
        cls,
        network: Network,
        faults: Faults,
        examined: Examined,
        demands: tuple[Ints, Ints, Floats],
        capacity: Floats | None,
    ) -> "Job":
        """With no `capacity`, each arc has 1, so that its utilization is its load."""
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
            np.ones(arc_count(network)) if capacity is None else capacity,
        )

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


def loads_under(job: Job, workers: Workers) -> tuple[Floats, Mask]:
    """Return each arc's load under the one fault, and flag the stranded demands."""
    sums, stranded = Sums.zeros(len(job.capacity)), np.zeros(len(job.source), np.bool_)
    numbers = range(len(job.targets))
    for load, demands in workers.map(_loads_to, job, numbers, "targets"):
        add_loads(sums, load)
        stranded[demands] = True
    return sums.rounded(), stranded


def _loads_to(job: Job, i: int, beat: Beat) -> tuple[Floats, Ints]:
    """A search without the failed edges needs no repair, and leaves no rounding."""
    nothing = Rows.joined([])
    target, stranded = job.routed(i, nothing)
    if len(failed := job.failing(job.examined.listed).items):
        rest = job.network.restricted(~job.network.union_of([failed]))
        target, _ = job._replace(network=rest).routed(i, nothing)
    return target.traffic.load, stranded


def study_loads(
    job: Job, has_capacity: bool, top: int | None, workers: Workers
) -> tuple[Findings, Totals]:
    """Examine every fault. The `peaks` that come back are the rows of a report."""
    ends, always = job.examined.size_ends(), job.examined.always
    tasks, blame = list(_tasks(ends, workers.threads())), _Blame(len(job.capacity))
    shortlist, overloading, losing = Shortlist(_no_peaks(0), _rank, top), 0, 0
    for i, found in enumerate(workers.map(_study_faults, job, tasks, "batches")):
        blame.add(found, tasks[i][0])
        if tasks[i][1] in ends:
            blame.close_size(found.load)
        overloads = has_capacity & (found.peaks.overloaded > 0)
        overloading += int(overloads.sum())
        losing += int((found.peaks.lost > 0).sum())
        shortlist.add(found.peaks, (found.peaks.fault < always) | overloads)
    places = np.unique(blame.rows.fault, return_index=True)[1]
    blamed = Peaks._make(column[places] for column in blame.rows)
    overloads = has_capacity & (blamed.overloaded > 0)
    shortlist.add(blamed, (blamed.fault >= always) & ~overloads)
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

    def add(self, found: Findings, first: int) -> None:
        """Take in the faults from number `first` on."""
        load, fault = found.worst
        worse = (load > self.greatest) & (fault != NONE)
        np.maximum(self.greatest, load, out=self.greatest)
        for kept, column in zip(self._cause, found.peaks, strict=True):
            kept[worse] = column[fault[worse] - first]

    def close_size(self, usual: Floats) -> None:
        worse = is_above(self.greatest, np.maximum(self._blamed_load, usual))
        self._blamed_load[worse] = self.greatest[worse]
        for kept, column in zip(self.rows, self._cause, strict=True):
            kept[worse] = column[worse]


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
    (first, end), arcs = faults, len(job.capacity)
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
        parts.append(read_peaks(log, usual, job.capacity, done, lost, worst))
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
    usual, stranded = Sums.zeros(len(job.capacity)), np.zeros(len(job.source), np.bool_)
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
