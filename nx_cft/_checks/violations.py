"""Find where a subgraph's distances from one source are too long."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._fault_sets.by_size import FaultSetsBySize
from .._fault_sets.tree_branching import DISTANCES
from .._runtime.compile import for_each, kernel
from .._runtime.progress import ProgressCallback, part_of, silent
from .._runtime.workers import slices, work_through
from .._search.bitset import after
from .._search.boundaries import next_on_boundary
from .._search.climbs import Climbs
from .._search.headroom import (
    TreePair,
    distance_now,
    heads_of,
    next_too_far,
    restore_true_tree,
)
from .._search.margins import is_too_long
from .._search.network import DROPPED, Faults, Network
from .._search.relaxation import Damage, skip_dear_blocks
from .._search.repair import affects_watched, repair, restore
from .._search.rows import (
    NONE,
    Floats,
    Ints,
    Mask,
    Rows,
    flatnonzero,
    ints,
    offsets,
    picked,
)
from .._search.runs import shift_at
from .._search.tree import Tightness, Tree, count_watched, grow_tree, tree_colors

TIES = Tightness(0.0, 0.0)


class Claim(NamedTuple):
    """That the `kept` edges leave no route too long."""

    network: Network
    faults: Faults
    kept: Mask
    slack: float
    margin: float  # see `margins`


class Case(NamedTuple):
    source: int
    targets: Ints | None  # None for all nodes


class Standard(NamedTuple):
    """What the subgraph is held to."""

    targets: Ints  # nodes in its tree, ascending
    before: Ints  # by preorder index: how many targets have a lower one
    wrong: Ints  # the target nodes that are too far with no fault
    is_wrong: Mask  # by node


class ViolationBuffer(NamedTuple):
    """A buffer of violations. The second half is room for one more color."""

    target: Ints
    color: Ints
    expected: Floats
    found: Floats


def violations(
    claim: Claim, case: Case, on_progress: ProgressCallback
) -> Iterator[ViolationBuffer]:
    """Yield the violations from one source, in batches that are not empty.

    Several colors at once are named by the number of their set.
    """
    network, faults = claim.network, claim.faults
    check = _SourceCheck(claim, case)
    colors = tree_colors(check.tree, faults)
    wrong = ints(0) if check.has_no_shortcut else check.standard.wrong
    if len(wrong):
        expected, found = _by_node(check.true[0])[wrong], _by_node(check.tree)[wrong]
        yield ViolationBuffer(wrong, ints(len(wrong), NONE), expected, found)
        colors = np.arange(faults.edges.size, dtype=np.int32)
    if faults.most == 1:
        yield from check.under(faults.edges, colors, on_progress)
        return
    wanted = check.watched[check.tree.node]
    dropped = check.dropped.copy()
    by_size = FaultSetsBySize(network, faults, check.tree, wanted, DISTANCES, dropped)
    by_size.widen(ints(len(wrong), NONE))
    for buffer in check.under(faults.edges, colors, part_of(on_progress, 0, 0)):
        by_size.widen(buffer.color)  # a violation may stay, whatever else fails
        yield buffer
    for batch in by_size.batches(on_progress):
        for buffer in check.under(batch.failing, batch.rows, silent):
            by_size.widen(batch.numbers[buffer.color])
            yield buffer._replace(color=batch.numbers[buffer.color])


class _SourceCheck:
    """The trees of one source. The true one is grown only if it is needed."""

    def __init__(self, claim: Claim, case: Case) -> None:
        network, self.claim, self.case = claim.network, claim, case
        self.dropped = (~claim.kept).astype(np.uint8)
        # Only `_screen`, for all nodes, looks at the dropped arcs.
        part = network if case.targets is None else network.restricted(claim.kept)
        self.tree = grow_tree(part, case.source, TIES, self.dropped)
        damage = Damage.allocate(network, claim.faults.edges, self.tree, self.dropped)
        self.damage = damage._replace(climbs=self._climbs(self.tree))
        self.has_no_shortcut = case.targets is None and not self._has_shortcut()
        self.watched = heads_of(network, ~claim.kept)
        if case.targets is not None:
            self.watched = np.isin(np.arange(network.nodes), case.targets)

    @cached_property
    def true(self) -> tuple[Tree, Damage]:
        network, faults = self.claim.network, self.claim.faults
        tree = grow_tree(network, self.case.source, TIES)
        damage = Damage.allocate(network, faults.edges, tree)
        return tree, damage._replace(climbs=self._climbs(tree))

    def _climbs(self, tree: Tree) -> Climbs:
        """Return those that skip no target, and so leave the targets' shifts exact."""
        network, targets = self.claim.network, self.case.targets
        if targets is None or network.noise:
            return Climbs.none()
        before = offsets(np.isin(tree.node, targets))
        skips_target = before[1:-1] > before[tree.parents()]
        excluded = network.union_of([tree.parent_edge[1:][skips_target]])
        return Climbs.along_chains(network, tree, ~excluded)

    def _has_shortcut(self) -> bool:
        """Tell whether a dropped edge would shorten a path with no fault."""
        network, _, kept, _, margin = self.claim
        distance, edges = _by_node(self.tree), flatnonzero(~kept)
        with np.errstate(invalid="ignore"):  # two ends out of reach give NaN
            gap = distance[network.head[edges]] - distance[network.tail[edges]]
        gap = gap if network.directed else np.abs(gap)
        return bool((gap > network.weight[edges] * (1 + min(margin, 1) / 2)).any())

    @cached_property
    def standard(self) -> Standard:
        expected, found = _by_node(self.true[0]), _by_node(self.tree)
        wanted = self.watched | (self.case.targets is None)
        is_wrong, in_tree = wanted.copy(), wanted[self.tree.node]
        _keep_too_long(found, expected, self.claim.margin, self.claim.slack, is_wrong)
        targets = flatnonzero(in_tree), offsets(in_tree)
        return Standard(*targets, flatnonzero(is_wrong), is_wrong)

    def under(
        self, failing: Rows, colors: Ints, on_progress: ProgressCallback
    ) -> Iterator[ViolationBuffer]:
        """Yield the violations under those rows of `failing`."""
        claim, tree, network = self.claim, self.tree, self.claim.network
        damage, screened = self.damage._replace(failing=failing), on_progress

        def suspects(screen: Callable[..., Any], *fixed: Any) -> Ints:
            suspect = np.zeros(failing.size, np.bool_)
            work_through(screen(*fixed, suspect), colors, network.arcs, screened)
            return colors[suspect[colors]]

        if self.has_no_shortcut:
            whole = np.ones(network.nodes, np.bool_)  # no edge at it is dropped
            whole[network.tail[~claim.kept]] = whole[network.head[~claim.kept]] = False
            inner = whole[network.tail] & whole[network.head]
            quick = damage._replace(climbs=Climbs.along_chains(network, tree, inner))
            watched = count_watched(tree, claim.kept)
            colors = suspects(_screen, tree, quick, min(claim.margin, 1) / 2, watched)
            screened = on_progress = part_of(on_progress, 1, 1)
        if not len(colors):
            return
        true = self.true[0], self.true[1]._replace(failing=failing)
        limits = claim.margin, claim.slack
        trees = TreePair.build((tree, damage), true, self.watched, *limits)
        if self.case.targets is None and not len(self.standard.wrong):
            colors = suspects(_flag_too_far, trees, offsets(self.watched[tree.node]))
            on_progress = part_of(on_progress, 1, 1)

        room, total, quotas = 2 * network.nodes + 1, len(colors), slices(network.arcs)
        out = ViolationBuffer(ints(room), ints(room), np.empty(room), np.empty(room))
        while len(colors):
            done, rows = _list_violations(
                trees, self.standard, out, colors, next(quotas)
            )
            colors = colors[done:]
            on_progress(1 - len(colors) / total)
            if rows:
                yield picked(out, np.arange(rows))


def first_violations(
    claim: Claim, case: Case, on_progress: ProgressCallback
) -> ViolationBuffer | None:
    """Return the first batch of violations, if there is any."""
    return next(violations(claim, case, on_progress), None)


def _by_node(tree: Tree) -> Floats:
    distance = np.full(len(tree.preorder), np.inf)
    distance[tree.node] = tree.distance
    return distance


@kernel
def _keep_too_long(
    found: Floats, expected: Floats, margin: float, slack: float, flags: Mask
) -> None:
    for node in range(len(flags)):
        flags[node] &= is_too_long(found[node], expected[node], margin, slack)


@for_each
def _screen(
    tree: Tree, damage: Damage, margin: float, watched: Ints, suspect: Mask, color: int
) -> int:
    """Flag a color if a dropped edge would be a shortcut under it.

    The tree is the subgraph's, and no such edge exists without a fault. Under the other
    colors all its distances are right. For `watched`, see `count_watched`.
    """
    if not affects_watched(tree, damage, color, watched):
        return 0
    runs, work = damage.runs, 2 * repair(tree, damage, color)
    first = after(runs.starts, 0)
    while first < len(tree.node):
        end, shift = after(runs.starts, first), runs.shift[first]
        if shift > 0.0 and watched[end] > watched[first]:
            suspect[color] |= _has_shortcut_into(tree, damage, margin, first, end)
        first = end
    restore(damage, color)
    return work


def _has_shortcut_into(
    tree: Tree, damage: Damage, margin: float, first: int, end: int
) -> bool:
    """Tell whether a dropped edge would bring a node of a moved run nearer."""
    runs, (indptr, tails, edges, weights) = damage.runs, tree.incoming
    shift = runs.shift[first]
    index = next_on_boundary(tree.ranges, first, end, (first, end))
    while index < end:
        onward = skip_dear_blocks(tree, runs, index, end, (first, end), shift)
        for arc in range(indptr[index], indptr[index + 1] if onward == index else 0):
            gap = tree.distance[tails[arc]] - tree.distance[index]
            gap += weights[arc * tree.stride] * (1.0 + margin)
            if (
                gap < shift
                and damage.blocked[edges[arc]] == DROPPED
                and gap + shift_at(runs, tails[arc]) < shift
            ):
                return True
        index = next_on_boundary(tree.ranges, max(onward, index + 1), end, (first, end))
    return False


@for_each
def _flag_too_far(trees: TreePair, watched: Ints, suspect: Mask, color: int) -> int:
    """Flag a color if some node is too far under it."""
    if not affects_watched(trees.tree, trees.damage, color, watched):
        return 0
    work = repair(trees.tree, trees.damage, color)
    index, more = next_too_far(trees, color, 0)
    suspect[color] = index < len(trees.tree.node)
    restore_true_tree(trees, color)
    restore(trees.damage, color)
    return work + more


@kernel
def _list_violations(
    trees: TreePair, standard: Standard, out: ViolationBuffer, colors: Ints, quota: int
) -> tuple[int, int]:
    """Report the violations under `colors`. Return the colors and rows done.

    Faults only lengthen paths, so a target can be too far only if it already
    is with no fault, or if it moves in the subgraph.
    """
    tree, damage, runs = trees.tree, trees.damage, trees.damage.runs
    done = rows = 0
    while done < len(colors) and quota > 0 and 2 * rows <= len(out.target):
        color = colors[done]
        done += 1
        moves_target = affects_watched(tree, damage, color, standard.before)
        if not (moves_target or len(standard.wrong)):
            continue
        quota -= repair(tree, damage, color) + len(standard.wrong)
        quota -= repair(trees.true_tree, trees.true_damage, color)
        for i in range(len(standard.wrong)):
            rows = _judge(trees, out, rows, standard.wrong[i], color)
        first = after(runs.starts, 0)
        while first < len(tree.node):
            end = after(runs.starts, first)
            if runs.shift[first] > 0.0:
                for i in range(standard.before[first], standard.before[end]):
                    target, quota = tree.node[standard.targets[i]], quota - 1
                    if not standard.is_wrong[target]:
                        rows = _judge(trees, out, rows, target, color)
            first = end
        restore(damage, color)
        restore(trees.true_damage, color)
    return done, rows


def _judge(
    trees: TreePair, out: ViolationBuffer, rows: int, target: int, color: int
) -> int:
    """Write a case, and count it if it is a violation."""
    out.target[rows], out.color[rows] = target, color
    out.expected[rows] = distance_now(trees.true_tree, trees.true_damage, target)
    out.found[rows] = found = distance_now(trees.tree, trees.damage, target)
    return rows + is_too_long(found, out.expected[rows], trees.margin, trees.slack)
