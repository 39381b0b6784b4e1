"""Link loads under every fault."""

import json
import math
import random
import subprocess
import sys
from collections import deque
from functools import partial
from itertools import permutations
from pathlib import Path

import networkx as nx
import topohub

import nx_cft
from tests import graphs, reference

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
    G = nx.node_link_graph(topohub.get("sndlib/germany50"), edges="edges")
    yield "germany50, 20 zones", graphs.in_groups(G), among_zones(G, 20), "dist"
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


def in_a_row(calls):
    return lambda: deque((call() for call in calls), 0)


@table
def loads(options):
    """A load report on every color, in NetworkX Dijkstras."""
    for name, G, demand, weight in load_cases(options):
        times = 40 if len(G) < 100 else 1  # in a row, as in a search over plans
        sources = random.Random(0).choices([row[0] for row in demand], k=5 * times)
        searches = [dijkstra(G, source, weight) for source in sources]
        report = quietly(nx_cft.cft_load_report, G, demand, capacity=100, weight=weight)
        five, seconds = best_times(*map(in_a_row, [searches, [report] * times]))
        yield {
            "job": name,
            "nodes": len(G),
            "Dijkstras": 5 * seconds / five,
            "for each target": 5 * seconds / five / len({row[1] for row in demand}),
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
            False,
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


def netgraph_seconds(G, demand, weight):
    """Return NetGraph's mean time for a pair of colors, on lengths that are rounded."""
    colors, rng = list(nx_cft.color_classes(G)), random.Random(0)
    edges, pairs = (
        list(G.edges(data=True)),
        [{*rng.sample(colors, 2)} for _ in range(5)],
    )
    found = simulated(
        "NetGraph",
        [(str(u), str(v), max(1, round(d.get(weight, 1)))) for u, v, d in edges],
        [(str(s), str(t), volume) for s, t, volume in demand],
        [
            [i for i, e in enumerate(edges) if pair & {*reference.colors_of(e[2])}]
            for pair in pairs
        ],
        G.is_directed(),
    )
    return found if isinstance(found, str) else found[0] / len(pairs)


@table
def double_faults(options):
    """All pairs of colors, for the demands among 20 zones, with top=10. In seconds."""
    G = graphs.in_groups(graphs.backbone(3356))
    cases = [("AS 3356", G, "dist"), ("AS 3356, hops", G, None)]
    for name in "openflights", "coquimbo_streets":
        cases += [(name, G, "weight") for G in instances.from_files(options, name)]
    for name, G, weight in cases:
        demand, pairs = among_zones(G, 20), math.comb(len(nx_cft.color_classes(G)), 2)
        report = partial(
            quietly, G=G, demand=demand, weight=weight, max_faults=2, top=10
        )
        harm, loads = best_times(
            report(nx_cft.cft_demand_report), report(nx_cft.cft_load_report, capacity=5)
        )
        peer = netgraph_seconds(G, demand, weight)
        yield {
            "graph": name,
            "pairs of faults": pairs,
            "demand report": harm,
            "load report": loads,
            "in demand reports": loads / harm,
            "NetGraph (extrapolated)": peer if isinstance(peer, str) else peer * pairs,
        }
