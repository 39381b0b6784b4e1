"""Run a task for each source: in turn or through joblib, with a progress bar."""

import math
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .arguments import map_leaves
from .outlook import Stage, stage

T = TypeVar("T")

#: The most work in one kernel call: about a tenth of a second, compiled.
LONGEST_SLICE = 1 << 23


class _CancelledError(Exception):
    """Ends a task whose caller has gone away."""


class Pulse:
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
        return Pulse, ()  # in another process there is no one to talk to

    def hold_back(self, horizon: float) -> None:
        """Let only the tasks up to `horizon` start."""
        with self._changed:
            self._horizon = horizon
            self._changed.notify_all()

    def await_turn(self, task: int) -> None:
        with self._changed:
            self._changed.wait_for(lambda: task <= self._horizon)
        self.beat(task, 0.0)

    def beat(self, task: int, share: float) -> None:
        """Say that `share` of a task is done."""
        if self.cancelled:
            raise _CancelledError
        with self._lock:
            step = share - self._shares.get(task, 0.0)
            self._shares[task] = share
            self.stage.done += step / self.tasks
            if self._bar is not None:
                self._bar.update(min(step, self._bar.total - self._bar.n))


Beat = Callable[[float], None]


def silent(share: float) -> None:
    """Stand in for a `Beat` where no one listens."""


def part_of(beat: Beat, first: float, last: float) -> Beat:
    """Return the `Beat` of a stage that fills that range of a task."""
    return lambda share: beat(first + share * (last - first))


def forward_only(beat: Beat) -> Beat:
    """Return the `Beat` of a task that may have to give up some of its work."""
    furthest = 0.0

    def call(share: float) -> None:
        nonlocal furthest
        furthest = max(furthest, share)
        beat(furthest)

    return call


def slices(size: int) -> Iterator[int]:
    """Yield growing budgets of work, for a graph of the given `size`.

    Between kernel calls Python sees Ctrl-C and the compile switch can act. No
    budget is much below `size`, so a pass over the graph per call stays cheap.
    """
    budget = size // 2 + 1000
    while True:
        yield min(budget, max(LONGEST_SLICE, size // 2))
        budget = min(2 * budget, 1 << 40)


def work_through(
    call: Callable[[Any, int], int], items: Any, size: int, beat: Beat
) -> None:
    """Repeat ``call(the items left, a budget)``, which returns how many it did."""
    done, budgets = 0, slices(size)
    with stage() as work:
        while done < len(items):
            done += call(items[done:], next(budgets))
            work.done = done / len(items)
            beat(work.done)


class Workers(NamedTuple):
    """The `n_jobs` and `progress` options."""

    n_jobs: int | None = None
    progress: bool = False

    @classmethod
    def checked(cls, n_jobs: int | None, progress: bool) -> "Workers":
        if n_jobs is not None and (
            not isinstance(n_jobs, int | np.integer) or n_jobs == 0
        ):
            raise ValueError(
                f"n_jobs must be None or a nonzero integer, not {n_jobs!r}"
            )
        return cls(None if n_jobs is None else int(n_jobs), progress)

    @contextmanager
    def pulse(self, total: int, unit: str = "sources") -> Iterator[Pulse]:
        """Show a bar for `total` tasks, if asked to, and stop them on the way out."""
        bar = None
        if self.progress:
            from tqdm.auto import tqdm

            layout = "{l_bar}{bar}| {n:.2f}/{total} {unit} [{elapsed}<{remaining}]"
            bar = tqdm(total=total, unit=unit, bar_format=layout, miniters=0)
        pulse = Pulse(bar)
        try:
            yield pulse
        finally:
            pulse.cancelled = True
            if bar is not None:
                bar.close()

    def map(
        self,
        task: Callable[[Any, Any, Beat], T],
        shared: tuple[Any, ...],
        items: Sequence[Any],
        unit: str = "sources",
    ) -> Iterator[T]:
        """Yield ``task(shared, item, beat)`` for each item, in order.

        `shared` is a tuple of arrays, plain values and more such tuples.
        """
        with self.pulse(len(items), unit) as pulse, stage() as pulse.stage:
            pulse.tasks = len(items)
            count = self.threads() if len(items) > 1 else 1
            if count == 1:
                results: Iterable[T] = (
                    task(shared, item, partial(pulse.beat, i))
                    for i, item in enumerate(items)
                )
            else:
                found = _through_joblib(task, shared, items, pulse, count)
                results = (map_leaves(_plain, result) for result in found)
            for i, result in enumerate(results):
                pulse.beat(i, 1.0)
                yield result

    def threads(self) -> int:
        """Return how many tasks run at once."""
        if self.n_jobs is None and "joblib" not in sys.modules:
            return 1  # no `parallel_config` can be in force
        from joblib.parallel import get_active_backend

        # joblib's own count asks its default backend, which a pool worker may not use.
        backend, _ = get_active_backend(prefer="threads")
        return int(
            backend.effective_n_jobs(self.n_jobs or get_active_backend()[1] or 1)
        )


@contextmanager
def progress_of_one(progress: bool) -> Iterator[Beat]:
    """Show a bar, if asked to, for work that is a single task."""
    with Workers(1, progress).pulse(1) as pulse:
        yield partial(pulse.beat, 0)
        pulse.beat(0, 1.0)


def _through_joblib(
    task: Callable[[Any, Any, Beat], T],
    shared: tuple[Any, ...],
    items: Sequence[Any],
    pulse: Pulse,
    count: int,
) -> Iterator[T]:
    from joblib.parallel import Parallel, delayed, get_active_backend

    # Dask sends an array once only if it is a direct argument of the task. In the
    # layout, a list with its place among them stands in for it.
    arrays: dict[int, Any] = {}

    def stand_in(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return value
        arrays[id(value)] = value
        return [list(arrays).index(id(value))]

    layout = map_leaves(stand_in, shared)
    calls = (
        delayed(_run)(task, layout, pulse, i, item, *arrays.values())
        for i, item in enumerate(items)
    )
    if not get_active_backend(prefer="threads")[0].supports_return_generator:
        with Parallel(count) as parallel:  # in batches, so that results do not pile up
            while batch := list(islice(calls, 4 * count)):
                yield from parallel(batch)
        return
    results = Parallel(count, prefer="threads", return_as="generator")(calls)
    try:
        for i, result in enumerate(results):
            # While the caller merges a result, threads may not pile up more.
            pulse.hold_back(i + 2 * count)
            yield result
            pulse.hold_back(math.inf)
    except BaseException:
        # Unlike closing, this stops the tasks without a warning about lost work.
        pulse.cancelled = True
        pulse.hold_back(math.inf)
        with suppress(_CancelledError):
            results.throw(_CancelledError())
        raise


def _run(
    task: Callable[[Any, Any, Beat], T],
    layout: Any,
    pulse: Pulse,
    number: int,
    item: Any,
    *arrays: Any,
) -> T:
    pulse.await_turn(number)
    plain = [_plain(np.asarray(array)) for array in arrays]
    shared = map_leaves(lambda v: plain[v[0]] if isinstance(v, list) else v, layout)
    return task(shared, item, partial(pulse.beat, number))


def _plain(value: Any) -> Any:
    """Copy an array that came from another process read-only or unaligned."""
    is_array = isinstance(value, np.ndarray)
    return np.require(value, None, ["C", "A", "W"]) if is_array else value
