"""Study the demands that share an end, by repairing that end's tree."""

from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from .._fault_sets.branching import advance, branch_on, can_branch
from .._fault_sets.stack import WHOLE
from .._fault_sets.tree_branching import TreeBranching, branch_on_route, forget_routes
from .._runtime.compile import kernel, step
from .._runtime.progress import ProgressCallback, part_of
from .._search.relaxation import Damage
from .._search.repair import affects_watched, repair, restore
from .._search.rows import NONE, Floats, Ints, flatnonzero
from .._search.tree import grow_tree
from .harmed import FarEnds, next_harmed
from .losses import LossSums
from .slopes import Slopes, climbs_and_slopes, record_slope
from .tally import (
    Risks,
    Study,
    Tally,
    is_wanted,
    open_outcome,
    record_increase,
    tallied,
    write_rows,
)

BUFFER = 1 << 13  # rows, too few to make a tiny job look like one for Numba


class DemandGroup(NamedTuple):
    """Demands between one `root` and their `ends`."""

    root: int
    backwards: bool  # they run to the root
    ends: Ints
    volume: Floats
    cutoff: Floats
    share: tuple[int, int] = (0, 1)  # of the fault sets: a part, and how many there are


class _TreeStudy(NamedTuple):
    brancher: TreeBranching
    ends: FarEnds
    tally: Tally
    slopes: Slopes


def study_group(
    study: Study, group: DemandGroup, on_progress: ProgressCallback
) -> tuple[Ints, Risks, LossSums, Ints]:
    """Return the demands that have a route, their risks, and the losses.

    Last comes, for each of them, the node after the root on its fault-free route.
    """
    network = study.network.reversed() if group.backwards else study.network
    study = study._replace(network=network)
    tree = grow_tree(network, group.root)
    preorder = tree.preorder[group.ends]
    headroom = group.cutoff - tree.distance[preorder]
    demands = flatnonzero((preorder != NONE) & (headroom >= 0))
    demands = demands[np.argsort(preorder[demands], kind="stable")]
    preorder = preorder[demands]
    ends = FarEnds.at(preorder, tree, study.tolerance)
    branching = study.branching(group.share)
    columns = group.volume[demands], tree.distance[preorder], headroom[demands]
    tally = Tally.allocate(study, branching, columns, BUFFER)
    # A route cannot be read off a repair that took `_search.climbs`.
    floor = ends.floor if branching.most <= 1 else inf
    climbs, slopes = climbs_and_slopes(network, tree, preorder, tally, floor)
    damage = Damage.allocate(network, branching.fault_set.failing, tree)
    damage = damage._replace(climbs=climbs)
    wanted = np.diff(ends.before) > 0
    brancher = TreeBranching.allocate(network, tree, damage, branching, wanted)
    call = partial(_study_fault_sets, _TreeStudy(brancher, ends, tally, slopes))
    on_progress = part_of(on_progress, 0.2, 1)  # the start went to growing the tree
    risks, sums = tallied(tally, call, on_progress)
    if len(slopes.rise):
        slopes.add_to(risks, study.tolerance)
    children = np.r_[0, 1 + flatnonzero(tree.parents() == 0)]
    second = tree.node[children[children.searchsorted(preorder, "right") - 1]]
    return demands, risks, sums, second


@kernel
def _study_fault_sets(tree_study: _TreeStudy, quota: int) -> bool:
    """Go on through the fault sets. Tell whether any are left."""
    tally = tree_study.tally
    while quota > 0:
        quota -= _study_fault_set(tree_study) if is_wanted(tally) else 4
        if not write_rows(tally):
            break
        if not advance(tally.branching):
            return False
    return True


@step
def _study_fault_set(tree_study: _TreeStudy) -> int:
    brancher, ends, tally, _ = tree_study
    tree, damage, branching = brancher.tree, brancher.damage, brancher.branching
    work = 8 + branching.fault_set.failing.indptr[WHOLE + 1]
    if branching.fault_set.node_is_down[tree.node[0]]:
        open_outcome(tally)
        record_increase(tally, tally.plain, 0, len(ends.preorder), inf, True)
        return work
    matters = affects_watched(tree, damage, WHOLE, ends.before)
    if matters:
        work += repair(tree, damage, WHOLE)
    if can_branch(branching):
        work += _branch_on_routes(tree_study)
    if matters:
        open_outcome(tally)
        first, end, shift = next_harmed(tree, damage.runs, ends, 0)
        while first < end:
            _record_harmed(tree_study, first, end, shift)
            first, end, shift = next_harmed(tree, damage.runs, ends, end)
        restore(damage, WHOLE)
    return work


def _record_harmed(tree_study: _TreeStudy, first: int, end: int, shift: float) -> None:
    brancher, ends, tally, slopes = tree_study
    tree, fault_set = brancher.tree, brancher.branching.fault_set
    index = ends.preorder[first]
    if shift > ends.floor:
        end = record_slope(tally, slopes, tree, brancher.damage, ends.before, index)
    # A node that fails is a run of its own.
    at_ends = fault_set.node_is_down[tree.node[index]] > 0
    record_increase(tally, tally.plain, first, end, shift, at_ends)


def _branch_on_routes(tree_study: _TreeStudy) -> int:
    """Branch on the colors of the ends, and of the routes. Return the work."""
    brancher, ends, tally, _ = tree_study
    study, tree, branching = tally.study, brancher.tree, brancher.branching
    work = len(branching.excluded)
    forget_routes(brancher)
    branch_on(branching, study.node_colors, tree.node[0])
    for demand in range(len(ends.preorder)):
        branch_on(branching, study.node_colors, tree.node[ends.preorder[demand]])
        work += branch_on_route(brancher, ends.preorder[demand], len(tree.node))
    return work
