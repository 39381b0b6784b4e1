"""A stretch, the nearest source, and the greedy spanner."""

import random
from functools import partial

import networkx as nx

import nx_cft
from tests import graphs

from .inputs import instances
from .inputs.shapes import FEW_SHAPES, all_shapes, three_sources
from .measure import best_times, dijkstra, edge_count, table, timed

STRETCHES = (1, 1.1, 1.25, 1.5, 2)


@table
def stretch(options):
    """Edges kept from the 4 nodes of highest degree, weighted, at each stretch."""
    import topohub

    germany = nx.node_link_graph(topohub.get("sndlib/germany50"), edges="edges")
    backbones = {f"AS {n}": graphs.backbone(n) for n in (3356, 7018, 7922)}
    cases = [
        (name, graphs.in_groups(G), "dist")
        for name, G in (backbones | {"germany50": germany}).items()
    ]
    cases += [
        (p.name.split(".")[0], instances.load(p), "weight") for p in options.files
    ]
    for name, G, weight in cases:
        hubs = sorted(G, key=G.degree, reverse=True)[:4]
        build = partial(nx_cft.cft_distance_preserver, G, hubs, weight=weight)
        runs = [timed(partial(build, stretch=factor)) for factor in STRETCHES]
        yield (
            {"graph": name, "edges": G.number_of_edges()}
            | {str(s): edge_count(H) for s, (_, H) in zip(STRETCHES, runs, strict=True)}
            | {"most seconds": max(seconds for seconds, _ in runs)}
        )


@table
def budgets(options):
    """Worst of three sources, in fault-free NetworkX Dijkstras."""
    cases = [(FEW_SHAPES[0], 10_000), *((name, 100_000) for name in FEW_SHAPES)]
    for name, size in cases:
        make, weight = all_shapes(int(size * options.scale))[name]
        G, rows = make(), []
        build = partial(nx_cft.cft_distance_preserver, G, weight=weight)
        many = random.Random(0).sample(list(G), len(G) // 100)
        if size == 10_000:  # so that nothing is left to compile
            best_times(partial(build, 0, stretch=1.25))
        for source in three_sources(G):
            yardstick, nearest = best_times(
                dijkstra(G, source, weight),
                partial(build, many, nearest=True),
                rounds=2,
            )
            seconds, H = timed(partial(build, source, stretch=1.25))
            share = edge_count(H) / edge_count(build(source))
            kept = edge_count(H) / len(G)
            rows.append((seconds / yardstick, kept, share, nearest / yardstick))
        stretched, kept, share, nearest = map(max, zip(*rows, strict=True))
        yield {
            "graph": name,
            "nodes": len(G),
            "stretch 1.25": stretched,
            "its edges a node": f"{kept:.3f}",
            "its edges / exact": f"{share:.0%}",
            "nearest of 1% of nodes": nearest,
        }
        del G, build


@table
def greedy(options):
    """cft_spanner against nx.spanner, which survives no fault, at stretch 3."""
    size = int(1000 * options.scale**0.5)
    for name, G in [
        ("G(1000, 0.2), weighted", graphs.with_weights(instances.dense(size, 0.2))),
        ("G(1000, 0.2), hops", instances.dense(size, 0.2)),
        ("road-like, 20,000 nodes", graphs.in_groups(graphs.road(20 * size))),
    ]:
        weight = "weight" if nx.is_weighted(G) else None
        ours = partial(nx_cft.cft_spanner, G, 3, weight=weight)
        theirs = partial(nx.spanner, G, 3, weight=weight, seed=0)
        H = ours()
        check = partial(nx_cft.is_cft_preserver, G, H, stretch=3, weight=weight)
        yardstick, built, checked = best_times(theirs, ours, check)
        yield {
            "graph": name,
            "edges": G.number_of_edges(),
            "cft_spanner": edge_count(H),
            "nx.spanner": theirs().number_of_edges(),
            "time / nx.spanner": built / yardstick,
            "check / build": checked / built,
        }
