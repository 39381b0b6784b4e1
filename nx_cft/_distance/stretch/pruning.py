"""Drop the edges that no source needs to stay within its margin.

Sources take turns, so that only one source's trees are held at a time.
"""

from contextlib import suppress
from functools import partial
from math import inf

import numpy as np

from ..._checks.violations import TIES
from ..._fault_sets.branching import HOLDS, UNFINISHED
from ..._runtime.compile import for_each
from ..._runtime.cost_model import stage
from ..._runtime.progress import Allowance, OverdrawnError, silent
from ..._runtime.workers import work_through
from ..._search.climbs import Climbs
from ..._search.network import Network, Problem
from ..._search.relaxation import Damage
from ..._search.repair import repair, restore
from ..._search.rows import NONE, Ints, Mask, flatnonzero
from ..._search.runs import shift_at
from ..._search.tree import Tree, grow_tree, tree_colors
from ..._solver.prices import total
from .growing import grown
from .trials import Rules, verdicts

_MOST_ROUNDS = 4
_TRUNK = 1000  # nodes below an edge, for each source, that make it a *trunk*
_PER_EDGE = 60_000  # the work that an edge less is worth


def thinned(job: Problem, kept: Mask, allowance: Allowance, sure: int) -> Mask:
    """Drop what passes a local trial, buy what then proves needed, and repeat.

    Edges with few nodes below them go first, since their detours use little headroom.
    A trunk is left to full trials: each of its edges would count on the same headroom.

    The first round shows how much there is to gain. If one more would take the work
    beyond both the worth of that and what is `sure`, the `allowance` is given up.
    """
    best, work, worth = kept, allowance.left, sure
    with stage() as rounds, suppress(OverdrawnError):
        for i in range(_MOST_ROUNDS):
            before = allowance.left
            doubtful, below = _doubtful(job, kept, allowance)
            doubtful = doubtful[below[doubtful] < _TRUNK * len(job.sources)]
            order = np.lexsort((np.frexp(below[doubtful])[1], -job.price[doubtful]))
            fewer = _without_spare(job, kept, doubtful[order], True, allowance)
            dropped = int(np.count_nonzero(kept & ~fewer))
            kept = grown(job, fewer, silent, allowance) if dropped else kept
            best = min(best, kept, key=partial(total, job.price))
            rounds.done = (i + 1) / _MOST_ROUNDS
            worth = max(worth, _PER_EDGE * dropped)
            if (work - allowance.left) + (before - allowance.left) > worth:
                allowance.spend(max(allowance.left, 0))
            if allowance.left <= 0 or (fewer == kept).all():  # none was bought back
                break
    return best


def pruned(job: Problem, kept: Mask, allowance: Allowance) -> Mask:
    """Drop what passes a full trial. If the work suffices, no spare edge is left."""
    doubtful, _ = _doubtful(job, kept, allowance)
    doubtful = _each_spare(job, kept, doubtful, True, allowance)
    return _without_spare(job, kept, doubtful, False, allowance)


def _without_spare(
    job: Problem, kept: Mask, doubtful: Ints, local: bool, allowance: Allowance
) -> Mask:
    """What is spare to all sources by itself goes, as far as each source agrees.

    An edge that one of them held back may be spare after all.
    """
    kept, rules, is_shared = kept.copy(), Rules(local, True), len(job.sources) > 1
    while len(doubtful) and allowance.left > 0:
        if is_shared:
            doubtful = _each_spare(job, kept, doubtful, local, allowance)
        spare = doubtful
        for source in job.sources:
            verdict = verdicts(job, kept, source, spare, rules, allowance)
            spare = spare[verdict == HOLDS]
        kept[spare] = False
        doubtful = doubtful[kept[doubtful] if is_shared else verdict == UNFINISHED]
    return kept


def _each_spare(
    job: Problem, kept: Mask, edges: Ints, local: bool, allowance: Allowance
) -> Ints:
    rules = Rules(local, False)
    for source in job.sources:
        edges = edges[verdicts(job, kept, source, edges, rules, allowance) == HOLDS]
    return edges


def _doubtful(job: Problem, kept: Mask, allowance: Allowance) -> tuple[Ints, Ints]:
    """List the kept edges, but for those that some fault leaves as a node's last.

    The dearest come first, and then the longest, which serve the fewest routes. Also
    count, by edge, the nodes that hang below it.
    """
    network, below = job.network.restricted(kept), np.zeros(len(kept), np.int64)
    needed = ~(kept & job.own_edges()) | (allowance.left <= 0)
    for source in job.sources:
        if needed.all():
            break
        tree = grow_tree(network, source, TIES)
        below[tree.parent_edge[1:]] += tree.subtree_end[1:] - np.arange(1, tree.size)
        damage = Damage.allocate(network, job.faults.edges, tree)
        damage = damage._replace(climbs=Climbs.along_chains(network, tree, kept))
        needed[tree.parent_edge[1:][np.diff(tree.incoming.indptr)[1:] == 1]] = True
        flag = _flag_last_edges(network, tree, damage, needed)
        work_through(flag, tree_colors(tree, job.faults), network.arcs)
    edges = flatnonzero(~needed)
    return edges[np.lexsort((-network.weight[edges], -job.price[edges]))], below


@for_each
def _flag_last_edges(
    network: Network, tree: Tree, damage: Damage, needed: Mask, color: int
) -> int:
    (indptr, edges), work = damage.failing, repair(tree, damage, color)
    for slot in range(indptr[color], indptr[color + 1]):
        _flag_if_alone(tree, damage, tree.preorder[network.head[edges[slot]]], needed)
        _flag_if_alone(tree, damage, tree.preorder[network.tail[edges[slot]]], needed)
    restore(damage, color)
    return work


def _flag_if_alone(tree: Tree, damage: Damage, index: int, needed: Mask) -> None:
    if index > 0 and shift_at(damage.runs, index) < inf:
        indptr, _, edges, _ = tree.incoming
        arc, count, last = indptr[index], 0, NONE
        while arc < indptr[index + 1] and count < 2:
            if not damage.blocked[edges[arc]]:
                count, last = count + 1, edges[arc]
            arc += 1
        if count == 1:
            needed[last] = True
