"""Graphs whose preservers need nearly every edge."""

import math
from collections.abc import Iterable
from itertools import count, product
from typing import Any

import networkx as nx

from .._docs import documented
from .._graph.gate import convert
from .._graph.notices import check_choice, check_undirected, whole_number
from .._graph.topology import Attribute
from .._search.rows import flatnonzero
from .._search.search import shortest_paths
from .._tables.direct import read_pairs
from ._trees import (
    Planted,
    check_size,
    distance_tree_size,
    plant_distance_tree,
    plant_reachability_tree,
    reachability_tree_size,
)


@documented
def distance_lower_bound_graph(
    k: int, q: int, num_sources: int, num_targets: int, *, on: str = "edges"
) -> nx.Graph:
    r"""Return a graph whose multi-source distance preservers are as large as any.

    Each source is the root of its own :func:`distance_tree`, and every leaf is
    joined to every target. With as many targets as other nodes, that makes $\tilde
    \Omega(n^{2-1/(k+1)} |S|^{1/(k+1)})$ required edges (Theorem 4.2 of [1]_).

    Parameters
    ----------
    k, q : int
        As in :func:`distance_tree`.
    num_sources, num_targets : int
        At least 1.
    {on}

    Returns
    -------
    Graph
        ``G.graph`` has the lists ``sources`` and ``required_edges``.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx_cft.lower_bounds.distance_lower_bound_graph(1, 3, 1, 5)
    >>> H = nx_cft.cft_distance_preserver(G, G.graph["sources"])
    >>> sum(H.has_edge(*edge) for edge in G.graph["required_edges"])
    15
    """
    k, q = whole_number("k", k, 0), whole_number("q", q, 2)
    copies = whole_number("num_sources", num_sources, 1)
    targets = whole_number("num_targets", num_targets, 1)
    check_choice("on", on, ("edges", "nodes"))
    leaves, edges = distance_tree_size(k, q)
    check_size(copies * (edges + leaves * targets))
    G = nx.Graph()
    trees = [plant_distance_tree(G, k, q, i * leaves, on) for i in range(copies)]
    G.graph["sources"] = [tree.root for tree in trees]
    return _with_targets(G, trees, targets)


@documented
def flow_lower_bound_graph(
    k: int, cutoff: int, num_targets: int, *, on: str = "edges"
) -> nx.DiGraph:
    r"""Return a digraph whose flow preservers are as large as any.

    The source feeds `cutoff` copies of :func:`reachability_tree`, and every leaf
    has an arc to every target. So each target needs ``cutoff`` $\cdot 2^k$ arcs
    (Theorem A.7 of [1]_).

    Parameters
    ----------
    k : int
        The most elements of one color; at least 0.
    cutoff, num_targets : int
        At least 1.
    {on}

    Returns
    -------
    DiGraph
        ``G.graph`` has ``source`` and the list ``required_edges``.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx_cft.lower_bounds.flow_lower_bound_graph(2, 3, 5)
    >>> max(dict(nx_cft.cft_flow_preserver(G, G.graph["source"], 3).in_degree).values())
    12
    """
    k, copies = whole_number("k", k, 0), whole_number("cutoff", cutoff, 1)
    targets = whole_number("num_targets", num_targets, 1)
    check_choice("on", on, ("edges", "nodes"))
    leaves, edges = reachability_tree_size(k)
    check_size(copies * (1 + edges + leaves * targets))
    G = nx.DiGraph(source=0)
    G.add_node(0)
    trees = [plant_reachability_tree(G, k, i * leaves, on) for i in range(copies)]
    G.add_edges_from((0, tree.root) for tree in trees)
    return _with_targets(G, trees, targets)


def _with_targets(G: nx.Graph, trees: list[Planted], targets: int) -> nx.Graph:
    leaves = [leaf for tree in trees for leaf in tree.leaf_colors]
    G.graph["required_edges"] = list(product(leaves, range(len(G), len(G) + targets)))
    G.add_edges_from(G.graph["required_edges"])
    return G


@documented
def single_pair_lower_bound_graph(
    G: nx.Graph, pairs: Iterable[Any], *, weight: Attribute = "weight"
) -> nx.Graph:
    r"""Return a graph in which one pair under faults stands for many without.

    Two chains of weight 0 are joined to the ends of the $p$ pairs. When color $i$
    fails, for $i = 1, \dots, p$, the distance from source to target is $2(p - i)$
    plus that of the $i$-th pair. So a single-pair preserver holds a shortest path
    for each pair (Theorem A.3 of [1]_). Each color is on two edges.

    Parameters
    ----------
    G : NetworkX Graph or MultiGraph
        Of its attributes, only the weights are used.
    pairs : iterable of (source, target)
        At least one.
    weight : str, callable or None, default "weight"
        The length of an edge of `G`; None for hops.

    Returns
    -------
    Graph or MultiGraph
        With lengths in ``"weight"``. ``G.graph`` has ``source``, ``target`` and
        ``scale``: the power of two by which the weights of `G` were multiplied, so
        that each pair is less than 1 apart.

    References
    ----------
    {paper}

    Examples
    --------
    >>> G = nx_cft.lower_bounds.single_pair_lower_bound_graph(
    ...     nx.path_graph(4), [(0, 3), (1, 2)], weight=None
    ... )
    >>> ends = G.graph["source"], G.graph["target"]
    >>> nx.dijkstra_path_length(nx_cft.without_color(G, 1), *ends)
    2.75
    """
    check_undirected(G, "single_pair_lower_bound_graph")
    graph = convert(G, None, None, None, weight, may_be_plain=True)
    ends = [read_pairs(graph.topology, [pair])[0].tolist() for pair in pairs]
    if not ends:
        raise ValueError("pairs must hold at least one pair")
    lengths = [shortest_paths(graph.network, x)[0].distance[y] for x, y in ends]
    longest = graph.units.number(max((d for d in lengths if d < math.inf), default=0.0))
    scale = 2.0 ** -max(0, math.frexp(longest)[1])

    result = nx.MultiGraph() if G.is_multigraph() else nx.Graph()
    nodes, edges = graph.topology.nodes, flatnonzero(graph.lengths < math.inf)
    result.add_nodes_from(nodes)
    weights = (graph.lengths[edges] / graph.units.scale * scale).tolist()
    named = zip(graph.topology.edges(edges), weights, strict=True)
    result.add_edges_from((*edge, {"weight": length}) for edge, length in named)
    size = len(ends)
    for side, (role, letter) in enumerate([("source", "u"), ("target", "v")]):
        chains = ([(letter * n, i + 1) for i in range(size + 1)] for n in count(1))
        chain = next(c for c in chains if not any(node in G for node in c))
        result.graph[role] = chain[0]
        for i, pair in enumerate(ends, 1):
            result.add_edge(chain[i - 1], nodes[pair[side]], weight=size - i)
            result.add_edge(chain[i - 1], chain[i], weight=0, color=i)
    result.graph["scale"] = scale
    return result
