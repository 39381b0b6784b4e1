"""What a kernel takes: flat arrays, numbers, and named tuples of those."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

Layout = tuple[Any, ...]  # the types that compiled code relies on


def layout_of(args: tuple[Any, ...]) -> Layout:
    return tuple(map(_type_of, _leaves(args)))


def longest(args: tuple[Any, ...]) -> int:
    return max((v.size for v in _leaves(args) if isinstance(v, np.ndarray)), default=0)


def map_leaves(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply `function` to all that nested tuples hold, and keep their types."""
    if not isinstance(value, tuple):
        return function(value)
    return tuple.__new__(type(value), [map_leaves(function, part) for part in value])


def _leaves(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        if isinstance(value, tuple):
            yield from _leaves(value)
        else:
            yield value


def _type_of(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return type(value.item() if isinstance(value, np.generic) else value)
    if not value.flags.c_contiguous:
        raise TypeError("kernels take only contiguous arrays")
    return value.dtype
