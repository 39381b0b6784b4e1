"""Read the other options that the reports share."""

from typing import Any

import numpy as np

from .._graph.gate import ColoredGraph
from .._graph.notices import counted, whole_number
from .._graph.quantities import NO_UNIT, Rule, amount_in, in_unit, read_numbers
from .._search.rows import Floats

_CUTOFF = Rule("a non-negative number")


def read_top(top: Any) -> int | None:
    return None if top is None else min(whole_number("top", top, 0), 2**62)


def read_max_utilization(value: Any, has_capacity: bool) -> float:
    most = amount_in(NO_UNIT, "max_utilization", value, "a share")
    if most != 1 and not has_capacity:
        raise ValueError(
            f"max_utilization={value!r} is a share of the capacity; pass that too"
        )
    if 10 < most <= 100:
        raise ValueError(
            f"max_utilization={value!r} looks like a percentage; pass {most / 100:g}. "
            "If it is meant, multiply the capacity by it"
        )
    return most


def read_cutoffs(given: list[Any], graph: ColoredGraph, name: str, ends: Any) -> Floats:
    """Read what a callable returned. Like its distances, that may have no unit."""
    found = read_numbers(
        given, _CUTOFF, lambda i: f"the {name} of {ends[0][i], ends[1][i]!r} is"
    )
    unit = None if found.unit is NO_UNIT else graph.unit
    return in_unit(found, unit, f"a {name}", graph.measure)


def describe_routes(
    graph: ColoredGraph, cutoff: Any = None, metric: ColoredGraph | None = None
) -> str:
    """Return the lines by which a report says how it read the graph."""

    def by(weight: Any) -> str:
        text = "by a weight function" if callable(weight) else f"by {weight!r}"
        return "in hops" if weight is None else text

    chosen = "" if metric is None else f"chosen {by(metric.weight)} and "
    text = f"Routes {chosen}measured {by(graph.weight)}"
    if callable(cutoff):
        text += ", each with its own cutoff"
    elif cutoff is not None:
        text += f", with a cutoff of {graph.length('cutoff', cutoff):,.12g}"
    colors = graph.faults.colors.lengths()[graph.lengths < np.inf]
    safe = np.count_nonzero(colors == 0)
    return f"{text}\n{safe:,} of {counted(len(colors), 'edge')} cannot fail"
