"""Split in two the nodes that a route may not pass through.

One half keeps the node's number and only sends; the other only receives. An undirected
edge e then becomes the arcs 2e and 2e + 1, from its tail and from its head.
"""

from typing import Any, NamedTuple

import numpy as np

from .._graph.gate import ColoredGraph
from .._search.network import Faults, Network
from .._search.rows import NONE, Ints, Rows


class Transit(NamedTuple):
    """The graph that routes run in. With no such nodes, it is the graph itself."""

    network: Network
    faults: Faults
    node_colors: Rows
    receiver: Ints  # by node of the graph: where a route to it ends
    original: Ints  # by node here; NONE stays NONE
    edge: Ints  # by edge here: that of the graph

    def ends(self, source: Ints, target: Ints) -> tuple[Ints, Ints]:
        """Return the ends of routes. One from a node to itself stays where it is."""
        return source, np.where(source == target, source, self.receiver[target])


def read_closed(graph: ColoredGraph, no_transit: Any) -> list[int]:
    is_absent = no_transit is None or (isinstance(no_transit, tuple) and not no_transit)
    return [] if is_absent else graph.sources(no_transit, "no_transit node")


def split_nodes(graph: ColoredGraph, closed: list[int]) -> Transit:
    topology, size = graph.topology, len(graph.topology.nodes)
    receiver = np.arange(size, dtype=np.int32)
    original = np.array([*closed, NONE], np.int32)
    original = np.concatenate([receiver, original])
    if not closed:
        same = graph.network, graph.faults, graph.node_colors
        return Transit(*same, receiver, original, np.arange(len(topology.tail)))
    receiver[closed] = size + np.arange(len(closed))
    tail, head, edge = topology.arcs()
    network = Network.build(
        size + len(closed),
        tail,
        np.where(tail == head, head, receiver[head]),
        graph.lengths[edge],
        directed=True,
        noise=graph.units.noise,
    )
    node_colors = graph.node_colors.take(original[:-1])
    faults = Faults.build(
        graph.faults.colors.take(edge), node_colors, graph.palette.size
    )
    return Transit(network, faults, node_colors, receiver, original, edge)
