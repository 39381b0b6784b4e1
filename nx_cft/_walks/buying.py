"""Choose the edges for given pairs, with a stretch or under several faults.

Each pair buys a route wherever the subgraph's is too long. Then chains of edges are
dropped, as far as their users agree.
"""

from functools import partial

import numpy as np

from .._fault_sets.branching import abandon
from .._runtime.cost_model import stage
from .._runtime.progress import Allowance, ProgressCallback, part_of, silent
from .._runtime.workers import slices, work_through
from .._search.bidirectional import RouteFinder
from .._search.chains import chain_leaders, distinct_faults
from .._search.network import PairProblem
from .._search.rows import Floats, Ints, Mask, Rows, flatnonzero, ints
from .._solver.prices import positive
from .walks import Walk, drop_chains, measure, serve

_MOST_FLAGS = 1 << 25  # in `Walk.uses`
_PRUNING_WORK = 500_000_000
_AT_ONCE = 50_000  # a small job takes one call


def bought(problem: PairProblem, on_progress: ProgressCallback) -> Mask:
    """Flag the edges of a preserver. If the work suffices, none of them can go."""
    network, faults, pairs, _, price = problem
    faults, price = distinct_faults(network, faults, pairs.ravel()), positive(price)
    walk = Walk.allocate(problem._replace(faults=faults))
    distance = np.empty(len(pairs))
    walk.keep(walk.kept, price)
    work_through(measure(walk, distance), np.arange(len(pairs)), network.arcs)
    order = np.argsort(distance, kind="stable")
    serve_all(walk, order, True, part_of(on_progress, 0, 0.4))
    return without_spare_chains(walk, price, part_of(on_progress, 0.4, 1))


def without_spare_chains(
    walk: Walk, price: Floats, on_progress: ProgressCallback
) -> Mask:
    """Prune the walk's subgraph, which must be valid."""
    network, chains, pairs = walk.own.network, chains_of(walk), len(walk.source)
    if chains.size:
        small = RouteFinder.allocate(network.restricted(walk.kept))
        own = walk.own._replace(forward=small.forward, backward=small.backward)
        row = ints(network.edges, 0)
        row[chains.indices] = chains.owners()
        width = max(1, min(pairs, _MOST_FLAGS // chains.size))
        walk = walk._replace(own=own).noting(row, width)
        serve_all(walk, np.arange(pairs), False, part_of(on_progress, 0, 0.2))
        allowance = Allowance(_PRUNING_WORK, part_of(on_progress, 0.2, 1))
        drop_dearest(walk, chains, price, allowance)
    return walk.kept


def serve_all(
    walk: Walk, pairs: Ints, may_buy: bool, on_progress: ProgressCallback = silent
) -> int:
    """Walk with each of the `pairs`. Return the work."""
    work, size = np.zeros(1, np.int64), walk.own.network.arcs + _AT_ONCE
    work_through(partial(serve, walk, may_buy, work), pairs, size, on_progress)
    return int(work[0])


def chains_of(walk: Walk) -> Rows:
    edges, ends = flatnonzero(walk.kept), np.concatenate([walk.source, walk.target])
    leaders = chain_leaders(walk.own.network, edges, ends)
    chain = np.cumsum(leaders == np.arange(len(edges)))[leaders] - 1
    return Rows.grouped(chain, edges, int(chain.max(initial=-1)) + 1)


def drop_dearest(walk: Walk, chains: Rows, price: Floats, allowance: Allowance) -> bool:
    """Drop the spare chains, dearest first. Tell whether the work sufficed."""
    saving = np.bincount(chains.owners(), price[chains.indices], chains.size)
    todo, asked = np.argsort(-saving, kind="stable"), 0
    quotas = slices(walk.own.network.arcs + _AT_ONCE)
    with stage() as trials:
        while len(todo) and allowance.left > 0:
            done, asked, work = drop_chains(walk, chains, todo, asked, next(quotas))
            todo = todo[done:]
            trials.done = 1 - len(todo) / chains.size
            allowance.spend(work)
    if len(todo):  # its trial may be unfinished
        walk.own.blocked[chains.row(todo[0])] = 0
        abandon(walk.branching)
    return not len(todo)
