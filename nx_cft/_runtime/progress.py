"""Let a task say how far it is, and learn that its caller has gone away."""

import math
import threading
from collections.abc import Callable
from typing import Any

from .cost_model import Stage


class CancelledError(Exception):
    """Ends a task whose caller has gone away."""


class ProgressTracker:
    """A task's line to its caller: it reports progress and learns when to stop."""

    def __init__(self, bar: Any = None) -> None:
        self._bar = bar
        self.stage, self.tasks = Stage(), 1
        self._lock = threading.Lock()
        self._shares: dict[int, float] = {}
        self._changed = threading.Condition()
        self._horizon = math.inf
        self.cancelled = False

    def __reduce__(self) -> tuple[Any, ...]:
        return ProgressTracker, ()  # in another process there is no one to talk to

    def hold_back(self, horizon: float) -> None:
        """Let only the tasks up to `horizon` start."""
        with self._changed:
            self._horizon = horizon
            self._changed.notify_all()

    def await_turn(self, task: int) -> None:
        with self._changed:
            self._changed.wait_for(lambda: task <= self._horizon)
        self.update(task, 0.0)

    def update(self, task: int, share: float) -> None:
        """Say that `share` of a task is done."""
        if self.cancelled:
            raise CancelledError
        with self._lock:
            step = share - self._shares.get(task, 0.0)
            self._shares[task] = share
            self.stage.done += step / self.tasks
            if self._bar is not None:
                self._bar.update(min(step, self._bar.total - self._bar.n))


ProgressCallback = Callable[[float], None]


def silent(share: float) -> None:
    """Stand in for a `ProgressCallback` where no one listens."""


def part_of(
    on_progress: ProgressCallback, first: float, last: float
) -> ProgressCallback:
    """Return the `ProgressCallback` of a stage that fills that range of a task."""
    return lambda share: on_progress(first + share * (last - first))


def forward_only(on_progress: ProgressCallback) -> ProgressCallback:
    """Return the callback of a task that may have to give up some of its work."""
    furthest = 0.0

    def call(share: float) -> None:
        nonlocal furthest
        furthest = max(furthest, share)
        on_progress(furthest)

    return call
