"""Read the other options that the reports share."""

from collections.abc import Callable
from typing import Any

from .._engine.core.rows import Floats
from .._engine.whatif.margins import longest_within
from .._graph.gate import ColoredGraph
from .._graph.notices import warn, whole_number
from .._graph.quantities import NO_UNIT, SECONDS, Rule, amount, read_numbers
from .._graph.weights import Units

_CUTOFF = Rule("a non-negative number")


def read_top(top: Any) -> int | None:
    return None if top is None else min(whole_number("top", top, 0), 2**62)


def read_max_utilization(value: Any, has_capacity: bool) -> float:
    most = amount("max_utilization", value)
    if most != 1 and not has_capacity:
        warn(f"max_utilization={value!r} has no effect without a capacity")
    return most


def read_cutoffs(given: list[Any], units: Units, about: Callable[[int], str]) -> Floats:
    """Return the longest route that each cutoff allows, as a length in the kernels."""
    found = read_numbers(given, _CUTOFF, about)
    if not any(found.unit is unit for unit in (None, NO_UNIT, SECONDS)):
        raise ValueError(
            f"a cutoff is {found.example!r}; give a plain number, in the unit of the "
            "first edge's weight"
        )
    return longest_within(found.values, units.scale, units.tolerance)


def describe_routes(graph: ColoredGraph, cutoff: Any = None) -> str:
    """Return the line by which a report says how it measured them."""
    weight = graph.weight
    text = "by a weight function" if callable(weight) else f"by {weight!r}"
    text = f"Routes measured {'in hops' if weight is None else text}"
    if cutoff is None or callable(cutoff):
        return text + ", each with its own cutoff" * callable(cutoff)
    return f"{text}, with a cutoff of {amount('cutoff', cutoff):,.12g}"
