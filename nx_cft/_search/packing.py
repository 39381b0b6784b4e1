"""Two values in one integer. These work on arrays and, in kernels, on scalars.

A *dart* is an edge with a direction, and a *member* of a constraint is an edge with the
flag "fragile". Both are a number with one flag.
"""

from typing import Any

import numpy as np


def flagged(number: Any, flag: Any) -> Any:
    return 2 * number + flag


def number_of(packed: Any) -> Any:
    return packed >> 1


def flag_of(packed: Any) -> Any:
    return packed & 1


edge_of = constraint_of = number_of


def pair_keys(high: Any, low: Any) -> Any:
    """Pack two arrays into one that sorts by both.

    Use this for any product of indices: NumPy 1 wraps an int32 array in silence,
    even when it is multiplied by a 64-bit scalar.
    """
    return high.astype(np.int64) << 32 | low


def split_keys(keys: Any) -> tuple[Any, Any]:
    return (keys >> 32).astype(np.int32), keys.astype(np.int32)
