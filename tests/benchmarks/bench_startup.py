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

from .inputs.shapes import all_shapes, lattice
from .measure import table

ROOT = Path(__file__).parents[2]


def seconds(job, cache, package=ROOT, calls=1):
    """Return the time of each call of a job in one new process."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "job")).write_bytes(pickle.dumps(job))
        script = Path(__file__).parent / "peers" / "first_call.py"
        variables = {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(package.resolve())}
        command = [sys.executable, "-W", "ignore", script, path, str(calls)]
        printed = subprocess.check_output(command, env=os.environ | variables)
    return list(map(float, printed.split()))


def _cold(job, package):
    with tempfile.TemporaryDirectory() as cache:
        return seconds(job, cache, package)[0]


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
            row = {"job": name}
            with tempfile.TemporaryDirectory() as cache:
                runs = [seconds(job, cache)[0] for _ in range(6)]
            row["empty cache"] = runs[0]
            if release := options.release:
                # The better of two each, in turn, since the machine's speed drifts.
                old, new, again = (_cold(job, p) for p in (release, ROOT, release))
                row["empty cache"] = min(runs[0], new)
                row["/ the release's"] = row["empty cache"] / min(old, again)
            first, *later = seconds(job, full, calls=3)
            yield row | {
                "sixth run": runs[-1],
                "full cache": first,
                "called again": min(later),
            }
    yield dict.fromkeys(row, "") | {
        "job": "precompile(n_jobs=2)",
        "empty cache": precompiling,
    }


def warm_jobs(scale):
    shapes, rng = all_shapes(int(100_000 * scale)), random.Random(0)
    for name in "road, groups of 3", "road, scattered", "grid, groups of 3", "ring":
        G, rules = shapes[name][0](), {"weight": shapes[name][1]}
        yield name, ("cft_distance_preserver", (G, 0), rules)
    G, rules = shapes["road, groups of 3"][0](), {"weight": "weight"}
    yield "impact, road", ("cft_fault_impact", (G, 0), rules)
    yield "reachability, road", ("cft_reachability_preserver", (G, 0), {})
    rules = {"stretch": 1.25, **rules}
    pair = G, *rng.sample(list(G), 2)
    yield "stretch, one pair, road", ("cft_single_pair_preserver", pair, rules)
    G = graphs.in_groups(graphs.road(int(10_000 * scale)))
    pairs = [rng.sample(list(G), 2) for _ in range(20)]
    yield "stretch, 20 pairs, 10,000", ("cft_pairwise_preserver", (G, pairs), rules)
    yield "stretch, a source, 10,000", ("cft_distance_preserver", (G, 0), rules)


@table
def warm(options):
    """Seconds for a call once all is compiled, beside the release's."""
    with tempfile.TemporaryDirectory() as cache:
        for name, job in warm_jobs(options.scale) if options.release else []:
            turns = [seconds(job, cache, p, 3) for p in (ROOT, options.release) * 2]
            new, old = min(turns[0] + turns[2]), min(turns[1] + turns[3])
            yield {"job": name, "seconds": new, "/ the release's": new / old}
