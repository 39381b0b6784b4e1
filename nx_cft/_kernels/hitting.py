"""Meet all demands with cheap edges: choose greedily, improve locally, prune.

A demand is a set of edges. Its chosen members give it *strength*, 1 each if
fragile and 2 otherwise. It is met when its strength is at least 2, and no one
of its threats holds all of that strength.
"""

from typing import NamedTuple

from .compile import inline, kernel, step
from .rows import NONE, Floats, Ints, Mask, Rows, holds

MET = -1  # in `exposure`, which otherwise names the threat that holds everything
WEAK = -2

_MODULUS = 2**31 - 1  # of the Lehmer generator, which is the same in both modes
_UPHILL = 0.04  # the chance, at first, that a swap for the worse is accepted


class Problem(NamedTuple):
    members: Rows  # by demand: edges
    demands: Rows  # by edge: ``2 * demand + fragile``; an index into it is a slot
    threats: Rows  # by slot: the threats of that demand which hold that edge
    first_threat: Ints  # by demand; its threats are numbered consecutively
    widest: Ints  # by demand: the most strength that a threat can hold
    cost: Floats  # by edge; positive


class Choice(NamedTuple):
    chosen: Mask  # by edge
    strength: Ints  # by demand
    exposure: Ints  # by demand
    held: Ints  # by threat: the chosen strength in it
    log: Ints  # the edges toggled by the current swap
    state: Ints  # the work done, and the random generator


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
    """Meet the demands in ``[first, last)``."""
    for demand in range(first, last):
        while choice.exposure[demand] != MET:
            _toggle(problem, choice, _best_member(problem, choice, demand, NONE))


@kernel
def prune(problem: Problem, choice: Choice, edges: Ints) -> None:
    """Drop, in the order given, each edge that no demand needs."""
    for i in range(len(edges)):
        edge = edges[i]
        if choice.chosen[edge] and _is_spare(problem, choice, edge):
            _toggle(problem, choice, edge)


@kernel
def improve(
    problem: Problem, choice: Choice, edges: Ints, done: int, until: int, heat: float
) -> int:
    """Try swapping out chosen edges in turn until the work done reaches `until`.

    `heat`, from 1 down to 0, scales the chance of accepting a worse choice.
    Returns the new count of turns, which `done` continues.
    """
    while choice.state[0] < until:
        edge = edges[done % len(edges)]
        done += 1
        choice.state[0] += 1
        if choice.chosen[edge]:
            logged, change = _swap_out(problem, choice, edge)
            if change > 0.0 and (
                change > problem.cost[edge] or _random(choice) >= heat * _UPHILL
            ):
                for i in range(logged - 1, -1, -1):
                    _toggle(problem, choice, choice.log[i])
    return done


@inline
def _random(choice: Choice) -> float:
    choice.state[1] = choice.state[1] * 48271 % _MODULUS
    return choice.state[1] / _MODULUS


@step
def _swap_out(problem: Problem, choice: Choice, edge: int) -> tuple[int, float]:
    """Drop `edge`, meet its demands without it, and drop what that makes spare.

    Returns the length of the log and the change in cost.
    """
    demands, members, log = problem.demands, problem.members, choice.log
    _toggle(problem, choice, edge)
    log[0], logged, change = edge, 1, -problem.cost[edge]
    for slot in range(demands.start[edge], demands.start[edge + 1]):
        demand = demands.items[slot] >> 1
        while choice.exposure[demand] != MET:
            log[logged] = _best_member(problem, choice, demand, edge)
            if log[logged] == NONE:
                return logged, 2.0 * problem.cost[edge]  # enough to be undone
            _toggle(problem, choice, log[logged])
            change += problem.cost[log[logged]]
            logged += 1
    for i in range(1, logged):
        added = log[i]
        for slot in range(demands.start[added], demands.start[added + 1]):
            demand = demands.items[slot] >> 1
            if choice.strength[demand] <= 2:
                continue
            choice.state[0] += members.start[demand + 1] - members.start[demand]
            for place in range(members.start[demand], members.start[demand + 1]):
                other = members.items[place]
                if choice.chosen[other] and _is_spare(problem, choice, other):
                    _toggle(problem, choice, other)
                    log[logged] = other
                    change -= problem.cost[other]
                    logged += 1
    return logged, change


@step
def _best_member(problem: Problem, choice: Choice, demand: int, banned: int) -> int:
    """Return the edge that helps `demand` with most gain per cost, or NONE."""
    best, best_ratio = NONE, 0.0
    for slot in range(problem.members.start[demand], problem.members.start[demand + 1]):
        edge = problem.members.items[slot]
        if edge != banned and not choice.chosen[edge]:
            ratio = _gain(problem, choice, edge, demand) / problem.cost[edge]
            ratio *= 1.0 + 0.2 * _random(choice)
            if ratio > best_ratio:
                best, best_ratio = edge, ratio
    return best


@inline
def _gain(problem: Problem, choice: Choice, edge: int, focus: int) -> float:
    """Count the demands that `edge` would help; 0 if not the one in `focus`."""
    start, items = problem.demands
    choice.state[0] += start[edge + 1] - start[edge]
    gain = 0.0
    for slot in range(start[edge], start[edge + 1]):
        demand = items[slot] >> 1
        exposure = choice.exposure[demand]
        if exposure == WEAK:
            gain += 0.75 if items[slot] & 1 and choice.strength[demand] == 0 else 1.0
        elif exposure != MET:
            if not holds(problem.threats, slot, exposure):
                gain += 1.0
            elif demand == focus:
                return 0.0
    return gain


@step
def _toggle(problem: Problem, choice: Choice, edge: int) -> None:
    start, items = problem.demands
    sign = -1 if choice.chosen[edge] else 1
    choice.chosen[edge] = sign > 0
    choice.state[0] += start[edge + 1] - start[edge]
    for slot in range(start[edge], start[edge + 1]):
        demand, change = items[slot] >> 1, sign * (2 - (items[slot] & 1))
        choice.strength[demand] += change
        if problem.widest[demand]:
            for i in range(
                problem.threats.start[slot], problem.threats.start[slot + 1]
            ):
                choice.held[problem.threats.items[i]] += change
        choice.exposure[demand] = _exposure(problem, choice, demand, slot, 0)


@inline
def _is_spare(problem: Problem, choice: Choice, edge: int) -> bool:
    start, items = problem.demands
    for slot in range(start[edge], start[edge + 1]):
        choice.state[0] += 1
        strength = 2 - (items[slot] & 1)
        if _exposure(problem, choice, items[slot] >> 1, slot, strength) != MET:
            return False
    return True


@inline
def _exposure(
    problem: Problem, choice: Choice, demand: int, slot: int, less: int
) -> int:
    """Judge `demand` as if the edge of `slot` gave it `less` strength."""
    strength = choice.strength[demand] - less
    if strength < 2:
        return WEAK
    if strength <= problem.widest[demand]:
        first, last = problem.first_threat[demand], problem.first_threat[demand + 1]
        choice.state[0] += last - first
        for threat in range(first, last):
            held = choice.held[threat]
            if held >= strength and less and holds(problem.threats, slot, threat):
                held -= less
            if held == strength:
                return threat
    return MET
