"""The moves of the heuristic: take an edge, drop one, swap one out.

A constraint is a set of edges. Its chosen members give it *strength*, 1 each if
fragile and 2 otherwise. It is met when its strength is at least 2, and no one
of its threats holds all of that strength.
"""

from typing import NamedTuple

from .._runtime.compile import for_each, kernel, step
from .._search.packing import constraint_of, flag_of
from .._search.rows import NONE, Floats, Ints, Mask, Rows, holds

MET = -1  # in `exposure`, which otherwise names the threat that holds everything
WEAK = -2
WORK, _SEED = range(2)  # in `state`

_MODULUS = 2**31 - 1  # of the Lehmer generator, which is the same in both modes
_STEP = 64  # about the work for one edge or constraint
_UPHILL = 0.04  # the chance, at first, that a swap for the worse is accepted


class HittingSet(NamedTuple):
    """The constraints, and then the choice so far."""

    members: Rows  # by constraint: edges
    constraints: Rows  # by edge, flagged if fragile there; a slot is always of these
    threats: Rows  # by slot: the threats of that constraint which hold that edge
    first_threat: Ints  # by constraint; its threats are numbered consecutively
    widest: Ints  # by constraint: the most strength that a threat can hold
    cost: Floats  # by edge; positive
    chosen: Mask  # by edge
    strength: Ints  # by constraint
    exposure: Ints  # by constraint
    held: Ints  # by threat: the chosen strength in it
    log: Ints  # the edges toggled by the current swap
    state: Ints


@for_each
def take_if_gainful(choice: HittingSet, ratio: Floats, least: float, edge: int) -> int:
    """Choose an edge if its gain per cost is the `least` or more.

    `ratio` bounds that figure from above, and is lowered as gains shrink.
    """
    ratio[edge] = _gain(choice, edge, NONE) / choice.cost[edge]
    if ratio[edge] >= least:
        _toggle(choice, edge)
        ratio[edge] = 0.0
    return _STEP


@for_each
def complete(choice: HittingSet, constraint: int) -> int:
    while choice.exposure[constraint] != MET:
        _toggle(choice, _best_member(choice, constraint, NONE))
    return _STEP


@for_each
def prune(choice: HittingSet, edge: int) -> int:
    """Drop a chosen edge if all constraints can do without it."""
    if _is_spare(choice, edge):
        _toggle(choice, edge)
    return _STEP


@kernel
def improve(choice: HittingSet, done: int, until: Ints, heat: Floats) -> int:
    """Try swapping out chosen edges in turn, in stages that end at the work `until`.

    A stage's `heat`, from 1 down to 0, scales the chance of accepting a worse choice.
    Returns the new count of turns, which `done` continues.
    """
    for stage in range(len(until)):
        while choice.state[WORK] < until[stage]:
            edge = done % len(choice.chosen)
            done += 1
            choice.state[WORK] += 1
            if choice.chosen[edge]:
                logged, change = _swap_out(choice, edge)
                if change > 0.0 and (
                    change > choice.cost[edge]
                    or _random(choice) >= heat[stage] * _UPHILL
                ):
                    for i in range(logged - 1, -1, -1):
                        _toggle(choice, choice.log[i])
    return done


def _strength(member: int) -> int:
    return 2 - flag_of(member)


def _random(choice: HittingSet) -> float:
    choice.state[_SEED] = choice.state[_SEED] * 48271 % _MODULUS
    return choice.state[_SEED] / _MODULUS


@step
def _swap_out(choice: HittingSet, edge: int) -> tuple[int, float]:
    """Drop `edge`, meet its constraints without it, and drop what that makes spare.

    Returns the length of the log and the change in cost.
    """
    constraints, members, log = choice.constraints, choice.members, choice.log
    _toggle(choice, edge)
    log[0], logged, change = edge, 1, -choice.cost[edge]
    for slot in range(constraints.indptr[edge], constraints.indptr[edge + 1]):
        constraint = constraint_of(constraints.indices[slot])
        while choice.exposure[constraint] != MET:
            log[logged] = _best_member(choice, constraint, edge)
            if log[logged] == NONE:
                return logged, 2.0 * choice.cost[edge]  # enough to be undone
            _toggle(choice, log[logged])
            change += choice.cost[log[logged]]
            logged += 1
    for i in range(1, logged):
        added = log[i]
        for slot in range(constraints.indptr[added], constraints.indptr[added + 1]):
            constraint = constraint_of(constraints.indices[slot])
            if choice.strength[constraint] <= 2:
                continue
            first, end = members.indptr[constraint], members.indptr[constraint + 1]
            choice.state[WORK] += end - first
            for place in range(first, end):
                other = members.indices[place]
                if choice.chosen[other] and _is_spare(choice, other):
                    _toggle(choice, other)
                    log[logged] = other
                    change -= choice.cost[other]
                    logged += 1
    return logged, change


@step
def _best_member(choice: HittingSet, constraint: int, banned: int) -> int:
    """Return the edge that helps `constraint` with most gain per cost, or NONE."""
    (indptr, members), best, best_ratio = choice.members, NONE, 0.0
    for slot in range(indptr[constraint], indptr[constraint + 1]):
        edge = members[slot]
        if edge != banned and not choice.chosen[edge]:
            ratio = _gain(choice, edge, constraint) / choice.cost[edge]
            ratio *= 1.0 + 0.2 * _random(choice)
            if ratio > best_ratio:
                best, best_ratio = edge, ratio
    return best


def _gain(choice: HittingSet, edge: int, focus: int) -> float:
    """Count the constraints that `edge` would help; 0 if not the one in `focus`."""
    indptr, indices = choice.constraints
    choice.state[WORK] += indptr[edge + 1] - indptr[edge]
    gain = 0.0
    for slot in range(indptr[edge], indptr[edge + 1]):
        constraint = constraint_of(indices[slot])
        exposure = choice.exposure[constraint]
        if exposure == WEAK:
            is_half = flag_of(indices[slot]) and choice.strength[constraint] == 0
            gain += 0.75 if is_half else 1.0
        elif exposure != MET:
            if not holds(choice.threats, slot, exposure):
                gain += 1.0
            elif constraint == focus:
                return 0.0
    return gain


@step
def _toggle(choice: HittingSet, edge: int) -> None:
    (indptr, indices), threats = choice.constraints, choice.threats
    sign = -1 if choice.chosen[edge] else 1
    choice.chosen[edge] = sign > 0
    choice.state[WORK] += indptr[edge + 1] - indptr[edge]
    for slot in range(indptr[edge], indptr[edge + 1]):
        constraint = constraint_of(indices[slot])
        change = sign * _strength(indices[slot])
        choice.strength[constraint] += change
        if choice.widest[constraint]:
            for i in range(threats.indptr[slot], threats.indptr[slot + 1]):
                choice.held[threats.indices[i]] += change
        choice.exposure[constraint] = _exposure(choice, constraint, slot, 0)


def _is_spare(choice: HittingSet, edge: int) -> bool:
    indptr, indices = choice.constraints
    for slot in range(indptr[edge], indptr[edge + 1]):
        choice.state[WORK] += 1
        constraint, strength = constraint_of(indices[slot]), _strength(indices[slot])
        if _exposure(choice, constraint, slot, strength) != MET:
            return False
    return True


def _exposure(choice: HittingSet, constraint: int, slot: int, less: int) -> int:
    """Judge `constraint` as if the edge of `slot` gave it `less` strength."""
    strength = choice.strength[constraint] - less
    if strength < 2:
        return WEAK
    if strength <= choice.widest[constraint]:
        first = choice.first_threat[constraint]
        last = choice.first_threat[constraint + 1]
        choice.state[WORK] += last - first
        for threat in range(first, last):
            held = choice.held[threat]
            if held >= strength and less and holds(choice.threats, slot, threat):
                held -= less
            if held == strength:
                return threat
    return MET
