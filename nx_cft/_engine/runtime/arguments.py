"""Hand a kernel its arguments: as memoryviews in Python, in blocks when compiled."""

import functools
import struct
from collections.abc import Callable
from typing import Any

import numpy as np

Layout = tuple[Any, ...]  # the types that compiled code relies on

_SCALARS = {np.bool_: bool, np.int32: int, np.int64: int, np.float64: float}
_FORMATS = {bool: "?7x", int: "q", float: "d"}


class Sealed:
    """Stands in for a named tuple that is passed many times, and is read only once."""

    def __init__(self, bundle: Any) -> None:
        self.bundle = bundle
        self.kinds, words = _flattened(bundle)
        self.block = bytearray(_packer(self.kinds)(*words))


def packed(args: tuple[Any, ...]) -> tuple[Layout, list[Any]]:
    """Return the layout of the arguments, and those with each named tuple as a block.

    A block holds only the addresses of its arrays, so `args` must outlive the call.
    """
    layout, values = [], []
    for value in args:
        if isinstance(value, Sealed):
            kinds, value = value.kinds, bytes(value.block)  # the call writes to it
        else:
            kinds, words = _flattened(value)
            value = _packer(kinds)(*words) if isinstance(value, tuple) else value
        layout.append(kinds)
        values.append(value)
    return tuple(layout), values


def _flattened(value: Any) -> tuple[Layout, list[Any]]:
    kinds: list[Any] = []
    words: list[Any] = []
    _flatten((value,), kinds, words)
    return tuple(kinds), words


def _flatten(values: tuple[Any, ...], kinds: list[Any], words: list[Any]) -> None:
    for value in values:
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise TypeError("kernels take only contiguous arrays")
            kinds.append(value.dtype)
            words += id(value), value.size
        elif isinstance(value, tuple):
            _flatten(value, kinds, words)
        else:
            kinds.append(_SCALARS.get(type(value), type(value)))
            words.append(value)


@functools.cache
def _packer(kinds: Layout) -> Callable[..., bytes]:
    formats = ("Qq" if isinstance(kind, np.dtype) else _FORMATS[kind] for kind in kinds)
    return struct.Struct("=" + "".join(formats)).pack


def unsealed(args: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(value.bundle if isinstance(value, Sealed) else value for value in args)


def longest(value: Any) -> int:
    if isinstance(value, tuple):
        return max(map(longest, value))
    return value.size if isinstance(value, np.ndarray) else 0


def map_leaves(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply `function` to all that nested tuples hold, and keep their types."""
    if not isinstance(value, tuple):
        return function(value)
    return tuple.__new__(type(value), [map_leaves(function, part) for part in value])
