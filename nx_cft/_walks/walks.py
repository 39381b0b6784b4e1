"""Follow each pair through the fault sets that hit its routes in a subgraph.

A route within its margin stays so under any further color that is not on it. Where the
subgraph's route is too long, a walk either fails or buys a cheap one.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._fault_sets.branching import (
    FAILS,
    HOLDS,
    UNFINISHED,
    Branching,
    abandon,
    advance,
    can_branch,
)
from .._fault_sets.route_branching import RouteBranching, branch_on_found, route_now
from .._fault_sets.stack import depth
from .._runtime.compile import for_each, kernel, step
from .._search.bidirectional import RouteFinder
from .._search.margins import is_too_long, longest_allowed
from .._search.network import DROPPED, PairProblem
from .._search.rows import Floats, Ints, Mask, Rows, ints

_DEAR = 8.0  # saving all of the shortest route's toll is worth so many margins
_MOST_RATES = 3


class Walk(NamedTuple):
    branching: Branching
    own: RouteFinder  # in the subgraph
    true: RouteFinder
    tolled: RouteFinder  # with a toll on each edge that is not kept
    source: Ints
    target: Ints
    margin: float
    floor: Floats  # by depth: at most the true distance
    row: Ints  # by edge, in `uses`
    uses: Mask  # at ``row * width + pair % width``: the pairs to ask about an edge
    width: int
    notes: bool  # whether a pair is added there for each edge of its routes
    needed_by: Ints  # by edge: the pair that last could not do without it

    @classmethod
    def allocate(cls, problem: PairProblem) -> "Walk":
        """Start with no edge kept."""
        network, faults, pairs, margin, _ = problem
        true, branching = RouteBranching.allocate(network, faults)
        dropped = np.full(network.edges, DROPPED, np.uint8)
        own = true._replace(blocked=dropped, route=true.route.copy())
        tolled = true._replace(toll=np.zeros(network.edges), route=own.route)
        source, target = pairs.T.astype(np.int32, order="C")
        return cls(
            branching,
            own,
            true,
            tolled,
            source,
            target,
            margin,
            floor=np.zeros(faults.most + 1),
            row=ints(0),
            uses=np.zeros(0, np.bool_),
            width=1,
            notes=False,
            needed_by=ints(network.edges, 0),
        )

    @property
    def kept(self) -> Mask:
        return self.own.blocked == 0

    def keep(self, kept: Mask, toll: Floats | float = 0.0) -> None:
        """Set the subgraph, and the price of the other edges."""
        self.own.blocked[:] = np.where(kept, 0, DROPPED)
        self.tolled.toll[:] = np.where(kept, 0.0, toll)

    def noting(self, row: Ints, width: int) -> "Walk":
        """Note from now on which pairs use the edges of each `row`."""
        uses = np.zeros((int(row.max()) + 1) * width, np.bool_)
        return self._replace(row=row, uses=uses, width=width, notes=True)


@for_each
def measure(walk: Walk, distance: Floats, pair: int) -> int:
    ends = walk.source[pair], walk.target[pair]
    distance[pair], _, work = route_now(walk.true, walk.branching, ends, 0.0, inf)
    return work


@kernel
def serve(walk: Walk, may_buy: bool, total: Ints, pairs: Ints, quota: int) -> int:
    """Walk with each pair. Return the pairs done, and add the work to the `total`."""
    done = work = 0
    while done < len(pairs) and work < quota:
        verdict, more = _is_served(walk, pairs[done], may_buy, quota - work)
        if verdict == FAILS:  # by rounding; its walk was cut short, so it may use any
            for slot in range(pairs[done] % walk.width, len(walk.uses), walk.width):
                walk.uses[slot] = True
        done, work = done + (verdict != UNFINISHED), work + more
    total[0] += work
    return done


@kernel
def drop_chains(
    walk: Walk, chains: Rows, todo: Ints, asked: int, quota: int
) -> tuple[int, int, int]:
    """Drop each chain that its users can do without. Of the first, some were `asked`.

    Returns the chains done, the pairs asked about the next, and the work.
    """
    done = work = 0
    while done < len(todo) and work < quota:
        chain, verdict = todo[done], HOLDS
        edge = chains.indices[chains.indptr[chain]]  # a route takes all of them or none
        _set_dropped(walk, chains, chain, DROPPED)
        while verdict == HOLDS and asked < len(walk.source):
            pair = (walk.needed_by[edge] + asked) % len(walk.source)
            if walk.uses[walk.row[edge] * walk.width + pair % walk.width]:
                if work >= quota:
                    return done, asked, work
                verdict, more = _is_served(walk, pair, False, quota - work)
                work += more
            if verdict == UNFINISHED:
                return done, asked, work
            if verdict == FAILS:
                walk.needed_by[edge] = pair
                _set_dropped(walk, chains, chain, 0)
            asked += 1
        done, asked, work = done + 1, 0, work + 1 + asked // 8
    return done, asked, work


def _set_dropped(walk: Walk, chains: Rows, chain: int, flag: int) -> None:
    for slot in range(chains.indptr[chain], chains.indptr[chain + 1]):
        walk.own.blocked[chains.indices[slot]] = flag


@step
def _is_served(walk: Walk, pair: int, may_buy: bool, quota: int) -> tuple[int, int]:
    """Go through a pair's fault sets. Return the verdict, and the work done."""
    branching, own, work = walk.branching, walk.own, 0
    while work < quota:
        size, true_size, more = route_in_margin(walk, pair)
        work += more
        if true_size:
            if not may_buy:
                abandon(branching)
                return FAILS, work
            size, more = _buy(walk, pair, true_size)
            work += more
        for i in range(size if walk.notes else 0):
            walk.uses[walk.row[own.route[i]] * walk.width + pair % walk.width] = True
        if not move_on(walk, own, size):
            return HOLDS, work
    return UNFINISHED, work


@step
def route_in_margin(walk: Walk, pair: int) -> tuple[int, int, int]:
    """Find the subgraph's route under the faults, and the true one if it is too long.

    Returns the number of edges of each, and the work. The second is 0 if all is well.
    """
    branching, floor = walk.branching, walk.floor
    level = depth(walk.branching.fault_set)
    ends = walk.source[pair], walk.target[pair]
    floor[level] = floor[level - 1] if level else 0.0
    longest = longest_allowed(floor[level], walk.margin)
    length, size, work = route_now(walk.own, branching, ends, longest, inf)
    if length <= longest:
        return size, 0, work
    floor[level], true_size, more = route_now(walk.true, branching, ends, 0.0, inf)
    is_wrong = is_too_long(length, floor[level], walk.margin, 0.0)
    return size, true_size if is_wrong else 0, work + more


def move_on(walk: Walk, finder: RouteFinder, size: int) -> bool:
    """Go to the next fault set, which may hit the last route. Tell if there is one."""
    if can_branch(walk.branching):
        branch_on_found(finder, walk.branching, size)
    return advance(walk.branching)


def _buy(walk: Walk, pair: int, size: int) -> tuple[int, int]:
    """Keep a cheap route within the margin, or else the true one just found.

    It trades toll for length, at the rate that would make the best route so far as good
    as the last one that was too long (Lagrangian relaxation). The result becomes the
    subgraph's last route. Returns its number of edges, and the work.
    """
    tolled, best, ends = walk.tolled, walk.true, (walk.source[pair], walk.target[pair])
    expected, work = walk.floor[depth(walk.branching.fault_set)], 0
    length, toll = _length_and_toll(walk, best, size)
    worth = max(min(_DEAR * walk.margin, 1e3), 2.0**-30) * max(expected, 1e-200)
    saving, far_length, far_toll = toll, inf, 0.0
    for _ in range(_MOST_RATES):
        if saving <= 0.0:
            break
        tolled.rate[0] = min(worth / saving, 1e250)
        _, new_size, more = route_now(tolled, walk.branching, ends, 0.0, inf)
        new_length, new_toll = _length_and_toll(walk, tolled, new_size)
        work += more
        if not new_size or new_toll >= toll or new_length >= far_length:
            break
        if is_too_long(new_length, expected, walk.margin, 0.0):
            far_length, far_toll = new_length, new_toll
        else:
            size, length, toll = new_size, new_length, new_toll
            for i in range(size):
                best.route[i] = tolled.route[i]
        worth = far_length - length
        saving = toll - far_toll if far_length < inf else 0.0
    for i in range(size):
        edge = walk.own.route[i] = best.route[i]
        walk.own.blocked[edge], tolled.toll[edge] = 0, 0.0
    return size, work


@step
def _length_and_toll(walk: Walk, finder: RouteFinder, size: int) -> tuple[float, float]:
    length = toll = 0.0
    for i in range(size):
        length += finder.network.weight[finder.route[i]]
        toll += walk.tolled.toll[finder.route[i]]
    return length, toll
