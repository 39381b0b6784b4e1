"""Check `stretch`, `nearest` and `max_faults` against a method."""

from typing import Any

from .._engine.whatif.headroom import margin_of
from .._graph.gate import ColoredGraph
from .._graph.notices import check_option, whole_number
from .._graph.quantities import read_stretch


def check_budgets(
    method: str, stretch: Any, max_faults: Any, nearest: bool | None = None
) -> float:
    """Return the stretch. `nearest` is None for pairs, which have no "optimal"."""
    factor, most = read_stretch(stretch), whole_number("max_faults", max_faults, 0)
    exact = ("auto",) if nearest is None else ("auto", "optimal")
    check_option("stretch", None if factor == 1 else factor, method, ("auto",))
    check_option("nearest", nearest or None, method, exact)
    check_option("max_faults", None if most == 1 else most, method, exact)
    return factor


def margin_to_build(graph: ColoredGraph, stretch: float) -> float:
    """Use half of the checker's tolerance, so that no rounding can cross it."""
    return margin_of(stretch, graph.units.tolerance / 2)
