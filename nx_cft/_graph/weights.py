"""Read weights, costs and capacities as exact numbers where that is possible."""

import math
from array import array as plain_array
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._engine.core.rows import Floats
from .notices import warn
from .quantities import FLOATS, INTEGERS, NO_UNIT, in_unit, number_and_unit
from .topology import (
    MISSING,
    Attribute,
    EdgeData,
    Topology,
    attribute_names,
    edge_values,
    left_to_default,
)

#: Up to this total, every sum of integer weights is exact in a float.
MOST_TOTAL_WEIGHT = 2**53
#: Distances from float weights agree to this relative error.
TOLERANCE = 1e-9

_NOISE = 2.0**-36  # far below TOLERANCE, far above the rounding of a sum
_MOST_DECIMALS = 9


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
        return length / self.scale

    def numbers(self, lengths: Floats) -> list[float]:
        """Return the `number` of each length."""
        if not self.integral:
            return (lengths / self.scale).tolist()
        endless = lengths == math.inf
        numbers = np.where(endless, 0, lengths).astype(np.int64).tolist()
        for i in np.flatnonzero(endless).tolist():
            numbers[i] = math.inf
        return numbers


def read_weights(
    topology: Topology, data: EdgeData, weight: Attribute
) -> tuple[Floats, Units]:
    """Return each edge's length, which is infinite if the edge is unusable."""
    lengths, integers = _read(topology, data, "weight", weight)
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
    # As integers, 0.1 + 0.2 ties with 0.3, and a tie can save an edge.
    for scale in 10.0 ** np.arange(_MOST_DECIMALS + 1):
        if total * scale > MOST_TOTAL_WEIGHT / 2:
            break
        if _whole(finite[:64] * scale) and _whole(finite * scale):
            return np.rint(lengths * scale), Units(False, float(scale))
    return lengths, Units(False, 1.0, _NOISE)


def read_costs(topology: Topology, data: EdgeData, cost: Attribute) -> Floats:
    """Return each edge's cost. An infinite one outweighs all others together."""
    costs, _ = _read(topology, data, "cost", cost)
    priced = costs < np.inf
    if (largest := costs.max(where=priced, initial=0.0)) > 1e100:
        costs /= largest
    return np.where(priced, costs, 2 * costs[priced].sum() or 1.0)


def read_capacities(
    topology: Topology, data: EdgeData, capacity: Any, unit: Any
) -> tuple[Floats, Units]:
    """Return each edge's capacity, in the `unit` of the demand."""
    if hasattr(capacity, "__float__") and not isinstance(capacity, str):
        number, values = number_and_unit(capacity)[0], [capacity]
        if not number >= 0 or isinstance(capacity, bool | np.bool_):
            raise ValueError(
                "capacity must be an attribute name, a callable or a non-negative "
                f"number, not {capacity!r}"
            )
        limits = np.full(len(data.forward), float(number))
        is_whole = type(number) in INTEGERS
    else:
        values = edge_values(topology, data.forward, capacity)
        back = _seen_from_head(topology, data, capacity, values)
        if lacking := sum(value is MISSING or value is None for value in values):
            what = "capacity" if callable(capacity) else f"{capacity!r} attribute"
            warn(
                f"{lacking} of {len(values)} edges have no {what}; they are unlimited"
                f"{_cure_for_missing(data, capacity, lacking)}"
            )
        values, back = _unlimited(values), back and _unlimited(back)
        limits, integers = _checked(topology, data, "capacity", capacity, values, back)
        is_whole = integers is not None
    factor = _factor_to(unit, values)
    is_whole &= factor == 1 and not ((limits > 2**53) & (limits < np.inf)).any()
    return limits * factor, Units(is_whole)


def _unlimited(values: list[Any]) -> list[Any]:
    return [math.inf if v is MISSING or v is None else v for v in values]


def _factor_to(unit: Any, capacities: list[Any]) -> float:
    """Return what turns capacities, in the unit of the first one, into `unit`."""
    for value in capacities:
        number, own = number_and_unit(value)
        if not 0 < number < math.inf:
            continue
        if unit is None or own is unit:
            break
        if own is NO_UNIT or unit is NO_UNIT:
            warn(
                f"a capacity is {value!r}, but the demand has {unit}; their numbers "
                "are compared as they are. Give a unit to both, or to neither"
            )
            break
        if (converted := _converted(value, unit)) is None:
            raise ValueError(
                f"the capacity {value!r} cannot be compared with a demand in {unit}"
            )
        return converted / number
    return 1.0


def _whole(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) <= 1e-15 * values).all())


def _read(
    topology: Topology, data: EdgeData, what: str, attribute: Attribute
) -> tuple[Floats, list[Any] | None]:
    """Read and validate a number on each edge. Return them too if all are integers."""
    values = edge_values(topology, data.forward, attribute)
    back = _seen_from_head(topology, data, attribute, values)
    return _checked(topology, data, what, attribute, values, back)


def _checked(
    topology: Topology,
    data: EdgeData,
    what: str,
    attribute: Attribute,
    values: list[Any],
    back: list[Any] | None,
) -> tuple[Floats, list[Any] | None]:
    array, numbers, types = _numbers(topology, values, what, attribute, data)
    is_float = bool(types & FLOATS) and (
        not types & INTEGERS
        or any(type(value) in FLOATS and value != math.inf for value in numbers)
    )
    if back is not None:
        _compare_directions(topology, values, back, what, TOLERANCE * is_float)
    return array, None if is_float else numbers


def _numbers(
    topology: Topology, given: list[Any], what: str, name: Any, data: EdgeData
) -> tuple[Floats, list[Any], set[type]]:
    values, types = given, set(map(type, given))
    if not types <= INTEGERS | FLOATS:
        if missing := sum(value is MISSING for value in values):
            warn(
                f"{missing} of {len(values)} edges have no {name!r} attribute; their "
                f"{what} counts as 1{_cure_for_missing(data, name, missing)}"
            )
        values = _in_one_unit(topology, given, what)
        types = set(map(type, values))
    try:
        array = np.frombuffer(plain_array("d", values))
    except OverflowError:
        array = np.array([value if abs(value) < 1e308 else np.nan for value in values])
    if not (array >= 0).all():
        edge = int(np.argmin(array >= 0))
        shown = given[edge]
        if isinstance(shown, int) and abs(shown) > 1e308:
            shown = Decimal(shown).normalize()
        raise ValueError(
            f"edge {topology.edge(edge)!r} has {what} {shown!r}; a {what} must be a "
            "non-negative number that fits a float, a duration, or None"
        )
    return array, values, types


def _cure_for_missing(data: EdgeData, name: Any, missing: int) -> str:
    cure = left_to_default(data.graph, "edge", name)
    if missing == len(data.forward) and not cure:
        return f". Name one that they have: {attribute_names(data.forward)}"
    return cure


def _in_one_unit(topology: Topology, given: list[Any], what: str) -> list[Any]:
    """Return numbers in the unit of the first edge. 0 and infinity suit any."""
    values, first, common = [], None, NO_UNIT
    for edge, value in enumerate(given):
        number, unit = number_and_unit(value)
        if 0 < number < math.inf and value is not MISSING:
            if first is None:
                first, common = edge, unit
            elif unit is not common:
                number = _converted(value, common)
            if number is None:
                raise ValueError(
                    f"edge {topology.edge(edge)!r} has {what} {value!r}, but edge "
                    f"{topology.edge(first)!r} has {given[first]!r}; give every {what} "
                    "in units that can be compared, or all as plain numbers"
                )
        values.append(number)
    return values


def _converted(value: Any, common: Any) -> Any:
    """Return the number of `value` in the `common` unit, or None."""
    number, unit = number_and_unit(value)
    if not isinstance(common, str) and (found := in_unit(value, common)) is not None:
        return found
    return number if str(unit) == str(common) else None


def _seen_from_head(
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
        if (twin := _converted(other, unit)) is None or not close(number, twin):
            one, other = ("none" if v is MISSING else repr(v) for v in (one, other))
            message = (
                f"undirected edge {topology.edge(edge)!r} has {what} {one} in one "
                f"direction and {other} in the other. Make the two agree, or use a "
                "directed graph, such as G.to_directed()"
            )
            if what != "cost":
                raise nx.NetworkXError(message)
            warn(f"{message}. The first one counts")  # it cannot void the guarantee
            return
