"""Run a task for each source: in turn or through joblib, with a progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .cost_model import stage
from .progress import ProgressCallback, ProgressTracker, silent

T = TypeVar("T")

#: The most work in one kernel call: about a tenth of a second, compiled.
LONGEST_SLICE = 1 << 23


def slices(size: int) -> Iterator[int]:
    """Yield growing quotas of work, for a graph of the given `size`.

    Between kernel calls Python sees Ctrl-C and the compile switch can act. No
    quota is much below `size`, so a pass over the graph per call stays cheap.
    """
    quota = size // 2 + 1000
    while True:
        yield min(quota, max(LONGEST_SLICE, size // 2))
        quota = min(2 * quota, 1 << 40)


def work_through(
    call: Callable[[Any, int], int],
    items: Any,
    size: int,
    on_progress: ProgressCallback = silent,
) -> None:
    """Repeat ``call(the items left, a quota)``, which returns how many it did."""
    done, quotas = 0, slices(size)
    with stage() as work:
        while done < len(items):
            done += call(items[done:], next(quotas))
            work.done = done / len(items)
            on_progress(work.done)


class Workers(NamedTuple):
    """The `n_jobs` and `progress` options."""

    n_jobs: int | None = None
    progress: bool = False

    @classmethod
    def checked(cls, n_jobs: int | None, progress: bool) -> "Workers":
        is_count = isinstance(n_jobs, int | np.integer) and n_jobs != 0
        if n_jobs is not None and not is_count:
            raise ValueError(
                f"n_jobs must be None or a nonzero integer, not {n_jobs!r}"
            )
        return cls(None if n_jobs is None else int(n_jobs), progress)

    @contextmanager
    def tracker(self, total: int, unit: str = "sources") -> Iterator[ProgressTracker]:
        """Show a bar for `total` tasks, if asked to, and stop them on the way out."""
        bar = None
        if self.progress:
            from tqdm.auto import tqdm

            layout = "{l_bar}{bar}| {n:.2f}/{total} {unit} [{elapsed}<{remaining}]"
            bar = tqdm(total=total, unit=unit, bar_format=layout, miniters=0)
        tracker = ProgressTracker(bar, total)
        try:
            yield tracker
        finally:
            tracker.cancelled = True
            if bar is not None:
                bar.close()

    def map(
        self,
        task: Callable[[Any, Any, ProgressCallback], T],
        shared: tuple[Any, ...],
        items: Sequence[Any],
        unit: str = "sources",
    ) -> Iterator[T]:
        """Yield ``task(shared, item, on_progress)`` for each item, in order.

        `shared` is a tuple of arrays, plain values and more such tuples.
        """
        with self.tracker(len(items), unit) as tracker, stage() as tracker.stage:
            count = self.threads() if len(items) > 1 else 1
            if count == 1:
                results: Iterable[T] = (
                    task(shared, item, partial(tracker.update, i))
                    for i, item in enumerate(items)
                )
            else:
                from .joblib_binding import through_joblib

                results = through_joblib(task, shared, items, tracker, count)
            for i, result in enumerate(results):
                tracker.update(i, 1.0)
                yield result

    def threads(self) -> int:
        """Return how many tasks run at once."""
        if self.n_jobs is None and "joblib" not in sys.modules:
            return 1  # no `parallel_config` can be in force
        from .joblib_binding import count_jobs

        return count_jobs(self.n_jobs)


@contextmanager
def progress_of_one(progress: bool) -> Iterator[ProgressCallback]:
    """Show a bar, if asked to, for work that is a single task."""
    with Workers(1, progress).tracker(1) as tracker:
        yield partial(tracker.update, 0)
        tracker.update(0, 1.0)
