"""A real Ctrl-C, in jobs that would take hours on one pair, edge or trial."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

SCRIPT = """
import os, random, signal, networkx as nx, nx_cft
from nx_cft._runtime import compile
signal.signal(signal.SIGINT, signal.default_int_handler)
G, rng = nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 60)), random.Random(0)
for *_, data in G.edges(data=True):
    data.update(color=rng.randrange(200), weight=1 + rng.random())
run, compile.mode = compile.Kernel.__call__, "always"
assert "{kernel}" in [kernel.function.__name__ for kernel in compile.kernels]

def call(kernel, *args):
    if kernel.function.__name__ == "{kernel}":
        kernel.build(args)
        print("running", flush=True)
    return run(kernel, *args)

compile.Kernel.__call__ = call
try:
    nx_cft.{job}
except KeyboardInterrupt:
    print("stopped", len(nx_cft.cft_distance_preserver(G, 0, weight="weight")))
"""
JOBS = {
    "serve": "cft_single_pair_preserver(G, 0, 3599, max_faults=4, weight='weight')",
    "_study_fault_sets": "cft_access_report(G, 0, max_faults=4, top=3, n_jobs=2)",
    "anneal": "cft_capacity_plan(G, [(0, 3599), (59, 3540)], capacity=0, weight=None, "
    "max_changes=9)",
    "search_from": "cft_upgrade_plan(G, facilities=0, protect=True, n_jobs=2, "
    "cutoff=lambda *given: given[2])",
}


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("kernel", JOBS)
def test_a_signal_stops_the_call_and_the_next_one_works(kernel):
    command = [sys.executable, "-c", SCRIPT.format(kernel=kernel, job=JOBS[kernel])]
    options = {
        "stdout": subprocess.PIPE,
        "text": True,
        "cwd": Path(__file__).parents[2],
    }
    with subprocess.Popen(command, **options) as child:
        try:
            assert "running" in child.stdout.readline()
            time.sleep(0.3)  # so that the signal meets compiled code
            child.send_signal(signal.SIGINT)
            printed, _ = child.communicate(timeout=120)
        finally:
            child.kill()
    assert printed.endswith("stopped 3600\n")
