"""Branch and bound on the colors that two paths have in common.

Each path is a shortest one that avoids the colors forbidden to it, so their total is a
lower bound. A color on both is a *conflict*: it is forbidden to the one, or to the
other, or shared. The conflict to branch on is the one that lengthens the paths most
(strong branching). So a few bottlenecks are settled at once, but the choices at many
independent ones multiply.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.progress import Allowance
from .._search.network import DROPPED, FAILED
from .._search.rows import Ints, Mask, Rows, ints
from .._search.search import Searcher, search_to, shortest_paths
from .paths import Arcs, Ends, Pair, arcs_along

_CALL = 5000  # the work that a step in Python costs

Colors = frozenset[int]
Rating = tuple[int, float]  # of a pair: the colors shared, and the total length


class _Path(NamedTuple):
    arcs: Ints
    length: float


class PathFinder:
    """Shortest paths over the `allowed` arcs, by A*. Each is searched for only once."""

    def __init__(
        self, arcs: Arcs, colors: Rows, ends: Ends, allowance: Allowance, allowed: Mask
    ) -> None:
        network = arcs.as_network()
        self._colors, self._ends, self._allowance = colors, ends, allowance
        blocked = np.where(allowed, 0, DROPPED).astype(np.uint8)
        guide, _ = shortest_paths(network.reversed(), ends[1], blocked)
        self._searcher = Searcher.allocate(network, blocked, guide)
        self._failing = colors.transposed(int(colors.indices.max(initial=0)) + 1)
        self._known: dict[Colors, _Path] = {}

    def avoiding(self, forbidden: Colors) -> _Path:
        """Its length is infinite if there is none."""
        if forbidden not in self._known:
            network, blocked, (distance, parent_edge, order), *_ = self._searcher
            path = _Path(ints(0), inf)
            failed = np.concatenate([path.arcs, *map(self._failing.row, forbidden)])
            blocked[failed] |= FAILED
            reached, work = search_to(self._searcher, *self._ends)
            blocked[failed] &= DROPPED
            if distance[self._ends[1]] < inf:
                arcs = arcs_along(network, parent_edge, self._ends)
                path = _Path(arcs, float(network.weight[arcs].sum()))
            distance[order[:reached]] = inf
            self._known[forbidden] = path
            self._allowance.borrow(work + len(failed) + _CALL)
        return self._known[forbidden]

    def colors_on(self, path: _Path) -> Colors:
        colors = self._colors.take(path.arcs).indices
        self._allowance.borrow(_CALL + 10 * len(colors))
        return frozenset(colors.tolist())


class BranchAndBound:
    """The subproblems that are still open, with the least bound first."""

    def __init__(self, first: PathFinder, second: PathFinder) -> None:
        self._finders, self._numbers = (first, second), count(1)
        none: Colors = frozenset()
        self._open = [((0, 0.0), 0, (none, none), none)]

    def lowest(self) -> Rating:
        """Return a bound on the pairs that were not yet yielded."""
        return self._open[0][0] if self._open else (1 << 62, inf)

    def expand(self, best: Rating) -> Iterator[Pair]:
        """Yield the lowest subproblem's pair if it beats the `best`, and branch."""
        _, _, forbidden, shared = heappop(self._open)
        (one, other), (first, second) = self._paths(forbidden), self._finders
        common = first.colors_on(one) & second.colors_on(other)
        length = one.length + other.length
        if (len(common), length) < best:
            best = len(common), length
            yield one.arcs, other.arcs
        if common <= shared:
            return
        gap = best[1] - length if len(shared) == best[0] else inf
        color = self._strongest(sorted(common - shared), forbidden, gap)
        self._add((forbidden[0] | {color}, forbidden[1]), shared)
        is_mirrored = forbidden[0] == forbidden[1] and first is second
        if not is_mirrored:
            self._add((forbidden[0], forbidden[1] | {color}), shared)
        self._add(forbidden, shared | {color})

    def _paths(self, forbidden: tuple[Colors, Colors]) -> tuple[_Path, _Path]:
        first, second = self._finders
        return first.avoiding(forbidden[0]), second.avoiding(forbidden[1])

    def _add(self, forbidden: tuple[Colors, Colors], shared: Colors) -> None:
        one, other = self._paths(forbidden)
        if (length := one.length + other.length) < inf:
            bound = len(shared), length
            heappush(self._open, (bound, next(self._numbers), forbidden, shared))

    def _strongest(
        self, conflicts: list[int], forbidden: tuple[Colors, Colors], gap: float
    ) -> int:
        """Choose a color that a path cannot avoid within the `gap`, or the dearest."""
        one, other = self._paths(forbidden)
        scores = []
        for color in conflicts:
            new = self._paths((forbidden[0] | {color}, forbidden[1] | {color}))
            rises = new[0].length - one.length, new[1].length - other.length
            if max(rises) >= gap:
                return color
            scores.append((rises[0] * rises[1], max(rises), color))
        return max(scores)[2]
