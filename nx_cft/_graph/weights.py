"""Read weights, costs and capacities as exact numbers where that is possible."""

import math
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._search.rows import Floats
from .quantities import Numbers, Rule, converted, in_unit, number_and_unit, read_numbers
from .topology import MISSING, Attribute, EdgeData, Topology, absent, edge_values

#: Up to this total, every sum of integer weights is exact in a float.
MOST_TOTAL_WEIGHT = 2**53
#: Distances from float weights agree to this relative error.
TOLERANCE = 1e-9

_NOISE = 2.0**-36  # far below TOLERANCE, far above the rounding of a sum
_MOST_DECIMALS = 9
_ON_AN_EDGE = Rule("a non-negative number that fits a float, a duration, or None")


class Units(NamedTuple):
    """How the lengths in the kernels relate to the caller's weights."""

    integral: bool = True  # the caller's weights are integers
    scale: float = 1.0  # kernel lengths per unit of weight
    noise: float = 0.0  # see `Network.noise`; 0 when all sums are exact

    @property
    def tolerance(self) -> float:
        return 0.0 if self.integral else TOLERANCE

    def number(self, length: float) -> float:
        """Return a length from the kernels as the caller would have summed it."""
        if self.integral and length < math.inf:
            return int(length)
        return float(length / self.scale)

    def numbers(self, lengths: Floats) -> list[float]:
        """Return the `number` of each length."""
        if not self.integral:
            return (lengths / self.scale).tolist()
        endless = lengths == math.inf
        numbers = np.where(endless, 0, lengths).astype(np.int64).tolist()
        for i in np.flatnonzero(endless).tolist():
            numbers[i] = math.inf
        return numbers


def as_lengths(weights: Numbers) -> tuple[Floats, Units]:
    """Return each edge's length, which is infinite if the edge is unusable."""
    lengths, integers, *_ = weights
    finite = lengths[lengths < np.inf]
    with np.errstate(over="ignore"):
        total = float(finite.sum())
    if integers is not None:
        if total > MOST_TOTAL_WEIGHT / 2:
            total = sum(int(value) for value in integers if value != math.inf)
        if total > MOST_TOTAL_WEIGHT:
            raise ValueError(
                f"the integer weights add up to {total:,}, and distances are exact "
                "only up to a total of 2**53; divide them by a common factor, or pass "
                "floats"
            )
        return lengths, Units()
    if total > 1e307:
        raise ValueError(
            "the weights add up to over 1e307, so distances would overflow"
        )
    return as_whole_numbers(lengths)


def as_whole_numbers(values: Floats) -> tuple[Floats, Units]:
    """Scale floats with few decimals, so that 0.1 + 0.2 ties with 0.3."""
    finite = values[values < np.inf]
    total = float(finite.sum())
    for scale in 10.0 ** np.arange(_MOST_DECIMALS + 1):
        if total > MOST_TOTAL_WEIGHT / 2 / scale:
            break
        if _whole(finite[:64] * scale) and _whole(finite * scale):
            return np.rint(values * scale), Units(False, float(scale))
    return values, Units(False, 1.0, _NOISE)


def read_costs(topology: Topology, data: EdgeData, cost: Attribute) -> Floats:
    """Return each edge's cost. An infinite one outweighs all others together."""
    costs = read_edge_numbers(topology, data, "cost", cost).values
    priced = costs < np.inf
    if (largest := costs.max(where=priced, initial=0.0)) > 1e100:
        costs /= largest
    return np.where(priced, costs, 2 * costs[priced].sum() or 1.0)


def read_capacities(
    topology: Topology, data: EdgeData, capacity: Any, unit: Any
) -> tuple[Floats, Units]:
    """Return each edge's capacity, in the `unit` of the demand."""
    if hasattr(capacity, "__float__") and not isinstance(capacity, str):
        is_flag = isinstance(capacity, bool | np.bool_)
        if is_flag or not number_and_unit(capacity)[0] >= 0:
            raise ValueError(
                "capacity must be an attribute name, a callable or a non-negative "
                f"number, not {capacity!r}"
            )
        found = read_numbers([capacity], _ON_AN_EDGE, lambda _: "capacity is")
        found = found._replace(values=found.values.repeat(len(data.forward)))
    else:
        found = read_edge_numbers(topology, data, "capacity", capacity)
    limits = in_unit(found, unit, "a capacity", "the demand")
    is_rounded = (limits != found.values) | ((limits > 2**53) & (limits < np.inf))
    return limits, Units(found.integers is not None and not is_rounded.any())


def _whole(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) <= 1e-15 * values).all())


def read_edge_numbers(
    topology: Topology, data: EdgeData, what: str, attribute: Attribute
) -> Numbers:
    """Read a "weight", "cost" or "capacity" off each edge, the same from both ends."""
    values = edge_values(topology, data.forward, attribute)
    try:
        found = read_numbers(
            values, _ON_AN_EDGE, lambda edge: f"edge {topology.edge(edge)!r} has {what}"
        )
    except ValueError:
        if not (lacking := [e for e, value in enumerate(values) if value is MISSING]):
            raise
        if len(lacking) == len(values):
            raise absent(what, attribute, "edge", data.forward) from None
        raise ValueError(
            f"{len(lacking):,} of {len(values):,} edges have no {attribute!r}, such as "
            f"{topology.edge(lacking[0])!r}. Give each its {what}, or pass a default, "
            f"as in {what}=lambda u, v, data: data.get({attribute!r}, default)"
        ) from None
    if (back := seen_from_head(topology, data, attribute, values)) is not None:
        tolerance = TOLERANCE if found.integers is None else 0.0
        _compare_directions(topology, values, back, what, tolerance)
    return found


def seen_from_head(
    topology: Topology, data: EdgeData, attribute: Attribute, values: list[Any]
) -> list[Any] | None:
    """Return the values in the other direction, if there can be a difference."""
    if topology.directed or not (callable(attribute) or data.backward):
        return None
    dicts = data.backward or data.forward
    if not callable(attribute):
        return edge_values(topology, dicts, attribute)
    with suppress(Exception):
        return edge_values(topology, dicts, attribute, backward=True)
    back = list(values)  # it may read a table that lists each edge one way only
    for edge, (u, v, *_) in enumerate(topology.edges(np.arange(len(values)))):
        with suppress(Exception):
            back[edge] = attribute(v, u, dicts[edge])
    return back


def _compare_directions(
    topology: Topology, values: list[Any], back: list[Any], what: str, tolerance: float
) -> None:
    if set(map(type, values)) | set(map(type, back)) <= {int, float} and values == back:
        return
    close = partial(math.isclose, rel_tol=tolerance)
    for edge, (one, other) in enumerate(zip(values, back, strict=True)):
        number, unit = number_and_unit(one)
        if one is other or number == number_and_unit(other)[0] in (0, math.inf):
            continue
        if (twin := converted(other, unit)) is None or not close(number, twin):
            one, other = ("none" if v is MISSING else repr(v) for v in (one, other))
            raise nx.NetworkXError(
                f"undirected edge {topology.edge(edge)!r} has {what} {one} in one "
                f"direction and {other} in the other. Make the two agree, or use a "
                "directed graph, such as G.to_directed()"
            )
