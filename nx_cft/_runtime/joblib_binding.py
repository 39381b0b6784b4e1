"""All use of joblib, which is imported only if there may be several jobs."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs, parallel_config

from .arguments import map_leaves
from .progress import CancelledError, ProgressCallback, ProgressTracker

T = TypeVar("T")


def count_jobs(n_jobs: int | None) -> int:
    """None is what is configured. A negative one counts the cores, or the cluster's."""
    n_jobs = n_jobs or getattr(Parallel(), "n_jobs", None) or 1
    if n_jobs > 0:
        return int(n_jobs)
    with parallel_config(prefer="threads"):  # a pool worker may not use the default
        return int(effective_n_jobs(n_jobs))


def through_joblib(
    task: Callable[[Any, Any, ProgressCallback], T],
    shared: tuple[Any, ...],
    items: Sequence[Any],
    tracker: ProgressTracker,
    count: int,
) -> Iterator[T]:
    """Yield the results of `Workers.map`, from `count` jobs."""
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
        delayed(_run)(task, layout, tracker, i, item, *arrays.values())
        for i, item in enumerate(items)
    )
    try:
        parallel = Parallel(count, prefer="threads", return_as="generator")
    except ValueError:  # the backend has no generators
        with Parallel(count) as parallel:  # in batches, so that results do not pile up
            while batch := list(islice(calls, 4 * count)):
                yield from (map_leaves(_plain, result) for result in parallel(batch))
        return
    results = parallel(calls)
    try:
        for i, result in enumerate(results):
            # While the caller merges a result, threads may not pile up more.
            tracker.hold_back(i + 2 * count)
            yield map_leaves(_plain, result)
            tracker.hold_back(math.inf)
    except BaseException:
        # Unlike closing, this stops the tasks without a warning about lost work.
        tracker.cancelled = True
        tracker.hold_back(math.inf)
        with suppress(CancelledError):
            results.throw(CancelledError())
        raise


def _run(
    task: Callable[[Any, Any, ProgressCallback], T],
    layout: Any,
    tracker: ProgressTracker,
    number: int,
    item: Any,
    *arrays: Any,
) -> T:
    tracker.await_turn(number)
    plain = [_plain(np.asarray(array)) for array in arrays]
    shared = map_leaves(lambda v: plain[v[0]] if isinstance(v, list) else v, layout)
    return task(shared, item, partial(tracker.update, number))


def _plain(value: Any) -> Any:
    """Copy an array that came from another process read-only or unaligned."""
    is_array = isinstance(value, np.ndarray)
    return np.require(value, None, ["C", "A", "W"]) if is_array else value
