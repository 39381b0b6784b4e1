"""The main job: one source, every color."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from unittest.mock import patch

import networkx as nx

import nx_cft
from nx_cft._graph import gate, topology, weights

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
def checks(options):
    """Reading a clean graph of a million edges, with its checks and without."""
    G = instances.preferential(100_000 * options.scale)
    for *_, data in G.edges(data=True):
        data["name"] = f"Duct {data['color']}"
    for name, color, weight in [
        ("numbers as colors", "color", "weight"),
        ("text as colors", "name", "weight"),
        ("a callable as weight", "color", lambda u, v, data: data["weight"]),
    ]:
        read = partial(gate.convert, G, "color", color, None, weight)

        def unchecked(read=read):
            with (
                patch.object(topology, "_each_is_seen_twice", lambda *_: True),
                patch.object(weights, "_seen_from_head", lambda *_: None),
                patch.object(gate, "check_colors", lambda *_: None),
            ):
                read()

        slow, quick = best_times(read, unchecked, rounds=5)
        yield {"graph": name, "seconds": slow, "checks add": f"{slow / quick - 1:.0%}"}
    instances.preferential.cache_clear()


JOB = """
import networkx as nx, nx_cft
G = nx.gnm_random_graph({}, {}, seed=0)
for i, (u, v, data) in enumerate(G.edges(data=True)):
    data["color"] = i // 3
nx_cft.cft_distance_preserver(G, range({}))
"""


@table
def startup(options):
    """A whole script in a new process."""

    def run(script, cache=None):
        with tempfile.TemporaryDirectory() as empty:
            variables = {**os.environ, "NUMBA_CACHE_DIR": cache or empty}
            subprocess.run([sys.executable, "-c", script], env=variables, check=True)

    with tempfile.TemporaryDirectory() as full:
        large = JOB.format(10_000, 100_000, 1)
        run(large, full)
        for name, script, cache in [
            ("400 edges, 1 source, empty cache", JOB.format(100, 400, 1), None),
            ("800 edges, 4 sources, empty cache", JOB.format(100, 800, 4), None),
            ("100,000 edges, empty cache", large, None),
            ("100,000 edges, full cache", large, full),
        ]:
            imports, seconds = best_times(
                partial(run, "import networkx, numpy"), partial(run, script, cache)
            )
            yield {
                "script": name,
                "seconds": seconds,
                "/ importing NetworkX and NumPy": seconds / imports,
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
