"""Link loads in plain NetworkX, with exact fractions."""

import math
from fractions import Fraction

import networkx as nx

from tests import reference


def arcs_of(G):
    edges = reference.edge_list(G)
    back = [] if G.is_directed() else [(v, u, *key) for u, v, *key in edges]
    return list(dict.fromkeys(edges + back))


def exact(value):
    """Return the number that was meant: a third for 1 / 3, a tenth for 0.1."""
    meant = Fraction(value).limit_denominator(1000)
    return meant if math.isclose(meant, value, rel_tol=1e-14) else Fraction(value)


def slowest(rest, source, target, latency, no_transit=()):
    """Return the greatest latency among the shortest routes, by listing them."""
    D = nx.DiGraph()
    D.add_nodes_from(rest)
    for arc in arcs_of(rest):  # each through a node of its own, as they may be parallel
        if arc[1] == target or arc[1] not in no_transit:
            data = rest.edges[arc]
            length = exact(data["weight"]) or Fraction(1, 10**400)
            D.add_edge(arc[0], arc, length=length, ms=latency(*arc[:2], data))
            D.add_edge(arc, arc[1], length=0, ms=0)
    if source not in D or target not in D or not nx.has_path(D, source, target):
        return math.inf
    paths = nx.all_shortest_paths(D, source, target, weight="length")
    return max(nx.path_weight(D, path, "ms") for path in paths)


def route(G, demand, down=frozenset(), weight=None, no_transit=()):
    """Return the load on each arc, and the demands that have a route."""
    rest = reference.minus(G, down, weight)
    loads, routed = dict.fromkeys(arcs_of(G), Fraction(0)), set()
    for target in {t for _, t in demand if t in rest}:
        backwards = nx.MultiDiGraph()
        backwards.add_nodes_from(rest)
        for arc in arcs_of(rest):
            if arc[1] == target or arc[1] not in no_transit:
                # An edge of length 0 is longer than none, and shorter than any other.
                length = exact(rest.edges[arc][weight]) if weight else 1
                length = length or Fraction(1, 10**400)
                backwards.add_edge(arc[1], arc[0], arc=arc, length=length)
        distance = nx.single_source_dijkstra_path_length(
            backwards, target, weight="length"
        )
        routed |= {(s, t) for s, t in demand if t == target and s in distance}
        through = {v: Fraction(demand.get((v, target), 0)) for v in distance}
        for node in sorted(distance, key=distance.get, reverse=True):
            hops = [
                data["arc"]
                for onward, _, data in backwards.in_edges(node, data=True)
                if distance.get(onward, -1) >= 0
                and distance[onward] + data["length"] == distance[node]
            ]
            for arc in hops:
                loads[arc] += through[node] / len(hops)
                through[arc[1]] += through[node] / len(hops)
    return {arc: float(load) for arc, load in loads.items()}, routed
