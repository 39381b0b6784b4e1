"""Slow, obvious definitions in plain NetworkX. They share no code with the package."""

import itertools
import math
from fractions import Fraction

import networkx as nx


def colors_of(data):
    value = data.get("color")
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def all_colors(G):
    elements = [*G.nodes(data=True), *G.edges(data=True)]
    named = ([*colors_of(data), *data.get("slow", ())] for *_, data in elements)
    return list(dict.fromkeys(itertools.chain(*named)))


def color_sets(G, most):
    """List the frozensets of 1 to `most` colors."""
    sets = (itertools.combinations(all_colors(G), size + 1) for size in range(most))
    return list(map(frozenset, itertools.chain(*sets)))


def as_set(fault):
    """Return the colors of a fault that the package named."""
    return getattr(fault, "colors", frozenset([] if fault is None else [fault]))


def edge_list(G):
    return list(G.edges(keys=True) if G.is_multigraph() else G.edges)


def minus(G, color, weight=None):
    """Return a copy of `G` without a color or a frozenset, and its unusable edges.

    An edge with factors in "slow" is longer by the greatest of those that are down.
    """
    rest = G.__class__()
    down = color if isinstance(color, frozenset) else {color}
    rest.add_nodes_from(v for v in G.nodes.data() if down.isdisjoint(colors_of(v[1])))
    for edge in edge_list(G):
        data = G.edges[edge]
        factors = [f for c, f in data.get("slow", {}).items() if c in down]
        if factors and data[weight] is not None:
            slowed = math.inf if math.inf in factors else max(factors) * data[weight]
            data = data | {weight: slowed}
        usable = weight is None or data[weight] not in (None, math.inf)
        if usable and down.isdisjoint(colors_of(data)) and set(edge[:2]) <= rest.nodes:
            rest.add_edge(*edge, **data)
    return rest


def keeping(G, edges):
    """Return a copy of `G` with all its nodes and only the given edges."""
    H = G.__class__()
    H.add_nodes_from(G.nodes(data=True))
    H.add_edges_from((*edge, G.edges[edge]) for edge in edges)
    return H


def distances(G, source, weight=None):
    if source not in G:
        return {}
    length = weight or (lambda *_: 1)
    return nx.single_source_dijkstra_path_length(G, source, weight=length)


def nearest_distances(G, sources, weight=None):
    alive = [source for source in sources if source in G]
    length = weight or (lambda *_: 1)
    return (
        nx.multi_source_dijkstra_path_length(G, alive, weight=length) if alive else {}
    )


def is_exact(G, weight):
    """Tell whether all finite weights are integers."""
    weights = [w for *_, w in G.edges(data=weight)] if weight else []
    return all(not isinstance(w, float) or w == math.inf for w in weights)


def violations(
    G,
    H,
    sources=None,
    *,
    pairs=None,
    slack=0,
    weight=None,
    colors=None,
    stretch=1,
    nearest=False,
    max_faults=1,
):
    """Return ``{(source, target, color): (expected, found)}``.

    Several colors are a frozenset. With `nearest`, the source is None.
    """
    H = keeping(G, edge_list(H))
    exact = is_exact(G, weight) and stretch < math.inf
    factor = Fraction(str(stretch)) if exact else stretch * (1 + 1e-9)
    if pairs is not None:
        sources = {source for source, _ in pairs}
    sources = list(G if sources is None else sources)
    if colors is None:
        colors = [s if len(s) > 1 else next(iter(s)) for s in color_sets(G, max_faults)]
    result = {}
    for color in [None, *colors]:
        whole, part = minus(G, color, weight), minus(H, color, weight)
        for source in [None] if nearest else sources:
            roots = sources if nearest else [source]
            found = nearest_distances(part, roots, weight)
            for target, expected in nearest_distances(whole, roots, weight).items():
                length = found.get(target, math.inf)
                too_far = length > expected and length > factor * expected + slack
                too_far = length == math.inf if stretch == math.inf else too_far
                if too_far and (pairs is None or (source, target) in pairs):
                    result[source, target, color] = expected, length
    return result


def key_of(row, nearest):
    """Return the key in `violations` of a case that the package named."""
    color = getattr(row.color, "colors", row.color)
    return None if nearest else row.source, row.target, color


def is_nearest(G, sources, row):
    """Tell whether a case names one of the `sources` that is nearest to its target."""
    rest = minus(G, as_set(row.color), "weight")
    own = distances(rest, row.source, "weight")[row.target]
    best = nearest_distances(rest, sources, "weight")[row.target]
    return row.source in sources and math.isclose(own, best, rel_tol=1e-9)


def flow_value(G, source, target, cutoff):
    if source not in G or target not in G:
        return 0
    network = nx.DiGraph()
    network.add_nodes_from(G)
    for u, v in G.to_directed(as_view=True).edges():
        network.add_edge(u, v, capacity=G.number_of_edges(u, v))
    return min(cutoff, nx.maximum_flow_value(network, source, target))


def flow_violations(G, H, source, cutoff, targets=None):
    """Return ``{(source, target, color): (expected, found)}``."""
    H = keeping(G, edge_list(H))
    result = {}
    for color in [None, *all_colors(G)]:
        whole, part = minus(G, color), minus(H, color)
        for target in set(G if targets is None else targets) - {source}:
            found = flow_value(part, source, target, cutoff)
            if found < cutoff:
                expected = flow_value(whole, source, target, cutoff)
                if found < expected:
                    result[source, target, color] = expected, found
    return result


def spare_edges(G, H, *args, check=violations, **options):
    """List the edges that `H` could lose, one at a time, and still pass `check`."""
    edges = edge_list(H)
    return [
        edge
        for edge in edges
        if not check(G, keeping(G, set(edges) - {edge}), *args, **options)
    ]
