"""Try whether one source can do without each of some edges.

An edge on trial fails along with each fault set. A *full* trial adds the colors on the
routes to all nodes that the edge moves, and to their neighbors, and is exact. A *local*
one adds only those close to the edge, so it costs what is near, and may pass a needed
edge.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..._checks.violations import TIES
from ..._fault_sets.branching import (
    FAILS,
    HOLDS,
    UNFINISHED,
    Branching,
    abandon,
    advance,
    branch_count,
    can_branch,
    reverse_branches,
)
from ..._fault_sets.stack import WHOLE
from ..._fault_sets.tree_branching import (
    NEIGHBORS,
    TreeBranching,
    branch_nearby,
    branch_on_route,
    forget_routes,
)
from ..._runtime.compile import kernel, step
from ..._runtime.cost_model import stage
from ..._runtime.progress import Allowance
from ..._runtime.workers import slices
from ..._search.headroom import TreePair, heads_of, next_too_far, restore_true_tree
from ..._search.network import DROPPED, Problem, other_end
from ..._search.relaxation import Damage
from ..._search.repair import parent_edge_now, repair, restore
from ..._search.rows import NONE, Ints, Mask, Rows, ints
from ..._search.runs import shift_at
from ..._search.tree import grow_tree

_CLOSE = 8  # edges from the one on trial, along the routes to its ends


class Rules(NamedTuple):
    local: bool
    together: bool  # an edge that passes stays out for the later trials


class _EdgeTrial(NamedTuple):
    rules: Rules
    trees: TreePair
    brancher: TreeBranching
    stands_in_for: Ints  # by edge: the last on whose detour it lay, or NONE


def verdicts(
    job: Problem,
    kept: Mask,
    source: int,
    edges: Ints,
    rules: Rules,
    allowance: Allowance,
) -> Ints:
    """Try the `edges` in order. One is UNFINISHED if it was put off, or never reached.

    When the tree loses an edge, full trials grow it anew. Local ones go on with it,
    and put off the edges that stand in for the lost one.
    """
    network, kept = job.network, kept.copy()
    verdict, done = ints(len(edges), UNFINISHED), 0
    if not len(edges) or allowance.left <= 0:
        return verdict
    branching = Branching.allocate(job.faults, network.nodes, job.faults.most)
    true_tree = grow_tree(network, source, TIES)
    true = true_tree, Damage.allocate(network, branching.fault_set.failing, true_tree)
    with_edge = Rows(np.zeros(2, np.int64), branching.fault_set.failing.indices)
    watched = heads_of(network, (network.usable() & ~kept) | network.union_of([edges]))
    with stage() as trials:
        while done < len(edges) and allowance.left > 0:
            tree = grow_tree(network.restricted(kept), source, TIES)
            damage = Damage.allocate(network, with_edge, tree)
            trees = TreePair.build((tree, damage), true, watched, job.margin)
            brancher = TreeBranching.allocate(
                network, tree, damage, branching, watched[tree.node], NEIGHBORS
            )
            trial = _EdgeTrial(rules, trees, brancher, ints(network.edges, NONE))
            allowance.spend(6 * network.arcs + 20_000)
            quotas, is_stale = slices(16 * network.arcs), False
            while done < len(edges) and allowance.left > 0 and not is_stale:
                quota = min(next(quotas), allowance.left)
                more, work, is_stale = _try(trial, edges[done:], verdict[done:], quota)
                done += more
                trials.done = done / len(edges)
                allowance.spend(work)
            kept[edges[verdict == HOLDS]] = False
    return verdict


@kernel
def _try(
    trial: _EdgeTrial, edges: Ints, verdict: Ints, quota: int
) -> tuple[int, int, bool]:
    """Return the edges done, the work, and whether the tree must be grown anew."""
    rules, trees, done, work = trial.rules, trial.trees, 0, 0
    while done < len(edges) and work < quota:
        edge = edges[done]
        if not _stands_in(trial, edge):
            verdict[done], more = _is_spare(trial, edge, quota - work)
            work += more
            if verdict[done] == UNFINISHED:
                break
        done += 1
        if rules.together and verdict[done - 1] == HOLDS:
            trees.damage.blocked[edge] = DROPPED
            if trees.tree.child[edge] != NONE and not rules.local:
                return done, work, True
    return done, work, False


@step
def _is_spare(trial: _EdgeTrial, edge: int, quota: int) -> tuple[int, int]:
    rules, trees, brancher, _ = trial
    network, tree, damage, branching, _, _, _ = brancher
    may_go_stale = rules.local and rules.together and tree.child[edge] != NONE
    damage.failing.indices[0], work = edge, 0
    while work < quota:
        damage.failing.indptr[WHOLE + 1] = branching.fault_set.failing.indptr[WHOLE + 1]
        work += 16 + repair(tree, damage, WHOLE)
        index, more = next_too_far(trees, WHOLE, 0)
        restore_true_tree(trees, WHOLE)
        if index == len(tree.node):
            first = branch_count(branching)
            forget_routes(brancher)
            for side in range(2):
                end = tree.preorder[network.tail[edge] if side else network.head[edge]]
                if may_go_stale:
                    more += _note_detour(trial, end, edge)
                if can_branch(branching):
                    more += branch_on_route(brancher, max(end, 0), _CLOSE)
            if can_branch(branching) and not rules.local:
                more += branch_nearby(brancher, WHOLE, False)
            reverse_branches(branching, first)
        restore(damage, WHOLE)
        work += more
        if index < len(tree.node):
            abandon(branching)
            return FAILS, work
        if not advance(branching):
            return HOLDS, work
    return UNFINISHED, work


def _note_detour(trial: _EdgeTrial, index: int, lost: int) -> int:
    """Note that the last edges of the route to a node stand in for a `lost` one."""
    tree, runs, steps = trial.trees.tree, trial.trees.damage.runs, 0
    while index > 0 and steps < _CLOSE and shift_at(runs, index) < inf:
        edge = parent_edge_now(tree, runs, index)
        if not _stands_in(trial, edge):
            trial.stands_in_for[edge] = lost
        index = tree.preorder[other_end(trial.brancher.network, edge, tree.node[index])]
        steps += 1
    return steps


def _stands_in(trial: _EdgeTrial, edge: int) -> bool:
    lost = trial.stands_in_for[edge]
    return lost != NONE and trial.trees.damage.blocked[lost] & DROPPED > 0
