"""Find the constraints of one source: grow its tree, and go through every color."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._fault_sets.by_size import FaultSetsBySize
from ..._fault_sets.tree_branching import TIGHT_SETS
from ..._runtime.progress import ProgressCallback, part_of, silent
from ..._runtime.workers import Workers, slices
from ..._search.climbs import Climbs
from ..._search.network import Faults, Network, Problem
from ..._search.packing import flagged
from ..._search.relaxation import Damage
from ..._search.rows import NONE, Ints, Mask, Rows, flatnonzero, ints, offsets
from ..._search.tree import Tightness, Tree, count_watched, grow_tree, sample_first
from ..._solver.constraints import Constraints, ConstraintStore
from .lost_arcs import LostArcs, SourceState
from .precedents import Precedents
from .tight_arcs import FRAGILE, TightArcs, colors_to_repair, dart, flag_tight_arcs
from .tight_sets import note_tight_sets


class SourceConstraints(NamedTuple):
    reached: int
    forced: Ints  # the edges that this source newly forces
    targets: Ints  # for each of them, a node that needs it
    colors: Ints  # and under which color, or which set by its number
    constraints: Constraints


def constraints_by_source(
    problem: Problem, tightness: Tightness, store: ConstraintStore, workers: Workers
) -> Iterator[SourceConstraints]:
    """Yield each source's. Tasks skip what `store` has forced by their start."""
    # Which fault sets of several colors are tried depends on what is known.
    known = store.forced if problem.faults.most == 1 else np.zeros_like(store.forced)
    shared = problem.network, problem.faults, tightness, known
    return workers.map(constraints_of_source, shared, problem.sources)


def constraints_of_source(
    shared: tuple[Network, Faults, Tightness, Mask],
    source: int,
    on_progress: ProgressCallback,
) -> SourceConstraints:
    """Find what a preserver of the distances from `source` must contain."""
    network, faults, tightness, known = shared
    tree = grow_tree(network, source, tightness)
    found = flag_tight_arcs(network, tree, known.copy())
    notes = _TightSets(network, tree, found, tightness)
    hard = colors_to_repair(tree, faults, found, tightness)
    part = on_progress if faults.most == 1 else part_of(on_progress, 0, 0)
    notes.go_through(faults.edges, np.concatenate(sample_first(hard)), part)
    if faults.most > 1:
        # Over flat arcs, the sets of different fault sets could hold each other up.
        is_flat = network.usable() & (network.weight <= tightness.flat)
        is_flat &= (network.tail != source) & (network.head != source)
        has_flats = bool(is_flat.any())
        wanted = (np.diff(count_watched(tree, found.forced)) > 0) | has_flats
        levels = FaultSetsBySize(
            network, faults, tree, wanted, TIGHT_SETS, everywhere=has_flats
        )
        for batch in levels.batches(on_progress):
            before = found.forced.copy()
            notes.go_through(batch.failing, batch.rows, silent)
            new = flatnonzero(found.forced > before)
            found.needed_under[new] = batch.numbers[found.needed_under[new]]
    forced = flatnonzero(found.needed_by != NONE)
    reasons = tree.node[found.needed_by[forced]], found.needed_under[forced]
    constraints = _constraints(tree, found, *notes.compacted())
    return SourceConstraints(tree.size, forced, *reasons, constraints)


class _TightSets:
    """The tight sets and threats of one source so far."""

    def __init__(
        self, network: Network, tree: Tree, found: TightArcs, tightness: Tightness
    ) -> None:
        damage = Damage.allocate(network, Rows.empty(), tree)
        lost_arcs, precedents = LostArcs.allocate(tree), Precedents.allocate(tree.size)
        known = lost_arcs, tightness, precedents
        self._state = SourceState(tree, damage, found, *known, network)
        self._quotas = slices(network.arcs)
        self._sets, self._owners = [Rows.empty()], [ints(0)]
        # With cycles of tight arcs, even the shifts that a climb skips can matter.
        climbs = Climbs.along_chains(network, tree) if tightness.flat >= 0 else None
        self._has_chains = climbs is not None and len(climbs.top) > 0

    def go_through(
        self, failing: Rows, colors: Ints, on_progress: ProgressCallback
    ) -> None:
        tree, damage, found, *_, network = self._state
        damage, done = damage._replace(failing=failing), 0
        while done < len(colors):
            if self._has_chains:  # nothing is left to learn along forced edges
                climbs = Climbs.along_chains(network, tree, found.forced)
                damage = damage._replace(climbs=climbs)
            state = self._state._replace(damage=damage)
            watched, quota = count_watched(tree, found.forced), next(self._quotas)
            more, rows = note_tight_sets(state, watched, colors[done:], quota)
            done += more
            if rows:
                indptr = found.sets.indptr[: rows + 1].copy()
                self._sets.append(Rows(indptr, found.sets.indices[: indptr[-1]].copy()))
                self._owners.append(found.threatened[:rows].copy())
                old, *new = (len(part.indices) for part in self._sets)
                if sum(new) > max(old, network.arcs):
                    self.compacted()
            on_progress(done / len(colors))

    def compacted(self) -> tuple[Rows, Ints]:
        """Drop repeats, and the tight sets that hold a forced edge. Return the rest."""
        rows, owner = Rows.joined(self._sets), np.concatenate(self._owners)
        forced = self._state.found.forced
        keep = (owner != NONE) | (rows.sums_of(forced) == 0)
        chosen = flatnonzero(keep & rows.distinct(len(forced), owner))
        self._sets, self._owners = [rows.take(chosen)], [owner[chosen]]
        return self._sets[0], self._owners[0]


def _constraints(tree: Tree, found: TightArcs, rows: Rows, owner: Ints) -> Constraints:
    """Join the fault-free sets and their threats with the sets of moved nodes."""
    indptr, tail, edge, _ = tree.incoming
    lengths = tree.tight_end - indptr[:-1]
    tied = flatnonzero(lengths > 1)
    first = offsets(lengths[tied])
    arcs = np.repeat(indptr[tied] - first[:-1], lengths[tied]) + np.arange(first[-1])
    flags = found.flags[dart(edge[arcs], tail[arcs], np.repeat(tied, lengths[tied]))]
    is_threat = owner != NONE
    fault_free = Constraints(
        Rows(first, flagged(edge[arcs], flags & FRAGILE > 0)),
        rows.only(is_threat),
        np.searchsorted(tied, owner[is_threat]).astype(np.int32),
    )
    moved = Constraints.plain(rows.only(~is_threat))
    return Constraints.joined([fault_free.given(found.forced), moved])
