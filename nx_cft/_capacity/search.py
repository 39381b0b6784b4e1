"""Choose the metrics: anneal, price exactly, and undo the changes that save nothing.

If the distances under all faults do not fit, the annealing sees only the faults that
have set a link's need or broken a latency limit. Each round adds those that it missed.
"""

import math
from itertools import chain

import numpy as np

from .._loads.peaks import utilizations
from .._reports.transit import transit_of
from .._runtime.host import can_hold
from .._runtime.progress import ProgressCallback, part_of
from .._runtime.workers import slices
from .._search.heap import Heap
from .._search.rows import NONE, Floats, Ints, Rows, flatnonzero, ints
from .annealing import CHANGED, LEAST_COST, TOLL, Annealing, Moves, anneal
from .sizing import Backbone, Sizing
from .trials import WORK, Change, Routes, route_fault

_ROOM = 1 << 23  # distances and loads, under all the faults of a round
_FEWEST_FAULTS = 8
#: The work for each target, and the most in all: about half a minute's.
_EFFORT, _MOST_WORK = 350_000_000, 17_500_000_000
#: The first temperature of each round, which starts from the best metrics so far; the
#: last; and the least toll. They are shares of what a link that needs any costs.
_HOT, _COLD, _TOLL = [0.5, 0.4, 0.3, 0.15], 0.04, 0.005
_BATCH = 256  # moves


def tuned(
    backbone: Backbone, today: Sizing, most_changes: int, on_progress: ProgressCallback
) -> Sizing:
    network, examined = backbone.trips.transit.network, backbone.scenarios.examined
    targets = len(np.unique(backbone.trips.target))
    each, count = targets * network.nodes + 2 * network.edges, examined.size_ends()[-1]
    room = max(_ROOM // each, _FEWEST_FAULTS)
    if not can_hold(18 * each * min(room, count + 1)):
        raise MemoryError("this network is too large to tune; pass max_changes=0")
    rounds, moves = len(_HOT), len(today.metrics) ** 4 / 2 + 50
    allowance = min(_EFFORT * targets, _MOST_WORK) / rounds, moves
    best = last = today
    rng, faults = np.random.RandomState(0), np.arange(count if count <= room else 0)
    for i, heat in enumerate(_HOT):
        if best.cost == 0:
            break
        if count > room:
            faults = _critical(backbone, last, faults)[:room]
        state = _start(backbone, best, faults, today.metrics, most_changes)
        unit = best.cost / np.count_nonzero(best.modules)
        own = part_of(on_progress, 0.9 * i / rounds, 0.9 * (i + 1) / rounds)
        _cool(state, (unit, heat), allowance, rng, own)
        last = backbone.sized(np.floor(state.best / state.hop))
        best = last if last.cost < best.cost else best
    return _pruned(backbone, best, today.metrics, part_of(on_progress, 0.9, 1))


def _critical(backbone: Backbone, sizing: Sizing, known: Ints) -> Ints:
    """List faults, the most telling first."""
    (load, fault), prices = sizing.worst, backbone.prices
    arcs = np.argsort(-utilizations(load, prices.allowed), kind="stable")
    over = arcs[sizing.modules[prices.link[arcs]] > 0]
    ranked = chain(sizing.too_slow, fault[over], known, fault[arcs])
    return np.array([f for f in dict.fromkeys(ranked) if f != NONE], np.int64)


def _start(
    backbone: Backbone, sizing: Sizing, faults: Ints, today: Floats, most_changes: int
) -> Annealing:
    """Route all traffic by the metrics of `sizing`, with no fault and the `faults`."""
    trips, prices = backbone.routed_by(sizing.metrics), backbone.prices
    transit = transit_of(trips.graph, trips.closed, as_arcs=True)
    size, arcs = transit.network.nodes, transit.network.edges
    hop = float(size) if (today == 0).any() else 1.0  # so the fewest zeros break a tie
    lengths = np.maximum(hop * sizing.metrics, 1.0)
    sets = Rows.joined([Rows.empty(1), backbone.scenarios.examined.sets(faults)])
    down = transit.faults.edges.unions(sets, arcs)
    is_down = np.zeros((sets.size, arcs), np.bool_)
    is_down[down.owners(), down.indices] = True
    is_down[:, transit.network.tail == transit.network.head] = True

    source, target = transit.ends(trips.source, trips.target)
    targets, place = np.unique(target, return_inverse=True)
    volume = np.zeros((len(targets), size))
    limit = np.full_like(volume, np.inf)
    volume[place, source], latency = trips.volumes.values, np.empty(0)
    if (timed := backbone.timed) is not None:
        limit[place, source], latency = timed.longest, timed.graph.lengths[transit.edge]
    rows = sets.size * len(targets)
    routes = Routes(
        transit.network.reweighted(lengths[transit.edge]),
        size,
        targets,
        volume.ravel(),
        limit.ravel(),
        latency,
        is_down.ravel(),
        np.full((2 * rows + 1) * size, np.inf),
        np.zeros(2 * is_down.size),
        Change(ints(4), np.empty(4), np.empty(4)),
        np.empty(rows, np.int64),
        ints(size),
        np.zeros(size, np.bool_),
        np.zeros(size),
        np.zeros(size),
        ints(size),
        Heap.allocate(size + arcs),
        np.zeros(WORK + 1, np.int64),
    )
    for fault in range(sets.size):
        route_fault(routes, fault)
    routes.distance[: rows * size] = routes.distance[rows * size : -size]
    routes.load[: is_down.size] = routes.load[is_down.size :]

    # What the other faults add to an arc's worst load is taken to stay.
    unseen = sizing.worst.load - routes.load.reshape(-1, arcs).max(axis=0)
    changed = np.count_nonzero(sizing.metrics != today)
    return Annealing(
        routes,
        prices._replace(allowed=prices.allowed - unseen.clip(0)),
        arcs // len(today),
        hop,
        np.maximum(hop * today, 1.0),
        lengths,
        most_changes,
        np.arange(sets.size),
        np.zeros(arcs),
        np.zeros(arcs),
        np.zeros(arcs),
        np.zeros(len(prices.price)),
        np.array([math.inf, math.inf, math.inf, changed, 0]),
    )


def _cool(
    state: Annealing,
    scale: tuple[float, float],
    allowance: tuple[float, float],
    rng: "np.random.RandomState",
    on_progress: ProgressCallback,
) -> None:
    """Anneal for so much work, or so many moves if those end sooner.

    The `scale` is a typical cost, and the first temperature as a share of it.
    """
    counts, quotas = state.routes.counts, slices(len(state.routes.distance))
    counts[WORK], made, (unit, heat) = 0, 0, scale
    state.figures[TOLL] = unit * (state.most_changes < len(state.today))
    while state.figures[LEAST_COST] > 0:
        if (share := max(counts[WORK] / allowance[0], made / allowance[1])) >= 1:
            break
        on_progress(share)
        temperature = unit * heat * (_COLD / heat) ** share
        surplus = np.clip(state.figures[CHANGED] - state.most_changes - 0.3, -2, 2)
        toll = max(state.figures[TOLL] * 1.1**surplus, _TOLL * unit)
        state.figures[TOLL] = min(toll, 100 * unit)
        moves = _drawn(state, temperature, rng)
        made += anneal(state, moves, int(counts[WORK]) + 4 * next(quotas))


def _drawn(state: Annealing, temperature: float, rng: "np.random.RandomState") -> Moves:
    """Put first the faults that cost most, and draw moves that favor the full arcs."""
    routes, prices, count = state.routes, state.prices, 2 * _BATCH
    load = routes.load[: len(routes.is_down)].reshape(len(state.order), -1)
    due = prices.price[prices.link] * (load.max(axis=0) - prices.allowed).clip(0)
    blame = np.bincount(load.argmax(axis=0), due, len(load))
    state.order[:] = np.argsort(-blame, kind="stable")

    is_changed = routes.network.weight[:: state.arcs_each] != state.today
    is_full = due.reshape(len(state.today), -1).any(axis=1)
    kinds = state.today < np.inf, is_full, is_changed
    odds = sum(kind / max(kind.sum(), 1) for kind in kinds) * kinds[0]
    edge = rng.choice(len(odds), count, p=odds / odds.sum())
    edge[1::2][rng.random(_BATCH) > 0.3] = NONE

    spread = rng.choice([0.1, 0.3, 1.0], count)
    if state.most_changes < len(state.today):  # a slight change is not worth its toll
        spread[~is_changed[edge]] = 0.6
    factor = np.exp(rng.normal(0, spread))
    fault = state.order[np.minimum(rng.geometric(0.15, count), len(load)) - 1]
    target = rng.randint(len(routes.targets), size=count)
    ties = rng.random(count) < 0.3
    row = np.where(ties, (fault * len(routes.targets) + target) * routes.size, NONE)
    factor[ties] = rng.choice([0.001, 1, 1, 2], ties.sum())  # just under, at, just over
    factor[is_changed[edge] & (rng.random(count) < 0.3)] = 0.0
    slack = rng.exponential(temperature, _BATCH)
    return Moves(edge, factor, row, slack)


def _pruned(
    backbone: Backbone, best: Sizing, today: Floats, on_progress: ProgressCallback
) -> Sizing:
    """Undo changes for as long as one of them can go for free."""
    changed, kept = flatnonzero(best.metrics != today).tolist(), 0
    while kept < len(changed):
        on_progress(kept / len(changed))
        metrics, edge = best.metrics.copy(), changed.pop(0)
        metrics[edge] = today[edge]
        if (other := backbone.sized(metrics)).cost <= best.cost * (1 + 1e-12):
            best, kept = other, 0
        else:
            changed, kept = [*changed, edge], kept + 1
    return best
