"""One source and every color; growth, awkward colors, many sources and threads."""

import random
from functools import partial

import networkx as nx

import nx_cft
from tests import graphs

from .inputs import instances
from .measure import best_times, dijkstra, edge_count, graph_bytes, peak_bytes, table

SHAPES = {
    "road-like": (graphs.road, "weight"),
    "grid": (instances.grid, None),
    "ring": (nx.cycle_graph, None),
    "path": (nx.path_graph, None),
    "star": (nx.star_graph, None),
}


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


@table
def growth(options):
    """From 30,000 nodes to 300,000, with one source."""
    for name, (make, weight) in SHAPES.items():
        builds = [
            partial(
                nx_cft.cft_distance_preserver,
                graphs.in_groups(make(int(n * options.scale))),
                0,
                weight=weight,
            )
            for n in (30_000, 300_000)
        ]
        quick, slow = best_times(*builds, rounds=5)
        small, large = map(peak_bytes, builds)
        yield {"graph": name, "time grows": slow / quick, "memory grows": large / small}


@table
def colors(options):
    """Awkward colors on a road-like graph, against its groups of 3."""
    G, rng = instances.road(50_000 * options.scale), random.Random(0)
    groups = max(color for *_, color in G.edges(data="color"))
    for *_, data in G.edges(data=True):
        data["half"] = [data["color"], *["half"] * (rng.random() < 0.5)]
        data["fifty"] = rng.sample(range(50 * groups), 50)
    for name, attribute, size in [
        ("one more color, on half of the edges", "half", 1.5),
        ("50 colors on each edge", "fifty", 50.0),
    ]:
        build = partial(nx_cft.cft_distance_preserver, G, 0, weight="weight")
        awkward = partial(build, edge_color=attribute)
        plain_time, awkward_time = best_times(build, awkward)
        yield {
            "colors": name,
            "colors listed grow": size,
            "time grows": awkward_time / plain_time,
            "memory grows": peak_bytes(awkward) / peak_bytes(build),
        }


@table
def large(options):
    """More sources and more nodes, in fault-free NetworkX Dijkstras."""
    for name, make, count, weight in [
        (
            "preferential, hops",
            partial(instances.preferential, 1e5 * options.scale),
            16,
            None,
        ),
        ("road-like", partial(instances.road, 1e6 * options.scale), 1, "weight"),
    ]:
        G = make()
        sources = [0, *random.Random(0).sample(range(1, len(G)), count - 1)]
        build = partial(nx_cft.cft_distance_preserver, G, sources, weight=weight)
        check = partial(nx_cft.is_cft_preserver, G, build(), sources, weight=weight)
        assert check()
        yardstick, built, checked = best_times(dijkstra(G, 0, weight), build, check)
        yield {
            "graph": name,
            "nodes": len(G),
            "sources": count,
            "build / Dijkstra": built / yardstick,
            "check / build": checked / built,
        }
        make.func.cache_clear()


@table
def threads(options):
    """Two threads against one."""
    G = instances.preferential(20_000 * options.scale)
    sources = random.Random(0).sample(range(len(G)), 128)
    build = partial(nx_cft.cft_distance_preserver, G, sources, weight="weight")
    assert build(n_jobs=1).edges == build(n_jobs=2).edges
    one, two = best_times(partial(build, n_jobs=1), partial(build, n_jobs=2))
    few = partial(nx_cft.cft_distance_preserver, G, sources[:8], weight="weight")
    yield {
        "job": "128 sources, preferential, weighted",
        "edges": G.number_of_edges(),
        "speedup of 2 threads": one / two,
        "memory / that for 8 sources": peak_bytes(build) / peak_bytes(few),
    }
    G = graphs.in_groups(graphs.with_weights(instances.grid(100_000 * options.scale)))
    pair = partial(nx_cft.cft_single_pair_preserver, G, 0, len(G) - 1, weight="weight")
    D = instances.digraph(10_000 * options.scale, 100_000 * options.scale)
    check = partial(nx_cft.cft_flow_violations, D, nx_cft.cft_flow_preserver(D, 0, 3))
    for job, F, call in [
        ("one far pair, weighted grid", G, pair),
        ("checking flow 3, random digraph", D, lambda **o: list(check(0, 3, **o))),
    ]:
        one, two = best_times(partial(call, n_jobs=1), partial(call, n_jobs=2))
        yield {
            "job": job,
            "edges": F.number_of_edges(),
            "speedup of 2 threads": one / two,
            "memory / that for 8 sources": "",
        }
