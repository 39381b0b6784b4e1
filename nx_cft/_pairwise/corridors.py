"""Collect corridors, and choose few edges that give each its paths."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from .._runtime.progress import OverdrawnError
from .._search.chains import chain_leaders
from .._search.network import Faults, PairProblem
from .._search.packing import edge_of, flagged, pair_keys
from .._search.rows import Floats, Mask, Rows, flatnonzero, ints
from .._solver.prices import positive, total
from .routing import (
    CorridorRouter,
    Corridors,
    buy_paths,
    drop_if_spare,
    find_cutting_colors,
)

_MOST_ROUNDS = 40
_MOST_WORK = 2_000_000  # arcs of corridors, over all rounds of local search


def joined(parts: Sequence[Corridors]) -> Corridors:
    return Corridors(
        Rows.joined([part.darts for part in parts]),
        np.concatenate([ints(0), *(part.entry for part in parts)]),
        np.concatenate([ints(0), *(part.exit for part in parts)]),
        np.concatenate([np.zeros(0, np.bool_), *(part.robust for part in parts)]),
        Rows.joined([part.exempt for part in parts]),
    )


def only(corridors: Corridors, keep: Mask) -> Corridors:
    darts, entry, exit, robust, exempt = corridors
    columns = entry[keep], exit[keep], robust[keep]
    return Corridors(darts.only(keep), *columns, exempt.only(keep))


def within(corridors: Corridors, kept: Mask) -> Corridors:
    darts = corridors.darts
    return corridors._replace(darts=darts.where(kept[edge_of(darts.indices)]))


def wide_ones(corridors: Corridors, forced: Mask) -> Corridors:
    """Flag the edges that are a corridor by themselves, and return the other ones."""
    darts = corridors.darts
    forced[edge_of(darts.indices[darts.indptr[:-1][darts.lengths() == 1]])] = True
    return only(corridors, darts.lengths() > 1)


def without_repeats(corridors: Corridors, faults: Faults) -> Corridors:
    darts, entry, exit, robust, exempt = corridors
    ends = pair_keys(entry, flagged(exit, robust))
    tags = np.unique(ends, return_inverse=True)[1].astype(np.int32)
    tags = exempt.first_equal(faults.edges.size, tags)
    return only(corridors, darts.distinct(2 * faults.colors.size, tags))


def cutting_colors(corridors: Corridors, router: CorridorRouter) -> Rows:
    """Return, for each corridor, the colors that leave no path through it."""
    size = len(corridors.entry)
    out = Rows.empty(size, 2 * len(router.cutting) + 4 * size)
    parts, done = [], 0
    while done < size:
        rows = find_cutting_colors(corridors, router, done, out)
        router.check_work()
        parts.append(out.take(np.arange(rows)))
        done += rows
    return Rows.joined(parts)


def buy(corridors: Corridors, router: CorridorRouter, turn: Floats) -> Mask:
    """Give each corridor its paths, in its `turn`. Flag those that lacked any."""
    order = np.argsort(turn, kind="stable").astype(np.int32)
    lacked = np.zeros(len(order), np.bool_)
    router.work_through(buy_paths(corridors, router, lacked), order)
    return lacked


def shared_prices(corridors: Corridors, cost: Floats) -> tuple[Floats, Mask]:
    """Make cheaper what many narrow corridors could share. Flag the edges in any."""
    darts = corridors.darts
    share = np.repeat(1 / darts.lengths(), darts.lengths())
    use = np.bincount(edge_of(darts.indices), share, len(cost))
    return cost / (1 + use), use > 0


def route(
    problem: PairProblem, corridors: Corridors, fixed: Mask, most_work: int
) -> Mask:
    """Flag `fixed` and the further edges that `corridors` need. None of those can go.

    Local search drops a part of them and routes again, a number of times that
    shrinks as the corridors grow. Raises OverdrawnError if the first answer takes over
    `most_work`. The search gets twice as much.
    """
    (network, faults, *_), darts = problem, corridors.darts
    if not darts.size:
        return fixed
    cost = positive(problem.price)
    price, occurs = shared_prices(corridors, cost)
    router = CorridorRouter.allocate(network, faults, price.copy(), most_work)
    typical = float(np.median(cost[occurs]))

    def completed(kept: Mask, price: Floats, turn: Floats, penalty: float) -> Mask:
        router.price[:] = np.where(kept, 0.0, price)
        own = router._replace(penalty=penalty * typical)
        buy(corridors, own, turn)
        _prune(problem._replace(price=price), corridors, own, fixed)
        return router.price == 0

    best = completed(fixed, price, darts.lengths(), 1.01)
    work = min(4_000 + network.edges**2 // 50, _MOST_WORK)
    rng = np.random.RandomState(0)  # whose stream never changes
    rounds = min(_MOST_ROUNDS, work // (len(darts.indices) + network.edges // 16))
    router.work_left[0] = 2 * most_work
    with suppress(OverdrawnError):
        for i in range(rounds):
            luck = rng.random_sample(network.edges)
            kept = completed(
                fixed | (best & (luck > (0.15, 0.4, 0.15, 1.0)[i % 4])),
                price * (0.5 + rng.random_sample(network.edges) / 2),
                darts.lengths() * rng.random_sample(darts.size),
                (1.01, 0.3, 0.1)[i % 3],
            )
            if total(cost, kept) <= total(cost, best):
                best = kept
    return best


def _prune(
    problem: PairProblem, corridors: Corridors, router: CorridorRouter, fixed: Mask
) -> None:
    (network, _, pairs, _, price), kept = problem, router.price == 0
    corridors = within(corridors, kept)
    darts, edges = corridors.darts, flatnonzero(kept)
    leaders = chain_leaders(network, edges, pairs.ravel())
    free = ~fixed[edges]
    chains = Rows.grouped(leaders[free], edges[free], len(edges))
    saving = np.bincount(leaders[free], price[edges[free]], len(edges))
    saving[leaders[~free]] = 0.0
    order = np.argsort(-saving, kind="stable")[: np.count_nonzero(saving)]
    users = darts.unflagged().transposed(network.edges)
    router.work_through(drop_if_spare(corridors, router, users, chains), order)
