"""Find the best pair of paths, by the cheapest means that proves it."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import for_each
from .._runtime.progress import Allowance, OverdrawnError, ProgressCallback, part_of
from .._runtime.workers import work_through
from .._search.climbs import Climbs
from .._search.network import Faults, Network, PairProblem
from .._search.relaxation import Damage
from .._search.repair import repair, restore
from .._search.rows import Ints, Mask, Rows, flatnonzero
from .._search.runs import shift_at
from .._search.search import shortest_paths
from .._search.tree import Tree, grow_tree
from .._solver.highs import SolverError, beyond_precision, common_divisor
from .branch_and_bound import BranchAndBound, PathFinder
from .flow import TwoUnitFlow, two_units
from .paths import Arcs, Ends, Pair, path_avoiding, split
from .program import allowed_colors


def branching_work(arcs: int) -> int:
    """Return about as much work as the solver takes to get started."""
    return 10_000_000 + 2000 * arcs


class BestPair(NamedTuple):
    arcs: Arcs
    pair: Pair
    shared: Ints  # colors
    fewest: int  # that any pair shares, as far as is known
    proven: bool
    doubt: str  # why not, unless the time ran out


def diverse_pair(
    problem: PairProblem,
    shortest_first: bool,
    seconds: float,
    on_progress: ProgressCallback,
    before_solver: Callable[[], object],
) -> BestPair | None:
    """Return None if there is no route. The ends of the one pair must differ.

    The flow, the branching and the solver each fill a third of `on_progress`, which is
    first called after the flow, and then at least about once a second.
    """
    deadline = time.monotonic() + seconds
    (network, faults, _, tolerance, _), best = problem, _Best(problem, deadline)
    arcs, ends = best.arcs, best.ends

    if shortest_first:
        best.require_shortest(network.noise)

    # A color that separates the ends is shared in any case, so it does not count.
    flow = best.relax()
    if best.length == inf and not best.start_with_shortest():
        return None
    forced = _separating(network, faults, ends, best.shared)
    if len(forced):
        best.waive(forced)
        flow = best.relax()
    assert flow is not None  # its narrowest cut would be one color
    bound = flow.length  # on the length of a pair that shares nothing more

    def is_proven() -> bool:
        return not len(best.shared) and best.length <= bound * best.leeway

    if not is_proven():
        best.reroute()
    if shortest_first and not is_proven():
        bound = max(bound, best.bound_beside_shortest())
    fewest, proven, doubt = 0, is_proven(), ""
    on_progress(1 / 3)
    if not proven:
        in_time = partial(_in_time, part_of(on_progress, 1 / 3, 2 / 3), deadline)
        fewest, proven = best.branch_and_bound(flow, bound, in_time)
    if not proven:
        before_solver()
        waiting, proven = _by_the_clock(part_of(on_progress, 2 / 3, 1), deadline), True
        try:
            if len(best.shared) > fewest:
                every = np.ones(len(arcs.edge), np.bool_)
                proven = best.solve(every, None, waiting)
                fewest = len(best.shared) if proven else fewest
            useful = best.useful(flow)
            before = inf  # a far shorter pair calls for a finer scale
            while proven and not is_proven() and best.length < before / 4:
                before = best.length
                proven = best.solve(useful, fewest, waiting)
        except SolverError as error:
            proven, doubt = False, f"the solver failed ({error})"
        if proven and not is_proven() and not tolerance:
            doubt = beyond_precision(best.length, common_divisor(arcs.weight))
    shared = np.concatenate([forced, best.shared])
    fewest += len(forced)
    return BestPair(arcs, best.pair, shared, fewest, proven and not doubt, doubt)


def _in_time(on_progress: ProgressCallback, deadline: float, share: float) -> None:
    on_progress(share)
    if time.monotonic() >= deadline:
        raise OverdrawnError


def _by_the_clock(on_progress: ProgressCallback, deadline: float) -> Callable[[], None]:
    """Return a call that reports the share of the time left that has since gone."""
    began = time.monotonic()
    left = max(deadline - began, 1e-9)
    return lambda: on_progress(min((time.monotonic() - began) / left, 1.0))


class _Best:
    """The best pair so far, and the ways to look for a better one."""

    def __init__(self, problem: PairProblem, deadline: float) -> None:
        network, faults, pairs, tolerance, _ = problem
        self.ends: Ends = tuple(pairs[0].tolist())
        self.leeway = 1 + tolerance  # a length of so many times a bound meets it
        self.deadline, self.size = deadline, faults.edges.size
        self.arcs = arcs = Arcs.between(network, self.ends)
        of_ends = faults.nodes.owners()[np.isin(faults.nodes.indices, self.ends)]
        colors = faults.colors.take(arcs.edge)
        self.colors = colors.where(~np.isin(colors.indices, of_ends))
        self.pair: Pair = arcs.edge[:0], arcs.edge[:0]
        self.shared, self.length = arcs.edge[:0], inf
        self.for_first = np.ones(len(arcs.edge), np.bool_)  # what that path may take

    def require_shortest(self, noise: float) -> None:
        """Keep the first path to the arcs of shortest paths."""
        network, (source, target) = self.arcs.as_network(), self.ends
        distance = shortest_paths(network, source)[0].distance
        if distance[target] < inf:
            behind = shortest_paths(network.reversed(), target)[0].distance
            through = distance[network.tail] + network.weight + behind[network.head]
            self.for_first = through <= distance[target] * (1 + noise)

    def bound_beside_shortest(self) -> float:
        """The second path must avoid the colors that all shortest paths have."""
        tight = self.arcs.as_network().restricted(self.for_first)
        faults = Faults.build(self.colors, Rows.empty(), self.size)
        own = np.unique(self.colors.take(self.pair[0]).indices)
        is_taken = np.zeros(self.size, np.bool_)
        is_taken[_separating(tight, faults, self.ends, own)] = True
        if (other := self._avoiding(is_taken)) is None:
            return inf
        self.consider(self.pair[0], other)
        return float(self.arcs.weight[np.r_[self.pair[0], other]].sum())

    def consider(self, one: Ints | None, other: Ints | None) -> None:
        if one is None or other is None:
            return
        if not self.for_first[one].all():
            one, other = other, one
        if self.for_first[one].all():
            colors = self.colors.take(one).indices, self.colors.take(other).indices
            shared = np.intersect1d(*colors)
            length = float(self.arcs.weight[one].sum() + self.arcs.weight[other].sum())
            is_better = (len(shared), length) < (len(self.shared), self.length)
            if is_better or self.length == inf:
                self.pair, self.shared, self.length = (one, other), shared, length

    def start_with_shortest(self) -> bool:
        path = self._avoiding(np.zeros(self.size, np.bool_), True)
        self.consider(path, path)
        return path is not None

    def waive(self, colors: Ints) -> None:
        self.colors = self.colors.where(~np.isin(self.colors.indices, colors))
        self.shared = np.setdiff1d(self.shared, colors)

    def relax(self) -> TwoUnitFlow | None:
        if flow := two_units(self.arcs, self.colors, self.ends):
            self.consider(*split(self.arcs, flow.arcs, self.colors, self.ends))
        return flow

    def reroute(self) -> None:
        """Keep either path, and let the other avoid its colors, or pay for them."""
        for path in self.pair:
            is_taken = np.zeros(self.size, np.bool_)
            is_taken[self.colors.take(path).indices] = True
            taken = self.colors.sums_of(is_taken)
            weight = self.arcs.weight + taken * (self.arcs.weight.sum() + 1)
            dear = self.arcs._replace(weight=weight).as_network()
            self.consider(path, path_avoiding(dear, weight == inf, self.ends))

    def useful(self, flow: TwoUnitFlow) -> Mask:
        """Flag the arcs that a better pair may take."""
        if len(self.shared):
            return np.ones(len(self.arcs.edge), np.bool_)
        extra = self.length * self.leeway - flow.length
        return flow.within(extra, self.ends, len(self.arcs.edge))

    def branch_and_bound(
        self, flow: TwoUnitFlow, bound: float, on_progress: ProgressCallback
    ) -> tuple[int, bool]:
        """Return how many colors must be shared, and whether the best is proven.

        No pair that shares nothing is shorter than `bound`.
        """
        useful = self.useful(flow)
        allowance = Allowance(branching_work(int(useful.sum())), on_progress)
        finder = partial(PathFinder, self.arcs, self.colors, self.ends, allowance)
        second = finder(useful)
        first = second if self.for_first.all() else finder(useful & self.for_first)
        branching, fewest = BranchAndBound(first, second), 0
        with suppress(OverdrawnError):
            while True:
                fewest, least = max(branching.lowest(), (0, bound))
                rating = len(self.shared), self.length
                if rating <= (fewest, least * self.leeway):
                    return len(self.shared), True
                for pair in branching.expand(rating):
                    self.consider(*pair)
        return fewest, False

    def solve(
        self, useful: Mask, shared: int | None, waiting: Callable[[], object]
    ) -> bool:
        """Consider the solver's pair on the `useful` arcs. Tell if it is proven."""
        arcs, colors = self.arcs.only(useful), self.colors.only(useful)
        # No better pair has a longer arc, beside which the others would blur.
        arcs = arcs._replace(weight=np.minimum(arcs.weight, 2 * self.length))
        rules = self.for_first[useful], self.size, self.ends, shared
        seconds = self.deadline - time.monotonic()
        allowed, solved = allowed_colors(arcs, colors, *rules, seconds, waiting)
        if allowed is not None:
            first = self._avoiding(~allowed[0], True)
            self.consider(first, self._avoiding(~allowed[1]))
        return solved

    def _avoiding(self, is_forbidden: Mask, is_first: bool = False) -> Ints | None:
        blocked = self.colors.sums_of(is_forbidden) > 0
        blocked |= is_first & ~self.for_first
        return path_avoiding(self.arcs.as_network(), blocked, self.ends)


def _separating(network: Network, faults: Faults, ends: Ends, colors: Ints) -> Ints:
    """Return those of `colors` that leave no route."""
    if not len(colors):
        return colors
    tree = grow_tree(network, ends[0])
    climbs = Climbs.along_chains(network, tree)
    damage = Damage.allocate(network, faults.edges, tree)._replace(climbs=climbs)
    cuts_off = np.zeros(faults.edges.size, np.bool_)
    target = int(tree.preorder[ends[1]])
    work_through(_flag_separating(tree, damage, target, cuts_off), colors, network.arcs)
    return flatnonzero(cuts_off)


@for_each
def _flag_separating(
    tree: Tree, damage: Damage, target: int, cuts_off: Mask, color: int
) -> int:
    work = repair(tree, damage, color)
    cuts_off[color] = shift_at(damage.runs, target) == inf
    restore(damage, color)
    return work
