"""Make a plan cheaper: drop a part of it, buy what is then needed, and prune.

Prices are blurred at random, and a slightly dearer plan may be taken up at first, so
that the search can leave a local optimum. It is capped by work, so all machines agree.
"""

from functools import partial
from typing import Any

import numpy as np

from .._runtime.cost_model import stage
from .._runtime.progress import Allowance, ProgressCallback
from .._search.margins import UNBOUNDED
from .._search.network import Network, PairProblem, Problem
from .._search.rows import Floats, Mask
from .._solver.prices import positive, total
from .buying import chains_of, drop_dearest, serve_all
from .walks import Walk

#: The most work, which a graph of up to `_SMALL` edges gets. Beyond, it falls quickly.
_WORK, _SMALL = 60_000_000, 400
_PER_ROUND = 20_000  # the work outside the kernels
_FEWEST_ROUNDS = 10
_HEAT = 0.8  # how much dearer a plan may be at first, in prices of a typical edge


def _is_worth_searching(network: Network, pairs: int) -> bool:
    return _work(network) >= _FEWEST_ROUNDS * (_PER_ROUND + pairs * network.arcs)


def _work(network: Network) -> int:
    return int(_WORK * min(1.0, _SMALL / max(network.edges, 1)) ** 2)


def improved_for_sources(
    problem: Problem, kept: Mask, on_progress: ProgressCallback
) -> Mask:
    """Return `kept`, or a cheaper valid plan of which no edge can go."""
    network, faults, sources, _, margin, _ = problem
    if not _is_worth_searching(network, len(sources) * network.nodes):
        return kept
    pairs = np.array([(s, t) for s in sources for t in range(network.nodes) if s != t])
    price = problem.price * problem.own_edges()
    walk = _walk_in(PairProblem(network, faults, pairs, margin, price))
    if margin >= UNBOUNDED:
        # A node is still reached if the end of the last lost edge on its route is.
        tail, head = network.tail[:, None], network.head[:, None]
        walk.uses[:] = ((head == walk.target) | (tail == walk.target)).ravel()
        walk = walk._replace(notes=False)
    return _searched(walk, price, kept, on_progress)


def improved_for_pairs(
    problem: PairProblem, kept: Mask, on_progress: ProgressCallback
) -> Mask:
    """Return `kept`, or a cheaper valid plan of which no edge can go."""
    if not _is_worth_searching(problem.network, len(problem.pairs)):
        return kept
    return _searched(_walk_in(problem), problem.price, kept, on_progress)


def _walk_in(problem: PairProblem) -> Walk:
    edges = np.arange(problem.network.edges, dtype=np.int32)
    return Walk.allocate(problem).noting(edges, len(problem.pairs))


def _searched(
    walk: Walk, price: Floats, kept: Mask, on_progress: ProgressCallback
) -> Mask:
    if not price[kept].any():
        return kept
    edges, work = len(kept), _work(walk.own.network)
    rounds = walk.own.network.nodes * edges * int(np.count_nonzero(kept)) // 100
    uses, toll = walk.uses.reshape(edges, -1), positive(price)
    allowance, rng = Allowance(work), np.random.RandomState(0)
    walk.keep(kept)
    allowance.spend(serve_all(walk, np.arange(len(walk.source)), False))
    best, known_uses = kept, uses.copy()
    heat = _HEAT * float(np.median(toll[kept & (price > 0)]))
    with stage() as search:
        for i in range(rounds):
            search.done = min(1.0, max(i / rounds, 1 - allowance.left / work))
            on_progress(search.done)
            walk.keep(kept)
            lost = _part_to_drop(walk, rng)
            blur = 1 + _one_of(rng, 0.5, 2, 8) * rng.random_sample(edges) ** 2
            blur[lost] *= _one_of(rng, 1, 3)
            walk.keep(kept & ~lost, toll * blur)
            users = np.flatnonzero(uses[lost].any(axis=0))
            uses[:, users] &= not walk.notes
            order = rng.permutation(users)
            allowance.spend(_PER_ROUND + serve_all(walk, order, True))
            if allowance.left > 0 and (walk.kept == kept).all():
                continue
            # What was just bought goes last, or the move would only be undone.
            worth = toll * (1 + rng.random_sample(edges)) * np.where(kept, 1, 0.3)
            if not drop_dearest(walk, chains_of(walk), worth, allowance):
                break
            leeway = heat * (1 - search.done) * rng.random_sample()
            if toll[walk.kept].sum() <= toll[kept].sum() + leeway:
                kept, known_uses = walk.kept, uses.copy()
                best = min(best, kept, key=partial(total, price))
            uses[:] = known_uses
    return best


def _one_of(rng: "np.random.RandomState", *choices: float) -> Any:
    return choices[rng.randint(len(choices))]


def _part_to_drop(walk: Walk, rng: "np.random.RandomState") -> Mask:
    """Flag a few chains that lie anywhere, or that meet."""
    network, chains = walk.own.network, chains_of(walk)
    chain, edges = chains.owners(), chains.indices
    chosen = np.zeros(chains.size, np.bool_)
    chosen[rng.randint(chains.size, size=_one_of(rng, 1, 1, 1, 2, 3))] = True
    for _ in range(_one_of(rng, 0, 0, 1, 1, 2, 3)):
        is_end = np.zeros(network.nodes, np.bool_)
        tail, head = network.tail[edges], network.head[edges]
        is_end[tail[chosen[chain]]] = is_end[head[chosen[chain]]] = True
        near = chain[is_end[tail] | is_end[head]]
        chosen[near[rng.random_sample(len(near)) < 0.6]] = True
    return network.union_of([edges[chosen[chain]]])
