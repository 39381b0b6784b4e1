"""The graph that routes run in, with its slowed edges and the nodes they may not pass.

An edge that colors slow has a *twin* for each length that it can have, which fails with
the edge's own colors, and with those that slow it more. So a slowdown is a failure.

A node that routes may not pass is split in two. One half keeps the node's number and
only sends; the other only receives. An undirected edge e then becomes the arcs 2e and
2e + 1, from its tail and from its head.
"""

from typing import Any, NamedTuple

import numpy as np

from .._graph.coloring import side_by_side
from .._graph.gate import ColoredGraph
from .._search.network import Faults, Network
from .._search.rows import NONE, Floats, Ints, Rows


class Transit(NamedTuple):
    """With no twins and no such nodes, it is the graph itself."""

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


def transit_of(
    graph: ColoredGraph, closed: list[int], as_arcs: bool = False
) -> Transit:
    as_arcs = as_arcs or bool(closed)
    topology, size = graph.topology, len(graph.topology.nodes)
    receiver = np.arange(size, dtype=np.int32)
    original = np.concatenate([receiver, np.array([*closed, NONE], np.int32)])
    edge, lengths, colors = _with_twins(graph)
    if not as_arcs and len(edge) == len(graph.lengths):
        same = graph.network, graph.faults, graph.node_colors
        return Transit(*same, receiver, original, edge)
    receiver[closed] = size + np.arange(len(closed))
    tail, head, each = topology.tail[edge], topology.head[edge], np.arange(len(edge))
    if as_arcs and not topology.directed:
        ends, each = np.column_stack([tail, head]), each.repeat(2)
        tail, head = ends.ravel(), ends[:, ::-1].ravel()
    size += len(closed)
    head = np.where(tail == head, head, receiver[head])
    directed, noise = topology.directed or as_arcs, graph.units.noise
    network = Network.build(size, tail, head, lengths[each], directed, noise)
    node_colors = graph.node_colors.take(original[:-1])
    faults = Faults.build(colors.take(each), node_colors, graph.palette.size)
    return Transit(network, faults, node_colors, receiver, original, edge[each])


def _with_twins(graph: ColoredGraph) -> tuple[Ints, Floats, Rows]:
    """Return the edge, length and colors of each edge, and then of each twin."""
    edge, lengths = np.arange(len(graph.lengths)), graph.lengths
    if graph.slowdowns is None:
        return edge, lengths, graph.faults.colors
    slowing, slowed = graph.slowdowns
    is_longer = slowed > lengths[slowing.owners()]
    edge = np.r_[edge, slowing.owners()[is_longer]]
    lengths = np.r_[lengths, slowed[is_longer]]
    slots = Rows(slowing.indptr, np.arange(len(slowed))).take(edge)
    slots = slots.where(slowed[slots.indices] > lengths[slots.owners()])
    slower = Rows(slots.indptr, slowing.indices[slots.indices])
    colors = side_by_side([graph.faults.colors.take(edge), slower])
    return edge, lengths, colors.without_repeats(graph.palette.size)
