"""The reports for planners."""

import math
import random
import warnings
from contextlib import suppress
from functools import partial
from itertools import permutations

import networkx as nx
import numpy as np

import nx_cft
from tests import graphs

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


@table
def detours(options):
    """Each link's detour in the files given, against a NetworkX search for each."""
    for path in options.files:
        G = instances.load(path)
        if not 400 < G.number_of_edges() < 10_000:
            continue
        F = G.copy()
        edges = list(
            F.edges(data=True, keys=True) if F.is_multigraph() else F.edges.data()
        )

        def one_by_one(F=F, edges=edges):
            for *edge, data in edges:
                F.remove_edge(*edge)
                with suppress(nx.NetworkXNoPath):
                    nx.bidirectional_dijkstra(F, *edge[:2])
                F.add_edge(*edge, **data)

        ours = partial(nx_cft.cft_edge_detours, G, edge_color=None, weight="weight")
        slow, quick = best_times(one_by_one, ours)
        yield {
            "graph": path.name.split(".")[0],
            "edges": len(edges),
            "times faster": slow / quick,
        }
