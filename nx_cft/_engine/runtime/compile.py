"""The switch between running a kernel as plain Python and compiling it.

Kernels are ordinary functions. Numba is imported only when one of them has
enough work to repay it, and both modes give the same result bit for bit. With
an array, a kernel may only index it (never from the end) and take its `len`.
"""

import functools
import os
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any, Literal, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

#: Tests set this to run the same inputs in both modes.
mode: Literal["auto", "always", "never"] = "auto"

#: A kernel that is handed an array this long is compiled at once.
LARGE_ARRAY = 60_000
#: Seconds of plain-Python kernels after which small jobs have added up.
PATIENCE = 1.0

#: With fewer colors or nodes to go, `prefetch` does not pay.
LONG_QUEUE = 1000

_lock = threading.RLock()
_unregistered: list[tuple[Callable[..., Any], bool]] = []
_interpreted_seconds = 0.0
_numba_in_use = _numba_is_broken = False


def _renew_lock() -> None:
    """Another thread may hold the lock at a fork, and does not live on in the child."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def step(function: F) -> F:
    """Let kernels call `function`."""
    _unregistered.append((function, False))
    return function


def inline(function: F) -> F:
    """Let kernels call `function`, which is short and hot, at no cost."""
    _unregistered.append((function, True))
    return function


def kernel(function: F) -> F:
    """Make `function` an entry point: called from Python, compiled when it pays."""
    return cast(F, _Kernel(function))


def highest_bit(word: int) -> int:
    """Return the index of the highest set bit; one instruction when compiled."""
    return word.bit_length() - 1


def prefetch(array: Any, index: int) -> None:
    """Ask, when compiled, for an item to be cached. Any index is harmless."""


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.compiled: dict[Any, Callable[..., Any]] = {}
        self.seconds = 0.0
        self.__doc__ = function.__doc__

    def __call__(self, *args: Any) -> Any:
        if mode == "always" or (mode == "auto" and self._pays(args)):
            return self._run_compiled(args)
        return self._run_plain(*args)

    def _run_plain(self, *args: Any) -> Any:
        global _interpreted_seconds
        began = time.perf_counter()
        result = self.function(*map_leaves(_as_memoryview, args))
        elapsed = time.perf_counter() - began
        self.seconds += elapsed
        _interpreted_seconds += elapsed
        return result

    def _pays(self, args: tuple[Any, ...]) -> bool:
        return (
            bool(self.compiled)
            or _longest(args) >= LARGE_ARRAY
            or (_interpreted_seconds > PATIENCE and self.seconds > PATIENCE / 10)
            or (_numba_in_use and self._on_disk)
        )

    @functools.cached_property
    def _on_disk(self) -> bool:
        return bool(_native().is_cached(self.function))

    def _run_compiled(self, args: tuple[Any, ...]) -> Any:
        key = _layout(args)
        if key not in self.compiled:
            with _lock:
                built = (native := _native()) and native.build(self.function, args)
                self.compiled[key] = built or self._run_plain
        return self.compiled[key](*args)


def _native() -> Any:
    """Return the module that compiles, or None if Numba cannot be imported."""
    global _numba_in_use, _numba_is_broken
    with _lock:
        if _numba_is_broken:
            return None
        try:
            from . import numba_binding as native
        except Exception as error:  # a version clash can raise anything
            _numba_is_broken = True
            warnings.warn(
                f"Numba cannot be imported ({error}), so nx_cft runs uncompiled. The "
                "results are the same, but large graphs take far longer. Install a "
                "Numba that supports this NumPy and Python",
                stacklevel=1,
            )
            return None
        if not _numba_in_use:
            native.register_instructions(highest_bit, prefetch)
            _numba_in_use = True
        while _unregistered:
            function, inlined = _unregistered[-1]
            native.register_step(function, inline=inlined)
            _unregistered.pop()  # only now, in case of Ctrl-C
    return native


def _as_memoryview(value: Any) -> Any:
    """Index twice as fast as arrays, with Python integers that cannot wrap."""
    if isinstance(value, np.ndarray):
        return value.data
    return value.item() if isinstance(value, np.generic) else value


def _layout(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Return the types that compiled code for these arguments relies on."""
    key: list[Any] = []
    for value in values:
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise TypeError("kernels take only contiguous arrays")
            key.append(value.dtype)
        else:
            key.append(_layout(value) if isinstance(value, tuple) else type(value))
    return tuple(key)


def _longest(value: Any) -> int:
    if isinstance(value, tuple):
        return max(map(_longest, value))
    return value.size if isinstance(value, np.ndarray) else 0


def map_leaves(function: Callable[[Any], Any], value: Any) -> Any:
    """Apply `function` to all that nested tuples hold, and keep their types."""
    if not isinstance(value, tuple):
        return function(value)
    return tuple.__new__(type(value), [map_leaves(function, part) for part in value])
