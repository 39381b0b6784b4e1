"""Read the options that the reports share, and name the faults in their rows."""

import math
from collections.abc import Hashable, Iterable, Set
from contextlib import suppress
from typing import Any

import numpy as np

from .._engine.core.rows import NONE, Floats, Ints, Mask, Rows, indices, offsets
from .._engine.outages.examined import Examined
from .._graph.lookalikes import hint_among
from .._graph.notices import warn, whole_number
from .._graph.palette import Palette, combinations
from .._graph.quantities import Rule, read_numbers
from .._graph.topology import Topology

_PROBABILITY = Rule(
    "a number of at least 0 and below 1: the chance to be down, and not an "
    "availability",
    greatest=math.nextafter(1, 0),
    units="refused",
)


class _Default(int):
    """A number that the caller did not give."""


ONE = _Default(1)


def read_examined(palette: Palette, faults: Any, max_faults: Any) -> Examined:
    if faults is None:
        return Examined(combinations(palette, max_faults), _listed_faults(palette, []))
    if max_faults is not ONE:
        raise ValueError("give either faults or max_faults, and not both")
    return Examined(combinations(palette, 0), _listed_faults(palette, faults))


def _listed_faults(palette: Palette, faults: Any) -> Rows:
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
        chances = _from_mapping(palette, probability)
    elif callable(probability):
        names = palette.all_names(np.arange(palette.size))
        chances = _chances(names, list(map(probability, names)))
    else:
        one = read_numbers([probability], _PROBABILITY, lambda _: "the probability is")
        chances = one.values.repeat(palette.size)
    if len(likely := indices(chances > 0.5)):
        warn(
            f"{len(likely):,} of {palette.size:,} colors are read as more often down "
            f"than up, such as {palette.name(int(likely[0]))!r} with "
            f"{chances[likely[0]]}. If that is an availability, pass 1 minus it as the "
            "probability"
        )
    return chances


def _from_mapping(palette: Palette, mapping: Any) -> Floats:
    chances, strangers = np.full(palette.size, math.nan), []
    numbers, colors, given = [], [], []
    for color, value in mapping.items():
        if (number := palette.find(color)) == NONE:
            strangers.append(color)
        else:
            numbers.append(number)
            colors.append(color)
            given.append(value)
    chances[numbers] = values = _chances(colors, given)
    if len(twice := indices(chances[numbers] != values)):
        color = colors[twice[0]]
        raise ValueError(f"probability has two values for the color {color!r}")
    if len(lacking := indices(np.isnan(chances))):
        name = palette.name(int(lacking[0]))
        raise ValueError(
            f"probability lacks {len(lacking):,} of the {palette.size:,} colors, such "
            f"as {name!r}{hint_among(name, strangers)}. Give 0 to one that never fails"
        )
    return chances


def _chances(colors: list[Hashable], given: list[Any]) -> Floats:
    return read_numbers(
        given, _PROBABILITY, lambda i: f"the probability of {colors[i]!r} is"
    ).values


def read_top(top: Any) -> int | None:
    return None if top is None else whole_number("top", top, 0)


def fault_names(palette: Palette, examined: Examined, numbers: Ints) -> list[Hashable]:
    """Name faults that may repeat, or be NONE."""
    distinct, places = np.unique(np.r_[NONE, numbers], return_inverse=True)
    names = [None, *palette.name_sets(examined.sets(distinct[1:]))]
    return list(map(names.__getitem__, places[1:].tolist()))


def warn_of_stranded(
    topology: Topology, source: Ints, target: Ints, stranded: Mask, outcome: str
) -> None:
    """A target of NONE is a facility that is out of reach."""
    if stranded.any():
        first = int(stranded.argmax())
        to = (
            "a facility"
            if target[first] == NONE
            else repr(topology.nodes[target[first]])
        )
        warn(
            f"{stranded.sum():,} of {len(stranded):,} demands have no route even with "
            f"no fault, such as that between {topology.nodes[source[first]]!r} and "
            f"{to}. They {outcome}"
        )
