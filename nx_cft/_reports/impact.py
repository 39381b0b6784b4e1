"""Add up what each color does to the distances from all sources.

This is `by_tree` for a demand of 1 to every node, without the tally by demand, which no
row needs, and which would more than double the time on small graphs and on rings. In
its place it notes where the greatest increase is.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import for_each
from .._runtime.progress import ProgressCallback
from .._runtime.workers import Workers, work_through
from .._search.climbs import Climbs
from .._search.network import Faults, Network, Problem
from .._search.relaxation import Damage
from .._search.repair import repair, restore
from .._search.rows import NONE, Floats, Ints, Rows, holds, ints, picked
from .._search.tree import Tree, grow_tree, tree_colors
from .harmed import FarEnds, next_harmed


class Harm(NamedTuple):
    """What each color does to the distances."""

    disconnected: Ints
    lengthened: Ints
    increase: Floats  # the greatest
    target: Ints  # where it occurs

    @classmethod
    def allocate(cls, size: int) -> "Harm":
        counts = np.zeros(size, np.int64), np.zeros(size, np.int64)
        return cls(*counts, np.zeros(size), ints(size, NONE))


def total_harm(problem: Problem, workers: Workers) -> tuple[Harm, Ints]:
    """Return the harm of each color, and the source of its greatest increase."""
    network, faults, sources, _, tolerance, _ = problem
    total, source = Harm.allocate(faults.edges.size), ints(faults.edges.size, NONE)
    results = workers.map(_harm_from, (network, faults, tolerance), sources)
    for i, (colors, harm) in enumerate(results):
        total.disconnected[colors] += harm.disconnected
        total.lengthened[colors] += harm.lengthened
        worse = harm.increase > total.increase[colors]
        total.increase[colors[worse]] = harm.increase[worse]
        total.target[colors[worse]] = harm.target[worse]
        source[colors[worse]] = sources[i]
    return total, source


def _harm_from(
    shared: tuple[Network, Faults, float], source: int, on_progress: ProgressCallback
) -> tuple[Ints, Harm]:
    network, faults, tolerance = shared
    tree = grow_tree(network, source)
    damage = Damage.allocate(network, faults.edges, tree)
    colors = tree_colors(tree, faults)
    ends = FarEnds.at(np.arange(tree.size, dtype=np.int32), tree, tolerance)
    # A climb leaves the counts right, and the greatest increase is at its top.
    climbs = Climbs.along_chains(network, tree, floor=ends.floor)
    damage, harm = damage._replace(climbs=climbs), Harm.allocate(faults.edges.size)
    measure = _measure_harm(tree, damage, faults.nodes, ends, harm)
    work_through(measure, colors, network.arcs, on_progress)
    return colors, picked(harm, colors)


@for_each
def _measure_harm(
    tree: Tree, damage: Damage, failing: Rows, ends: FarEnds, harm: Harm, color: int
) -> int:
    """`failing` has the nodes of each color."""
    if holds(failing, color, tree.node[0]):
        return 0
    work = repair(tree, damage, color)
    first, end, shift = next_harmed(tree, damage.runs, ends, 0)
    while first < end:
        if shift == inf:
            harm.disconnected[color] += end - first
        else:
            harm.lengthened[color] += end - first
            if shift > harm.increase[color]:
                harm.increase[color], harm.target[color] = shift, tree.node[first]
        first, end, shift = next_harmed(tree, damage.runs, ends, end)
    restore(damage, color)
    for slot in range(failing.indptr[color], failing.indptr[color + 1]):
        harm.disconnected[color] -= tree.preorder[failing.indices[slot]] != NONE
    return work
