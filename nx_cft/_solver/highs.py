"""Call the HiGHS solver so that it can be stopped.

It runs in a thread of its own, so the caller's thread sees Ctrl-C, and a forked child
does not wait for workers that it never got. A linear program stops when asked to. An
integer one may not listen for half a minute, so after a moment it goes to a process,
which can be killed, and which ends when the pipe from its caller closes.
"""

import math
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .._runtime.host import python_process

#: The solver tells whole costs apart while a solution costs at most so many times their
#: greatest common divisor.
MOST_EXACT = 10**11

_MOMENT = 1.0  # seconds
_GREATEST_COST = 2.0**20  # at the solver, whose tolerances are absolute: about 1e-6

#: The best x found or None, a bound on the cost, and whether the two meet.
Solution = tuple[Any, float, bool]


class SolverError(Exception):
    """The solver ended for another reason than success or the time limit."""


def common_divisor(cost: Any) -> float:
    """Return that of whole costs, or 0 if some are not whole."""
    if (cost % 1).any() or not cost.any():
        return 0.0
    return float(math.gcd(*map(int, np.unique(cost).tolist())))


def beyond_precision(total: float, divisor: float) -> str:
    """Say why a minimum of whole costs is in doubt, if it is."""
    if not divisor or total <= MOST_EXACT * divisor:
        return ""
    return (
        "the solver tells whole numbers apart only up to a total of 10**11, so the "
        "proof is not exact; round them to a coarser unit"
    )


class Program:
    """The least ``cost @ x`` for x in [0, 1]. It may gain rows between two solves."""

    def __init__(self, cost: Any, is_whole: Any) -> None:
        import highspy

        self._columns, self._rows = (cost, is_whole), list[Any]()
        self._unit, greatest = common_divisor(cost), float(cost.max(initial=0)) or 1.0
        if greatest > self._unit * _GREATEST_COST:
            unit = self._unit or 1.0
            exponent = math.frexp(greatest / unit)[1]
            self._unit = math.ldexp(unit, exponent) / _GREATEST_COST
        size, columns = len(cost), np.arange(len(cost), dtype=np.int32)
        self._is_whole, self._highs = bool(np.any(is_whole)), highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("mip_rel_gap", 0.0)
        self._highs.addVars(size, np.zeros(size), np.ones(size))
        self._highs.changeColsCost(size, columns, cost / self._unit)
        kinds = np.full(size, is_whole, np.uint8)
        self._highs.changeColsIntegrality(size, columns, kinds)
        self._highs.HandleUserInterrupt = True

    def add_rows(self, matrix: Any, least: Any, most: Any) -> "Program":
        """Bound ``matrix @ x``, for a CSR matrix."""
        self._rows.append((matrix, least, most))
        rows = matrix.shape[0]
        bounds = (np.full(rows, bound, float) for bound in (least, most))
        entries = matrix.indptr[:-1], matrix.indices, matrix.data.astype(float)
        self._highs.addRows(rows, *bounds, matrix.nnz, *entries)
        return self

    def minimize(
        self, seconds: float, waiting: Callable[[], object] = int, start: Any = None
    ) -> Solution:
        """Solve within `seconds`, and call `waiting` about once a second meanwhile."""
        process = python_process("-c", f"import {__name__} as m; m._serve()")
        if not self._is_whole or process is None or seconds < 3 * _MOMENT:
            return self._solve(seconds, waiting, start)
        deadline = time.monotonic() + seconds
        if (first := self._solve(_MOMENT, waiting, start))[2]:
            return first
        start = start if first[0] is None else first[0]
        job = self._columns, self._rows, deadline - time.monotonic() - _MOMENT, start
        with suppress(OSError, EOFError):  # the process cannot start, or has crashed
            return _in_process(process, job, deadline, waiting) or first
        return self._solve(deadline - time.monotonic(), waiting, start)

    def _solve(
        self, seconds: float, waiting: Callable[[], object], start: Any
    ) -> Solution:
        from highspy import HighsModelStatus as Status

        if seconds <= 0:
            return None, 0.0, False
        if not (highs := self._highs).getNumCol():
            return np.zeros(0), 0.0, True
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        _run(highs, waiting)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status not in (Status.kOptimal, Status.kTimeLimit):  # each has a solution
            raise SolverError(highs.modelStatusToString(status))
        solved, found = status == Status.kOptimal, highs.getSolution()
        relaxed = solved and highs.getObjectiveValue()
        bound = info.mip_dual_bound if self._is_whole else relaxed
        x = np.array(found.col_value) if found.value_valid else None
        return x, max(0.0, bound) * self._unit, solved


def _run(highs: Any, waiting: Callable[[], object]) -> None:
    """However the wait ends, leave only after HiGHS has: it would abort the exit."""
    done = threading.Event()

    def solve() -> None:
        try:
            highs.run()
        finally:
            done.set()

    thread = threading.Thread(target=solve)
    try:
        thread.start()
        while not done.wait(1.0):
            waiting()
    except BaseException:
        highs.cancelSolve()
        raise
    finally:
        if thread.ident is not None:
            thread.join()


def _in_process(
    process: dict[str, Any], job: Any, deadline: float, waiting: Callable[[], object]
) -> Solution | None:
    """Return None if the solver overruns its limit."""
    pipes: Any = {"stdin": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "job")).write_bytes(pickle.dumps(job))
        process["args"].append(path)
        with subprocess.Popen(**process, **pipes) as child:
            try:
                while child.poll() is None:
                    if time.monotonic() > deadline + _MOMENT:
                        return None
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(1.0)
                    waiting()
            finally:
                child.kill()
        return pickle.loads(path.with_name("answer").read_bytes())


def _serve() -> None:
    def end_with_caller() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=end_with_caller, daemon=True).start()
    path = Path(sys.argv[1])
    columns, rows, seconds, start = pickle.loads(path.read_bytes())
    program = Program(*columns)
    for part in rows:
        program.add_rows(*part)
    answer = program._solve(seconds, int, start)
    path.with_name("answer").write_bytes(pickle.dumps(answer))
