"""Graphs of awkward shapes, with derived colors. Each comes with its `weight`."""

import random

import networkx as nx

from tests import graphs

#: For the slower tables.
FEW_SHAPES = [
    "road, groups of 3",
    "road, scattered",
    "road, two-way",
    "grid, groups of 3",
    "strip, 10 wide",
    "ring",
]


def lattice(rows, columns, closed=False):
    """Return a grid whose node ``r * columns + c`` is in row r and column c.

    If `closed`, each row is a cycle.
    """
    G = nx.grid_2d_graph(rows, columns, (False, closed))
    return nx.convert_node_labels_to_integers(G)


def in_runs(G, length):
    """Give each so many edges in a row one color, which can cut a strip through."""
    for i, (*_, data) in enumerate(G.edges(data=True)):
        data["color"] = i // length
    return G


def scattered(G, size=3):
    """Color `G` in groups of edges that lie anywhere."""
    data = [data for *_, data in G.edges(data=True)]
    random.Random(0).shuffle(data)
    for i, item in enumerate(data):
        item["color"] = i // size
    return G


def districts(side, width=5):
    G = lattice(side, side)
    for u, _, data in G.edges(data=True):
        data["color"] = u // side // width * side + u % side // width
    return G


def streets(side, length=20):
    G = graphs.with_weights(lattice(side, side))
    for u, v, data in G.edges(data=True):
        row, column = divmod(u, side)
        street = ("row", row, column // length), ("column", column, row // length)
        data["color"] = "{} {}.{}".format(*street[v - u > 1])
    return G


def two_way(G):
    """Return `G` as OSMnx would: both directions, with ids of ten digits."""
    ids = random.Random(0).sample(range(10**9, 10**10), len(G))
    D = nx.MultiDiGraph()
    D.add_nodes_from(ids)
    for u, v, data in G.edges(data=True):
        D.add_edges_from([(ids[u], ids[v], data), (ids[v], ids[u], data)])
    return D


def all_shapes(n):
    """Return, by name, a function that makes the graph, and its `weight` option."""
    side, groups, weighted = round(n**0.5), graphs.in_groups, graphs.with_weights
    return {
        "grid, groups of 3": (lambda: groups(lattice(side, side)), None),
        "grid, scattered": (lambda: scattered(lattice(side, side)), None),
        "grid, districts": (lambda: districts(side), None),
        "streets of 20 edges": (lambda: streets(side), "weight"),
        "strip, 10 wide": (lambda: groups(weighted(lattice(n // 10, 10))), "weight"),
        "ring": (lambda: groups(weighted(nx.cycle_graph(n))), "weight"),
        "road, groups of 3": (lambda: groups(graphs.road(n)), "weight"),
        "road, scattered": (lambda: scattered(graphs.road(n)), "weight"),
        "road, two-way": (lambda: two_way(groups(graphs.road(n))), "weight"),
    }


def thin_shapes(n):
    """Return, by name, functions that color one shape in several ways, and `weight`."""

    def strip(width, weight):
        G = lattice(n // width, width)
        return graphs.with_weights(G, most=3) if weight else G

    def ways(*shape):
        runs = sorted({1, 3, 5, 2 * shape[0] + 1})
        ways = [lambda k=k: in_runs(strip(*shape), k) for k in runs]
        return [*ways, lambda: graphs.in_groups(strip(*shape))]

    shapes = {
        "ladder": (2, None),
        "strip, 4 wide": (4, None),
        "strip, 4 wide, lengths 1 to 3": (4, "weight"),
        "strip, 8 wide": (8, None),
    }
    return {name: (ways(*shape), shape[1]) for name, shape in shapes.items()} | {
        f"{name}, scattered": ([lambda s=shape: scattered(strip(*s))], shape[1])
        for name, shape in shapes.items()
    }


def cut_ring(n):
    """Return a ring 2 nodes wide, which each color cuts through."""
    G, half = nx.circular_ladder_graph(n // 2), n // 2
    for i in range(half):
        for side in 0, half:
            G.edges[side + i, side + (i + 1) % half]["color"] = i
    return G


def three_sources(G):
    """Return a corner, the middle and a random node of the largest component."""
    U = G.to_undirected(as_view=True)
    nodes = list(nx.single_source_shortest_path_length(U, next(iter(G))))
    depth = nx.single_source_shortest_path_length(U, nodes[-1])
    other = nx.single_source_shortest_path_length(U, next(reversed(depth)))
    halfway = [v for v in nodes if abs(depth[v] - other[v]) <= 1]
    return nodes[-1], sorted(halfway)[len(halfway) // 2], random.Random(1).choice(nodes)
