"""Try whether one source can do without each of some edges.

An edge on trial fails along with each outage. A *full* trial adds the colors on the
routes to all nodes that the edge moves, and to their neighbors, and is exact. A *hasty*
one adds only those close to the edge, so it costs what is near, and may pass a needed
edge.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..core.network import DROPPED, other_end
from ..core.offers import Damage
from ..core.repair import parent_edge_now, repair, restore
from ..core.rows import NONE, Ints, Mask, Rows, ints
from ..core.runs import shift_at
from ..core.tree import grow_tree
from ..outages.agenda import (
    FAILS,
    HOLDS,
    UNFINISHED,
    Agenda,
    abandon,
    advance,
    has_room,
    proposed,
    reverse_proposals,
)
from ..outages.scouting import (
    NEIGHBORS,
    Scout,
    forget_routes,
    propose_nearby,
    propose_route,
)
from ..outages.stack import WHOLE
from ..runtime.allowance import Allowance
from ..runtime.compile import inline, kernel, step
from ..runtime.outlook import stage
from ..runtime.workers import slices
from ..whatif.headroom import Gauge, heads_of, next_too_far, release
from ..whatif.violations import TIES
from .growing import Job

_CLOSE = 8  # edges from the one on trial, along the routes to its ends


class Rules(NamedTuple):
    hasty: bool
    together: bool  # an edge that passes stays out for the later trials


class _Court(NamedTuple):
    rules: Rules
    gauge: Gauge
    scout: Scout
    stands_in_for: Ints  # by edge: the last on whose detour it lay, or NONE


def verdicts(
    job: Job, kept: Mask, source: int, edges: Ints, rules: Rules, allowance: Allowance
) -> Ints:
    """Try the `edges` in order. One is UNFINISHED if it was put off, or never reached.

    When the tree loses an edge, full trials grow it anew. Hasty ones go on with it,
    and put off the edges that stand in for the lost one.
    """
    network, kept = job.network, kept.copy()
    verdict, done = ints(len(edges), UNFINISHED), 0
    if not len(edges) or allowance.left <= 0:
        return verdict
    agenda = Agenda.allocate(job.faults, network.nodes, job.faults.most)
    true_tree = grow_tree(network, source, TIES)
    true = true_tree, Damage.allocate(network, agenda.outage.failing, true_tree)
    with_edge = Rows(np.zeros(2, np.int64), agenda.outage.failing.items)
    watched = heads_of(network, (network.usable() & ~kept) | network.union_of([edges]))
    with stage() as trials:
        while done < len(edges) and allowance.left > 0:
            tree = grow_tree(network.restricted(kept), source, TIES)
            damage = Damage.allocate(network, with_edge, tree)
            gauge = Gauge.build((tree, damage), true, watched, job.margin)
            scout = Scout.allocate(
                network, tree, damage, agenda, watched[tree.node], NEIGHBORS
            )
            court = _Court(rules, gauge, scout, ints(network.edges, NONE))
            allowance.spend(6 * network.arcs + 20_000)
            quotas, is_stale = slices(16 * network.arcs), False
            while done < len(edges) and allowance.left > 0 and not is_stale:
                quota = min(next(quotas), allowance.left)
                more, work, is_stale = _try(court, edges[done:], verdict[done:], quota)
                done += more
                trials.done = done / len(edges)
                allowance.spend(work)
            kept[edges[verdict == HOLDS]] = False
    return verdict


@kernel
def _try(
    court: _Court, edges: Ints, verdict: Ints, quota: int
) -> tuple[int, int, bool]:
    """Return the edges done, the work, and whether the tree must be grown anew."""
    rules, gauge, done, work = court.rules, court.gauge, 0, 0
    while done < len(edges) and work < quota:
        edge = edges[done]
        if not _stands_in(court, edge):
            verdict[done], more = _is_spare(court, edge, quota - work)
            work += more
            if verdict[done] == UNFINISHED:
                break
        done += 1
        if rules.together and verdict[done - 1] == HOLDS:
            gauge.damage.blocked[edge] = DROPPED
            if gauge.tree.child[edge] != NONE and not rules.hasty:
                return done, work, True
    return done, work, False


@step
def _is_spare(court: _Court, edge: int, quota: int) -> tuple[int, int]:
    rules, gauge, scout, _ = court
    tree, damage, agenda = gauge.tree, gauge.damage, scout.agenda
    may_go_stale = rules.hasty and rules.together and tree.child[edge] != NONE
    damage.failing.items[0], work = edge, 0
    while work < quota:
        damage.failing.start[WHOLE + 1] = agenda.outage.failing.start[WHOLE + 1]
        work += 16 + repair(tree, damage, WHOLE)
        here, more = next_too_far(gauge, WHOLE, 0)
        release(gauge, WHOLE)
        if here == len(tree.node):
            first = proposed(agenda)
            forget_routes(scout)
            for side in range(2):
                end = scout.network.tail[edge] if side else scout.network.head[edge]
                if may_go_stale:
                    more += _note_detour(court, tree.position[end], edge)
                if has_room(agenda):
                    more += propose_route(scout, max(tree.position[end], 0), _CLOSE)
            if has_room(agenda) and not rules.hasty:
                more += propose_nearby(scout, WHOLE, False)
            reverse_proposals(agenda, first)
        restore(damage, WHOLE)
        work += more
        if here < len(tree.node):
            abandon(agenda)
            return FAILS, work
        if not advance(agenda):
            return HOLDS, work
    return UNFINISHED, work


@inline
def _note_detour(court: _Court, here: int, lost: int) -> int:
    """Note that the last edges of the route to a position stand in for a `lost` one."""
    tree, runs, steps = court.gauge.tree, court.gauge.damage.runs, 0
    while here > 0 and steps < _CLOSE and shift_at(runs, here) < inf:
        edge = parent_edge_now(tree, runs, here)
        if not _stands_in(court, edge):
            court.stands_in_for[edge] = lost
        here = tree.position[other_end(court.scout.network, edge, tree.node[here])]
        steps += 1
    return steps


@inline
def _stands_in(court: _Court, edge: int) -> bool:
    lost = court.stands_in_for[edge]
    return lost != NONE and court.gauge.damage.blocked[lost] & DROPPED > 0
