"""The reports for planners."""

import math
import random
import warnings
from collections import defaultdict
from functools import partial
from itertools import permutations

import networkx as nx
import numpy as np

import nx_cft
from tests import graphs, reference

from .inputs import instances
from .inputs.shapes import FEW_SHAPES, all_shapes
from .measure import best_times, dijkstra, peak_bytes, table


def quietly(function, *args, **options):
    """Return the call, without its warning about demands that have no route."""

    def call():
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*have no route")
            return function(*args, **options)

    return call


@table
def reports(options):
    """100,000 nodes and every color, in fault-free NetworkX Dijkstras."""
    shapes = all_shapes(int(100_000 * options.scale))
    for name in FEW_SHAPES:
        make, weight = shapes[name]
        G, rng = make(), random.Random(0)
        nodes = list(nx.descendants(G, next(iter(G))))
        zones = rng.sample(sorted(nodes), 30)
        share = 100 if name == "ring" else 1  # there, each pair takes a tree
        near = [
            (v, list(nx.single_source_shortest_path_length(G, v, 5))[-1])
            for v in rng.sample(sorted(nodes), len(G) // 20 // share)
        ]
        report = partial(quietly, nx_cft.cft_demand_report, G, weight=weight)
        jobs = {
            "access to 30": quietly(nx_cft.cft_access_report, G, zones, weight=weight),
            "among 30 zones": report(list(permutations(zones, 2))),
            "5,000 nearby pairs": report(near),
            "all detours": partial(nx_cft.cft_edge_detours, G, weight=weight),
        }
        yardstick, *times = best_times(dijkstra(G, zones[0], weight), *jobs.values())
        ratios = [seconds / yardstick for seconds in times]
        if share > 1:
            ratios[2] = f"{share * ratios[2]:,.0f} (extrapolated)"
        yield {"graph": name} | dict(zip(jobs, ratios, strict=True))
        del G, jobs, report


def scipy_access(G, facilities, cutoff, most):
    """Return a loop of SciPy searches for the first `most` colors, and their share."""
    from scipy.sparse import csgraph, csr_array

    number, failing = {node: i for i, node in enumerate(G)}, defaultdict(list)
    arcs = list(G.to_directed(as_view=True).edges(data=True))
    arcs.sort(key=lambda arc: number[arc[1]])
    for i, (*_, data) in enumerate(arcs):
        for color in reference.colors_of(data):
            failing[color].append(i)
    tail, head = (
        np.array([number[arc[end]] for arc in arcs], np.int32) for end in (0, 1)
    )
    start = head.searchsorted(np.arange(len(G) + 1)).astype(np.int32)
    length = np.array([data["weight"] for *_, data in arcs], float)
    sample = list(map(np.array, list(failing.values())[:most]))
    options = {"indices": [number[v] for v in facilities], "min_only": True}

    def loop():
        for edges in sample:
            left = length.copy()
            left[edges] = np.inf
            matrix = csr_array((left, tail, start), shape=(len(G), len(G)))
            np.isinf(csgraph.dijkstra(matrix, limit=cutoff, **options)).sum()

    return loop, len(sample) / len(failing)


@table
def cutoffs(options):
    """An access report with a cutoff, against one without and against SciPy."""
    jobs = [
        ("Coquimbo, 400 floods", *instances.flooded(G))
        for G in instances.from_files(options, "coquimbo_streets")
    ]
    G = instances.road(100_000 * options.scale)
    for count in 1, 30:
        jobs.append(
            (
                f"road, every color, sites: {count}",
                G,
                random.Random(0).sample(list(G), count),
            )
        )
    for name, G, sites in jobs:
        report = partial(quietly, nx_cft.cft_access_report, G, sites, weight="weight")
        lengths = [
            row.distance for row in report()().demands if row.distance < math.inf
        ]
        for label, cutoff in {
            "that half meet": np.quantile(lengths, 0.5),
            "that 95% meet": np.quantile(lengths, 0.95),
            "1.1 times today's": lambda source, target, distance: 1.1 * distance,
        }.items():
            limit = math.inf if callable(cutoff) else cutoff
            loop, share = scipy_access(G, sites, limit, 400 if len(G) < 50_000 else 20)
            plain, limited, rival = best_times(report(), report(cutoff=cutoff), loop)
            faster = rival / share / limited
            yield {
                "graph": name,
                "cutoff": label,
                "times a report without": limited / plain,
                "times faster than SciPy": faster
                if share == 1
                else f"{faster:,.0f} (extrapolated)",
            }


def scipy_seconds(G, sources):
    """Time one SciPy search from all `sources`, on a matrix that is at hand."""
    from scipy.sparse import csgraph

    matrix = nx.to_scipy_sparse_array(G, weight="dist").astype(float)
    matrix.indices, matrix.indptr = map(np.int32, (matrix.indices, matrix.indptr))
    indices = list(map(list(G).index, sources))
    search = partial(csgraph.dijkstra, matrix, indices=indices)
    return best_times(lambda: [search() for _ in range(20)], rounds=10)[0] / 20


@table
def two_faults(options):
    """All pairs of faults on AS 3356, against SciPy for each pair (extrapolated)."""
    G = graphs.in_groups(graphs.backbone(3356))
    pairs = math.comb(len(nx_cft.color_classes(G)), 2)
    hubs = sorted(G, key=G.degree, reverse=True)
    sites = {"random": random.Random(0).sample(list(G), 50), "busiest": hubs[:50]}
    jobs = [
        (
            f"demands among 50 {kind} sites",
            sources,
            partial(nx_cft.cft_demand_report, G, list(permutations(sources, 2))),
        )
        for kind, sources in sites.items()
    ]
    build = partial(nx_cft.cft_distance_preserver, G, hubs[:4])
    jobs.append(("preserver from the 4 busiest", hubs[:4], build))
    jobs.append(("the same, stretch 1.25", hubs[:4], partial(build, stretch=1.25)))
    for name, sources, job in jobs:
        call = partial(job, weight="dist", max_faults=2)
        (seconds,) = best_times(call)
        yield {
            "job": name,
            "pairs of faults": pairs,
            "seconds": seconds,
            "times faster (extrapolated)": pairs * scipy_seconds(G, sources) / seconds,
            "peak MB": peak_bytes(call) / 1e6,
        }
