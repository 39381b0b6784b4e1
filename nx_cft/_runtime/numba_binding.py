"""Compile kernels with Numba. This module is imported only when that may pay.

There are two ways. One uses Numba's documented interface alone. The other, in
`numba_internals`, compiles sooner, and is taken only on the versions that it is tested
on, and only until it fails. Both see their arguments as `numba_types` has it.
"""

import functools
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
from numba import extending

from .host import no_collection
from .numba_cache import enable_cache
from .numba_types import register_instructions, type_of

__all__ = ["build", "cache_file", "is_cached", "is_off", "register_instructions"]

#: The releases whose internals are tested: those of ``tox -e oldest`` and ``tests``.
TESTED = {"0.60", "0.68"}

#: No kernel checks a division, is called from C, or has an expression of arrays.
_LEAN = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}

Function = Callable[..., Any]

_registered: set[tuple[Function, bool]] = set()  # steps, for each way


def _is_tested() -> bool:
    return ".".join(numba.__version__.split(".")[:2]) in TESTED


@functools.cache
def _internals() -> ModuleType | None:
    with suppress(Exception):
        if _is_tested():
            from . import numba_internals

            return numba_internals
    return None


def is_off() -> bool:
    """Tell whether the user has switched Numba off."""
    return bool(numba.config.DISABLE_JIT)


def cache_file(function: Function, name: str) -> Path | None:
    """Return a path of that `name` in the kernel's cache folder, if it has one."""
    folder = _dispatcher(function, name, _way()).stats.cache_path
    return None if folder is None else Path(folder, name)


def is_cached(function: Function, name: str) -> bool:
    path = cache_file(function, name)
    return path is not None and any(path.parent.glob(f"*.{name}*.nbi"))


def build(
    function: Function, name: str, args: tuple[Any, ...], steps: dict[Function, bool]
) -> Any:
    """Compile `function` for arguments like `args`, or load it from the cache.

    `steps` tells, of all that it may call, whether to inline it.
    """
    if internals := _way():
        try:
            return _build(function, name, args, steps, internals)
        except Exception:
            internals.is_in_use = False
    return _build(function, name, args, steps, None)


def _way() -> Any:
    internals = _internals()
    return internals if internals and internals.is_in_use else None


def _build(
    function: Function,
    name: str,
    args: tuple[Any, ...],
    steps: dict[Function, bool],
    internals: Any,
) -> Any:
    for step, inline in steps.items():
        if (step, bool(internals)) not in _registered:
            if internals:
                internals.register_step(step, inline)
            else:
                extending.register_jitable(forceinline=inline, **_LEAN)(step)
            _registered.add((step, bool(internals)))
    signature = tuple(map(type_of, args))
    with no_collection():
        try:
            return _dispatcher(function, name, internals).compile(signature)
        except Exception:
            # The cache may be damaged. Any other error comes again.
            with suppress(Exception):
                _dispatcher(function, name, internals).recompile()  # empties the cache
            return _dispatcher(function, name, internals, False).compile(signature)


@functools.cache  # the compiled code lives only as long as its dispatcher
def _dispatcher(
    function: Function, name: str, internals: Any, cache: bool = True
) -> Any:
    twin = FunctionType(function.__code__, function.__globals__)
    twin.__qualname__ = name if internals else f"{name}_documented"
    options = internals.KERNEL_OPTIONS if internals else _LEAN
    dispatcher = numba.njit(nogil=True, **options)(twin)
    if cache:
        enable_cache(dispatcher, _is_tested())
    return dispatcher
