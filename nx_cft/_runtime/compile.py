"""The switch between running a kernel as plain Python and compiling it.

Kernels are ordinary functions, and both modes give the same result bit for bit. With an
array, a kernel may only index it (never from the end) and take its `len`.

Numba is imported once there is enough work to repay that. From then on, a kernel that
is in the disk cache is loaded. Any other is compiled when the work that it has left
would take longer than compiling it, or when its work so far has, in this process and
earlier ones.
"""

import functools
import hashlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from importlib.resources.abc import Traversable
from types import FunctionType
from typing import Any, Literal, TypeVar, TypeVarTuple, cast

import numpy as np

from . import cost_model
from .arguments import Layout, layout_of, longest, map_leaves
from .host import warn

F = TypeVar("F", bound=Callable[..., Any])
Fixed = TypeVarTuple("Fixed")

#: Tests set this to run the same inputs in both modes.
mode: Literal["auto", "always", "never"] = "auto"

#: Numba is imported for an array this long,
LARGE_ARRAY = 60_000
#: or after so many seconds of plain-Python kernels.
PATIENCE = 0.5

#: With fewer colors or nodes to go, `prefetch` does not pay.
LONG_QUEUE = 1000

_SAMPLE = 0.1  # of the time to compile: a shorter run says less about the rest
_HABIT = 3  # what an earlier process ran will be run so many times again
_NOTICEABLE = 1.5  # seconds of compiling


def _sources(folder: Traversable) -> Iterator[bytes]:
    """Yield the package's code, also from a zip, and there also if it is compiled."""
    for item in sorted(folder.iterdir(), key=lambda item: item.name):
        if item.name.endswith((".py", ".pyc")):
            yield item.read_bytes()
        elif item.name != "__pycache__" and item.is_dir():
            yield from _sources(item)


# Numba watches only the file of a kernel itself. With a digest of the whole package in
# its name, a change to any step misses the cache too. It is taken now, as the files may
# be replaced while this process goes on with their old code.
_digest = hashlib.sha256()
with suppress(OSError):  # a frozen app has no such files, and Numba watches the app
    _digest.update(b"".join(_sources(files("nx_cft"))))
_DIGEST = _digest.hexdigest()[:16]

kernels: list["Kernel"] = []
_called: set[Callable[..., Any]] = set()  # and not inlined
_lock = threading.RLock()
_recorder = threading.local()
_interpreted_seconds = _compile_seconds = 0.0
_numba_in_use = _numba_is_broken = False


def _renew_lock() -> None:
    """Another thread may hold the lock at a fork, and does not live on in the child."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def step(function: F) -> F:
    """Compile `function` once. Any other that a kernel calls is inlined."""
    _called.add(function)
    return function


def kernel(function: F) -> F:
    """Make `function` an entry point: called from Python, compiled when it pays."""
    kernels.append(Kernel(function))
    return cast(F, kernels[-1])


def for_each(
    function: Callable[[*Fixed, int], int],
) -> Callable[[*Fixed], Callable[[Any, int], int]]:
    """Make a kernel of ``function(*fixed, item)``, which returns its work.

    Given the fixed arguments, the result is a call for `work_through`.
    """
    code = _loop.__code__.replace(co_filename=function.__code__.co_filename)
    names = {"__name__": function.__module__, "_body": function}
    loop = kernel(FunctionType(code, names, function.__name__))
    return lambda *fixed: functools.partial(loop, fixed)


_body: Any = None  # each copy of `_loop` has its own


def _loop(fixed: tuple[Any, ...], items: Any, quota: int) -> int:
    done = 0
    while done < len(items) and quota > 0:
        quota -= _body(*fixed, items[done])
        done += 1
    return done


def highest_bit(word: int) -> int:
    """Return the index of the highest set bit; one instruction when compiled."""
    return word.bit_length() - 1


def prefetch(array: Any, index: int) -> None:
    """Ask, when compiled, for an item to be cached. Any index is harmless."""


@contextmanager
def recording() -> Iterator[dict[tuple["Kernel", Layout], tuple[Any, ...]]]:
    """Run this thread's kernels uncompiled, and collect arguments of each layout."""
    _recorder.calls = {}
    try:
        yield _recorder.calls
    finally:
        del _recorder.calls


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.name = function, f"{function.__name__}_{_DIGEST}"
        self.compiled: dict[Layout, Callable[..., Any]] = {}
        self._latest: dict[tuple[type, ...], Callable[..., Any]] = {}
        self.seconds = 0.0  # uncompiled
        self.__doc__ = function.__doc__

    def __call__(self, *args: Any) -> Any:
        if hasattr(_recorder, "calls"):
            _recorder.calls.setdefault((self, layout_of(args)), args)
            return self.function(*map_leaves(_as_memoryview, args))
        if mode == "always" or (mode == "auto" and (self.compiled or self._pays(args))):
            # Compiled code checks what is inside its arguments before it runs.
            if known := self._latest.get(kinds := tuple(map(type, args))):
                try:
                    return known(*args)
                except (TypeError, ValueError):  # `suppress` would slow every call
                    pass
            if compiled := self.build(args):
                self._latest[kinds] = compiled
                return compiled(*args)
        return self._run_plain(args)

    def build(self, args: tuple[Any, ...]) -> Callable[..., Any] | None:
        """Compile or load the kernel for such arguments. Return None if that fails."""
        layout = layout_of(args)
        with _lock:
            if layout not in self.compiled and (native := _native()):
                with _or_uncompiled(f"Numba cannot compile {self.function.__name__}"):
                    if not native.is_cached(self.function, self.name):
                        _announce(self._cost)
                    built = native.build(self.function, self.name, args, self._steps)
                    self.compiled[layout] = built
        return self.compiled.get(layout)

    def _run_plain(self, args: tuple[Any, ...]) -> Any:
        global _interpreted_seconds
        began = time.thread_time()  # without the wait for other threads
        result = self.function(*map_leaves(_as_memoryview, args))
        elapsed = time.thread_time() - began
        self.seconds += elapsed
        _interpreted_seconds += elapsed
        cost_model.note_plain_run(self.function, elapsed)
        if mode == "auto" and _numba_in_use:
            self._disk[1].update(self.seconds)
        return result

    def _pays(self, args: tuple[Any, ...]) -> bool:
        size = longest(args)
        is_worth_asking = size >= LARGE_ARRAY or _interpreted_seconds > PATIENCE
        if not ((_numba_in_use or is_worth_asking) and _native()):
            return False
        (is_cached, run_times), left = self._disk, cost_model.pass_seconds(size)
        if is_cached:
            return True
        trust = min(1.0, self.seconds / (_SAMPLE * self._cost))
        left = max(left, trust * cost_model.seconds_left(self.function))
        # The job in hand counts half, or one that is nearly done would stop to compile.
        so_far = self.seconds - cost_model.seconds_in_hand(self.function) / 2
        return max(left, so_far + _HABIT * run_times.earlier) > self._cost

    @functools.cached_property
    def _steps(self) -> dict[Callable[..., Any], bool]:
        """Find the functions that the kernel reaches, and whether each is inlined."""
        found = [self.function]
        for function in found:
            named = map(function.__globals__.get, function.__code__.co_names)
            new = (f for f in named if isinstance(f, FunctionType) and f not in found)
            found += [f for f in new if f not in (highest_bit, prefetch)]
        return {function: function not in _called for function in found[1:]}

    @functools.cached_property
    def _cost(self) -> float:
        return cost_model.compile_seconds([self.function, *self._steps])

    @functools.cached_property
    def _disk(self) -> tuple[bool, cost_model.RunTimeFile]:
        """Whether the kernel is in the cache, and its run times there."""
        if native := _native():
            with _or_uncompiled("Numba's cache cannot be used"):
                path = native.cache_file(self.function, self.name)
                times = cost_model.RunTimeFile(path and path.with_suffix(".seconds"))
                return native.is_cached(self.function, self.name), times
        return False, cost_model.RunTimeFile(None)


def _native() -> Any:
    """Return the module that compiles, or None if there is to be no compiling."""
    global _numba_in_use
    if _numba_is_broken:
        return None
    with _lock, _or_uncompiled("Numba cannot be imported"):
        from . import numba_binding as native

        if native.is_off():
            return None
        if not _numba_in_use:
            native.register_instructions(highest_bit, prefetch)
            _numba_in_use = True
        return native
    return None


@contextmanager
def _or_uncompiled(failure: str) -> Iterator[None]:
    """Give up compiling on any error, as a clash of versions can raise anything."""
    global _numba_is_broken
    try:
        yield
    except Exception as error:
        was_broken, _numba_is_broken = _numba_is_broken, True
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        if not was_broken:
            warn(
                f"{failure} ({cause}), so nx_cft runs uncompiled. The results are the "
                "same, but large graphs take far longer. Install a Numba that supports "
                "this nx_cft, NumPy and Python"
            )


def _announce(seconds: float) -> None:
    """Say once why there is a wait, to someone at a terminal or a notebook."""
    global _compile_seconds
    is_first = _compile_seconds < _NOTICEABLE <= _compile_seconds + seconds
    _compile_seconds += seconds
    with suppress(AttributeError, OSError, ValueError):  # the stream may be gone
        if is_first and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            sys.stderr.write(
                "nx_cft is compiling, which takes some seconds. The result is cached, "
                "so later runs start at once.\n"
            )
            sys.stderr.flush()


def _as_memoryview(value: Any) -> Any:
    """Index twice as fast as arrays, with Python integers that cannot wrap."""
    if isinstance(value, np.ndarray):
        return value.data
    return value.item() if isinstance(value, np.generic) else value
