"""Call the HiGHS solver so that Ctrl-C can stop it.

Python cannot interrupt HiGHS, but it can kill a process. So a problem that is
not solved in a moment goes to a child process, which runs this file.
"""

import pickle
import subprocess
import sys
import time
from typing import Any

import numpy as np

_MOMENT = 1.0  # seconds


def cheapest_cover(matrix: Any, cost: Any, seconds: float) -> tuple[Any, float, bool]:
    """Find the cheapest 0/1 vector x with ``matrix @ x >= 2``.

    Returns the best one found or None, a lower bound on the cost, and whether
    the two meet.
    """
    deadline = time.monotonic() + seconds
    result = _solve(matrix, cost, min(seconds, _MOMENT))
    if result[2] or deadline - time.monotonic() < 2 * _MOMENT:
        return result
    left = deadline - time.monotonic()
    try:
        child = subprocess.run(
            [sys.executable, "-P", __file__],
            input=pickle.dumps((matrix, cost, left - _MOMENT)),
            capture_output=True,
            check=True,
            timeout=left + _MOMENT if left < 1e6 else None,  # HiGHS can overrun
        )
        return pickle.loads(child.stdout)
    except subprocess.TimeoutExpired:
        return result
    except (OSError, TypeError, subprocess.CalledProcessError, pickle.UnpicklingError):
        return _solve(matrix, cost, deadline - time.monotonic())


def _solve(matrix: Any, cost: Any, seconds: float) -> tuple[Any, float, bool]:
    from scipy.optimize import milp

    if seconds <= 0:
        return None, 0.0, False
    # The solver's tolerances are absolute.
    unit = max(cost[cost > 0].min(), cost.max() / 1e9) if cost.any() else 1.0
    result = milp(
        cost / unit,
        integrality=1,
        bounds=(0, 1),
        constraints=(matrix.astype(float), 2, np.inf),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    chosen = None if result.x is None else result.x > 0.5
    if chosen is not None and (matrix @ chosen.astype(int) < 2).any():
        chosen = None
    bound = max(0.0, result.mip_dual_bound or 0.0) * unit
    return chosen, float(bound), result.status == 0 and chosen is not None


if __name__ == "__main__":
    pickle.dump(_solve(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
