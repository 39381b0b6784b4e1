"""Place the nodes that have no coordinates."""

import networkx as nx
import numpy as np

from .._graph.topology import Topology
from .._search.rows import Floats, Mask

_FEW = 300  # nodes, up to which the clearer layout is quick
_MOST = 3000  # nodes, above which any layout takes a minute


def layout(topology: Topology) -> Floats:
    """Return one of NetworkX's layouts, turned to lie on its long side."""
    if len(simple := _simple(topology)) > _MOST:
        raise ValueError(
            f"the graph has no coordinates, and {len(simple):,} nodes are too many to "
            "lay out. Pass pos, such as nx.spectral_layout(G)"
        )
    if 0 < len(simple) <= _FEW and nx.is_connected(simple):
        places = nx.kamada_kawai_layout(simple, pos=nx.spring_layout(simple, seed=0))
    else:
        places = nx.spring_layout(simple, seed=0)
    points = np.array(list(places.values())).reshape(-1, 2)
    return points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]


def among_neighbors(topology: Topology, points: Floats, known: Mask) -> Floats:
    """Put each node that is not `known` near the mean of its placed neighbors."""
    simple, known = _simple(topology), known.copy()
    span = float(np.ptp(points[known], axis=0).max()) or 1.0
    turns = np.arange(len(points))  # by a radian each, so that no two nodes coincide
    nudge = span / 40 * np.column_stack([np.cos(turns), np.sin(turns)])
    points = np.where(known[:, None], points, points[known].min(axis=0) - nudge)
    _, *layers = nx.bfs_layers(simple, np.flatnonzero(known).tolist())
    for layer in layers:
        for node in layer:
            placed = [other for other in simple[node] if known[other]]
            points[node] = points[placed].mean(axis=0) + nudge[node]
        known[layer] = True
    return points


def _simple(topology: Topology) -> nx.Graph:
    """Parallel edges would pull twice, and arcs one way."""
    simple, apart = nx.empty_graph(len(topology.nodes)), topology.tail != topology.head
    simple.add_edges_from(np.c_[topology.tail, topology.head][apart].tolist())
    return simple
