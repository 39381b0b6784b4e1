"""The moves of the heuristic: take an edge, drop one, swap one out.

A need is a set of edges. Its chosen members give it *strength*, 1 each if
fragile and 2 otherwise. It is met when its strength is at least 2, and no one
of its threats holds all of that strength.
"""

from typing import NamedTuple

from ..core.packing import flag_of, need_of
from ..core.rows import NONE, Floats, Ints, Mask, Rows, holds
from ..runtime.compile import inline, kernel, step

MET = -1  # in `exposure`, which otherwise names the threat that holds everything
WEAK = -2
WORK, _SEED = range(2)  # in `state`

_MODULUS = 2**31 - 1  # of the Lehmer generator, which is the same in both modes
_UPHILL = 0.04  # the chance, at first, that a swap for the worse is accepted


class Problem(NamedTuple):
    members: Rows  # by need: edges
    needs: Rows  # by edge: needs, flagged if it is fragile there; an index is a slot
    threats: Rows  # by slot: the threats of that need which hold that edge
    first_threat: Ints  # by need; its threats are numbered consecutively
    widest: Ints  # by need: the most strength that a threat can hold
    cost: Floats  # by edge; positive


class Choice(NamedTuple):
    chosen: Mask  # by edge
    strength: Ints  # by need
    exposure: Ints  # by need
    held: Ints  # by threat: the chosen strength in it
    log: Ints  # the edges toggled by the current swap
    state: Ints


@kernel
def take_gainful(
    problem: Problem, choice: Choice, edges: Ints, ratio: Floats, threshold: float
) -> None:
    """Choose each edge whose gain per cost reaches `threshold`.

    `ratio` bounds that figure from above, and is lowered as gains shrink.
    """
    for i in range(len(edges)):
        edge = edges[i]
        if ratio[edge] >= threshold:
            ratio[edge] = _gain(problem, choice, edge, NONE) / problem.cost[edge]
            if ratio[edge] >= threshold:
                _toggle(problem, choice, edge)
                ratio[edge] = 0.0


@kernel
def complete(problem: Problem, choice: Choice, first: int, last: int) -> None:
    """Meet the needs in ``[first, last)``."""
    for need in range(first, last):
        while choice.exposure[need] != MET:
            _toggle(problem, choice, _best_member(problem, choice, need, NONE))


@kernel
def prune(problem: Problem, choice: Choice, edges: Ints) -> None:
    """Drop, in the order given, each edge that all needs can do without."""
    for i in range(len(edges)):
        edge = edges[i]
        if choice.chosen[edge] and _is_spare(problem, choice, edge):
            _toggle(problem, choice, edge)


@kernel
def improve(
    problem: Problem, choice: Choice, done: int, until: Ints, heat: Floats
) -> int:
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
                logged, change = _swap_out(problem, choice, edge)
                if change > 0.0 and (
                    change > problem.cost[edge]
                    or _random(choice) >= heat[stage] * _UPHILL
                ):
                    for i in range(logged - 1, -1, -1):
                        _toggle(problem, choice, choice.log[i])
    return done


@inline
def _strength(member: int) -> int:
    return 2 - flag_of(member)


@inline
def _random(choice: Choice) -> float:
    choice.state[_SEED] = choice.state[_SEED] * 48271 % _MODULUS
    return choice.state[_SEED] / _MODULUS


@step
def _swap_out(problem: Problem, choice: Choice, edge: int) -> tuple[int, float]:
    """Drop `edge`, meet its needs without it, and drop what that makes spare.

    Returns the length of the log and the change in cost.
    """
    needs, members, log = problem.needs, problem.members, choice.log
    _toggle(problem, choice, edge)
    log[0], logged, change = edge, 1, -problem.cost[edge]
    for slot in range(needs.start[edge], needs.start[edge + 1]):
        need = need_of(needs.items[slot])
        while choice.exposure[need] != MET:
            log[logged] = _best_member(problem, choice, need, edge)
            if log[logged] == NONE:
                return logged, 2.0 * problem.cost[edge]  # enough to be undone
            _toggle(problem, choice, log[logged])
            change += problem.cost[log[logged]]
            logged += 1
    for i in range(1, logged):
        added = log[i]
        for slot in range(needs.start[added], needs.start[added + 1]):
            need = need_of(needs.items[slot])
            if choice.strength[need] <= 2:
                continue
            choice.state[WORK] += members.start[need + 1] - members.start[need]
            for place in range(members.start[need], members.start[need + 1]):
                other = members.items[place]
                if choice.chosen[other] and _is_spare(problem, choice, other):
                    _toggle(problem, choice, other)
                    log[logged] = other
                    change -= problem.cost[other]
                    logged += 1
    return logged, change


@step
def _best_member(problem: Problem, choice: Choice, need: int, banned: int) -> int:
    """Return the edge that helps `need` with most gain per cost, or NONE."""
    best, best_ratio = NONE, 0.0
    for slot in range(problem.members.start[need], problem.members.start[need + 1]):
        edge = problem.members.items[slot]
        if edge != banned and not choice.chosen[edge]:
            ratio = _gain(problem, choice, edge, need) / problem.cost[edge]
            ratio *= 1.0 + 0.2 * _random(choice)
            if ratio > best_ratio:
                best, best_ratio = edge, ratio
    return best


@inline
def _gain(problem: Problem, choice: Choice, edge: int, focus: int) -> float:
    """Count the needs that `edge` would help; 0 if not the one in `focus`."""
    start, items = problem.needs
    choice.state[WORK] += start[edge + 1] - start[edge]
    gain = 0.0
    for slot in range(start[edge], start[edge + 1]):
        need = need_of(items[slot])
        exposure = choice.exposure[need]
        if exposure == WEAK:
            gain += 0.75 if flag_of(items[slot]) and choice.strength[need] == 0 else 1.0
        elif exposure != MET:
            if not holds(problem.threats, slot, exposure):
                gain += 1.0
            elif need == focus:
                return 0.0
    return gain


@step
def _toggle(problem: Problem, choice: Choice, edge: int) -> None:
    start, items = problem.needs
    sign = -1 if choice.chosen[edge] else 1
    choice.chosen[edge] = sign > 0
    choice.state[WORK] += start[edge + 1] - start[edge]
    for slot in range(start[edge], start[edge + 1]):
        need, change = need_of(items[slot]), sign * _strength(items[slot])
        choice.strength[need] += change
        if problem.widest[need]:
            for i in range(
                problem.threats.start[slot], problem.threats.start[slot + 1]
            ):
                choice.held[problem.threats.items[i]] += change
        choice.exposure[need] = _exposure(problem, choice, need, slot, 0)


@inline
def _is_spare(problem: Problem, choice: Choice, edge: int) -> bool:
    start, items = problem.needs
    for slot in range(start[edge], start[edge + 1]):
        choice.state[WORK] += 1
        need, strength = need_of(items[slot]), _strength(items[slot])
        if _exposure(problem, choice, need, slot, strength) != MET:
            return False
    return True


@inline
def _exposure(problem: Problem, choice: Choice, need: int, slot: int, less: int) -> int:
    """Judge `need` as if the edge of `slot` gave it `less` strength."""
    strength = choice.strength[need] - less
    if strength < 2:
        return WEAK
    if strength <= problem.widest[need]:
        first, last = problem.first_threat[need], problem.first_threat[need + 1]
        choice.state[WORK] += last - first
        for threat in range(first, last):
            held = choice.held[threat]
            if held >= strength and less and holds(problem.threats, slot, threat):
                held -= less
            if held == strength:
                return threat
    return MET
