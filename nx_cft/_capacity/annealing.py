"""Accept or refuse changes of metrics, by the price of what they leave to be added.

Whole modules alone would make a flat landscape, so the *score* is the mean of the cost
in whole and in fractional ones. A change is refused before all faults are tried, once
it is too dear even if each arc's worst load falls by as much as any load of it has.

The search may pass the limit on changes. A *toll* on each, which rises while there are
too many, brings it back.
"""

from math import inf
from typing import NamedTuple

from .._runtime.compile import kernel, step
from .._search.rows import NONE, Floats, Ints
from .trials import CHANGES, ROWS, TOO_SLOW, WORK, Routes, keep_trial, try_fault

GREATEST_METRIC = 65_535

_FEWEST = 2  # faults that are tried

#: In `figures`. The toll is what a changed metric adds to the score.
SCORE, COST, LEAST_COST, CHANGED, TOLL = range(5)


class Prices(NamedTuple):
    link: Ints  # by arc, as is the next
    allowed: Floats  # the load that it can carry today
    price: Floats  # by link: of a module
    module: float  # the load that one can carry
    is_whole: bool  # a part of one cannot be had


class Moves(NamedTuple):
    """By move, all drawn at random. A move has two of each of the first three."""

    edge: Ints  # or NONE
    factor: Floats  # for its metric; 0 puts back today's
    row: Ints  # unless NONE: make the edge's arc tie there instead
    slack: Floats  # by how much the score may rise


class Annealing(NamedTuple):
    routes: Routes
    prices: Prices
    arcs_each: int  # of an edge
    hop: float  # the length of a metric of 1. That of a metric of 0 is 1
    today: Floats  # by edge: its length
    best: Floats
    most_changes: int
    order: Ints  # of the faults
    worst: Floats  # by arc, as are the next two: over all faults
    seen: Floats  # over those tried
    fall: Floats  # the greatest under one of those
    excess: Floats  # by link
    figures: Floats


@kernel
def anneal(state: Annealing, moves: Moves, quota: int) -> int:
    """Make the moves until the work reaches `quota`. Return how many were made."""
    routes, figures, done = state.routes, state.figures, 0
    while done < len(moves.slack) and routes.counts[WORK] < quota:
        changed = _propose(state, moves, done)
        tolls = figures[TOLL] * (changed - figures[CHANGED])
        is_first = figures[SCORE] == inf  # which changes nothing, and sets the figures
        if routes.counts[CHANGES] or is_first:
            score, cost = _try(state, figures[SCORE] + moves.slack[done] - tolls)
            if score < inf:
                keep_trial(routes)
                figures[SCORE], figures[COST] = score, cost
                figures[CHANGED] = changed
                _note_accepted(state)
        routes.counts[WORK] += 50
        done += 1
    return done


@step
def _note_accepted(state: Annealing) -> None:
    for arc in range(len(state.worst)):
        state.worst[arc] = state.seen[arc]
    is_allowed = state.figures[CHANGED] <= state.most_changes
    if is_allowed and state.figures[COST] < state.figures[LEAST_COST]:
        state.figures[LEAST_COST] = state.figures[COST]
        for edge in range(len(state.best)):
            state.best[edge] = _length(state, edge)


def _length(state: Annealing, edge: int) -> float:
    return state.routes.network.weight[edge * state.arcs_each]


@step
def _propose(state: Annealing, moves: Moves, move: int) -> float:
    """Fill in the change. Return how many edges then differ from today."""
    state.routes.counts[CHANGES], changed = 0, state.figures[CHANGED]
    for i in range(2 * move, 2 * move + 2 if state.figures[SCORE] < inf else 0):
        edge = moves.edge[i]
        if edge != NONE and (i % 2 == 0 or edge != moves.edge[i - 1]):
            metric = moves.factor[i] * _length(state, edge) / state.hop
            metric += 0.9 if moves.factor[i] > 1.0 else 0.0  # so that a small one moves
            if moves.row[i] != NONE:
                metric = _tying(state, edge, moves.row[i]) + moves.factor[i] - 1.0
            length = int(min(max(metric, 1.0), GREATEST_METRIC)) * state.hop
            length = state.today[edge] if moves.factor[i] == 0.0 else length
            changed += _add(state, edge, length)
    return changed


@step
def _add(state: Annealing, edge: int, length: float) -> int:
    """Add an edge to the change. Return how many more then differ from today."""
    change, counts, old = state.routes.change, state.routes.counts, _length(state, edge)
    first = edge * state.arcs_each
    for arc in range(first, first + state.arcs_each if length != old else 0):
        i, counts[CHANGES] = counts[CHANGES], counts[CHANGES] + 1
        change.arc[i], change.old[i], change.new[i] = arc, old, length
    return int(length != state.today[edge]) - int(old != state.today[edge])


@step
def _tying(state: Annealing, edge: int, row: int) -> float:
    """Return about the metric at which an edge ties with the next best from its end."""
    network, distance = state.routes.network, state.routes.distance
    arc, (indptr, heads, arcs) = edge * state.arcs_each, network.outgoing
    if distance[row + network.head[arc]] > distance[row + network.tail[arc]]:
        arc += state.arcs_each - 1
    first = row // (state.routes.size * len(state.routes.targets)) * len(network.tail)
    tail, other = network.tail[arc], inf
    for slot in range(indptr[tail], indptr[tail + 1]):
        if arcs[slot] != arc and not state.routes.is_down[first + arcs[slot]]:
            other = min(other, distance[row + heads[slot]] + network.weight[arcs[slot]])
    length = other - distance[row + network.head[arc]]
    can_tie = 0.0 < length < inf
    return length / state.hop + 0.5 if can_tie else _length(state, edge) / state.hop


@step
def _try(state: Annealing, most: float) -> tuple[float, float]:
    """Return the score and the cost after the change; or infinity, if it is refused."""
    routes, seen, fall = state.routes, state.seen, state.fall
    routes.counts[ROWS] = routes.counts[TOO_SLOW] = 0
    for arc in range(len(seen)):
        seen[arc] = fall[arc] = 0.0
    score = cost = 0.0
    for i in range(len(state.order)):
        try_fault(routes, state.order[i])
        first = state.order[i] * len(seen)
        for arc in range(len(seen)):
            load = routes.load[len(routes.is_down) + first + arc]
            seen[arc] = max(seen[arc], load)
            fall[arc] = max(fall[arc], routes.load[first + arc] - load)
        score, cost = _score(state)
        is_too_dear = score > most and i + 1 >= min(_FEWEST, len(state.order))
        if routes.counts[TOO_SLOW] or is_too_dear:
            return inf, inf
    return score, cost


@step
def _score(state: Annealing) -> tuple[float, float]:
    (link, allowed, price, module, is_whole), excess = state.prices, state.excess
    for arc in range(len(link)):
        load = max(state.seen[arc], state.worst[arc] - state.fall[arc])
        excess[link[arc]] = max(excess[link[arc]], load * (1 - 1e-10) - allowed[arc])
    cost = fractional = 0.0
    for i in range(len(excess)):
        if excess[i] > 0.0:
            modules = excess[i] / module
            fractional += price[i] * modules
            cost += price[i] * (-(-modules // 1.0) if is_whole else modules)
            excess[i] = 0.0
    return (cost + fractional) / 2, cost
