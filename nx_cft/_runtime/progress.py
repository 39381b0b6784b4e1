"""Let a task say how far it is, and learn when to stop."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from .cost_model import Stage


class CancelledError(Exception):
    """Ends a task whose caller has gone away."""


class ProgressTracker:
    """A task's line to its caller: it reports progress and learns when to stop."""

    def __init__(self, bar: Any = None, tasks: int = 1) -> None:
        self._bar = bar
        self.stage, self.tasks = Stage(), tasks
        self._lock = threading.Lock()
        self._shares = defaultdict[int, float](float)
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
        """Say that `share` of a task is done. Work that it gives up stays counted."""
        if self.cancelled:
            raise CancelledError
        with self._lock:
            step = max(share - self._shares[task], 0.0)
            self._shares[task] += step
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


class OverdrawnError(Exception):
    """Ends work that is of no use unless it is finished."""


class Allowance:
    """The work that is left. Unlike time, it is the same on all machines."""

    def __init__(self, work: int, on_progress: ProgressCallback = silent) -> None:
        self.left = self._total = work
        self._on_progress = on_progress

    def spend(self, work: int) -> None:
        self.left -= work
        self._on_progress(min(1.0, 1 - self.left / self._total))

    def borrow(self, work: int) -> None:
        """Spend, even beyond what is left, up to half as much again."""
        self.spend(work)
        if self.left < -self._total // 2:
            raise OverdrawnError
