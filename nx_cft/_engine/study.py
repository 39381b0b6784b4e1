"""Study every fault from one source."""

from typing import NamedTuple

import numpy as np

from .._kernels.network import Faults, Network
from .._kernels.repair import Damage
from .._kernels.rows import NONE, Ints, Mask, Rows, indices, ints, offsets
from .._kernels.tight_sets import (
    FRAGILE,
    Findings,
    colors_to_study,
    start_findings,
    study_faults,
)
from .._kernels.tree import (
    Tightness,
    Tree,
    grow_tree,
    sample_first,
    watch_open_nodes,
)
from .demands import Demands
from .workers import Beat, slices


class Subject(NamedTuple):
    network: Network
    faults: Faults
    tightness: Tightness
    forced: Mask  # edges known to be kept; it may grow while tasks run


class Lesson(NamedTuple):
    reached: int
    forced: Ints  # the edges that this source newly forces
    targets: Ints  # for each of them, a node that needs it
    colors: Ints  # and under which color
    demands: Demands


def study_source(subject: Subject, source: int, beat: Beat) -> Lesson:
    """Find what a preserver of the distances from `source` must contain."""
    network, faults, tightness, known = subject
    tree = grow_tree(network, source, tightness)
    damage = Damage.allocate(network, faults.edges, tree)
    found, losses = start_findings(network, tree, known.copy())
    colors = np.concatenate(
        sample_first(colors_to_study(tree, faults, found, tightness))
    )
    sets, owners = [Rows.joined([])], [ints(0)]
    done = 0
    budgets = slices(network.arcs)
    while done < len(colors):
        watched = watch_open_nodes(tree, found.forced)
        more, rows = study_faults(
            tree,
            damage,
            found,
            losses,
            tightness,
            watched,
            colors[done:],
            next(budgets),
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
    return Lesson(
        tree.size,
        forced,
        tree.node[found.needed_by[forced]],
        found.needed_under[forced],
        _demands(tree, found, rows_found, owner),
    )


def _compacted(
    sets: list[Rows], owners: list[Ints], forced: Mask
) -> tuple[list[Rows], list[Ints]]:
    """Drop repeats, and the tight sets that hold a forced edge."""
    rows, owner = Rows.joined(sets), np.concatenate(owners)
    keep = (owner != NONE) | (rows.sums(forced[rows.items]) == 0)
    chosen = indices(keep & rows.distinct(owner, len(forced)))
    return [rows.take(chosen)], [owner[chosen]]


def _demands(tree: Tree, found: Findings, rows: Rows, owner: Ints) -> Demands:
    """Join the fault-free sets and their threats with the sets of moved nodes."""
    start, tail, edge, _ = tree.incoming
    lengths = tree.tight_end - start[:-1]
    tied = indices(lengths > 1)
    first = offsets(lengths[tied])
    arcs = np.repeat(start[tied] - first[:-1], lengths[tied]) + np.arange(first[-1])
    twice = 2 * edge[arcs]
    flags = found.flags[twice + (tail[arcs] < np.repeat(tied, lengths[tied]))]
    is_threat = owner != NONE
    fault_free = Demands(
        Rows(first, twice + (flags & FRAGILE > 0)),
        rows.take(indices(is_threat)),
        np.searchsorted(tied, owner[is_threat]).astype(np.int32),
    )
    moved = Demands.plain(rows.take(indices(~is_threat)))
    return Demands.joined([fault_free.given(found.forced), moved])
