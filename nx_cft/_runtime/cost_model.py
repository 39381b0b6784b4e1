"""Guess how long a kernel has still to run, and how long it would take to compile."""

import functools
import timeit
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

Function = Callable[..., Any]

# The time to compile, as measured, in units of `_pace`.
_PER_KERNEL, _PER_FUNCTION, _PER_INSTRUCTION = 70, 10, 1
_PER_ITEM = 0.0035  # and of a plain kernel's pass over an array

_stages: list["Stage"] = []


class Stage:
    """Work of which a known share is `done`."""

    def __init__(self) -> None:
        self.done = 0.0
        self.seconds: dict[Function, float] = defaultdict(float)


@contextmanager
def stage() -> Iterator[Stage]:
    _stages.append(new := Stage())
    try:
        yield new
    finally:
        _stages.remove(new)


def note_plain_run(kernel: Function, seconds: float) -> None:
    for each in tuple(_stages):
        each.seconds[kernel] += seconds


def seconds_in_hand(kernel: Function) -> float:
    """Return what the kernel has taken of the stages that are under way."""
    return max((each.seconds[kernel] for each in tuple(_stages)), default=0.0)


def seconds_left(kernel: Function) -> float:
    """Scale that up to the rest of those stages."""
    begun = [each for each in tuple(_stages) if each.done > 0]
    return max((s.seconds[kernel] * (1 / s.done - 1) for s in begun), default=0.0)


def pass_seconds(items: int) -> float:
    return items * _PER_ITEM * _pace()


def compile_seconds(found: list[Function]) -> float:
    """It grows with the code of a kernel, and of all the functions that it reaches."""
    instructions = sum(_instructions(function.__code__.co_code) for function in found)
    units = _PER_KERNEL + _PER_FUNCTION * len(found) + _PER_INSTRUCTION * instructions
    return units * _pace()


@functools.cache
def _pace() -> float:
    """Return the seconds of a short loop, since compiling is mostly Python too."""
    return min(timeit.repeat("n += 3 & n", "n = 1", number=25_000, repeat=3))


def _instructions(code: bytes) -> int:
    return sum(map(bool, code[::2]))  # the others are Python's own scratch space


class RunTimeFile:
    """The seconds that a kernel has run uncompiled in any process, kept in a file."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._written, self.earlier = path, 0.0, 0.0
        with suppress(OSError, ValueError):
            self.earlier = sum(map(float, path.read_bytes().split())) if path else 0.0

    def update(self, seconds: float) -> None:
        """Note this process's total, if it has grown by much."""
        if self._path and seconds > 1.25 * self._written + 0.005:
            with suppress(OSError), self._path.open("a") as file:
                file.write(f"{seconds - self._written:.3f}\n")
            self._written = seconds
