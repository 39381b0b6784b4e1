"""Convert and validate a graph, with its colors, weights and terminals."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, repeat
from operator import is_not
from typing import Any, Literal

import networkx as nx
import numpy as np

from .._kernels.network import Faults, Network
from .._kernels.rows import NONE, Floats, Ints, Rows, offsets
from .colors import read_colors
from .lookalikes import warn_of_lookalikes
from .notices import check_choice, warn
from .palette import EdgeFault, NodeFault, Palette
from .topology import (
    MISSING,
    Attribute,
    Topology,
    check_count,
    edge_values,
    node_values,
    read_topology,
)
from .weights import Units, read_costs, read_weights

SingleFaults = Literal["edges", "nodes", "both"] | None


@dataclass(eq=False)
class ColoredGraph:
    """A snapshot of a graph as arrays."""

    topology: Topology
    edge_data: list[Mapping[Any, Any]]
    palette: Palette
    node_colors: Rows  # by node
    edge_colors: Rows  # by edge: its own, without those of its ends
    lengths: Floats
    units: Units

    @cached_property
    def network(self) -> Network:
        topology = self.topology
        return Network.build(
            len(topology.nodes),
            topology.tail,
            topology.head,
            self.lengths,
            directed=topology.directed,
            noise=self.units.noise,
        )

    @cached_property
    def faults(self) -> Faults:
        colors, size = self.edge_colors, self.palette.size
        if len(self.node_colors.items):
            ends = map(self.node_colors.take, (self.topology.tail, self.topology.head))
            colors = _side_by_side([colors, *ends]).without_repeats(size)
        return Faults.build(colors, self.node_colors, size)

    @property
    def largest_class(self) -> int:
        """The paper's k: the most nodes and edges of one color."""
        carriers = np.concatenate([self.node_colors.items, self.edge_colors.items])
        return int(np.bincount(carriers).max(initial=0))

    def costs(self, cost: Attribute) -> Floats | None:
        if cost is None:
            return None
        values = edge_values(self.topology, self.edge_data, cost)
        return read_costs(self.topology, values, cost)

    def sources(self, sources: Any) -> list[int]:
        """Number one node or several, in the order of the graph."""
        with suppress(KeyError, TypeError):
            return [self.topology.index[sources]]
        if isinstance(sources, str | bytes) or not isinstance(sources, Iterable):
            sources = [sources]
        return sorted({self.topology.number(source, "source") for source in sources})

    def pairs(self, pairs: Iterable[Any]) -> Ints:
        """Return the distinct pairs as sorted rows of two node numbers."""
        if not isinstance(pairs, Iterable):
            raise ValueError(f"pairs must hold (source, target) pairs, not {pairs!r}")
        numbered = []
        for pair in pairs:
            is_sequence = isinstance(pair, Iterable) and not isinstance(
                pair, str | bytes
            )
            if len(ends := tuple(pair) if is_sequence else ()) != 2:
                raise ValueError(
                    f"pairs must hold (source, target) pairs, not {pair!r}"
                )
            numbers = (
                self.topology.number(ends[0], "source"),
                self.topology.number(ends[1], "target"),
            )
            if isinstance(pair, set | frozenset):
                if self.topology.directed:
                    raise ValueError(f"the pair {pair!r} has no direction; use a tuple")
                numbers = min(numbers), max(numbers)
            numbered.append(numbers)
        return np.array(sorted(set(numbered)), np.int32).reshape(-1, 2)


def convert(
    G: nx.Graph,
    node_color: Attribute,
    edge_color: Attribute,
    single_faults: SingleFaults,
    weight: Attribute = None,
    *,
    quiet: bool = False,
) -> ColoredGraph:
    """Read `G`. With `quiet`, warn only of a named attribute that it lacks."""
    check_choice("single_faults", single_faults, (None, "edges", "nodes", "both"))
    topology, data = read_topology(G)
    nodes, edges = len(topology.nodes), len(data)
    on_nodes = on_edges = []
    if node_color is not None:
        on_nodes = _unless_absent(node_values(G, topology, node_color))
    if edge_color is not None:
        on_edges = _unless_absent(edge_values(topology, data, edge_color))
    lengths, units = np.ones(edges), Units()
    if weight is not None:
        values = edge_values(topology, data, weight)
        lengths, units = read_weights(topology, values, weight)

    def describe(element: int) -> str:
        if element < len(on_nodes):
            return f"node {topology.nodes[element]!r}"
        return f"edge {topology.edge(element - len(on_nodes))!r}"

    names, rows = read_colors(on_nodes + on_edges if on_nodes else on_edges, describe)
    singles = single_faults in ("edges", "both"), single_faults in ("nodes", "both")
    palette = Palette(topology, names, *singles)
    check_count(palette.size, "colors")
    if any(singles):
        palette, rows = _merge_single_faults(palette, rows)
    node_colors = _part(rows, 0, len(on_nodes), nodes)
    edge_colors = _part(rows, len(on_nodes), len(on_edges), edges)
    if palette.single_edges:
        edge_colors = _with_own_color(edge_colors, len(palette.names), palette.size)
    if palette.single_nodes:
        node_colors = _with_own_color(
            node_colors, palette.first_node_fault, palette.size
        )

    problems = [
        f"no {kind} has the color attribute {name!r}"
        for kind, name, values, total in (
            ("node", node_color, on_nodes, nodes),
            ("edge", edge_color, on_edges, edges),
        )
        if total and not values and name not in (None, "color")
    ]
    if edges and not palette.size and not quiet:
        problems.append("nothing can fail, as no node or edge has a color")
    if problems:
        warn(
            f"{'; '.join(problems)}. "
            f"Node attributes: {_attributes(G._node.values())}. "
            f"Edge attributes: {_attributes(data)}. Name one as node_color or "
            "edge_color, or pass single_faults"
        )
    if not quiet:
        warn_of_lookalikes(palette.names)
    return ColoredGraph(
        topology, data, palette, node_colors, edge_colors, lengths, units
    )


def _unless_absent(values: list[Any]) -> list[Any]:
    return values if any(map(is_not, values, repeat(MISSING))) else []


def _attributes(data: Iterable[Mapping[Any, Any]]) -> str:
    names = dict.fromkeys(chain.from_iterable(data))
    more = ", ..." if len(names) > 40 else ""
    return ", ".join(map(repr, islice(names, 40))) + more or "none"


def _part(rows: Rows, first: int, count: int, size: int) -> Rows:
    """Return `count` rows from `first` on, or `size` empty ones if that is 0."""
    start = rows.start[first : first + count + 1]
    items = rows.items[start[0] : start[-1]]
    return Rows(start - start[0] if count else np.zeros(size + 1, np.int64), items)


def _side_by_side(parts: list[Rows]) -> Rows:
    """Join the first rows of all `parts`, then the second rows, and so on."""
    owners = np.concatenate([part.owners() for part in parts])
    items = np.concatenate([part.items for part in parts])
    return Rows.grouped(owners, items, parts[0].size)


def _with_own_color(colors: Rows, first: int, bound: int) -> Rows:
    own = np.arange(first, first + colors.size, dtype=np.int32)
    return _side_by_side([colors, Rows.of_one_item(own)]).without_repeats(bound)


def _merge_single_faults(palette: Palette, rows: Rows) -> tuple[Palette, Rows]:
    """Where an element has a single fault as its color, make the two one color."""
    if not set(map(type, palette.names)) & {EdgeFault, NodeFault}:
        return palette, rows
    merged = Palette(palette.topology, [], palette.single_edges, palette.single_nodes)
    single = np.array([merged.find(name) for name in palette.names])
    names = [name for name, at in zip(palette.names, single, strict=True) if at == NONE]
    number = np.where(single == NONE, offsets(single == NONE)[:-1], single + len(names))
    rows = Rows(rows.start, number.astype(np.int32)[rows.items])
    merged = Palette(
        palette.topology, names, palette.single_edges, palette.single_nodes
    )
    return merged, rows.without_repeats(merged.size)
