"""Find the needs of one source: grow its tree, and go through every color."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.climbs import Climbs, has_long_chain
from ..core.network import Faults, Network
from ..core.offers import Damage
from ..core.packing import flagged
from ..core.rows import NONE, Ints, Mask, Rows, indices, ints, offsets
from ..core.tree import Tightness, Tree, count_watched, grow_tree, sample_first
from ..hitting.needs import Ledger, Needs
from ..outages.levels import Levels
from ..outages.scouting import TIGHT_SETS
from ..runtime.progress import Beat, part_of, silent
from ..runtime.workers import Workers, slices
from .lost_arcs import Losses, Scene
from .precedents import Precedents
from .tight_arcs import FRAGILE, Findings, colors_to_repair, dart, start_findings
from .tight_sets import note_tight_sets


class SourceNeeds(NamedTuple):
    reached: int
    forced: Ints  # the edges that this source newly forces
    targets: Ints  # for each of them, a node that needs it
    colors: Ints  # and under which color, or which set by its number
    needs: Needs


def needs_by_source(
    network: Network,
    faults: Faults,
    tightness: Tightness,
    ledger: Ledger,
    sources: Sequence[int],
    workers: Workers,
) -> Iterator[SourceNeeds]:
    """Yield each source's needs. Tasks skip what `ledger` has forced by their start."""
    # Which outages of several colors are tried depends on what is known.
    known = ledger.forced if faults.most == 1 else np.zeros_like(ledger.forced)
    return workers.map(needs_of_source, (network, faults, tightness, known), sources)


def needs_of_source(
    shared: tuple[Network, Faults, Tightness, Mask], source: int, beat: Beat
) -> SourceNeeds:
    """Find what a preserver of the distances from `source` must contain."""
    network, faults, tightness, known = shared
    tree = grow_tree(network, source, tightness)
    found = start_findings(network, tree, known.copy())
    notes = _Notes(network, tree, found, tightness)
    colors = np.concatenate(
        sample_first(colors_to_repair(tree, faults, found, tightness))
    )
    notes.go_through(
        faults.edges, colors, beat if faults.most == 1 else part_of(beat, 0, 0)
    )
    if faults.most > 1:
        # Over flat arcs, the sets of different outages could hold each other up.
        is_flat = network.usable() & (network.weight <= tightness.flat)
        is_flat &= (network.tail != source) & (network.head != source)
        wanted = np.diff(count_watched(tree, found.forced)) > 0
        levels = Levels(
            network,
            faults,
            tree,
            wanted | is_flat.any(),
            TIGHT_SETS,
            everywhere=bool(is_flat.any()),
        )
        for batch in levels.batches(beat):
            before = found.forced.copy()
            notes.go_through(batch.failing, batch.rows, silent)
            new = indices(found.forced > before)
            found.needed_under[new] = batch.numbers[found.needed_under[new]]
    forced = indices(found.needed_by != NONE)
    return SourceNeeds(
        tree.size,
        forced,
        tree.node[found.needed_by[forced]],
        found.needed_under[forced],
        _needs(tree, found, *notes.compacted()),
    )


class _Notes:
    """The tight sets and threats of one source so far."""

    def __init__(
        self, network: Network, tree: Tree, found: Findings, tightness: Tightness
    ) -> None:
        damage = Damage.allocate(network, Rows.joined([]), tree)
        losses, precedents = Losses.allocate(tree), Precedents.allocate(tree.size)
        self._scene = Scene(tree, damage, found, losses, tightness, precedents, network)
        self._quotas = slices(network.arcs)
        self._sets, self._owners = [Rows.joined([])], [ints(0)]
        # With cycles of tight arcs, even the shifts that a climb skips can matter.
        self._has_chains = tightness.flat >= 0 and has_long_chain(network, tree)

    def go_through(self, failing: Rows, colors: Ints, beat: Beat) -> None:
        tree, damage, found, *_, network = self._scene
        damage, done = damage._replace(failing=failing), 0
        while done < len(colors):
            if self._has_chains:  # nothing is left to learn along forced edges
                climbs = Climbs.along_chains(network, tree, found.forced)
                damage = damage._replace(climbs=climbs)
            more, rows = note_tight_sets(
                self._scene._replace(damage=damage),
                count_watched(tree, found.forced),
                colors[done:],
                next(self._quotas),
            )
            done += more
            if rows:
                start = found.sets.start[: rows + 1].copy()
                self._sets.append(Rows(start, found.sets.items[: start[-1]].copy()))
                self._owners.append(found.threatened[:rows].copy())
                old, *new = (len(part.items) for part in self._sets)
                if sum(new) > max(old, network.arcs):
                    self.compacted()
            beat(done / len(colors))

    def compacted(self) -> tuple[Rows, Ints]:
        """Drop repeats, and the tight sets that hold a forced edge. Return the rest."""
        rows, owner = Rows.joined(self._sets), np.concatenate(self._owners)
        forced = self._scene.found.forced
        keep = (owner != NONE) | (rows.sums(forced[rows.items]) == 0)
        chosen = indices(keep & rows.distinct(owner, len(forced)))
        self._sets, self._owners = [rows.take(chosen)], [owner[chosen]]
        return self._sets[0], self._owners[0]


def _needs(tree: Tree, found: Findings, rows: Rows, owner: Ints) -> Needs:
    """Join the fault-free sets and their threats with the sets of moved nodes."""
    start, tail, edge, _ = tree.incoming
    lengths = tree.tight_end - start[:-1]
    tied = indices(lengths > 1)
    first = offsets(lengths[tied])
    arcs = np.repeat(start[tied] - first[:-1], lengths[tied]) + np.arange(first[-1])
    flags = found.flags[dart(edge[arcs], tail[arcs], np.repeat(tied, lengths[tied]))]
    is_threat = owner != NONE
    fault_free = Needs(
        Rows(first, flagged(edge[arcs], flags & FRAGILE > 0)),
        rows.take(indices(is_threat)),
        np.searchsorted(tied, owner[is_threat]).astype(np.int32),
    )
    moved = Needs.plain(rows.take(indices(~is_threat)))
    return Needs.joined([fault_free.given(found.forced), moved])
