"""Read a repaired tree: one distance, all of them, or a path."""

from math import inf

from .._runtime.compile import kernel
from .._search.bitset import after
from .._search.network import Network, other_end
from .._search.relaxation import Damage
from .._search.repair import parent_edge_now, repair, restore
from .._search.rows import NONE, Floats, Ints
from .._search.runs import shift_at
from .._search.tree import Tree


@kernel
def shift_under(tree: Tree, damage: Damage, color: int, index: int) -> float:
    """Return how much further the node at `index` is when `color` fails."""
    failing = damage.failing
    for slot in range(failing.indptr[color], failing.indptr[color + 1]):
        root = tree.child[failing.indices[slot]]
        if root != NONE and root <= index < tree.subtree_end[root]:
            repair(tree, damage, color)
            shift = shift_at(damage.runs, index)
            restore(damage, color)
            return shift
    return 0.0


@kernel
def add_shifts(tree: Tree, damage: Damage, color: int, distance: Floats) -> None:
    """Turn fault-free distances, by preorder index, into those under `color`."""
    repair(tree, damage, color)
    first = after(damage.runs.starts, 0)
    while first < len(tree.node):
        end = after(damage.runs.starts, first)
        for index in range(first, end):
            distance[index] += damage.runs.shift[first]
        first = end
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
