"""First calls, in fresh processes."""

import os
import pickle
import random
import subprocess
import sys
import tempfile
from itertools import permutations
from pathlib import Path

import networkx as nx

from tests import graphs

from .inputs.shapes import lattice
from .measure import table

ROOT = Path(__file__).parents[2]


def seconds(job, cache, calls=1):
    """Return the time of each call of a job in one new process."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "job")).write_bytes(pickle.dumps(job))
        script = Path(__file__).parent / "peers" / "first_call.py"
        variables = {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-W", "ignore", script, path, str(calls)]
        printed = subprocess.check_output(command, env=os.environ | variables)
    return list(map(float, printed.split()))


def first_jobs(scale):
    def road(n):
        return graphs.in_groups(graphs.road(int(n * scale)))

    def zones(G, count):
        return random.Random(0).sample(sorted(nx.descendants(G, 0)), count)

    rules = {"weight": "weight"}
    for n in 300, 10_000, 60_000, 100_000:
        yield f"preserver, {n:,} nodes", ("cft_distance_preserver", (road(n), 0), rules)
    G = road(20_000)
    yield "access, 20,000 nodes", ("cft_access_report", (G, zones(G, 30)), rules)
    G = road(5000)
    demand = list(permutations(zones(G, 10), 2))
    yield "demand, 5,000 nodes, 10 zones", ("cft_demand_report", (G, demand), rules)
    stretched = {"stretch": 1.25, **rules}
    yield "stretch, 1,000 nodes", ("cft_distance_preserver", (road(1000), 0), stretched)
    G, rng = lattice(60, 60), random.Random(0)
    for *_, data in G.edges(data=True):
        data["color"] = rng.randrange(500)
    pair = "cft_single_pair_preserver", (G, 0, 1525), {"max_faults": 3}
    yield "one pair, 3 faults", pair


@table
def startup(options):
    """Seconds for the first call in a new process, on road graphs and a grid."""
    with tempfile.TemporaryDirectory() as full:
        (precompiling,) = seconds(("precompile", (), {"n_jobs": 2}), full)
        for name, job in first_jobs(options.scale):
            with tempfile.TemporaryDirectory() as cache:
                runs = [seconds(job, cache)[0] for _ in range(6)]
            first, *later = seconds(job, full, calls=3)
            row = {
                "job": name,
                "empty cache": runs[0],
                "sixth run": runs[-1],
                "full cache": first,
                "called again": min(later),
            }
            yield row
    yield dict.fromkeys(row, "") | {
        "job": "precompile(n_jobs=2)",
        "empty cache": precompiling,
    }
