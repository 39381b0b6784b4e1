"""Read weights and costs as exact numbers where that is possible."""

import math
import numbers
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from .._kernels.rows import Floats
from .notices import warn
from .topology import MISSING, Topology

#: Up to this total, every sum of integer weights is exact in a float.
MOST_TOTAL_WEIGHT = 2**53
#: Distances from float weights agree to this relative error.
TOLERANCE = 1e-9

_NOISE = 2.0**-36  # far below TOLERANCE, far above the rounding of a sum
_MOST_DECIMALS = 9
_INTEGERS = {int, bool, *(np.dtype(code).type for code in "?bhilqBHILQ")}
_FLOATS = {float, np.float16, np.float32, np.float64}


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


def read_weights(
    topology: Topology, values: list[Any], name: Any
) -> tuple[Floats, Units]:
    """Return each edge's length, which is infinite if the edge is unusable."""
    lengths, integers = _numbers(topology, values, "weight", name)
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


def read_costs(topology: Topology, values: list[Any], name: Any) -> Floats:
    """Return each edge's cost. An infinite one outweighs all others together."""
    costs, _ = _numbers(topology, values, "cost", name)
    priced = costs < np.inf
    if (largest := costs.max(where=priced, initial=0.0)) > 1e100:
        costs /= largest
    return np.where(priced, costs, 2 * costs[priced].sum() or 1.0)


def _whole(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) <= 1e-15 * values).all())


def _numbers(
    topology: Topology, values: list[Any], what: str, name: Any
) -> tuple[Floats, list[Any] | None]:
    """Validate `values`. If all finite ones are integers, return those too."""
    types = set(map(type, values))
    given = values
    if not types <= _INTEGERS | _FLOATS:
        if missing := sum(value is MISSING for value in values):
            warn(
                f"{missing} of {len(values)} edges have no {name!r} attribute; "
                f"their {what} counts as 1"
            )
        values = [_number(value) for value in values]
        types = set(map(type, values))
    try:
        array = np.fromiter(values, np.float64, len(values))
    except OverflowError:
        array = np.array([value if abs(value) < 1e308 else np.nan for value in values])
    if not (array >= 0).all():
        edge = int(np.argmin(array >= 0))
        shown = given[edge]
        if isinstance(shown, int) and abs(shown) > 1e308:
            shown = Decimal(shown).normalize()
        raise ValueError(
            f"edge {topology.edge(edge)!r} has {what} {shown!r}; a {what} must be a "
            "non-negative number that fits a float, or None"
        )
    if types & _FLOATS and (
        not types & _INTEGERS
        or any(type(value) in _FLOATS and value != math.inf for value in values)
    ):
        return array, None
    return array, values


def _number(value: Any) -> Any:
    """Return `value` as an integer or a float, which is NaN if it is no number."""
    if type(value) in _FLOATS or type(value) in _INTEGERS:
        return value
    if value is None or value is MISSING:
        return math.inf if value is None else 1
    try:
        if isinstance(value, np.ndarray) and value.ndim == 0:
            return _number(value.item())
        if isinstance(value, str):
            if value.strip().lstrip("+").isdecimal():
                return int(value)
            return _float(Decimal(value))
        if isinstance(value, numbers.Rational) and value.denominator == 1:
            return int(value.numerator)
        if isinstance(value, Decimal) and value.as_tuple().exponent == 0:
            return int(value)
        if isinstance(value, numbers.Real | Decimal):
            return _float(value)
    except (ArithmeticError, ValueError, TypeError):
        pass
    return math.nan


def _float(value: Any) -> float:
    result = float(value)
    out_of_range = result in (0.0, math.inf) and value != result
    return math.nan if out_of_range else result
