"""What a user would write without this package: a search per color on the tree.

Each rival gets its own graph for free, and only finds the distances.
"""

import math
import random
from functools import partial

import networkx as nx
import numpy as np

import nx_cft
from nx_cft._graph import gate
from tests import graphs
from tests.reference import colors_of

from .inputs import instances
from .measure import best_times, table

SAMPLE = 5


def with_networkx(size, ends, lengths, directed, source):
    G = nx.empty_graph(size, nx.DiGraph if directed else nx.Graph)
    if len({*map(tuple if directed else frozenset, ends)}) < len(ends):
        G = nx.empty_graph(size, nx.MultiDiGraph if directed else nx.MultiGraph)
    data = [{} for _ in ends]
    for i, (u, v) in enumerate(ends):
        key = G.add_edge(u, v, weight=lengths[i] if lengths else 1)
        data[i] = G[u][v] if key is None else G[u][v][key]
    search = nx.single_source_dijkstra_path_length
    search = search if lengths else nx.single_source_shortest_path_length

    def run(failed):
        names = [ends[i] for i in failed]
        if G.is_multigraph():
            names = [
                (u, v, next(k for k, d in G[u][v].items() if d is data[i]))
                for i, (u, v) in zip(failed, names, strict=True)
            ]
        G.remove_edges_from(names)
        search(G, source)
        for name, i in zip(names, failed, strict=True):
            G.add_edge(*name, **data[i])
            data[i] = G.edges[name]

    return run


def with_scipy(size, ends, lengths, directed, source):
    from scipy.sparse import csgraph, csr_matrix

    tail, head = np.array(ends).T
    edge = np.arange(len(ends))
    if not directed:
        tail, head, edge = np.r_[tail, head], np.r_[head, tail], np.r_[edge, edge]
    order = np.argsort(tail, kind="stable")
    start = np.searchsorted(tail[order], np.arange(size + 1))
    weight = np.array(lengths or [1] * len(ends), float)[edge[order]]
    matrix = csr_matrix((weight, head[order], start), shape=(size, size))
    places = np.argsort(order).reshape(-1, len(ends))

    def run(failed):
        # A failed arc is bent back to the source, which needs no new matrix.
        slots = places[:, failed].ravel()
        heads, matrix.indices[slots] = matrix.indices[slots], source
        if lengths:
            csgraph.dijkstra(matrix, indices=source, return_predecessors=True)
        else:
            csgraph.breadth_first_order(matrix, source)
        matrix.indices[slots] = heads

    return run


def with_igraph(size, ends, lengths, directed, source):
    import igraph

    graph = igraph.Graph(size, ends, directed=directed)

    def run(failed):
        weights = list(lengths) if lengths else [1.0] * len(ends)
        for edge in failed:
            weights[edge] = math.inf
        graph.distances(source, weights=weights, mode="out")

    return run


def with_rustworkx(size, ends, lengths, directed, source):
    import rustworkx

    graph = rustworkx.PyDiGraph() if directed else rustworkx.PyGraph()
    graph.add_nodes_from(range(size))
    lengths = lengths or [1.0] * len(ends)
    graph.add_edges_from([(*e, w) for e, w in zip(ends, lengths, strict=True)])

    def run(failed):
        for edge in failed:
            graph.update_edge_by_index(edge, math.inf)
        rustworkx.dijkstra_shortest_path_lengths(graph, source, float)
        for edge in failed:
            graph.update_edge_by_index(edge, lengths[edge])

    return run


RIVALS = {
    "NetworkX": with_networkx,
    "SciPy": with_scipy,
    "igraph": with_igraph,
    "rustworkx": with_rustworkx,
}


def compare(name, G, weight):
    source = max(G, key=G.degree)
    number = {node: i for i, node in enumerate(G)}
    before, _ = nx.dijkstra_predecessor_and_distance(
        G, source, weight=weight or "absent"
    )
    ends, lengths, classes, on_tree = [], [], {}, {}
    for i, (u, v, data) in enumerate(G.edges(data=True)):
        ends.append((number[u], number[v]))
        lengths += [float(data[weight])] if weight else []
        in_tree = before.get(v, [])[:1] == [u] or (
            not G.is_directed() and before.get(u, [])[:1] == [v]
        )
        for color in {*colors_of(data), *colors_of(G.nodes[u]), *colors_of(G.nodes[v])}:
            classes.setdefault(color, []).append(i)
            if in_tree:
                on_tree[color] = None
    sample = random.Random(0).sample(list(on_tree), min(SAMPLE, len(on_tree)))
    build = partial(nx_cft.cft_distance_preserver, G, source, weight=weight)
    build()
    row = {"graph": name, "nodes": len(G), "colors on the tree": len(on_tree)}
    for rival, prepare in RIVALS.items():
        run = prepare(len(G), ends, lengths, G.is_directed(), number[source])
        rounds = 1 if len(ends) > 100_000 else 9

        def loop(run=run):  # in one go, so that the rival's data stays in the cache
            for color in sample:
                run(classes[color])

        ours, theirs = best_times(build, loop, rounds=rounds)
        row[rival] = theirs / len(sample) * len(on_tree) / ours
    read = partial(gate.convert, G, "color", "color", None, weight)
    ours, reading = best_times(build, read, rounds=rounds)
    return row | {"our time to read the graph": f"{reading / ours:.0%}"}


@table
def rivals(options):
    """How many times longer a search per color takes; extrapolated from 5 colors."""
    yield compare("road-like", instances.road(100_000 * options.scale), "weight")
    instances.road.cache_clear()
    G = instances.preferential(100_000 * options.scale)
    yield compare("preferential, weighted", G, "weight")
    yield compare("preferential, hops", G, None)
    instances.preferential.cache_clear()
    yield compare("grid, hops", instances.grid(100_000 * options.scale), None)
    yield compare("AS 3356, hops", graphs.in_groups(graphs.backbone(3356)), None)
    for path in options.files:
        G = instances.load(path)
        yield compare(
            path.name.split(".")[0], G, "weight" if nx.is_weighted(G) else None
        )
