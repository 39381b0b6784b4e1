"""Read a repaired tree: one distance, all of them, a path, or the total harm."""

from math import inf
from typing import NamedTuple

import numpy as np

from .bitset import after
from .compile import inline, kernel
from .network import Network, other_end
from .repair import Damage, parent_edge_now, repair, restore, shift_at
from .rows import NONE, Floats, Ints, Rows, holds, ints
from .tree import Tree


class Harm(NamedTuple):
    """What each of some colors does to the distances."""

    disconnected: Ints
    lengthened: Ints
    increase: Floats  # the greatest
    target: Ints  # where it occurs

    @classmethod
    def allocate(cls, size: int) -> "Harm":
        counts = np.zeros(size, np.int64), np.zeros(size, np.int64)
        return cls(*counts, np.zeros(size), ints(size, NONE))


@kernel
def shift_under(tree: Tree, damage: Damage, color: int, position: int) -> float:
    """Return how much further `position` is when `color` fails."""
    failing = damage.failing
    for slot in range(failing.start[color], failing.start[color + 1]):
        root = tree.child[failing.items[slot]]
        if root != NONE and root <= position < tree.subtree_end[root]:
            repair(tree, damage, color)
            shift = shift_at(damage.runs, position)
            restore(damage, color)
            return shift
    return 0.0


@kernel
def add_shifts(tree: Tree, damage: Damage, color: int, distance: Floats) -> None:
    """Turn fault-free distances, by position, into those under `color`."""
    repair(tree, damage, color)
    first = after(damage.runs.starts, 0)
    while first < len(tree.node):
        end = after(damage.runs.starts, first)
        for here in range(first, end):
            distance[here] += damage.runs.shift[first]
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
    if shift_at(damage.runs, tree.position[node]) < inf:
        path[0], size = node, 1
        while node != tree.node[0]:
            edge = parent_edge_now(tree, damage.runs, tree.position[node])
            node = path[size] = other_end(network, edge, node)
            size += 1
    restore(damage, color)
    return size


@kernel
def measure_harm(
    tree: Tree,
    damage: Damage,
    failing_nodes: Rows,
    tolerance: float,
    furthest: float,
    colors: Ints,
    harm: Harm,
    done: int,
    budget: int,
) -> int:
    """Fill `harm` from `done` on, and return how far that got."""
    runs = damage.runs
    while done < len(colors) and budget > 0:
        color = colors[done]
        if not holds(failing_nodes, color, tree.node[0]):
            budget -= repair(tree, damage, color)
            first = after(runs.starts, 0)
            while first < len(tree.node):
                end, shift = after(runs.starts, first), runs.shift[first]
                if shift == inf:
                    harm.disconnected[done] += end - first
                elif shift > tolerance * furthest:
                    _lengthen(harm, done, end - first, shift, tree.node[first])
                elif shift > 0.0:
                    for here in range(first, end):
                        if shift > tolerance * tree.distance[here]:
                            _lengthen(harm, done, 1, shift, tree.node[here])
                first = end
            restore(damage, color)
            start, nodes = failing_nodes
            for slot in range(start[color], start[color + 1]):
                harm.disconnected[done] -= tree.position[nodes[slot]] != NONE
        done += 1
    return done


@inline
def _lengthen(harm: Harm, index: int, count: int, shift: float, target: int) -> None:
    harm.lengthened[index] += count
    if shift > harm.increase[index]:
        harm.increase[index], harm.target[index] = shift, target
