"""The construction for directed graphs: rules R1 and R2 (Appendix B)."""

import numpy as np

from ..._runtime.compile import for_each
from ..._runtime.progress import ProgressCallback
from ..._runtime.workers import Workers, work_through
from ..._search.bitset import after
from ..._search.network import Faults, Network
from ..._search.relaxation import Damage
from ..._search.repair import repair, restore
from ..._search.rows import NONE, Ints, Mask, flatnonzero
from ..._search.search import shortest_paths
from ..._search.tree import Tree, grow_tree, tree_colors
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
    found = workers.map(_apply_rules, (network, faults, suffix), everyone, "landmarks")
    return network.union_of(found)


def _apply_rules(
    shared: tuple[Network, Faults, Ints], root: int, on_progress: ProgressCallback
) -> Ints:
    network, faults, suffix = shared
    if not suffix[root]:  # the last level has only R1
        search, size = shortest_paths(network, root)
        return search.parent_edge[search.order[1:size]]
    tree = grow_tree(network, root)
    kept = tree.child != NONE  # R1
    damage = Damage.allocate(network, faults.edges, tree)
    rule = _keep_suffix_edges(tree, damage, float(suffix[root]), kept)  # R2
    work_through(rule, tree_colors(tree, faults), network.arcs, on_progress)
    return flatnonzero(kept)


@for_each
def _keep_suffix_edges(
    tree: Tree, damage: Damage, suffix: float, kept: Mask, color: int
) -> int:
    """Keep the new last edge of each path with the color on its last `suffix` edges.

    A node that gets no replacement edge keeps its last edge, which R1 has seen to.
    """
    runs, failing, work = damage.runs, damage.failing, repair(tree, damage, color)
    for slot in range(failing.indptr[color], failing.indptr[color + 1]):
        root = index = tree.child[failing.indices[slot]]
        while root != NONE and index < tree.subtree_end[root]:
            if tree.distance[index] - tree.distance[root] >= suffix:
                index = tree.subtree_end[index]
                continue
            if runs.replacement[index] >= 0:
                kept[runs.replacement[index]] = True
            index = after(runs.starts, index)
    restore(damage, color)
    return work
