"""Meet demands with few or cheap edges, without a solver."""

import numpy as np

from .._kernels import hitting
from .._kernels.hitting import WEAK, Choice, Problem
from .._kernels.rows import Floats, Ints, Mask, Rows, indices, ints, offsets, pair_keys
from .demands import Demands

_BLOCK = 1 << 15  # edges or demands in one kernel call
_STAGES = 32  # of cooling

# Local search gets `_SWEEPS` units of work per member of a demand. Small graphs
# get less, since they must answer at once uncompiled, and large ones are capped.
_SWEEPS = 400
_MOST_WORK = 8_000_000


def solve(demands: Demands, cost: Floats, *, thorough: bool = True) -> Ints:
    """Return edges that meet `demands`, and none of which can go."""
    if not demands.volume:
        return ints(0)
    edges, problem = _problem(demands, cost)
    choice = _empty_choice(problem)
    _choose_greedily(problem, choice)
    _prune(problem, choice)
    best = choice.chosen.copy()
    if thorough:
        _anneal(problem, choice, min(20_000 + len(cost) ** 2 // 2, _MOST_WORK))
        _prune(problem, choice)
        if problem.cost[choice.chosen].sum() < problem.cost[best].sum():
            best = choice.chosen
    return edges[best]


def _problem(demands: Demands, cost: Floats) -> tuple[Ints, Problem]:
    """Number the edges that occur, and index the demands by them."""
    members, threats, threatened = demands
    occurs: Mask = np.zeros(len(cost), np.bool_)
    occurs[members.items >> 1] = True
    edges, number = indices(occurs), offsets(occurs).astype(np.int32)
    local = Rows(members.start, number[members.items >> 1])
    entries = 2 * members.owners() + (members.items & 1)
    by_edge = Rows.grouped(local.items, entries, len(edges))

    by_demand = Rows.grouped(threatened, np.arange(threats.size), members.size)
    threats, threatened = threats.take(by_demand.items), by_demand.owners()
    slot_keys = Rows(by_edge.start, by_edge.items >> 1).keys()
    keys = pair_keys(number[threats.items], threatened[threats.owners()])
    slots = np.searchsorted(slot_keys, keys)
    widest = ints(members.size, 0)
    np.maximum.at(widest, threatened, (2 * threats.lengths()).astype(np.int32))
    by_slot = Rows.grouped(slots, threats.owners(), len(entries))
    return edges, Problem(
        local, by_edge, by_slot, by_demand.start, widest, _positive(cost[edges])
    )


def _positive(cost: Floats) -> Floats:
    """Give free edges a cost so small that it only breaks ties."""
    if not cost.any():
        return np.ones(len(cost))
    cost = cost / cost.max()
    return np.maximum(cost, max(cost[cost > 0].min() / (2 * len(cost)), 1e-200))


def _empty_choice(problem: Problem) -> Choice:
    edges, demands = problem.demands.size, problem.members.size
    return Choice(
        chosen=np.zeros(edges, np.bool_),
        strength=ints(demands, 0),
        exposure=ints(demands, WEAK),
        held=ints(problem.first_threat[-1], 0),
        log=ints(2 * edges + 2),
        state=np.array([0, 1], np.int64),
    )


def _choose_greedily(problem: Problem, choice: Choice) -> None:
    ratio = problem.demands.lengths() / problem.cost
    while (best := float(ratio.max())) > 0:
        edges = indices(ratio >= 0.8 * best)
        for i in range(0, len(edges), _BLOCK):
            hitting.take_gainful(
                problem, choice, edges[i : i + _BLOCK], ratio, 0.8 * best
            )
    size = problem.members.size
    for first in range(0, size, _BLOCK):
        hitting.complete(problem, choice, first, min(first + _BLOCK, size))


def _prune(problem: Problem, choice: Choice) -> None:
    edges = indices(choice.chosen)
    worth = problem.demands.lengths()[edges] / problem.cost[edges]
    edges = edges[np.argsort(worth, kind="stable")]
    for i in range(0, len(edges), _BLOCK):
        hitting.prune(problem, choice, edges[i : i + _BLOCK])


def _anneal(problem: Problem, choice: Choice, most_work: int) -> None:
    volume = len(problem.members.items)
    budget = min(_SWEEPS * volume, max(most_work, 4 * volume))
    warmth = min(1.0, budget / (_SWEEPS * volume))  # a short run cannot cool down
    edges = np.arange(problem.demands.size, dtype=np.int32)
    choice.state[0] = turns = 0
    for stage in range(1, _STAGES + 1):
        heat = warmth * max(0.0, 1 - 1.5 * stage / _STAGES)
        until = budget * stage // _STAGES
        turns = hitting.improve(problem, choice, edges, turns, until, heat)
