"""Tell whether an edge has a short bypass under every fault set that spares it.

All distances keep a stretch exactly when every dropped edge has.
"""

from .._fault_sets.branching import (
    FAILS,
    HOLDS,
    UNFINISHED,
    abandon,
    advance,
    branch_count,
    can_branch,
)
from .._fault_sets.route_branching import RouteBranching, branch_on_found, route_now
from .._fault_sets.stack import depth
from .._runtime.compile import kernel, step
from .._runtime.workers import slices
from .._search.margins import longest_allowed
from .._search.rows import Ints, flatnonzero
from .violations import Claim


def keeps_all_pairs(claim: Claim) -> bool | None:
    """Judge a claim with no slack, or give up where a check by source is as quick."""
    network = claim.network
    edges = flatnonzero(network.usable() & ~claim.kept)
    left = network.nodes * network.arcs
    routes = RouteBranching.allocate(network.restricted(claim.kept), claim.faults)
    quotas = slices(network.arcs)
    while len(edges) and left > 0:
        done, work, is_valid = _all_bypassed(routes, claim.margin, edges, next(quotas))
        if not is_valid:
            return False
        edges, left = edges[done:], left - work
    return None if len(edges) else True


@kernel
def _all_bypassed(
    route_branching: RouteBranching, margin: float, edges: Ints, quota: int
) -> tuple[int, int, bool]:
    done, work, is_valid = 0, 0, True
    while done < len(edges) and work < quota and is_valid:
        verdict, more = is_bypassed(route_branching, edges[done], margin, quota - work)
        done, work, is_valid = done + (verdict == HOLDS), work + more, verdict != FAILS
    return done, work, is_valid


@step
def is_bypassed(
    route_branching: RouteBranching, edge: int, margin: float, quota: int
) -> tuple[int, int]:
    """Return the verdict, and the work done."""
    (finder, branching), network = route_branching, route_branching.finder.network
    ends, weight = (network.tail[edge], network.head[edge]), network.weight[edge]
    longest = longest_allowed(weight, margin)
    routes, work = 1, 0
    if not depth(branching.fault_set):  # or else the last call was unfinished
        _bar_own_colors(route_branching, edge, True)
        routes, work = _count_disjoint_routes(route_branching, ends, longest)
    answer = routes > 0
    while answer and routes <= branching.most:
        length, size, more = route_now(finder, branching, ends, longest, longest)
        answer, work = length <= longest, work + more
        if answer and can_branch(branching):
            branch_on_found(finder, branching, size)
        if not (answer and advance(branching)):
            break
        if work >= quota:
            return UNFINISHED, work
    abandon(branching)
    _bar_own_colors(route_branching, edge, False)
    return HOLDS if answer else FAILS, work


def _bar_own_colors(route_branching: RouteBranching, edge: int, excluded: bool) -> None:
    indptr, colors = route_branching.finder.colors
    for slot in range(indptr[edge], indptr[edge + 1]):
        route_branching.branching.excluded[colors[slot]] = excluded


def _count_disjoint_routes(
    route_branching: RouteBranching, ends: tuple[int, int], longest: float
) -> tuple[int, int]:
    """Look for more routes with no color in common than colors can fail."""
    finder, branching = route_branching
    routes = work = 0
    while routes <= branching.most:
        length, size, more = route_now(finder, branching, ends, longest, longest)
        work += more
        if length > longest:
            break
        first = branch_count(branching)
        branch_on_found(finder, branching, size if routes < branching.most else 0)
        for i in range(first, branch_count(branching)):
            finder.is_down[branching.branches[i]] = True
        routes += 1 if branch_count(branching) > first else 1 + branching.most
    for i in range(branch_count(branching)):
        finder.is_down[branching.branches[i]] = False
    abandon(branching)
    return routes, work
