"""Find where a subgraph's distances from one source are too long."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._kernels.compare import Report, Standard, list_violations, screen
from .._kernels.network import Faults, Network
from .._kernels.repair import Damage
from .._kernels.rows import NONE, Floats, Ints, Mask, indices, ints, offsets
from .._kernels.tree import (
    Tightness,
    Tree,
    grow_tree,
    tree_colors,
    watch_open_nodes,
)
from .workers import Beat, slices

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


def violations(trial: Trial, case: Case, beat: Beat) -> Iterator[Report]:
    """Yield the violations from one source, in batches that are not empty."""
    network, faults, kept = trial.network, trial.faults, trial.kept
    dropped = (~kept).astype(np.uint8)
    tree = grow_tree(network, case.source, _TIES, dropped)
    damage = Damage.allocate(network, faults.edges, tree, dropped)
    colors = tree_colors(tree, faults)
    distance = _by_node(tree)
    if case.targets is None and not _has_shortcut(trial, distance):
        colors = _suspects(trial, tree, damage, colors, beat)
        if not len(colors):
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
    budgets = slices(network.arcs)
    while len(colors):
        done, rows = list_violations(
            tree,
            damage,
            true_tree,
            true_damage,
            standard,
            colors,
            report,
            next(budgets),
        )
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


def _suspects(
    trial: Trial, tree: Tree, damage: Damage, colors: Ints, beat: Beat
) -> Ints:
    watched = watch_open_nodes(tree, trial.kept)
    suspect = np.zeros(len(colors), np.bool_)
    done = 0
    budgets = slices(trial.network.arcs)
    while done < len(colors):
        done += screen(
            tree,
            damage,
            trial.tolerance / 2,
            watched,
            colors[done:],
            suspect[done:],
            next(budgets),
        )
        beat(done / len(colors))
    return colors[suspect]


def _standard(
    trial: Trial, case: Case, tree: Tree, expected: Floats, found: Floats
) -> Standard:
    wanted = np.full(len(found), case.targets is None)
    if case.targets is not None:
        wanted[case.targets] = True
    with np.errstate(invalid="ignore"):
        too_far = found - expected > trial.slack + trial.tolerance * expected
    is_wrong, in_tree = wanted & too_far, wanted[tree.node]
    return Standard(
        indices(in_tree),
        offsets(in_tree),
        indices(is_wrong),
        is_wrong,
        trial.slack,
        trial.tolerance,
    )
