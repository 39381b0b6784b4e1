"""The solver and `precompile` inside other people's programs."""

import os
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import nx_cft
from nx_cft._runtime import compile as switch
from nx_cft._solver import highs as solver_process

TRIANGLE = scipy.sparse.csr_array(1 - np.eye(3))
COVER = np.array([2.0, 3, 4]), 1, TRIANGLE, 1, np.inf


@pytest.fixture
def only_a_child_solves(monkeypatch):
    monkeypatch.setattr(solver_process, "_solve", lambda *_: (None, 0.0, False))


def test_a_child_solves_what_takes_more_than_a_moment(only_a_child_solves):
    x, bound, solved = solver_process.minimize(COVER, np.inf)
    assert (x.round().tolist(), bound, solved) == ([1, 1, 0], 5, True)
    with pytest.raises(solver_process.SolverError, match="nfeasible"):
        solver_process.minimize((*COVER[:3], 3, np.inf), np.inf)


def test_the_child_has_our_path_and_may_print(
    only_a_child_solves, tmp_path, monkeypatch
):
    (tmp_path / "sitecustomize.py").write_text(
        "import atexit, os, sys\n"
        "os.write(1, b'hello'), atexit.register(os.write, 1, b'bye')\n"
        "open(os.path.join(os.path.dirname(__file__), sys.argv[-1]), 'w').close()"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert solver_process.minimize(COVER, np.inf)[1:] == (5, True)
    assert (tmp_path / "solver").exists()


@pytest.mark.parametrize(
    ("name", "value"),
    [("frozen", True), ("executable", "/usr/bin/qgis"), ("executable", None)],
)
def test_an_app_is_not_started_again(name, value, monkeypatch):
    started, built = [], []
    monkeypatch.setattr(sys, name, value, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **o: started.append(a or o))
    monkeypatch.setattr(solver_process, "_MOMENT", 0)
    monkeypatch.setattr(switch.Kernel, "build", lambda kernel, _: built.append(kernel))
    assert solver_process.minimize(COVER, np.inf)[1:] == (5, True)
    nx_cft.precompile(n_jobs=2)
    assert not started
    assert set(built) == set(switch.kernels)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_solve_in_a_forked_child(run_python):
    """HiGHS gets the threads that it would start on a larger machine."""
    script = """
        import multiprocessing, time, numpy as np, scipy.optimize, scipy.sparse
        from nx_cft._solver.highs import minimize
        milp = scipy.optimize.milp
        scipy.optimize.milp = lambda *given, options, **more: milp(
            *given, options=options | {"threads": 4}, **more
        )
        rows = np.random.default_rng(0).random((80, 30)) < 0.15
        matrix = scipy.sparse.csr_array(rows[rows.any(axis=1)])
        def job():
            return minimize((np.ones(30), 1, matrix, 1, np.inf), 50)[1:]
        expected = job()
        time.sleep(0.3)  # until its workers sleep
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply_async(job).get(60) == expected)
    """
    assert run_python(script) == "True"


HARD_PROBLEM = """
import numpy as np, scipy.sparse
from nx_cft._engine.hitting import solver_process
rows = np.random.default_rng(0).random((3000, 400)) < 0.02
matrix = scipy.sparse.csr_array(rows[rows.any(axis=1)])
solver_process.minimize((np.ones(400), 1, matrix, 1, np.inf), 600)
"""


@pytest.mark.parametrize("end", ["terminate", "kill"])
def test_the_solver_ends_with_its_caller(end):
    psutil = pytest.importorskip("psutil")
    caller = psutil.Popen([sys.executable, "-c", HARD_PROBLEM])
    children = []
    try:
        while not any(sum(child.cpu_times()[:2]) > 2 for child in children):
            assert caller.poll() is None
            time.sleep(0.1)
            children = caller.children(recursive=True)
        busiest = max(children, key=lambda child: sum(child.cpu_times()[:2]))
        getattr(caller, end)()
        assert not psutil.wait_procs([busiest], timeout=30)[1]
    finally:
        for process in [caller, *children]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
