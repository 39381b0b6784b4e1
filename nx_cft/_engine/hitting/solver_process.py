"""Call the HiGHS solver so that it can be stopped.

Python cannot interrupt HiGHS, but it can kill a process. So a problem that is
not solved in a moment goes to a process of its own. Between it and the caller
stands a *guard* process, which kills it when time is up or when the pipe from
the caller closes, as it does however the caller ends. Both run this file.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from typing import Any

import numpy as np

_MOMENT = 1.0  # seconds

#: Costs, which of the x in [0, 1] are whole, a matrix, and bounds on ``matrix @ x``.
Program = tuple[Any, Any, Any, Any, Any]


def minimize(program: Program, seconds: float) -> tuple[Any, float, bool]:
    """Return the best x found or None, a bound on the cost, and if the two meet."""
    deadline = time.monotonic() + seconds
    result = _solve(program, min(seconds, _MOMENT))
    if result[2] or deadline - time.monotonic() < 2 * _MOMENT:
        return result
    left = deadline - time.monotonic()
    try:
        with _start("guard") as guard:
            pickle.dump((pickle.dumps((program, left - _MOMENT)), left), guard.stdin)
            guard.stdin.flush()
            return pickle.load(guard.stdout) or result
    except (OSError, EOFError, TypeError, pickle.UnpicklingError):
        return _solve(program, deadline - time.monotonic())


def _start(role: str) -> Any:
    command, pipe = [sys.executable, "-P", __file__, role], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)


def _guard() -> None:
    """Pass on the problem and the answer, which is None if time runs out."""
    problem, left = pickle.load(sys.stdin.buffer)
    with _start("solver") as solver:

        def await_caller() -> None:
            os.read(0, 1)
            solver.kill()

        threading.Thread(target=await_caller, daemon=True).start()
        try:  # HiGHS can overrun its limit
            answer, _ = solver.communicate(
                problem, left + _MOMENT if left < 1e6 else None
            )
        except subprocess.TimeoutExpired:
            answer = pickle.dumps(None)
        finally:
            solver.kill()
    sys.stdout.buffer.write(answer)


def _solve(program: Program, seconds: float) -> tuple[Any, float, bool]:
    from scipy.optimize import milp

    if seconds <= 0:
        return None, 0.0, False
    cost, is_whole, matrix, least, most = program
    # The solver's tolerances are absolute.
    unit = max(cost[cost > 0].min(), cost.max() / 1e9) if cost.any() else 1.0
    result = milp(
        cost / unit,
        integrality=is_whole,
        bounds=(0, 1),
        constraints=(matrix.astype(float), least, most),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    solved = result.status == 0
    bound = result.mip_dual_bound if np.any(is_whole) else solved and result.fun
    return result.x, float(max(0.0, bound or 0.0) * unit), solved


if __name__ == "__main__":
    if sys.argv[1] == "guard":
        _guard()
    else:
        pickle.dump(_solve(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
