"""Place the nodes that have no coordinates.

A small graph gets NetworkX's spring layout. That takes quadratic time, and NetworkX's
spectral layout draws a graph with hubs as a few dots. So a large one is laid out here,
by hop distances from SciPy. Graphviz is a program that pip cannot be relied on to
install.
"""

from typing import Any

import networkx as nx
import numpy as np

from .._graph.notices import require
from .._graph.topology import Topology
from .._search.rows import Floats, Ints, Mask

_FEW = 500  # nodes, below which a spring layout is quick
_TRIES = 8  # of a spring layout
_FEW_EDGES = 150  # up to which the clearest of those is chosen
_PIVOTS = 20
_TURN = np.pi * (3 - 5**0.5)  # the golden angle: points on a spiral never line up


def layout(topology: Topology) -> Floats:
    size = len(topology.nodes)
    if size < _FEW:
        return _by_springs(topology)
    csgraph, matrix = _sparse(topology)
    _, part = csgraph.connected_components(matrix, directed=False)
    sizes = np.bincount(part)
    order = np.lexsort((part, -sizes[part]))
    matrix, points = matrix[order][:, order], np.empty((size, 2))
    # The components go on shelves, largest first, each in a square of its own area.
    first, x, y, shelf, width = 0, 0.0, 0.0, 0.0, 1.25 * size**0.5
    for count in np.sort(sizes)[::-1].tolist():
        side, members = count**0.5, slice(first, first + count)
        if x + side > width:
            x, y = 0.0, y - shelf
        shelf = side if x == 0 else shelf
        if count > _PIVOTS:
            unit = _by_hops(csgraph, matrix[members, members])
        else:
            unit = _spiral(count) / side
        points[order[members]] = (x + side / 2, y - side / 2) + 0.42 * side * unit
        first, x = first + count, x + side
    return points


def among_neighbors(topology: Topology, points: Floats, known: Mask) -> Floats:
    """Put each node that is not `known` near the mean of its neighbors."""
    csgraph, matrix = _sparse(topology)
    span = float(np.ptp(points[known], axis=0).max()) or 1.0
    *_, nearest = csgraph.dijkstra(
        matrix,
        indices=np.flatnonzero(known),
        unweighted=True,
        min_only=True,
        return_predecessors=True,
    )
    corner = points[known].min(axis=0) - span / 20  # for those that no path leads to
    points = np.where(nearest[:, None] < 0, corner, points[np.maximum(nearest, 0)])
    rows = matrix[~known]
    for _ in range(20):
        total = rows @ points + points[~known]
        points[~known] = total / (rows.sum(axis=1).reshape(-1, 1) + 1)
    nudge = _spiral(int((~known).sum()))
    points[~known] += span / 40 * nudge / np.hypot(*nudge.T)[:, None]
    return points


def _by_springs(topology: Topology) -> Floats:
    """Return the clearest of a few spring layouts, turned to lie on its long side."""
    size, apart = len(topology.nodes), topology.tail != topology.head
    simple = nx.empty_graph(size)  # parallel edges would pull twice, and arcs one way
    simple.add_edges_from(np.c_[topology.tail, topology.head][apart].tolist())
    ends = np.array(simple.edges, np.int64).reshape(-1, 2)
    tries = [
        np.array(list(nx.spring_layout(simple, seed=seed).values())).reshape(-1, 2)
        for seed in range(_TRIES if 0 < len(ends) <= _FEW_EDGES else 1)
    ]
    points = tries[0]
    if len(tries) > 1:
        points = min(tries, key=lambda points: _clutter(points, ends))
    return points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]


def _clutter(points: Floats, ends: Ints) -> int:
    """Count crossings and, as worse, nodes that lie on an edge of two others."""
    places = points @ np.array([1, 1j])
    tail, head = places[ends.T]
    # Each node as each edge sees it, with its tail at 0 and its head at 1.
    seen = (places - tail[:, None]) / (head - tail)[:, None]
    side = np.sign(seen.imag)
    side[np.arange(len(ends))[:, None], ends] = 0
    parts = side[:, ends[:, 0]] * side[:, ends[:, 1]] < 0
    is_near = abs(seen.imag) * abs(head - tail)[:, None] < 0.05
    on_edge = is_near & (abs(seen.real - 0.5) < 0.49)
    return int((parts & parts.T).sum() // 2 + 2 * on_edge.sum())


def _sparse(topology: Topology) -> tuple[Any, Any]:
    sparse = require("scipy.sparse", "a layout of this graph", "draw")
    ends = np.r_[topology.tail, topology.head], np.r_[topology.head, topology.tail]
    shape = (len(topology.nodes),) * 2
    matrix = sparse.csr_array((np.ones(len(ends[0])), ends), shape=shape)
    return require("scipy.sparse.csgraph", "a layout of this graph", "draw"), matrix


def _by_hops(csgraph: Any, matrix: Any) -> Floats:
    """Lay a component out within 1 of the origin, by pivot MDS (Brandes and Pich)."""
    rows, pivot, nearest = [], 0, np.full(matrix.shape[0], np.inf)
    for _ in range(_PIVOTS):
        rows.append(csgraph.dijkstra(matrix, indices=pivot, unweighted=True))
        nearest = np.minimum(nearest, rows[-1])
        pivot = int(nearest.argmax())
    squares = np.array(rows).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes, strengths, _ = np.linalg.svd(squares, full_matrices=False)
    points = axes[:, :2] * np.sqrt(strengths[:2])
    points -= (points.max(axis=0) + points.min(axis=0)) / 2
    points /= np.abs(points).max() or 1
    # Nodes with the same distances would hide each other.
    shake = np.random.RandomState(0).uniform(-1, 1, points.shape)
    return points + shake * 0.3 / max(np.max(rows), 3)


def _spiral(count: int) -> Floats:
    steps = np.arange(count)
    turned = np.sqrt(steps + 0.5) * np.exp(1j * _TURN * steps)
    return np.column_stack([turned.real, turned.imag])
