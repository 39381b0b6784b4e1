"""Tell whether an edge has a short bypass under every outage that spares it.

All distances keep a stretch exactly when every dropped edge has.
"""

from ..core.rows import Ints, indices
from ..outages.agenda import (
    FAILS,
    HOLDS,
    UNFINISHED,
    abandon,
    advance,
    has_room,
    proposed,
)
from ..outages.probing import Probe, propose_found, route_now
from ..outages.stack import depth
from ..runtime.compile import inline, kernel, step
from ..runtime.workers import slices
from .margins import longest_allowed
from .violations import Claim


def keeps_all_pairs(claim: Claim) -> bool | None:
    """Judge a claim with no slack, or give up where a check by source is as quick."""
    network = claim.network
    edges, left = indices(network.usable() & ~claim.kept), network.nodes * network.arcs
    probe = Probe.allocate(network.restricted(claim.kept), claim.faults)
    quotas = slices(network.arcs)
    while len(edges) and left > 0:
        done, work, is_valid = _all_bypassed(probe, claim.margin, edges, next(quotas))
        if not is_valid:
            return False
        edges, left = edges[done:], left - work
    return None if len(edges) else True


@kernel
def _all_bypassed(
    probe: Probe, margin: float, edges: Ints, quota: int
) -> tuple[int, int, bool]:
    done, work, is_valid = 0, 0, True
    while done < len(edges) and work < quota and is_valid:
        verdict, more = is_bypassed(probe, edges[done], margin, quota - work)
        done, work, is_valid = done + (verdict == HOLDS), work + more, verdict != FAILS
    return done, work, is_valid


@step
def is_bypassed(probe: Probe, edge: int, margin: float, quota: int) -> tuple[int, int]:
    """Return the verdict, and the work done."""
    (finder, agenda), network = probe, probe.finder.network
    ends, weight = (network.tail[edge], network.head[edge]), network.weight[edge]
    longest = longest_allowed(weight, margin)
    routes, work = 1, 0
    if not depth(agenda.outage):  # or else the last call was unfinished
        _bar_own_colors(probe, edge, True)
        routes, work = _count_disjoint_routes(probe, ends, longest)
    answer = routes > 0
    while answer and routes <= agenda.most:
        length, size, more = route_now(finder, agenda, ends, longest, longest)
        answer, work = length <= longest, work + more
        if answer and has_room(agenda):
            propose_found(finder, agenda, size)
        if not (answer and advance(agenda)):
            break
        if work >= quota:
            return UNFINISHED, work
    abandon(agenda)
    _bar_own_colors(probe, edge, False)
    return HOLDS if answer else FAILS, work


@inline
def _bar_own_colors(probe: Probe, edge: int, barred: bool) -> None:
    start, colors = probe.finder.colors
    for slot in range(start[edge], start[edge + 1]):
        probe.agenda.barred[colors[slot]] = barred


@inline
def _count_disjoint_routes(
    probe: Probe, ends: tuple[int, int], longest: float
) -> tuple[int, int]:
    """Look for more routes with no color in common than colors can fail."""
    finder, agenda = probe
    routes = work = 0
    while routes <= agenda.most:
        length, size, more = route_now(finder, agenda, ends, longest, longest)
        work += more
        if length > longest:
            break
        first = proposed(agenda)
        propose_found(finder, agenda, size if routes < agenda.most else 0)
        for i in range(first, proposed(agenda)):
            finder.is_down[agenda.proposals[i]] = True
        routes += 1 if proposed(agenda) > first else 1 + agenda.most
    for i in range(proposed(agenda)):
        finder.is_down[agenda.proposals[i]] = False
    abandon(agenda)
    return routes, work
