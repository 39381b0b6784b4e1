"""A graph and its preserver as plain values, apart from where they came from."""

from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from .._graph.gate import ColoredGraph
from .._graph.links import number_links
from .._graph.palette import Palette
from .._graph.topology import Topology, graph_class, node_data
from .._graph.weights import Units
from .._search.network import Faults, Network
from .._search.rows import Floats, Ints, Mask, Rows, flatnonzero

#: Raise this when the stored values change, and teach `Snapshot` the old ones.
FORMAT = 4


class Snapshot:
    """The kept edges, renumbered, with the colors and nodes of the whole graph.

    Format 2 adds the lengths and colors of the dropped edges, which several faults at
    once may call for. Format 3 adds whether opposite arcs fail as one. Format 4 adds
    which those are, where format 3 went by their keys.

    Users store `stored` in pickles. It holds built-in values and the user's own,
    with arrays as bytes, so that it depends on no class here or in NumPy.
    """

    def __init__(self, stored: dict[str, Any]) -> None:
        if stored["format"] > FORMAT:
            raise ValueError(
                f"this oracle was stored in format {stored['format']}, by a newer "
                f"nx_cft; this one reads formats up to {FORMAT}"
            )
        self.stored = stored
        array = {
            name: np.frombuffer(data, kind).astype(kind[1:])
            for name, (kind, data) in stored["arrays"].items()
        }
        tail, head, self._kept = array["tail"], array["head"], array["kept"]
        nodes, directed = stored["nodes"], stored["directed"]
        self.topology = topology = Topology(nodes, tail, head, stored["keys"], directed)
        singles, links = stored["singles"], None
        if any(singles[2:]):
            links = array["link"] if "link" in array else number_links(topology, None)
        self.palette = Palette(
            topology, stored["colors"], singles[0], singles[1], links
        )
        self.units = Units(*stored["units"])
        self.node_colors = Rows(array["node_start"], array["node_colors"])
        self.sources = frozenset(stored["sources"])
        self._array = array
        colors = Rows(array["edge_start"], array["edge_colors"])
        self.preserver = self._part(self._kept, array["length"], colors)

    @cached_property
    def whole(self) -> tuple[Network, Faults]:
        """All the edges, with the kept ones first."""
        if self.stored["format"] < 2:
            raise ValueError(
                "this oracle was stored in format 1, which holds only the edges that "
                "one fault needs. Build it again to ask about several colors at once"
            )
        array, (network, faults) = self._array, self.preserver
        colors = Rows(array["dropped_start"], array["dropped_colors"])
        edges = np.concatenate([self._kept, array["dropped"]])
        lengths = np.concatenate([network.weight, array["dropped_length"]])
        return self._part(edges, lengths, Rows.joined([faults.colors, colors]))

    def _part(
        self, edges: Ints, length: Floats, colors: Rows
    ) -> tuple[Network, Faults]:
        network = self.topology.network(edges, length, self.units.noise)
        return network, Faults.build(colors, self.node_colors, self.palette.size)

    @classmethod
    def take(
        cls, G: nx.Graph, graph: ColoredGraph, kept: Mask, sources: list[int]
    ) -> "Snapshot":
        topology, palette, edges = graph.topology, graph.palette, flatnonzero(kept)
        dropped = flatnonzero(~kept)
        colors, dropped_colors = map(graph.faults.colors.take, (edges, dropped))
        singles = palette.single_edges, palette.single_nodes
        arrays = {
            "tail": ("<i4", topology.tail),
            "head": ("<i4", topology.head),
            "kept": ("<i4", edges),
            "length": ("<f8", graph.lengths[edges]),
            "node_start": ("<i8", graph.node_colors.indptr),
            "node_colors": ("<i4", graph.node_colors.indices),
            "edge_start": ("<i8", colors.indptr),
            "edge_colors": ("<i4", colors.indices),
            "link": ("<i4", edges[:0] if palette.links is None else palette.links),
            "dropped": ("<i4", dropped),
            "dropped_length": ("<f8", graph.lengths[dropped]),
            "dropped_start": ("<i8", dropped_colors.indptr),
            "dropped_colors": ("<i4", dropped_colors.indices),
        }
        return cls(
            {
                "format": FORMAT,
                "nodes": topology.nodes,
                "keys": topology.keys,
                "directed": topology.directed,
                "colors": palette.names,
                "singles": (*singles, palette.links is not None),
                "units": tuple(graph.units),
                "sources": sources,
                "graph_data": dict(G.graph),
                "node_data": list(map(dict, node_data(G, topology))),
                "edge_data": [dict(graph.data.forward[e]) for e in edges.tolist()],
                "arrays": {
                    name: (kind, values.astype(kind).tobytes())
                    for name, (kind, values) in arrays.items()
                },
            }
        )

    def graph(self) -> nx.Graph:
        """Build the subgraph, with the attributes that it had."""
        topology, stored = self.topology, self.stored
        H = graph_class(topology.directed, topology.keys is not None)()
        H.graph.update(stored["graph_data"])
        H.add_nodes_from(zip(topology.nodes, stored["node_data"], strict=True))
        edges = zip(topology.edges(self._kept), stored["edge_data"], strict=True)
        H.add_edges_from((*edge, data) for edge, data in edges)
        return H
