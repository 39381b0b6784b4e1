"""Add up what each color does to the distances from all sources."""

from collections.abc import Sequence

from .._kernels.network import Faults, Network
from .._kernels.repair import Damage
from .._kernels.rows import NONE, Ints, ints
from .._kernels.tree import Tightness, grow_tree, tree_colors
from .._kernels.whatif import Harm, measure_harm
from .workers import Beat, Workers, slices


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
    harm, done, budgets = Harm.allocate(len(colors)), 0, slices(network.arcs)
    fixed = tree, damage, faults.nodes, tolerance, furthest, colors, harm
    while done < len(colors):
        done = measure_harm(*fixed, done, next(budgets))
        beat(done / len(colors))
    return colors, harm
