"""Drop the edges that no source needs to stay within budget.

An edge on trial fails along with each outage. Only colors on the routes to the nodes
that it moves, and to their neighbors, are added. Sources take turns, so that only one
source's trees are held at a time.
"""

from functools import partial
from math import inf

import numpy as np

from ..core.climbs import Climbs
from ..core.network import DROPPED, Network
from ..core.offers import Damage
from ..core.repair import repair, restore
from ..core.rows import NONE, Ints, Mask, Rows
from ..core.runs import shift_at
from ..core.tree import Tree, grow_tree, tree_colors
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
from ..runtime.compile import inline, kernel, step
from ..runtime.outlook import stage
from ..runtime.workers import Beat, silent, slices, work_through
from ..whatif.headroom import Gauge, heads_of, next_too_far, release
from ..whatif.violations import TIES
from .growing import Job

_CLOSE = 8  # edges from the one on trial; faults there are tried first
_LEAST_WORK, _SWEEPS = 500_000_000, 2000


class Allowance:
    """The work that is left for pruning: some seconds' worth, or more for a big job."""

    def __init__(self, size: int, beat: Beat) -> None:
        self.left = self._total = max(_LEAST_WORK, _SWEEPS * size)
        self._beat = beat

    def spend(self, work: int) -> None:
        self.left -= work
        self._beat(min(1.0, 1 - self.left / self._total))


def pruned(job: Job, kept: Mask, order: Ints, allowance: Allowance) -> Mask:
    """Try the kept ones of the edges in `order`. If the work suffices, none can go.

    What is spare to all sources by itself is dropped, edge after edge, as far as each
    source agrees. An edge that one of them held back may be spare after all.
    """
    kept, doubtful = kept.copy(), order[kept[order]]
    for source in job.sources if allowance.left > 0 else []:
        doubtful = doubtful[~_last_edges(job, kept, source, doubtful)[doubtful]]
    while len(doubtful) and allowance.left > 0:
        for source in job.sources if len(job.sources) > 1 else []:
            doubtful = _spare(job, kept, source, doubtful, False, allowance)
        spare = doubtful
        for source in job.sources:
            spare = _spare(job, kept, source, spare, True, allowance)
        kept[spare] = False
        doubtful = doubtful[kept[doubtful]] if len(job.sources) > 1 else spare[:0]
    return kept


def _spare(
    job: Job,
    kept: Mask,
    source: int,
    edges: Ints,
    together: bool,
    allowance: Allowance,
) -> Ints:
    """Return the `edges` that one source can do without: each, or all `together`."""
    network, kept = job.network, kept.copy()
    if not len(edges) or allowance.left <= 0:
        return edges[:0]
    agenda = Agenda.allocate(job.faults, network.nodes, job.faults.most)
    true_tree = grow_tree(network, source, TIES)
    true = true_tree, Damage.allocate(network, agenda.outage.failing, true_tree)
    with_edge = Rows(np.zeros(2, np.int64), agenda.outage.failing.items)
    watched = heads_of(network, (network.usable() & ~kept) | network.union_of([edges]))
    is_spare, done = np.zeros(len(edges), np.bool_), 0
    with stage() as trials:
        while done < len(edges) and allowance.left > 0:
            tree = grow_tree(network.restricted(kept), source, TIES)
            damage = Damage.allocate(network, with_edge, tree)
            gauge = Gauge.build((tree, damage), true, watched, job.margin)
            scout = Scout.allocate(
                network, tree, damage, agenda, watched[tree.node], NEIGHBORS
            )
            allowance.spend(6 * network.arcs + 20_000)
            budgets, is_stale = slices(16 * network.arcs), False
            while done < len(edges) and allowance.left > 0 and not is_stale:
                budget = min(next(budgets), allowance.left)
                more, work, is_stale = _try_edges(
                    gauge, scout, edges[done:], together, is_spare[done:], budget
                )
                done += more
                trials.done = done / len(edges)
                allowance.spend(work)
            kept[edges[is_spare]] = False
    return edges[is_spare]


@kernel
def _try_edges(
    gauge: Gauge, scout: Scout, edges: Ints, together: bool, is_spare: Mask, budget: int
) -> tuple[int, int, bool]:
    """Return the edges done, the work, and whether the tree has lost an edge."""
    done = work = 0
    while done < len(edges) and work <= budget:
        edge = edges[done]
        verdict, more = _is_spare(gauge, scout, edge, budget - work)
        if verdict == UNFINISHED:
            return done, work + more, False
        is_spare[done] = verdict == HOLDS
        done, work = done + 1, work + more
        if together and is_spare[done - 1]:
            gauge.damage.blocked[edge] = DROPPED
            if gauge.tree.child[edge] != NONE:
                return done, work, True
    return done, work, False


@step
def _is_spare(gauge: Gauge, scout: Scout, edge: int, budget: int) -> tuple[int, int]:
    tree, damage, agenda = gauge.tree, gauge.damage, scout.agenda
    damage.failing.items[0], work = edge, 0
    while work <= budget:
        damage.failing.start[WHOLE + 1] = agenda.outage.failing.start[WHOLE + 1]
        work += 16 + repair(tree, damage, WHOLE)
        here, more = next_too_far(gauge, WHOLE, 0)
        release(gauge, WHOLE)
        if here == len(tree.node) and has_room(agenda):
            first = proposed(agenda)
            forget_routes(scout)
            for side in range(2):
                end = scout.network.tail[edge] if side else scout.network.head[edge]
                more += propose_route(scout, max(tree.position[end], 0), _CLOSE)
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


def _last_edges(job: Job, kept: Mask, source: int, doubtful: Ints) -> Mask:
    """Flag the edges that some fault leaves as the only way into a node."""
    needed = np.zeros(job.network.edges, np.bool_)
    if len(doubtful):
        network = job.network.restricted(kept)
        tree = grow_tree(network, source, TIES)
        climbs = Climbs.along_chains(network, tree, kept)
        damage = Damage.allocate(network, job.faults.edges, tree)._replace(
            climbs=climbs
        )
        needed[tree.parent_edge[1:][np.diff(tree.incoming.start)[1:] == 1]] = True
        flag = partial(_flag_last_edges, network, tree, damage, needed)
        work_through(flag, tree_colors(tree, job.faults), network.arcs, silent)
    return needed


@kernel
def _flag_last_edges(
    network: Network,
    tree: Tree,
    damage: Damage,
    needed: Mask,
    colors: Ints,
    budget: int,
) -> int:
    (start, edges), done = damage.failing, 0
    while done < len(colors) and budget > 0:
        color = colors[done]
        budget -= repair(tree, damage, color)
        for slot in range(start[color], start[color + 1]):
            _flag_if_alone(
                tree, damage, tree.position[network.head[edges[slot]]], needed
            )
            _flag_if_alone(
                tree, damage, tree.position[network.tail[edges[slot]]], needed
            )
        restore(damage, color)
        done += 1
    return done


@inline
def _flag_if_alone(tree: Tree, damage: Damage, here: int, needed: Mask) -> None:
    if here > 0 and shift_at(damage.runs, here) < inf:
        start, _, edges, _ = tree.incoming
        arc, count, last = start[here], 0, NONE
        while arc < start[here + 1] and count < 2:
            if not damage.blocked[edges[arc]]:
                count, last = count + 1, edges[arc]
            arc += 1
        if count == 1:
            needed[last] = True
