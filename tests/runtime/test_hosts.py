"""The solver and `precompile` inside other people's programs."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import scipy.sparse

import nx_cft
from nx_cft._runtime import compile as switch
from nx_cft._solver import highs
from nx_cft._solver.highs import Program, SolverError

TRIANGLE = scipy.sparse.csr_array(1 - np.eye(3))


def test_a_program_gains_rows():
    program = cover()
    x, bound, solved = program.minimize(np.inf)
    assert (x.round().tolist(), bound, solved) == ([1, 1, 0], 5, True)
    with pytest.raises(SolverError, match="nfeasible"):
        program.add_rows(TRIANGLE, 3, np.inf).minimize(np.inf)


def cover():
    return Program(np.array([2.0, 3, 4]), True).add_rows(TRIANGLE, 1, np.inf)


def test_a_child_solves_what_takes_more_than_a_moment(monkeypatch):
    monkeypatch.setattr(Program, "_solve", lambda *_: (None, 0.0, False))
    x, bound, solved = cover().minimize(np.inf)
    assert (x.round().tolist(), bound, solved) == ([1, 1, 0], 5, True)


def test_the_child_has_our_path_and_may_print(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import os; os.write(1, b'hello'); open(__file__ + '.ran', 'w').close()"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(highs, "_MOMENT", 0)
    assert cover().minimize(np.inf)[1:] == (5, True)
    assert (tmp_path / "sitecustomize.py.ran").exists()


@pytest.mark.parametrize(
    ("name", "value"),
    [("frozen", True), ("executable", "/usr/bin/qgis"), ("executable", None)],
)
def test_an_app_is_not_started_again(name, value, monkeypatch):
    started, built = [], []
    monkeypatch.setattr(sys, name, value, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **o: started.append(a or o))
    monkeypatch.setattr(switch.Kernel, "build", lambda kernel, _: built.append(kernel))
    monkeypatch.setattr(highs, "_MOMENT", 0)
    assert cover().minimize(np.inf)[1:] == (5, True)
    nx_cft.precompile(n_jobs=2)
    assert not started
    assert set(built) == set(switch.kernels)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_solve_in_a_forked_child(run_python):
    """HiGHS gets the threads that it would start on a larger machine."""
    script = """
        import multiprocessing, time, numpy as np, scipy.sparse
        from nx_cft._solver.highs import Program
        rows = np.random.default_rng(0).random((80, 30)) < 0.15
        matrix = scipy.sparse.csr_array(rows[rows.any(axis=1)])
        def job():
            program = Program(np.ones(30), True).add_rows(matrix, 1, np.inf)
            program._highs.setOptionValue("threads", 4)
            return program.minimize(50)[1:]
        expected = job()
        time.sleep(0.3)  # until its workers sleep
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply_async(job).get(60) == expected)
    """
    assert run_python(script) == "True"


HARD_PAIR = """
import highspy, random, signal, networkx as nx, nx_cft
signal.signal(signal.SIGINT, signal.default_int_handler)
G, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(16, 16)), random.Random(0)
for *_, data in G.edges(data=True):
    data["color"] = rng.sample(range(40), 2)
run = highspy.Highs.run
highspy.Highs.run = lambda self: print("solving", flush=True) or run(self)
try:
    nx_cft.cft_diverse_paths(G, 0, 255, time_limit=1e5)
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("delay", [0, 0.5, 3])
def test_ctrl_c_ends_a_solve_and_python_exits_cleanly(delay):
    options = {
        "stdout": subprocess.PIPE,
        "text": True,
        "cwd": Path(__file__).parents[2],
    }
    with subprocess.Popen([sys.executable, "-c", HARD_PAIR], **options) as child:
        try:
            assert child.stdout.readline() == "solving\n"
            time.sleep(delay)
            child.send_signal(signal.SIGINT)
            printed, _ = child.communicate(timeout=120)
        finally:
            child.kill()
    assert (printed, child.returncode) == ("stopped\n", 0)


@pytest.mark.parametrize("end", ["terminate", "kill"])
def test_the_solver_ends_with_its_caller(end):
    caller, children = psutil.Popen([sys.executable, "-c", HARD_PAIR]), []
    try:
        while not any(sum(child.cpu_times()[:2]) > 2 for child in children):
            assert caller.poll() is None
            time.sleep(0.1)
            children = caller.children()
        getattr(caller, end)()
        assert not psutil.wait_procs(children, timeout=30)[1]
    finally:
        for process in [caller, *children]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
