"""Graphs of every shape, and the view that is returned."""

import random
from functools import partial
from statistics import geometric_mean

import networkx as nx

import nx_cft
from tests import graphs

from .inputs.shapes import all_shapes, cut_ring, lattice, thin_shapes, three_sources
from .measure import best_times, dijkstra, edge_count, graph_bytes, peak_bytes, table


@table
def shapes(options):
    """100,000 nodes, worst of three sources, in fault-free NetworkX Dijkstras."""
    rows = []
    size = int(100_000 * options.scale)
    cases = {name: ([make], w) for name, (make, w) in all_shapes(size).items()}
    for name, (ways, weight) in (cases | thin_shapes(size)).items():
        ratios = []
        for G, source in _with_sources(ways):
            build = partial(nx_cft.cft_distance_preserver, G, source, weight=weight)
            yardstick, *times = best_times(
                dijkstra(G, source, weight),
                build,
                partial(nx_cft.cft_fault_impact, G, source, weight=weight),
                partial(nx_cft.cft_reachability_preserver, G, source),
                rounds=2,
            )
            ratios.append([seconds / yardstick for seconds in times])
        worst = map(max, zip(*ratios, strict=True))
        rows.append(dict(zip(("build", "impact", "reachability"), worst, strict=True)))
        rows[-1]["peak memory / graph"] = peak_bytes(build) / graph_bytes(G)
        yield {"graph": name} | rows[-1]
        del G, build
    means = {key: geometric_mean(row[key] for row in rows) for key in rows[0]}
    yield {"graph": "geometric mean"} | means


def _with_sources(ways):
    for make in ways:
        G = make()
        yield from ((G, source) for source in three_sources(G))


@table
def rings(options):
    """A ring 2 nodes wide that each color cuts through, in NetworkX Dijkstras."""
    for size in 1000, 10_000:
        G = cut_ring(int(size * options.scale))
        yardstick, build, impact = best_times(
            dijkstra(G, 0, None),
            partial(nx_cft.cft_distance_preserver, G, 0),
            partial(nx_cft.cft_fault_impact, G, 0),
        )
        yield {
            "nodes": len(G),
            "build": build / yardstick,
            "impact": impact / yardstick,
        }


@table
def deep_flow(options):
    """Flow with cutoff 2, worst of three sources, in fault-free NetworkX Dijkstras."""
    side = round(221 * options.scale**0.5)
    for name, make, weight in [
        ("grid", partial(lattice, side, side), None),
        ("road-like", partial(graphs.road, int(50_000 * options.scale)), "weight"),
        ("ladder", partial(lattice, int(1000 * options.scale), 2), None),
    ]:
        G, ratios = graphs.in_groups(make()), []
        for source in three_sources(G):
            build = partial(nx_cft.cft_flow_preserver, G, source, 2)
            yardstick, built = best_times(dijkstra(G, source, weight), build, rounds=2)
            ratios.append(built / yardstick)
        yield {"graph": name, "nodes": len(G), "build / Dijkstra": max(ratios)}


@table
def views(options):
    """Reading a view with a tenth of the edges, against reading its copy."""
    size = int(5000 * options.scale)
    for cls in graphs.CLASSES:
        G, rng = nx.empty_graph(size, cls), random.Random(0)
        for i in range(20 * size):
            ends = rng.sample(range(size), 2)
            G.add_edge(*ends, color=i // 3, weight=rng.random())
        H = nx_cft.cft_distance_preserver(G, 0, weight="weight")
        pair = H, H.copy()
        searches = best_times(*(dijkstra(F, 0, "weight") for F in pair), rounds=9)
        counts = best_times(*(F.number_of_edges for F in pair), rounds=9)
        yield {
            "class": cls.__name__,
            "edges kept": f"{edge_count(H) / G.number_of_edges():.0%}",
            "Dijkstra": searches[0] / searches[1],
            "number_of_edges": counts[0] / counts[1],
        }
