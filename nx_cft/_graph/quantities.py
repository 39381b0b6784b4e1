"""Read one weight as a number, and several in one unit."""

import math
import numbers
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .printed import unquoted
from .topology import MISSING

INTEGERS = {int, bool, *(np.dtype(code).type for code in "?bhilqBHILQ")}
FLOATS = {float, np.float16, np.float32, np.float64}

#: The units of a number and of a duration. That of a quantity is its library's.
NO_UNIT, SECONDS = "no unit", "a duration"

_SECONDS_IN: dict[str, Any] = {"W": 604800, "D": 86400, "h": 3600, "m": 60} | {
    unit: Fraction(1, 1000**i)
    for i, unit in enumerate(["s", "ms", "us", "ns", "ps", "fs", "as"])
}


def number_and_unit(value: Any) -> tuple[Any, Any]:
    """Return an integer or a float, which is NaN if `value` is no number."""
    if type(value) in FLOATS or type(value) in INTEGERS:
        return value, NO_UNIT
    if value is None or value is MISSING:
        return math.inf if value is None else 1, NO_UNIT
    try:
        if hasattr(value, "as_py"):  # a null is unknown, like NaN, and not None
            inner = value.as_py()
            return number_and_unit(math.nan if inner is None else inner)
        if isinstance(value, np.timedelta64):
            tick, step = np.datetime_data(value.dtype)
            ticks = math.nan if np.isnat(value) else int(value.astype(np.int64))
            return float(ticks * step * _SECONDS_IN[tick]), SECONDS
        if hasattr(value, "total_seconds"):  # which may round to microseconds
            return float(value / timedelta(seconds=1)), SECONDS
        if np.any(getattr(value, "mask", False)):
            return math.nan, NO_UNIT
        unit = getattr(value, "units", getattr(value, "unit", None))
        if unit is not None and hasattr(value, "__float__"):
            return _magnitude(value), unit
        if hasattr(value, "to_value"):  # a duration that has no unit of its own
            return float(value.to_value("s")), SECONDS
        if getattr(value, "ndim", 1) == 0 and not isinstance(value, np.generic):
            item = np.asarray(value)[()]
            return number_and_unit(math.nan if item is value else item)
        return _number(value), NO_UNIT
    except (ArithmeticError, AttributeError, KeyError, TypeError, ValueError):
        return math.nan, NO_UNIT


def in_unit(value: Any, unit: Any) -> Any:
    """Return a quantity's number in `unit`, or None if it cannot be converted."""
    for method in ("to", "rescale"):
        with suppress(Exception):  # each library has its own
            return _magnitude(getattr(value, method)(unit))
    return None


def amount(name: str, value: Any) -> float:
    """Return an option that is a number from 0 up, or a duration in seconds."""
    number, unit = number_and_unit(math.nan if isinstance(value, str) else value)
    if value is None or not number >= 0 or not (unit is NO_UNIT or unit is SECONDS):
        raise ValueError(f"{name} must be a non-negative number, not {value!r}")
    return float(number)


def read_time_limit(value: Any) -> float:
    return math.inf if value is None else amount("time_limit", value)


def read_stretch(value: Any) -> float:
    number, unit = number_and_unit(
        math.nan if isinstance(value, str | bytes) else value
    )
    if value is None or not number >= 1 or unit is not NO_UNIT:
        raise ValueError(
            "stretch must be a number of at least 1, such as 1 for exact distances or "
            f"1.25 for a quarter more, not {value!r}"
        )
    # As a float32, 1.15 is a little less, and a route on the limit would not count.
    is_short = isinstance(value, np.floating)
    return float(str(value)) if is_short else float(min(number, 1e300))


def _magnitude(quantity: Any) -> Any:
    for name in ("magnitude", "value"):
        if hasattr(quantity, name):
            return number_and_unit(getattr(quantity, name))[0]
    return float(quantity)


def _number(value: Any) -> Any:
    if isinstance(value, str):
        value = unquoted(value)
        return int(value) if value.lstrip("+").isdecimal() else _float(Decimal(value))
    if isinstance(value, numbers.Rational) and value.denominator == 1:
        return int(value.numerator)
    if isinstance(value, Decimal) and value.as_tuple().exponent == 0:
        return int(value)
    return _float(value) if isinstance(value, numbers.Real | Decimal) else math.nan


def _float(value: Any) -> float:
    result = float(value)
    out_of_range = result in (0.0, math.inf) and value != result
    return math.nan if out_of_range else result
