"""Instances on which the output is wrong if a part of the algorithm is missing.

Each comes with its options. The source is "s", and the edge at stake is w-t.
"""

import random

import networkx as nx

from tests import reference


def tight_cover(G, radius):
    """Give each node its own cluster. That is correct, though not sparse."""
    for node in G:
        distance = nx.single_source_shortest_path_length(G, node, 2 * radius)
        kernel = {other for other, hops in distance.items() if hops <= radius}
        yield {node}, kernel, distance.keys() - kernel


def ring(length, second_entry=False, on="nodes"):
    """Return a long path with a bypass x, which hides w-t from every tree."""
    path = ["t", "w", "b", "a", *range(length), *["e", "y2", "y1"] * second_entry, "s"]
    G = nx.path_graph(path)
    nx.add_star(G, ["x", "t", "w", "b", "a", "s", *["e"] * second_entry])
    (G.nodes["x"] if on == "nodes" else G.edges["s", "x"])["color"] = "c"
    return G, {"thresholds": [3], "landmarks": [{"s", *path[3::4]}]}


def edge_ring():
    short = ["x", *(f"p{i}" for i in range(19)), "s"]
    long = ["x", *range(600), "s"]
    G = nx.cycle_graph("xwt")
    nx.add_path(G, short)
    nx.add_path(G, long)
    G.edges["x", "t"]["color"] = G.edges[short[-2:]]["color"] = "c"
    landmarks = [{"s", *long[::31]}, {"s", *long[::4], *short[::4]}]
    return G, {"thresholds": [30, 3], "landmarks": landmarks}


def level_family(k, level, on):
    """Return a graph that only the given level serves.

    Each marker on the tail makes the color irrelevant at one other level.
    """
    thresholds = [200, 30, 3][-k:]
    tail = ["s", *range(6 * thresholds[0])]
    G = nx.path_graph(tail)
    landmarks = [set(tail[:: d + 1]) for d in thresholds]
    markers = [len(tail) - 1, *thresholds[:-1]]

    def paint(before, node):
        (G.nodes[node] if on == "nodes" else G.edges[before, node])["color"] = "c"

    if level == k:
        half = 299 if k == 1 else 13
        left, right = ([f"{side}{i}" for i in range(half)] for side in "lr")
        cycle = ["s", *left, "w", "t", *right]
        nx.add_cycle(G, cycle)
        paint("s", left[0])
        landmarks[-1].update(cycle[::3])
    elif on == "nodes":
        nx.add_path(G, "sbwt")
        nx.add_star(G, "xsbwt")
        paint("s", "x")
    else:
        nx.add_cycle(G, "swt")
        paint("s", "t")
    for j, place in enumerate(markers):
        if j != min(level, k - 1):
            paint(tail[place - 1], tail[place])
    return G, {"thresholds": thresholds, "landmarks": landmarks}


def random_instance(seed, cls, on):
    """Return a deep graph, sources, small thresholds and few valid landmarks."""
    rng = random.Random(f"{seed} {on}")
    n, k = rng.randint(20, 60), rng.randint(1, 3)
    G = nx.cycle_graph(n, cls)
    for _ in range(rng.randint(n // 4, n)):
        u = rng.randrange(n)
        G.add_edge(u, (u + rng.choice([-3, -2, -1, 1, 2, 3, 5])) % n)
    elements = [data for _, data in G.nodes(data=True) if on != "edges"]
    elements += [data for *_, data in G.edges(data=True) if on != "nodes"]
    for color in range(n // 2):
        for data in rng.sample(elements, k):
            data.setdefault("color", []).append(color)
    sources = rng.sample(range(n), rng.randint(1, 2))
    thresholds = sorted(rng.choices([1, 1, 2, 3, 6], k=k), reverse=True)
    landmarks = [set() for _ in thresholds]
    for color in [None, *reference.all_colors(G)]:
        rest = reference.minus(G, color)
        for source in rest.nodes & sources:
            for path in nx.single_source_shortest_path(rest, source).values():
                for d, chosen in zip(thresholds, landmarks, strict=True):
                    if len(path) > d and chosen.isdisjoint(path[-d - 1 :]):
                        chosen.add(rng.choice(path[-d - 1 :]))
    return G, sources, {"thresholds": thresholds, "landmarks": landmarks}
