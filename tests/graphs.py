"""Seeded graphs for the tests and the benchmarks."""

import math
import random
from pathlib import Path

import networkx as nx
import numpy as np

CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
UNDIRECTED = [nx.Graph, nx.MultiGraph]
COLORINGS = ["edges", "nodes", "both", "several"]

WEIGHTS = {
    "hops": None,
    "small": lambda rng: rng.randint(1, 3),
    "zero": lambda rng: rng.choice([0, 0, 1, 2]),
    "decimal": lambda rng: rng.choice([0.1, 0.2, 0.3]),
    "float": lambda rng: rng.random(),
    "roots": lambda rng: rng.choice([1, 2**0.5, 1 / 3, 2 / 3]),
    "tiny": lambda rng: rng.choice([0.0, 1e-300, 1e-17, 3e-17, 1.0, 1.0, 2.0]),
    "huge": lambda rng: rng.choice([1, 2, 2**45, 2**45 + 1]),
    "unusable": lambda rng: rng.choice([1, 1, 2, 2, None, math.inf]),
}


def random_case(seed, cls=nx.Graph, coloring="edges", weights="hops", most_nodes=14):
    """Return a small colored graph, some sources, and its `weight` option.

    It may be dense, deep or disconnected, and have loops and parallel edges.
    """
    rng = random.Random(f"{seed} {cls.__name__} {coloring} {weights}")
    n = rng.randint(min(4, most_nodes), most_nodes)
    G = cls()
    G.add_nodes_from(rng.sample(range(n), n))
    span = rng.choice([2, 3, n])
    for _ in range(rng.randint(n, 4 * n)):
        u = rng.randrange(n)
        G.add_edge(u, (u + rng.randint(-span, span)) % n)
    palette = range(rng.randint(2, 2 * n))

    def paint(data, share):
        if rng.random() < share:
            several = coloring == "several"
            data["color"] = (
                rng.choices(palette, k=3) if several else rng.choice(palette)
            )

    for *_, data in G.edges(data=True):
        paint(data, 0 if coloring == "nodes" else 0.85)
        if WEIGHTS[weights]:
            data["weight"] = WEIGHTS[weights](rng)
    for _, data in G.nodes(data=True):
        paint(data, {"edges": 0, "nodes": 0.85}.get(coloring, 0.3))
    if not any("color" in data for *_, data in (*G.edges.data(), *G.nodes.data())):
        return random_case(f"{seed}'", cls, coloring, weights, most_nodes)
    sources = rng.sample(range(n), rng.randint(1, 3))
    return G, sources, "weight" if WEIGHTS[weights] else None


def in_groups(G, size=3, seed=0):
    """Color `G`: groups of up to `size` edges that meet at one node."""
    rng = random.Random(seed)
    nodes = list(G)
    rng.shuffle(nodes)
    color = 0
    for node in nodes:
        free = [data for data in G._adj[node].values() if "color" not in data]
        rng.shuffle(free)
        for i, data in enumerate(free):
            data["color"] = color + i // size
        color += -(-len(free) // size)
    return G


def with_weights(G, seed=0, most=None):
    """Give `G` random float weights, or integers from 1 to `most`."""
    rng = random.Random(seed)
    for *_, data in G.edges(data=True):
        data["weight"] = rng.randint(1, most) if most else rng.random()
    return G


def road(n, seed=0):
    """Return 60% of a Delaunay triangulation, with lengths, and all at node 0."""
    from scipy.spatial import Delaunay

    rng = np.random.default_rng(seed)
    points = rng.random((n, 2))
    corners = Delaunay(points).simplices.astype(np.int64)
    sides = np.sort(np.concatenate([corners[:, p] for p in ([0, 1], [1, 2], [0, 2])]))
    u, v = np.divmod(np.unique(sides[:, 0] * n + sides[:, 1]), n)
    keep = (rng.random(len(u)) < 0.6) | (u == 0)
    u, v = u[keep], v[keep]
    length = np.hypot(*(points[u] - points[v]).T)
    G = nx.empty_graph(n)
    G.add_weighted_edges_from(zip(u.tolist(), v.tolist(), length.tolist(), strict=True))
    return G


def backbone(number):
    """Return a CAIDA backbone from topohub."""
    import topohub

    return nx.node_link_graph(topohub.get(f"caida/2024-08/{number}"), edges="edges")


def stored(name):
    """Return a pickle that an earlier release wrote."""
    return (Path(__file__).parent / "stored" / f"{name}.pickle").read_bytes()
