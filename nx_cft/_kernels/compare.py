"""Compare the distances in a subgraph with those in the whole graph."""

from math import inf
from typing import NamedTuple

from .bitset import after
from .compile import inline, kernel
from .network import DROPPED
from .repair import Damage, cuts_watched, repair, restore, shift_at
from .rows import NONE, Floats, Ints, Mask
from .tree import Tree, next_on_boundary


class Standard(NamedTuple):
    """What the subgraph is held to."""

    targets: Ints  # positions in its tree, ascending
    before: Ints  # how many targets come before each position
    wrong: Ints  # the target nodes that are too far with no fault
    is_wrong: Mask  # by node
    slack: float
    tolerance: float


class Report(NamedTuple):
    """A buffer of violations. The second half is room for one more color."""

    target: Ints
    color: Ints
    expected: Floats
    found: Floats


@kernel
def screen(
    tree: Tree,
    damage: Damage,
    tolerance: float,
    watched: Ints,
    colors: Ints,
    suspect: Mask,
    budget: int,
) -> int:
    """Flag the colors under which a dropped edge would be a shortcut.

    The tree is the subgraph's, and no such edge exists without a fault. Under
    the other colors all its distances are right. Returns the colors done.
    """
    runs = damage.runs
    start, tails, edges, weights = tree.incoming
    done = 0
    while done < len(colors) and budget > 0:
        color = colors[done]
        if cuts_watched(tree, damage, color, watched):
            budget -= 2 * repair(tree, damage, color)
            first = after(runs.starts, 0)
            while first < len(tree.node):
                end, shift = after(runs.starts, first), runs.shift[first]
                here = end
                if shift > 0.0 and watched[end] > watched[first]:
                    here = next_on_boundary(tree.reach, first, first, end)
                while here < end:
                    for arc in range(start[here], start[here + 1]):
                        tail, edge = tails[arc], edges[arc]
                        gap = tree.distance[tail] - tree.distance[here]
                        gap += weights[arc * tree.stride] * (1.0 + tolerance)
                        suspect[done] |= (
                            gap < shift
                            and damage.blocked[edge] == DROPPED
                            and gap + shift_at(runs, tail) < shift
                        )
                    here = next_on_boundary(tree.reach, here + 1, first, end)
                first = end
            restore(damage, color)
        done += 1
    return done


@kernel
def list_violations(
    tree: Tree,
    damage: Damage,
    true_tree: Tree,
    true_damage: Damage,
    standard: Standard,
    colors: Ints,
    report: Report,
    budget: int,
) -> tuple[int, int]:
    """Report the violations under `colors`. Return the colors and rows done.

    Faults only lengthen paths, so a target can be too far only if it already
    is with no fault, or if it moves in the subgraph.
    """
    runs = damage.runs
    done = rows = 0
    while done < len(colors) and budget > 0 and 2 * rows <= len(report.target):
        color = colors[done]
        done += 1
        if len(standard.wrong) == 0 and not cuts_watched(
            tree, damage, color, standard.before
        ):
            continue
        budget -= repair(tree, damage, color) + repair(true_tree, true_damage, color)
        for i in range(len(standard.wrong)):
            target = standard.wrong[i]
            found = distance_now(tree, damage, target)
            expected = distance_now(true_tree, true_damage, target)
            rows = _judge(standard, report, rows, target, color, expected, found)
        budget -= len(standard.wrong)
        first = after(runs.starts, 0)
        while first < len(tree.node):
            end, shift = after(runs.starts, first), runs.shift[first]
            if shift > 0.0:
                for i in range(standard.before[first], standard.before[end]):
                    target = tree.node[standard.targets[i]]
                    if not standard.is_wrong[target]:
                        found = tree.distance[standard.targets[i]] + shift
                        expected = distance_now(true_tree, true_damage, target)
                        rows = _judge(
                            standard, report, rows, target, color, expected, found
                        )
                    budget -= 1
            first = end
        restore(damage, color)
        restore(true_damage, color)
    return done, rows


@inline
def distance_now(tree: Tree, damage: Damage, node: int) -> float:
    """Return the distance to `node` after a repair."""
    position = tree.position[node]
    if position == NONE:
        return inf
    return tree.distance[position] + shift_at(damage.runs, position)


@inline
def _judge(
    standard: Standard,
    report: Report,
    rows: int,
    target: int,
    color: int,
    expected: float,
    found: float,
) -> int:
    if found - expected > standard.slack + standard.tolerance * expected:
        report.target[rows], report.color[rows] = target, color
        report.expected[rows], report.found[rows] = expected, found
        return rows + 1
    return rows
