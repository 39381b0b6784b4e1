"""Read a value as a number, and a list of them in one unit.

`read_numbers` is the one reader of weights, costs, capacities, volumes and
probabilities. A `Rule` holds what differs between them.
"""

import math
import numbers
import re
from array import array
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from .._search.rows import Floats
from .printed import unquoted

INTEGERS = {int, bool, *(np.dtype(code).type for code in "?bhilqBHILQ")}
FLOATS = {float, np.float16, np.float32, np.float64}

#: The units of a number and of a duration. That of a quantity is its library's.
NO_UNIT, SECONDS = "no unit", "a duration"

#: The signs of currencies, for a class of a regular expression.
CURRENCIES = "$\xa2-\xa5\u20a0-\u20c0"
_CURRENCY = re.compile(f"[{CURRENCIES}]")
_MONEY = {  # by the mark of thousands. "$1.500" and "1,500 \u20ac" could be either
    ",": re.compile(
        rf"[{CURRENCIES}]\d{{1,3}}(,\d{{3}})+|\D?[\d,]+\.(\d\d?|\d{{4,}})\D?"
    ),
    ".": re.compile(r"\D?([\d.]+,\d\d?|\d+|\d{1,3}(\.\d{3}){2,})\D?"),
}

_SECONDS_IN: dict[str, Any] = {"W": 604800, "D": 86400, "h": 3600, "m": 60} | {
    unit: Fraction(1, 1000**i)
    for i, unit in enumerate(["s", "ms", "us", "ns", "ps", "fs", "as"])
}


class Rule(NamedTuple):
    """What a kind of number may be."""

    text: str  # for an error, after "it must be"
    greatest: float = math.inf
    units: Literal["converted", "alike", "refused"] = "converted"
    least: float = 0.0


class Numbers(NamedTuple):
    values: Floats
    integers: list[Any] | None  # the same unrounded, if all finite ones are integers
    unit: Any  # None if there is nothing to tell it from, as 0 and infinity suit any
    example: Any  # the value that has that unit


def read_numbers(given: list[Any], rule: Rule, about: Callable[[int], str]) -> Numbers:
    """Read and check some values. `about` starts an error: "edge (0, 1) has cost"."""
    read, types = given, set(map(type, given))
    if not types <= INTEGERS | FLOATS:
        read = _in_one_unit(given, rule, about)
        types = set(map(type, read))
        check_currencies(given, about)
    try:
        values = np.frombuffer(array("d", read))
    except OverflowError:
        values = np.array([n if abs(n) < 1e308 else math.nan for n in read], float)
    if not (is_valid := (values >= rule.least) & (values <= rule.greatest)).all():
        shown = given[place := int(is_valid.argmin())]
        if isinstance(shown, int) and abs(shown) > 1e308:
            shown = Decimal(shown).normalize()
        raise ValueError(f"{about(place)} {shown!r}; it must be {rule.text}")
    has_float = (type(n) in FLOATS and n != math.inf for n in read)
    is_float = bool(types & FLOATS) and (not types & INTEGERS or any(has_float))
    telling = (given[i] for i in np.flatnonzero((values > 0) & (values < math.inf)))
    example = next(telling, None)
    unit = None if example is None else number_and_unit(example)[1]
    return Numbers(values, None if is_float else read, unit, example)


def _in_one_unit(
    given: list[Any], rule: Rule, about: Callable[[int], str]
) -> list[Any]:
    """Return numbers in the unit of the first value that tells one."""
    read, first, common = [], None, NO_UNIT
    for place, value in enumerate(given):
        number, unit = number_and_unit(value)
        if rule.units == "refused":
            number = number if unit is NO_UNIT else math.nan
        elif 0 < number < math.inf:
            if first is None:
                first, common = place, unit
            elif unit is not common and rule.units == "converted":
                number = converted(value, common)
            elif unit is not common and str(unit) != str(common):
                number = None
            if number is None:
                may_differ = rule.units == "converted"
                cure = ", or in units that can be compared" * may_differ
                raise ValueError(
                    f"{about(place)} {value!r}, but {about(first)} {given[first]!r}; "
                    f"give all in one unit{cure}"
                )
        read.append(number)
    return read


def check_currencies(given: list[Any], about: Callable[[int], str]) -> None:
    texts = [value if isinstance(value, str) else "" for value in given]
    if len(signs := list(dict.fromkeys(_CURRENCY.findall("".join(texts))))) > 1:
        place = next(i for i, text in enumerate(texts) if signs[1] in text)
        raise ValueError(
            f"{about(place)} {given[place]!r}, but others are in {signs[0]}; give all "
            "in one currency"
        )


def in_unit(found: Numbers, unit: Any, what: str, other: str) -> Floats:
    """Return numbers in the `unit` of the `other` thing, to be compared with that."""
    if unit is None or found.unit is None or found.unit is unit:
        return found.values
    number = None
    if found.unit is not NO_UNIT and unit is not NO_UNIT:
        number = converted(found.example, unit)
    if number is None:
        has = unit if isinstance(unit, str) else f"the unit {unit}"
        raise ValueError(
            f"{what} is {found.example!r}, but {other} has {has}, so the two cannot be "
            "compared. Give a unit of one kind to both, or to neither"
        )
    return found.values * (number / number_and_unit(found.example)[0])


def amount_in(unit: Any, name: str, value: Any, other: str) -> float:
    """Return an option from 0 up, in the `unit` of the `other` thing."""
    if value is None or isinstance(value, str) or not number_and_unit(value)[0] >= 0:
        raise ValueError(f"{name} must be a non-negative number, not {value!r}")
    if number_and_unit(value)[0] > 1e308:
        return math.inf
    found = read_numbers([value], Rule("a non-negative number"), lambda _: name)
    return float(in_unit(found, unit, name, other)[0])


def number_and_unit(value: Any) -> tuple[Any, Any]:
    """Return an integer or a float, which is NaN if `value` is no number."""
    if type(value) in FLOATS or type(value) in INTEGERS:
        return value, NO_UNIT
    if value is None:
        return math.inf, NO_UNIT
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


def converted(value: Any, common: Any) -> Any:
    """Return the number of `value` in the `common` unit, or None if it has none."""
    for method in () if isinstance(common, str) else ("to", "rescale"):
        with suppress(Exception):  # each library has its own
            return _magnitude(getattr(value, method)(common))
    number, unit = number_and_unit(value)
    return number if str(unit) == str(common) else None


def read_time_limit(value: Any) -> float:
    if value is None:
        return math.inf
    unit = SECONDS if number_and_unit(value)[1] is SECONDS else NO_UNIT
    return amount_in(unit, "time_limit", value, "the clock")


def read_stretch(value: Any) -> float:
    is_text = isinstance(value, str | bytes)
    number, unit = number_and_unit(math.nan if is_text else value)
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
        value = _without_currency(unquoted(value))
        return int(value) if value.lstrip("+").isdecimal() else _float(Decimal(value))
    if isinstance(value, numbers.Rational) and value.denominator == 1:
        return int(value.numerator)
    if isinstance(value, Decimal) and value.as_tuple().exponent == 0:
        return int(value)
    return _float(value) if isinstance(value, numbers.Real | Decimal) else math.nan


def _without_currency(text: str) -> str:
    """Spell an amount of money as a plain number, if it reads one way only."""
    if text.isascii() and "$" not in text:
        return text
    packed = "".join(text.split())
    for thousands, pattern in _MONEY.items():
        if _CURRENCY.search(packed) and pattern.fullmatch(packed):
            return _CURRENCY.sub("", packed).replace(thousands, "").replace(",", ".")
    return text


def _float(value: Any) -> float:
    result = float(value)
    out_of_range = result in (0.0, math.inf) and value != result
    return math.nan if out_of_range else result
