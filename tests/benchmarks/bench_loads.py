"""Link loads under every fault, and the memory of a report."""

import json
import random
import subprocess
import sys
from functools import partial
from itertools import permutations
from pathlib import Path

import networkx as nx
import topohub

import nx_cft
from tests import graphs

from .bench_reports import quietly
from .inputs import instances
from .inputs.shapes import lattice, scattered, two_way
from .measure import best_times, dijkstra, peak_bytes, table

PEERS = {  # pyNTM pins an old NetworkX, so `tox -e pyntm` gives it an environment
    "pyNTM": Path(__file__).parents[2] / ".tox" / "pyntm" / "bin" / "python",
    "NetGraph": Path(sys.executable),
}


def among_zones(G, count):
    rng = random.Random(0)
    zones = rng.sample(sorted(nx.descendants(G, next(iter(G)))), count)
    return [(*pair, rng.random()) for pair in permutations(zones, 2)]


def load_cases(options):
    """Yield a name, a graph, its demand, and its `weight` option."""
    G = graphs.in_groups(graphs.backbone(3356))
    everyone = dict.fromkeys(permutations(G, 2), 1)
    yield "AS 3356, all pairs", G, everyone, "dist"
    yield "the same in hops", G, everyone, None
    for path in options.files:
        if "demand" in (G := instances.load(path)).graph:
            yield path.name.split(".")[0], G, G.graph["demand"], "weight"
    n = int(20_000 * options.scale)
    G = graphs.in_groups(graphs.road(n))
    yield "road, 100 zones", G, among_zones(G, 100), "weight"
    yield (
        "road, everyone to 3 sites",
        G,
        [(v, t) for v in G for t in (0, 1, 2)],
        "weight",
    )
    D = two_way(G)
    yield "road, two-way, 30 zones", D, among_zones(D, 30), "weight"
    for *_, data in list(G.edges(data=True))[::20]:
        data["weight"] = 0.0
    yield "road, 5% of length 0, 30 zones", G, among_zones(G, 30), "weight"
    G = scattered(graphs.road(n))
    yield "road, scattered, 30 zones", G, among_zones(G, 30), "weight"
    G = graphs.in_groups(graphs.with_weights(lattice(n // 10, 10)))
    yield "strip, 10 wide, 10 zones", G, among_zones(G, 10), "weight"
    G = graphs.in_groups(lattice(50, 50))
    yield "grid in hops, 20 zones", G, among_zones(G, 20), None
    G = graphs.in_groups(graphs.with_weights(nx.cycle_graph(2000)))
    yield "ring, 10 zones", G, among_zones(G, 10), "weight"


@table
def loads(options):
    """A load report on every color, in NetworkX Dijkstras for each distinct target."""
    for name, G, demand, weight in load_cases(options):
        sources = random.Random(0).choices([row[0] for row in demand], k=5)
        searches = [dijkstra(G, source, weight) for source in sources]
        report = quietly(nx_cft.cft_load_report, G, demand, capacity=100, weight=weight)
        five, seconds = best_times(lambda s=searches: [call() for call in s], report)
        yield {
            "job": name,
            "nodes": len(G),
            "Dijkstras a target": 5 * seconds / five / len({row[1] for row in demand}),
            "peak MB": peak_bytes(report) / 1e6,
        }


def simulated(peer, *job):
    """Return a peer's seconds and loads, or why it would not run."""
    script = Path(__file__).parent / "peers" / "simulate.py"
    if not PEERS[peer].exists():
        return "not run: it needs tox -e pyntm"
    command = [PEERS[peer], script, peer]
    done = subprocess.run(
        command, input=json.dumps(job), capture_output=True, text=True
    )
    if done.returncode:
        return f"not run: {done.stderr.splitlines()[-1]}"
    return json.loads(done.stdout.splitlines()[-1])


@table
def load_peers(options):
    """Every color of backbones with their own traffic, against a simulation of each."""
    for name, weight in [("geant", "km"), ("germany50", "km"), ("germany50", None)]:
        G = nx.node_link_graph(topohub.get(f"sndlib/{name}"), edges="edges")
        edges = list(graphs.in_groups(G).edges(data=True))
        for *_, data in edges:
            data["km"] = round(data["dist"])  # as the peers' costs are integers
        demand = [
            (s, *rest) for s, row in G.graph["demands"].items() for rest in row.items()
        ]
        colors = list(nx_cft.color_classes(G))
        job = (
            [(str(u), str(v), data.get(weight, 1)) for u, v, data in edges],
            [(str(s), str(t), volume) for s, t, volume in demand],
            [
                [i for i, edge in enumerate(edges) if edge[2]["color"] == c]
                for c in colors
            ],
        )
        report = partial(nx_cft.cft_load_report, G, demand, weight=weight)
        (seconds,) = best_times(report, rounds=30)
        arcs = [arc for u, v, _ in edges for arc in [(u, v), (v, u)]]
        ours = [
            nx_cft.cft_link_loads(G, demand, fault=c, weight=weight) for c in colors
        ]
        peak = report().links[0].worst_load
        for peer in PEERS:
            ratio = gap = found = simulated(peer, *job)
            if not isinstance(found, str):
                ratio = found[0] / seconds
                gap = (100 / peak) * max(
                    abs(load - own[arc])
                    for own, theirs in zip(ours, found[1], strict=True)
                    for arc, load in zip(arcs, theirs, strict=True)
                )
            yield {
                "graph": f"{name}, {weight or 'hops'}",
                "peer": peer,
                "faults": len(colors),
                "times faster": ratio,
                "greatest difference, % of the peak load": gap,
            }


STAR = """
import resource, time, networkx as nx, nx_cft
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
G, began = nx.star_graph({edges}), time.perf_counter()
try:
    result = nx_cft.{call}, single_faults="edges", max_faults=2, top={top})
    result = f"{{len(result.faults):,}} rows"
except MemoryError as error:
    result = "MemoryError" + ", which names top" * ("top" in str(error))
with open("/proc/self/status") as status:
    (peak,) = [line.split()[1] for line in status if line.startswith("VmHWM")]
print(time.perf_counter() - began, peak, result)
"""


@table
def top(options):
    """Every pair of edges of a star of 6,000, in a new process that may take 4 GB."""
    for name, call, rows in [
        ("access", "cft_access_report(G, 0", 100),
        ("access", "cft_access_report(G, 0", None),
        ("demand", "cft_demand_report(G, [(0, v) for v in G]", 100),
        ("load", "cft_load_report(G, [(v, 0) for v in G], capacity=0.5", 100),
    ]:
        for edges in (
            600,
            int(6000 * options.scale),
        ):  # the first fills the compile cache
            script = STAR.format(edges=edges, call=call, top=rows)
            printed = subprocess.check_output([sys.executable, "-c", script], text=True)
        seconds, peak, result = printed.strip().split(maxsplit=2)
        yield {
            "report": f"{name}, top={rows}",
            "seconds": float(seconds),
            "peak MB": int(peak) / 1e3,
            "result": result,
        }
