"""The main job: one source, every color."""

from functools import partial

import networkx as nx

import nx_cft

from .inputs import instances
from .measure import best_times, dijkstra, edge_count, graph_bytes, peak_bytes, table


@table
def speed(options):
    """One source, every color, in fault-free NetworkX Dijkstras."""
    for name, G, weight in instances.main_suite(options.scale):
        build = partial(nx_cft.cft_distance_preserver, G, 0, weight=weight)
        H = build()
        check = partial(nx_cft.is_cft_preserver, G, H, 0, weight=weight)
        assert check()
        yardstick, built, checked = best_times(dijkstra(G, 0, weight), build, check)
        yield {
            "graph": name,
            "nodes": len(G),
            "edges": G.number_of_edges(),
            "kept": edge_count(H),
            "Dijkstra (s)": yardstick,
            "build / Dijkstra": built / yardstick,
            "check / build": checked / built,
            "peak memory / graph": peak_bytes(build) / graph_bytes(G),
        }


@table
def files(options):
    """The node-link JSON files given, from their best-connected node."""
    for path in options.files:
        G = instances.load(path)
        source = max(G, key=G.degree)
        for weight in ["weight", None] if nx.is_weighted(G) else [None]:
            build = partial(nx_cft.cft_distance_preserver, G, source, weight=weight)
            H = build()
            assert nx_cft.is_cft_preserver(G, H, source, weight=weight)
            yardstick, built = best_times(dijkstra(G, source, weight), build, rounds=9)
            yield {
                "graph": f"{path.name.split('.')[0]}, {weight or 'hops'}",
                "edges": G.number_of_edges(),
                "kept": edge_count(H),
                "build (ms)": 1000 * built,
                "build / Dijkstra": built / yardstick,
            }
