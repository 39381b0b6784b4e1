"""Check the options that sources and pairs share against a method."""

from typing import Any, NamedTuple

from .._graph.gate import ColoredGraph
from .._graph.notices import check_option, require, whole_number
from .._graph.quantities import read_stretch, read_time_limit
from .._search.margins import margin_of

_OWN_METHODS = "auto", "optimal"


class SearchOptions(NamedTuple):
    method: str
    stretch: float
    seconds: float
    max_faults: int


def read_limits(
    method: str, stretch: Any, max_faults: Any, time_limit: Any, **others: Any
) -> SearchOptions:
    """The paper's methods take none of these, nor `others` that are not None."""
    factor, most = read_stretch(stretch), whole_number("max_faults", max_faults, 0)
    others["stretch"] = None if factor == 1 else factor
    others["max_faults"] = None if most == 1 else most
    for name, value in others.items():
        check_option(name, value, method, _OWN_METHODS)
    check_option("time_limit", time_limit, method, ("optimal",))
    if method == "optimal":
        require("highspy", "method 'optimal'", "optimal")
    return SearchOptions(method, factor, read_time_limit(time_limit), most)


def check_hops(graph: ColoredGraph, method: str) -> None:
    """The paper's methods know no lengths."""
    if graph.weight is not None and method not in _OWN_METHODS:
        raise ValueError(
            f"method {method!r} cannot honor weight, as it counts hops. Pass "
            "weight=None, or use method 'auto' or 'optimal'"
        )


def margin_to_build(graph: ColoredGraph, stretch: float) -> float:
    """Use half of the checker's tolerance, so that no rounding can cross it."""
    return margin_of(stretch, graph.units.tolerance / 2)
