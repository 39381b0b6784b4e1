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
from ..runtime.workers import Beat, Workers, slices
from .lost_arcs import Losses, Scene
from .tight_arcs import FRAGILE, Findings, colors_to_repair, dart, start_findings
from .tight_sets import note_tight_sets


class SourceNeeds(NamedTuple):
    reached: int
    forced: Ints  # the edges that this source newly forces
    targets: Ints  # for each of them, a node that needs it
    colors: Ints  # and under which color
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
    shared = network, faults, tightness, ledger.forced
    return workers.map(needs_of_source, shared, sources)


def needs_of_source(
    shared: tuple[Network, Faults, Tightness, Mask], source: int, beat: Beat
) -> SourceNeeds:
    """Find what a preserver of the distances from `source` must contain."""
    network, faults, tightness, known = shared
    tree = grow_tree(network, source, tightness)
    damage = Damage.allocate(network, faults.edges, tree)
    found = start_findings(network, tree, known.copy())
    scene = Scene(tree, damage, found, Losses.allocate(tree), tightness)
    colors = np.concatenate(
        sample_first(colors_to_repair(tree, faults, found, tightness))
    )
    sets, owners = [Rows.joined([])], [ints(0)]
    done, budgets = 0, slices(network.arcs)
    # With cycles of tight arcs, even the shifts that a climb skips can matter.
    has_chains = tightness.flat >= 0 and has_long_chain(network, tree)
    while done < len(colors):
        if has_chains:  # nothing is left to learn along forced edges
            climbs = Climbs.along_chains(network, tree, found.forced)
            scene = scene._replace(damage=damage._replace(climbs=climbs))
        watched_before = count_watched(tree, found.forced)
        more, rows = note_tight_sets(
            scene, watched_before, colors[done:], next(budgets)
        )
        done += more
        if rows:
            start = found.sets.start[: rows + 1].copy()
            sets.append(Rows(start, found.sets.items[: start[-1]].copy()))
            owners.append(found.threatened[:rows].copy())
            if sum(len(part.items) for part in sets[1:]) > max(
                len(sets[0].items), network.arcs
            ):
                sets, owners = _compacted(sets, owners, found.forced)
        beat(done / len(colors))
    (rows_found,), (owner,) = _compacted(sets, owners, found.forced)
    forced = indices(found.needed_by != NONE)
    return SourceNeeds(
        tree.size,
        forced,
        tree.node[found.needed_by[forced]],
        found.needed_under[forced],
        _needs(tree, found, rows_found, owner),
    )


def _compacted(
    sets: list[Rows], owners: list[Ints], forced: Mask
) -> tuple[list[Rows], list[Ints]]:
    """Drop repeats, and the tight sets that hold a forced edge."""
    rows, owner = Rows.joined(sets), np.concatenate(owners)
    keep = (owner != NONE) | (rows.sums(forced[rows.items]) == 0)
    chosen = indices(keep & rows.distinct(owner, len(forced)))
    return [rows.take(chosen)], [owner[chosen]]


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
