"""Tell the caller when the solver has not proved its plan the cheapest."""

from .._runtime.host import warn
from .._search.rows import Floats, Mask
from .row_generation import Answer

AT_THE_LIMIT = "the solver stopped at the time limit"


def kept_with_warning(answer: Answer, cost: Floats | None, edges: int) -> Mask:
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
            f"{answer.doubt or AT_THE_LIMIT}. The preserver is valid, and its "
            f"{'size' if cost is None else 'cost'} is {paid:,.15g} against a bound of "
            f"{answer.bound:,.12g}: a gap of {gap:.2%}"
        )
    return kept
