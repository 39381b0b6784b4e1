"""Check the options that sources and pairs share against a method."""

from typing import Any, NamedTuple

from .._engine.core.rows import Floats, Mask
from .._engine.optimal.loop import Answer
from .._engine.whatif.headroom import margin_of
from .._graph.gate import ColoredGraph
from .._graph.notices import check_option, require, warn, whole_number
from .._graph.quantities import read_stretch, read_time_limit

_OWN_METHODS = "auto", "optimal"


class Limits(NamedTuple):
    stretch: float
    seconds: float


def check_budgets(
    method: str, stretch: Any, max_faults: Any, time_limit: Any, **others: Any
) -> Limits:
    """The paper's methods take none of these, nor `others` that are not None."""
    factor, most = read_stretch(stretch), whole_number("max_faults", max_faults, 0)
    others["stretch"] = None if factor == 1 else factor
    others["max_faults"] = None if most == 1 else most
    for name, value in others.items():
        check_option(name, value, method, _OWN_METHODS)
    check_option("time_limit", time_limit, method, ("optimal",))
    if method == "optimal":
        require("scipy.optimize", "method 'optimal'", "optimal")
    return Limits(factor, read_time_limit(time_limit))


def margin_to_build(graph: ColoredGraph, stretch: float) -> float:
    """Use half of the checker's tolerance, so that no rounding can cross it."""
    return margin_of(stretch, graph.units.tolerance / 2)


def told(answer: Answer, cost: Floats | None, edges: int) -> Mask:
    """Return which of the graph's own `edges` are kept. Warn if there is no proof."""
    kept = answer.kept[:edges]
    paid = float(kept.sum() if cost is None else cost[:edges][kept].sum())
    if answer.bound is None:
        warn(
            "some weights are zero or nearly so, which voids the proof of optimality "
            "at this size. The preserver is valid, but may not be the minimum"
        )
    elif not answer.proven:
        gap = max(0, 1 - answer.bound / paid) if paid else 0
        warn(
            "the solver stopped at the time limit. The preserver is valid, and its "
            f"{'size' if cost is None else 'cost'} is {paid:,.10g} against a bound of "
            f"{answer.bound:,.10g}: a gap of {gap:.2%}"
        )
    return kept
