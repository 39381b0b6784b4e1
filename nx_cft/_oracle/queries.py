"""Read a repaired tree: one distance, all of them, or a path."""

from math import inf

from .._runtime.compile import kernel
from .._search.network import Network, other_end
from .._search.relaxation import Damage
from .._search.repair import parent_edge_now, repair, restore
from .._search.rows import NONE, Floats, Ints
from .._search.runs import shift_at
from .._search.tree import Tree


@kernel
def add_shifts(tree: Tree, damage: Damage, color: int, first: int, out: Floats) -> None:
    """Add what `color` adds to the distances from that preorder index on."""
    failing, stop, is_moved = damage.failing, first + len(out), False
    for slot in range(failing.indptr[color], failing.indptr[color + 1]):
        root = tree.child[failing.indices[slot]]
        is_moved |= root != NONE and root < stop and first < tree.subtree_end[root]
    if is_moved:
        repair(tree, damage, color)
        for i in range(len(out)):
            out[i] += shift_at(damage.runs, first + i)
        restore(damage, color)


@kernel
def walk_to_source(
    network: Network, tree: Tree, damage: Damage, color: int, node: int, path: Ints
) -> int:
    """List a shortest path under `color`, backwards. Return its nodes; 0 if none."""
    if color != NONE:
        repair(tree, damage, color)
    size = 0
    if shift_at(damage.runs, tree.preorder[node]) < inf:
        path[0], size = node, 1
        while node != tree.node[0]:
            edge = parent_edge_now(tree, damage.runs, tree.preorder[node])
            node = path[size] = other_end(network, edge, node)
            size += 1
    restore(damage, color)
    return size
