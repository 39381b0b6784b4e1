"""The construction for directed graphs: rules R1 and R2 (Appendix B)."""

from functools import partial

import numpy as np

from .._engine.workers import Beat, Workers, work_through
from .._kernels.network import Faults, Network
from .._kernels.repair import Damage
from .._kernels.rows import NONE, Ints, Mask, indices
from .._kernels.search import shortest_paths
from .._kernels.suffix import keep_suffix_edges
from .._kernels.tree import Tightness, grow_tree, tree_colors
from .parameters import Levels


def suffix_preserver(
    network: Network, faults: Faults, levels: Levels, workers: Workers
) -> Mask:
    """Flag the edges that the two rules keep, for the landmarks of every level."""
    # The proof needs a landmark on the suffix other than the target itself.
    # Property (P) gives one if the suffix has one more edge than d_{i+1}.
    suffix = np.zeros(network.nodes, np.int64)
    for landmarks, d in zip(levels.landmarks, levels.thresholds[1:], strict=False):
        suffix[landmarks] = np.maximum(suffix[landmarks], d + 1)
    everyone = np.unique(np.concatenate(levels.landmarks)).tolist()
    kept = np.zeros(network.edges, np.bool_)
    shared = network, faults, suffix
    for edges in workers.map(_apply_rules, shared, everyone, "landmarks"):
        kept[edges] = True
    return kept


def _apply_rules(shared: tuple[Network, Faults, Ints], root: int, beat: Beat) -> Ints:
    network, faults, suffix = shared
    if not suffix[root]:  # the last level has only R1
        search, size = shortest_paths(network, root)
        return search.parent_edge[search.order[1:size]]
    tree = grow_tree(network, root, Tightness.sufficient(network))
    kept = tree.child != NONE  # R1
    damage = Damage.allocate(network, faults.edges, tree)
    rule = partial(keep_suffix_edges, tree, damage, float(suffix[root]), kept)  # R2
    work_through(rule, tree_colors(tree, faults), network.arcs, beat)
    return indices(kept)
