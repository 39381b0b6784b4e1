"""The calling process: its memory, its line to warn at, and starting another Python."""

import gc
import inspect
import mmap
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

_CONTAINER_LIMITS = [  # of Linux's control groups, which psutil does not read
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
]


def warn(message: str) -> None:
    """Warn at the caller's own line, however many libraries lie in between."""
    packages, frame = [], inspect.currentframe()
    while frame is not None:
        packages.append(frame.f_globals.get("__name__", "").partition(".")[0])
        frame = frame.f_back
    level = len(packages) - packages[::-1].index("nx_cft")
    while level < len(packages) and packages[level] in ("networkx", "contextlib"):
        level += 1  # past the decorators of a public function
    warnings.warn(message, UserWarning, stacklevel=level + 1)


def can_hold(size: int) -> bool:
    """Tell whether the process may take `size` more bytes.

    A mapping that is never touched meets the process's own limits at no cost. Those of
    the machine and of a container would show only when the process is killed.
    """
    try:
        mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()
    except (OSError, OverflowError):
        return False
    return all(size < limit for limit in _limits())


def _limits() -> Iterator[int]:
    import psutil

    yield psutil.virtual_memory().total
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # which "max" raises
            yield int(Path(path).read_text())


@contextmanager
def no_collection() -> Iterator[None]:
    """Many new objects would make Python scan the caller's graph many times."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def python_process(*arguments: str) -> dict[str, Any] | None:
    """Return the arguments of `subprocess.Popen` for a Python that imports as we do.

    In a frozen app, or a program that embeds Python, ``sys.executable`` may be that
    program, which must not be started again. Then there is none.
    """
    name = Path(sys.executable or "").name.lower()
    is_frozen = getattr(sys, "frozen", False) or "__compiled__" in globals()
    if is_frozen or not name.startswith(("python", "pypy")):
        return None
    folders = [os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)]
    variables = {**os.environ, "PYTHONPATH": os.pathsep.join(folders)}
    return {"args": [sys.executable, "-P", *arguments], "env": variables}
