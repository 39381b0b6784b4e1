"""Add up what each color does to the distances from all sources."""

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from ..core.bitset import after
from ..core.climbs import Climbs
from ..core.network import Faults, Network
from ..core.offers import Damage
from ..core.repair import repair, restore
from ..core.rows import NONE, Floats, Ints, Rows, holds, ints
from ..core.tree import Tightness, Tree, grow_tree, tree_colors
from ..runtime.compile import inline, kernel
from ..runtime.workers import Beat, Workers, work_through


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


def total_harm(
    network: Network,
    faults: Faults,
    sources: Sequence[int],
    tolerance: float,
    workers: Workers,
) -> tuple[Harm, Ints]:
    """Return the harm of each color, and the source of its greatest increase."""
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
    shared: tuple[Network, Faults, float], source: int, beat: Beat
) -> tuple[Ints, Harm]:
    network, faults, tolerance = shared
    tree = grow_tree(network, source, Tightness.sufficient(network))
    damage = Damage.allocate(network, faults.edges, tree)
    colors, furthest = tree_colors(tree, faults), float(tree.distance.max())
    every_edge = np.ones(network.edges, np.bool_)
    # A climb leaves the counts right, and the greatest increase is at its top.
    climbs = Climbs.along_chains(network, tree, every_edge, tolerance * furthest)
    damage, harm = damage._replace(climbs=climbs), Harm.allocate(faults.edges.size)
    measure = partial(
        _measure_harm, tree, damage, faults.nodes, tolerance, furthest, harm
    )
    work_through(measure, colors, network.arcs, beat)
    return colors, Harm._make(column[colors] for column in harm)


@kernel
def _measure_harm(
    tree: Tree,
    damage: Damage,
    failing_nodes: Rows,
    tolerance: float,
    furthest: float,
    harm: Harm,
    colors: Ints,
    budget: int,
) -> int:
    """Fill `harm` for `colors`, and return how many were done."""
    runs, done = damage.runs, 0
    while done < len(colors) and budget > 0:
        color = colors[done]
        if not holds(failing_nodes, color, tree.node[0]):
            budget -= repair(tree, damage, color)
            first = after(runs.starts, 0)
            while first < len(tree.node):
                end, shift = after(runs.starts, first), runs.shift[first]
                if shift == inf:
                    harm.disconnected[color] += end - first
                elif shift > tolerance * furthest:
                    _lengthen(harm, color, end - first, shift, tree.node[first])
                elif shift > 0.0:
                    for here in range(first, end):
                        if shift > tolerance * tree.distance[here]:
                            _lengthen(harm, color, 1, shift, tree.node[here])
                first = end
            restore(damage, color)
            start, nodes = failing_nodes
            for slot in range(start[color], start[color + 1]):
                harm.disconnected[color] -= tree.position[nodes[slot]] != NONE
        done += 1
    return done


@inline
def _lengthen(harm: Harm, color: int, count: int, shift: float, target: int) -> None:
    harm.lengthened[color] += count
    if shift > harm.increase[color]:
        harm.increase[color], harm.target[color] = shift, target
