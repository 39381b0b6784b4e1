"""Read the options that say which faults to examine, and how likely they are."""

import math
from collections.abc import Hashable, Iterable, Set
from contextlib import suppress
from typing import Any

import numpy as np

from .._engine.core.rows import NONE, Floats, Rows, indices, offsets
from .._engine.outages.numbering import Numbering
from .lookalikes import hint_among
from .notices import whole_number
from .palette import Palette
from .quantities import NO_UNIT, number_and_unit

#: The most sets of colors that `max_faults` may stand for, if it is above 1.
MOST_COMBINATIONS = 10**8


def combinations(palette: Palette, max_faults: Any) -> Numbering:
    """Number all sets of up to `max_faults` colors, or refuse so many."""
    colors = palette.size
    most = min(whole_number("max_faults", max_faults, 0), colors)
    if most > 1 and (count := _too_many(colors, most)):
        raise ValueError(
            f"max_faults={max_faults} with {colors:,} colors makes {count} "
            f"combinations, and the limit is {MOST_COMBINATIONS:,}. Lower max_faults, "
            "merge colors, or give a report its scenarios as faults="
        )
    return Numbering.build(colors, most)


def _too_many(colors: int, most: int) -> str:
    """Return the count of the sets as text, if it is over the limit."""
    total, sets = 0, 1
    for size in range(most):
        sets = sets * (colors - size) // (size + 1)
        total += sets
        if total > 10**30:
            return "more than 10**30"
    return f"{total:,}" if total > MOST_COMBINATIONS else ""


def listed_faults(palette: Palette, faults: Any) -> Rows:
    """Return the distinct faults of a list, or one fault, with the smallest first."""
    is_one = isinstance(faults, str | bytes) or not isinstance(faults, Iterable)
    if is_one or (isinstance(faults, tuple) and _is_color(palette, faults)):
        faults = [faults]
    sets = []
    for fault in faults:
        if isinstance(fault, list | set):
            raise TypeError(
                f"faults holds {fault!r}; for colors that are down together, use "
                f"MultiFault({fault!r})"
            )
        sets.append(tuple(palette.numbers(fault)))
    sets = sorted(
        dict.fromkeys(sorted(sets) if isinstance(faults, Set) else sets), key=len
    )
    items = np.array([color for colors in sets for color in colors], np.int32)
    return Rows(offsets(np.array(list(map(len, sets)), np.int64)), items)


def _is_color(palette: Palette, value: Any) -> bool:
    with suppress(TypeError):
        return palette.find(value) != NONE
    return False


def read_probability(palette: Palette, probability: Any) -> Floats | None:
    """Return the chance that each color is down."""
    if probability is None:
        return None
    if hasattr(probability, "items"):
        return _from_mapping(palette, probability)
    if callable(probability):
        names = palette.all_names(np.arange(palette.size))
        return np.array([_chance(probability(name), name) for name in names], float)
    return np.full(palette.size, _chance(probability))


def _from_mapping(palette: Palette, mapping: Any) -> Floats:
    chances, strangers = np.full(palette.size, math.nan), []
    for color, value in mapping.items():
        if (number := palette.find(color)) == NONE:
            strangers.append(color)
        elif abs(chances[number] - _chance(value, color)) > 0:
            raise ValueError(f"probability has two values for the color {color!r}")
        else:
            chances[number] = _chance(value, color)
    if len(lacking := indices(np.isnan(chances))):
        name = palette.name(int(lacking[0]))
        raise ValueError(
            f"probability lacks {len(lacking):,} of the {palette.size:,} colors, such "
            f"as {name!r}{hint_among(name, strangers)}. Give 0 to one that never fails"
        )
    return chances


def _chance(value: Any, *color: Hashable) -> float:
    number, unit = number_and_unit(value)
    if not 0 <= number < 1 or unit is not NO_UNIT:
        whose = f" of {color[0]!r}" if color else ""
        raise ValueError(
            f"the probability{whose} is {value!r}; it must be a number of at least 0 "
            "and below 1"
        )
    return float(number)
