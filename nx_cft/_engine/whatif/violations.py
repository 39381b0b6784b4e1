"""Find where a subgraph's distances from one source are too long."""

from collections.abc import Iterator
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from ..core.bitset import after
from ..core.borders import next_on_border
from ..core.climbs import Climbs
from ..core.network import DROPPED, Faults, Network
from ..core.offers import Damage, skip_dear_blocks
from ..core.repair import cuts_watched, repair, restore
from ..core.rows import NONE, Floats, Ints, Mask, indices, ints, offsets
from ..core.runs import shift_at
from ..core.tree import Tightness, Tree, count_watched, grow_tree, tree_colors
from ..runtime.compile import inline, kernel
from ..runtime.workers import Beat, slices, work_through

_TIES = Tightness(0.0, 0.0)


class Trial(NamedTuple):
    network: Network
    faults: Faults
    kept: Mask
    slack: float
    tolerance: float


class Case(NamedTuple):
    source: int
    targets: Ints | None  # None for all nodes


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


def violations(trial: Trial, case: Case, beat: Beat) -> Iterator[Report]:
    """Yield the violations from one source, in batches that are not empty."""
    network, faults, kept = trial.network, trial.faults, trial.kept
    dropped = (~kept).astype(np.uint8)
    tree = grow_tree(network, case.source, _TIES, dropped)
    damage = Damage.allocate(network, faults.edges, tree, dropped)
    colors = tree_colors(tree, faults)
    distance = _by_node(tree)
    if case.targets is None and not _has_shortcut(trial, distance):
        watched_before, suspect = (
            count_watched(tree, kept),
            np.zeros(faults.edges.size, bool),
        )
        whole = np.ones(network.nodes, np.bool_)  # no edge at it is dropped
        whole[network.tail[~kept]] = whole[network.head[~kept]] = False
        climbs = Climbs.along_chains(
            network, tree, whole[network.tail] & whole[network.head]
        )
        quick = damage._replace(climbs=climbs)
        screen = partial(
            _screen, tree, quick, trial.tolerance / 2, watched_before, suspect
        )
        work_through(screen, colors, network.arcs, beat)
        if not len(colors := colors[suspect[colors]]):
            return

    true_tree = grow_tree(network, case.source, _TIES)
    true_damage = Damage.allocate(network, faults.edges, true_tree)
    expected = _by_node(true_tree)
    standard = _standard(trial, case, tree, expected, distance)
    if len(wrong := standard.wrong):
        yield Report(wrong, ints(len(wrong), NONE), expected[wrong], distance[wrong])
        colors = np.arange(faults.edges.size, dtype=np.int32)

    room = 2 * network.nodes
    report = Report(ints(room), ints(room), np.empty(room), np.empty(room))
    fixed = tree, damage, true_tree, true_damage, standard, report
    budgets = slices(network.arcs)
    while len(colors):
        done, rows = _list_violations(*fixed, colors, next(budgets))
        colors = colors[done:]
        beat(1 - len(colors) / faults.edges.size)
        if rows:
            yield Report._make(column[:rows].copy() for column in report)


def first_violations(trial: Trial, case: Case, beat: Beat) -> Report | None:
    """Return the first batch of violations, if there is any."""
    return next(violations(trial, case, beat), None)


def _by_node(tree: Tree) -> Floats:
    distance = np.full(len(tree.position), np.inf)
    distance[tree.node] = tree.distance
    return distance


def _has_shortcut(trial: Trial, distance: Floats) -> bool:
    """Tell whether a dropped edge would shorten a path with no fault."""
    network = trial.network
    edges = indices(~trial.kept)
    with np.errstate(invalid="ignore"):  # two ends out of reach give NaN
        gap = distance[network.head[edges]] - distance[network.tail[edges]]
    gap = gap if network.directed else np.abs(gap)
    return bool((gap > network.weight[edges] * (1 + trial.tolerance / 2)).any())


def _standard(
    trial: Trial, case: Case, tree: Tree, expected: Floats, found: Floats
) -> Standard:
    wanted = np.full(len(found), case.targets is None)
    if case.targets is not None:
        wanted[case.targets] = True
    with np.errstate(invalid="ignore"):
        too_far = found - expected > trial.slack + trial.tolerance * expected
    is_wrong, in_tree = wanted & too_far, wanted[tree.node]
    targets = indices(in_tree), offsets(in_tree)
    return Standard(*targets, indices(is_wrong), is_wrong, trial.slack, trial.tolerance)


@kernel
def _screen(
    tree: Tree,
    damage: Damage,
    tolerance: float,
    watched_before: Ints,
    suspect: Mask,
    colors: Ints,
    budget: int,
) -> int:
    """Flag the colors under which a dropped edge would be a shortcut.

    The tree is the subgraph's, and no such edge exists without a fault. Under
    the other colors all its distances are right. Returns the colors done.
    """
    runs = damage.runs
    done = 0
    while done < len(colors) and budget > 0:
        color = colors[done]
        if cuts_watched(tree, damage, color, watched_before):
            budget -= 2 * repair(tree, damage, color)
            first = after(runs.starts, 0)
            while first < len(tree.node):
                end, shift = after(runs.starts, first), runs.shift[first]
                if shift > 0.0 and watched_before[end] > watched_before[first]:
                    suspect[color] |= _has_shortcut_into(
                        tree, damage, tolerance, first, end
                    )
                first = end
            restore(damage, color)
        done += 1
    return done


@inline
def _has_shortcut_into(
    tree: Tree, damage: Damage, tolerance: float, first: int, end: int
) -> bool:
    """Tell whether a dropped edge would bring a node of a moved run nearer."""
    runs, (start, tails, edges, weights) = damage.runs, tree.incoming
    shift, here = (
        runs.shift[first],
        next_on_border(tree.ranges, first, end, (first, end)),
    )
    while here < end:
        onward = skip_dear_blocks(tree, runs, here, end, (first, end), shift)
        for arc in range(start[here], start[here + 1] if onward == here else 0):
            gap = tree.distance[tails[arc]] - tree.distance[here]
            gap += weights[arc * tree.stride] * (1.0 + tolerance)
            if (
                gap < shift
                and damage.blocked[edges[arc]] == DROPPED
                and gap + shift_at(runs, tails[arc]) < shift
            ):
                return True
        here = next_on_border(tree.ranges, max(onward, here + 1), end, (first, end))
    return False


@kernel
def _list_violations(
    tree: Tree,
    damage: Damage,
    true_tree: Tree,
    true_damage: Damage,
    standard: Standard,
    report: Report,
    colors: Ints,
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
            found = _distance_now(tree, damage, target)
            case = target, color, _distance_now(true_tree, true_damage, target), found
            rows = _judge(standard, report, rows, case)
        budget -= len(standard.wrong)
        first = after(runs.starts, 0)
        while first < len(tree.node):
            end, shift = after(runs.starts, first), runs.shift[first]
            if shift > 0.0:
                for i in range(standard.before[first], standard.before[end]):
                    target = tree.node[standard.targets[i]]
                    if not standard.is_wrong[target]:
                        found = tree.distance[standard.targets[i]] + shift
                        expected = _distance_now(true_tree, true_damage, target)
                        case = target, color, expected, found
                        rows = _judge(standard, report, rows, case)
                    budget -= 1
            first = end
        restore(damage, color)
        restore(true_damage, color)
    return done, rows


@inline
def _distance_now(tree: Tree, damage: Damage, node: int) -> float:
    """Return the distance to `node` after a repair."""
    position = tree.position[node]
    if position == NONE:
        return inf
    return tree.distance[position] + shift_at(damage.runs, position)


@inline
def _judge(
    standard: Standard, report: Report, rows: int, case: tuple[int, int, float, float]
) -> int:
    target, color, expected, found = case
    if found - expected > standard.slack + standard.tolerance * expected:
        report.target[rows], report.color[rows] = target, color
        report.expected[rows], report.found[rows] = expected, found
        return rows + 1
    return rows
