"""Meet constraints cheaply without a solver: greedy, swaps, pruning."""

import numpy as np

from .._runtime.workers import work_through
from .._search.packing import edge_of, flag_of, flagged, pair_keys
from .._search.rows import Floats, Ints, Mask, Rows, flatnonzero, ints, offsets
from .constraints import Constraints
from .moves import WEAK, WORK, HittingSet, complete, improve, prune, take_if_gainful
from .prices import positive

_AT_ONCE = 1 << 20  # work, so that a small job takes one call
_STAGES = 32  # of cooling

# Local search gets `_SWEEPS` units of work per member of a constraint. Small graphs
# get less, since they must answer at once uncompiled, and large ones are capped.
_SWEEPS = 400
_MOST_WORK = 8_000_000


def solve(constraints: Constraints, cost: Floats, *, thorough: bool = True) -> Ints:
    """Return edges that meet `constraints`, and none of which can go."""
    if not constraints.volume:
        return ints(0)
    edges, choice = _empty_choice(constraints, cost)
    _choose_greedily(choice)
    _prune_all(choice)
    best = choice.chosen.copy()
    if thorough:
        _anneal(choice, min(20_000 + len(cost) ** 2 // 2, _MOST_WORK))
        _prune_all(choice)
        if choice.cost[choice.chosen].sum() < choice.cost[best].sum():
            best = choice.chosen
    return edges[best]


def _empty_choice(constraints: Constraints, cost: Floats) -> tuple[Ints, HittingSet]:
    """Number the edges that occur, and index the constraints by them."""
    members, threats, threatened = constraints
    occurs: Mask = np.zeros(len(cost), np.bool_)
    occurs[edge_of(members.indices)] = True
    edges, number = flatnonzero(occurs), offsets(occurs).astype(np.int32)
    local = Rows(members.indptr, number[edge_of(members.indices)])
    entries = flagged(members.owners(), flag_of(members.indices))
    by_edge = Rows.grouped(local.indices, entries, len(edges))

    by_constraint = Rows.places_of(threatened, members.size)
    threats, threatened = threats.take(by_constraint.indices), by_constraint.owners()
    slot_keys = by_edge.unflagged().keys()
    keys = pair_keys(number[threats.indices], threatened[threats.owners()])
    slots = np.searchsorted(slot_keys, keys)
    widest = ints(members.size, 0)
    np.maximum.at(widest, threatened, (2 * threats.lengths()).astype(np.int32))
    by_slot = Rows.grouped(slots, threats.owners(), len(entries))
    return edges, HittingSet(
        local,
        by_edge,
        by_slot,
        by_constraint.indptr,
        widest,
        positive(cost[edges]),
        chosen=np.zeros(len(edges), np.bool_),
        strength=ints(members.size, 0),
        exposure=ints(members.size, WEAK),
        held=ints(threats.size, 0),
        log=ints(2 * len(edges) + 2),
        state=np.array([0, 1], np.int64),
    )


def _choose_greedily(choice: HittingSet) -> None:
    ratio = choice.constraints.lengths() / choice.cost
    while (best := float(ratio.max())) > 0:
        edges = flatnonzero(ratio >= 0.8 * best)
        take = take_if_gainful(choice, ratio, 0.8 * best)
        work_through(take, edges, _AT_ONCE)
    work_through(complete(choice), np.arange(choice.members.size), _AT_ONCE)


def _prune_all(choice: HittingSet) -> None:
    edges = flatnonzero(choice.chosen)
    worth = choice.constraints.lengths()[edges] / choice.cost[edges]
    order = np.argsort(worth, kind="stable")
    work_through(prune(choice), edges[order], _AT_ONCE)


def _anneal(choice: HittingSet, most_work: int) -> None:
    volume = len(choice.members.indices)
    quota = min(_SWEEPS * volume, max(most_work, 4 * volume))
    warmth = min(1.0, quota / (_SWEEPS * volume))  # a short run cannot cool down
    stages = np.arange(1, _STAGES + 1)
    heat = warmth * np.maximum(0.0, 1 - 1.5 * stages / _STAGES)
    until, at_once = quota * stages // _STAGES, max(1, _AT_ONCE // quota)
    choice.state[WORK] = turns = 0
    for first in range(0, _STAGES, at_once):
        some = slice(first, first + at_once)
        turns = improve(choice, turns, until[some], heat[some])
