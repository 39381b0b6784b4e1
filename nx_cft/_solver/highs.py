"""Call the HiGHS solver so that it can be stopped.

Python cannot interrupt HiGHS, but it can kill a process. So a problem that is
not solved in a moment goes to a process of its own. Between it and the caller
stands a *guard* process, which kills it when time is up or when the pipe from
the caller closes, as it does however the caller ends. Both run this file.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

#: The solver tells whole costs apart while a solution costs at most so many times their
#: greatest common divisor.
MOST_EXACT = 10**11

_MOMENT = 1.0  # seconds
_GREATEST_COST = 2.0**20  # at the solver, whose tolerances are absolute: about 1e-6
_ANSWER = b"\0nx_cft answer\0"  # precedes it, as anything may be printed before
_PIPES: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}

#: Costs, which of the x in [0, 1] are whole, a matrix, and bounds on ``matrix @ x``.
Program = tuple[Any, Any, Any, Any, Any]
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


def minimize(
    program: Program, seconds: float, waiting: Callable[[], object] = lambda: None
) -> Solution:
    """Solve within `seconds`, and call `waiting` about once a second meanwhile."""
    from .._runtime.host import python_process  # which a child does not need

    deadline, process = time.monotonic() + seconds, python_process(__file__, "guard")
    if process is None:
        return _solve_here(program, seconds, waiting)
    result = _solve_here(program, min(seconds, _MOMENT), waiting)
    if result[2] or (left := deadline - time.monotonic()) < 2 * _MOMENT:
        return result
    with (
        suppress(OSError, EOFError, pickle.UnpicklingError),
        subprocess.Popen(**process, **_PIPES, stderr=subprocess.DEVNULL) as guard,
    ):
        assert guard.stdin is not None
        assert guard.stdout is not None
        pickle.dump((pickle.dumps((program, left - _MOMENT)), left), guard.stdin)
        guard.stdin.flush()
        with guard.stdin:  # on an interrupt, the reading ends only once this is closed
            output = _in_thread(guard.stdout.read, waiting)
        answer = pickle.loads(output.partition(_ANSWER)[2])
        if isinstance(answer, str):
            raise SolverError(answer)
        return answer or result
    return _solve_here(program, deadline - time.monotonic(), waiting)


def _guard() -> None:
    """Pass on the problem and the answer, which is None if time runs out."""
    problem, left = pickle.load(sys.stdin.buffer)
    with subprocess.Popen(
        [sys.executable, "-P", __file__, "solver"], **_PIPES
    ) as solver:

        def await_caller() -> None:
            os.read(0, 1)
            solver.kill()

        threading.Thread(target=await_caller, daemon=True).start()
        try:  # HiGHS can overrun its limit
            answer, _ = solver.communicate(
                problem, left + _MOMENT if left < 1e6 else None
            )
        except subprocess.TimeoutExpired:
            answer = _ANSWER + pickle.dumps(None)
        finally:
            solver.kill()
    sys.stdout.buffer.write(answer)


def _solve_here(
    program: Program, seconds: float, waiting: Callable[[], object]
) -> Solution:
    """Where a process can fork, solve in a new thread.

    HiGHS keeps its workers for as long as the thread that called it. In a forked child
    they are gone, and that thread would wait for them for ever.
    """
    if not hasattr(os, "fork"):
        return _solve(program, seconds)
    return _in_thread(lambda: _solve(program, seconds), waiting)


def _in_thread(task: Callable[[], T], waiting: Callable[[], object]) -> T:
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(task())
        except BaseException as error:
            future.set_exception(error)

    (thread := threading.Thread(target=run, daemon=True)).start()
    while thread.is_alive():
        thread.join(1.0)
        waiting()
    return future.result()


def _solve(program: Program, seconds: float) -> Solution:
    from scipy.optimize import milp

    if seconds <= 0:
        return None, 0.0, False
    cost, is_whole, matrix, least, most = program
    unit, greatest = common_divisor(cost), float(cost.max(initial=0)) or 1.0
    if greatest > unit * _GREATEST_COST:
        unit = math.ldexp(unit or 1.0, math.frexp(greatest / (unit or 1.0))[1])
        cost, unit = cost / unit * _GREATEST_COST, unit / _GREATEST_COST
    else:
        cost = cost / unit
    result = milp(
        cost,
        integrality=is_whole,
        bounds=(0, 1),
        constraints=(matrix.astype(float), least, most),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if result.status > 1:  # every program here has a solution
        raise SolverError(result.message)
    solved = result.status == 0
    bound = result.mip_dual_bound if np.any(is_whole) else solved and result.fun
    return result.x, float(max(0.0, bound or 0.0) * unit), solved


if __name__ == "__main__":
    if sys.argv[1] == "guard":
        _guard()
    else:
        try:
            found: Any = _solve(*pickle.load(sys.stdin.buffer))
        except SolverError as error:
            found = str(error)
        sys.stdout.buffer.write(_ANSWER + pickle.dumps(found))
