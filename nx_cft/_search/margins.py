"""When a route is too long. Every builder and every checker asks here.

A *margin* is the share by which a route may exceed the true distance. The checker may
allow a fixed `slack` on top.
"""

from typing import Any

import numpy as np

from .rows import Floats

#: Sums of integers are exact, but a stretch such as 1.15 is not.
_ROUNDING = 2.0**-51
#: The margin of an infinite stretch, which any route meets, even beside one of 0.
UNBOUNDED = 1e300


def margin_of(stretch: float, tolerance: float) -> float:
    """Return the margin of a stretch, with the `tolerance` for float weights."""
    if stretch == 1:
        return tolerance
    return min(stretch - 1 + stretch * max(tolerance, _ROUNDING), UNBOUNDED)


def scaled_up(length: Any, scale: float, tolerance: float) -> Any:
    """Return an allowed length as the kernels count it, and never rounded down."""
    with np.errstate(over="ignore"):
        longest = length * scale * (1 + max(tolerance, _ROUNDING))
    is_exact = (length == np.floor(length)) & (not tolerance)
    return np.where(is_exact, length, longest)


def longest_within(cutoff: Floats, scale: float, tolerance: float) -> Floats:
    """Return the greatest length, in the kernels, that is within each `cutoff`."""
    longest = scaled_up(cutoff, scale, tolerance)
    return longest if tolerance else np.floor(longest)


def headroom_of(found: float, expected: float, margin: float, slack: float) -> float:
    """Return how much longer a route could be. With no true route either, it is NaN."""
    return slack + _excess(expected, margin) - (found - expected)


def is_too_long(found: float, expected: float, margin: float, slack: float) -> bool:
    """Judge a route by the true distance. If that is infinite, any will do."""
    return headroom_of(found, expected, margin, slack) < 0.0


def longest_allowed(expected: float, margin: float) -> float:
    """Return the length at which a search for a good enough route may stop."""
    return expected + _excess(expected, margin)


def _excess(expected: float, margin: float) -> float:
    """It is finite, so that no route at all is always too long."""
    return min(margin * expected, 1e308) if margin < UNBOUNDED else 1e308
