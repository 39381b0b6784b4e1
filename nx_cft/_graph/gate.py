"""Convert and validate a graph, with its colors, weights and terminals."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, repeat
from operator import contains
from typing import Any

import networkx as nx
import numpy as np

from .._networkx import behind_views
from .._runtime.host import warn
from .._search.network import Faults, Network, Problem, under_one_root
from .._search.rows import Floats, Mask, Rows
from .coloring import SingleFaults as SingleFaults
from .coloring import read_coloring, read_kinds, side_by_side
from .palette import EdgeFault, NodeFault, Palette, colors_of_fault, combinations
from .quantities import NO_UNIT, Numbers, amount_in, number_and_unit
from .slowdowns import Slowdowns, with_slowed
from .terminals import read_terminals
from .topology import (
    Attribute,
    EdgeData,
    Topology,
    absent,
    attribute_names,
    node_data,
    read_topology,
)
from .upgraded import PROTECTED, UNBUILT
from .weights import Units, as_lengths, read_costs, read_edge_numbers


@dataclass(eq=False)
class ColoredGraph:
    """A snapshot of a graph as arrays."""

    topology: Topology
    data: EdgeData
    palette: Palette
    node_colors: Rows  # by node
    edge_colors: Rows  # by edge: its own, without those of its ends
    slowdowns: Slowdowns | None  # with the length of each
    lengths: Floats
    units: Units
    unit: Any  # of the weights, as in `Numbers`
    weight: Attribute  # None for hops
    edge_color: Attribute
    hops_by_default: bool  # the caller did not ask for them
    measure: str = "the weight"  # what the lengths are, for a message

    @cached_property
    def network(self) -> Network:
        return self.topology.network(slice(None), self.lengths, self.units.noise)

    @cached_property
    def faults(self) -> Faults:
        colors, size = self.edge_colors, self.palette.size
        if len(self.node_colors.indices):
            ends = map(self.node_colors.take, (self.topology.tail, self.topology.head))
            colors = side_by_side([colors, *ends]).without_repeats(size)
        return Faults.build(colors, self.node_colors, size)

    def faults_up_to(self, max_faults: Any) -> Faults:
        """Return the faults if that many colors can be down at once."""
        most = combinations(self.palette, max_faults).most
        if most or not self.palette.size:
            return self.faults._replace(most=max(most, 1))
        edges, nodes = len(self.topology.tail), len(self.topology.nodes)
        return Faults.build(Rows.empty(edges), Rows.empty(nodes), 0)

    def problem(self, sources: Any, nearest: bool = False, most: Any = 1) -> Problem:
        faults, roots = self.faults_up_to(most), self.sources(sources)
        problem = Problem(self.network, faults, roots)
        if nearest and len(roots) > 1:
            problem = under_one_root(self.network, faults, roots)
        return problem._replace(margin=self.units.tolerance)

    @property
    def largest_class(self) -> int:
        """The paper's k: the most nodes and edges of one color."""
        carriers = np.concatenate([self.node_colors.indices, self.edge_colors.indices])
        return int(np.bincount(carriers).max(initial=0))

    def failing(self, down: list[int]) -> tuple[Mask, Mask]:
        """Flag the nodes and the edges that fail when some colors are `down`."""
        nodes, edges = (
            colors.sums(np.isin(colors.indices, down)) > 0
            for colors in (self.node_colors, self.edge_colors)
        )
        return nodes, edges | nodes[self.topology.tail] | nodes[self.topology.head]

    def slowed(self, down: list[int]) -> "ColoredGraph":
        """Return the graph with the lengths that it has while `down` is down."""
        lengths = self.lengths.copy()
        if self.slowdowns:
            some = self.slowdowns.where(np.isin(self.slowdowns.colors.indices, down))
            np.maximum.at(lengths, some.colors.owners(), some.values)
        return replace(self, lengths=lengths, slowdowns=None)

    def measured_by(self, latency: Attribute) -> "ColoredGraph":
        """Return the graph with the latencies of its usable edges as the lengths."""
        found = read_edge_numbers(self.topology, self.data, "latency", latency)
        (lengths, units), is_usable = as_lengths(found), self.lengths < np.inf
        if (lacks := is_usable & (lengths == np.inf)).any():
            edge = self.topology.edge(int(lacks.argmax()))
            raise ValueError(f"edge {edge!r} has a weight, but no finite latency")
        timed = replace(self, lengths=np.where(is_usable, lengths, np.inf), units=units)
        return replace(timed, unit=found.unit, weight=latency, measure="the latency")

    def costs(self, cost: Attribute) -> Floats | None:
        return None if cost is None else read_costs(self.topology, self.data, cost)

    def length(self, name: str, value: Any) -> float:
        """Read an option that is compared with distances, in the weights' unit."""
        return amount_in(self.unit, name, value, self.measure)

    def check_measure(self, option: str, used: list[Any]) -> None:
        """Refuse a limit on hops, if the lengths may be in an attribute not `used`."""
        for own in self.data.forward if self.hops_by_default else ():
            for name, value in own.items():
                if name not in (self.edge_color, *used) and _is_length(value):
                    raise ValueError(
                        f"no edge has a 'weight', so {option} would count hops, but "
                        f"the edges have numbers in {name!r}. Pass weight={name!r} or "
                        "another attribute; or, for hops, weight=None"
                    )

    def sources(self, sources: Any, role: str = "source") -> list[int]:
        """Number one node or several, in the order of the graph."""
        return read_terminals(self.topology, sources, role)


def convert(
    G: nx.Graph,
    node_color: Attribute,
    edge_color: Attribute,
    single_faults: SingleFaults,
    weight: Attribute = None,
    slowdown: Attribute = None,
    *,
    may_be_plain: bool = False,
) -> ColoredGraph:
    """Read `G`. Unless it `may_be_plain`, something in it must be able to fail."""
    kinds = read_kinds(single_faults)
    topology, data = read_topology(G)
    coloring = read_coloring(G, topology, data, node_color, edge_color, kinds, slowdown)
    is_default = isinstance(weight, str) and weight == "weight"
    if hops_by_default := is_default and not _occurs(weight, data.forward):
        weight = None
    edges, factors = len(data.forward), coloring.slowdowns
    weights = Numbers(np.ones(edges), [], NO_UNIT, 1)  # of hops, whose sum is small
    if weight is not None:
        weights = read_edge_numbers(topology, data, "weight", weight)
    lengths, units = as_lengths(with_slowed(weights, factors) if factors else weights)
    if factors:
        coloring = coloring._replace(slowdowns=factors._replace(values=lengths[edges:]))
    lengths, unit = lengths[:edges], weights.unit
    options = weight, edge_color, hops_by_default
    graph = ColoredGraph(topology, data, *coloring, lengths, units, unit, *options)
    _check_colors_found(G, graph, node_color, slowdown, may_be_plain)
    return graph


def convert_for_fault(
    G: nx.Graph, fault: Hashable, colors: tuple[Any, Any, Any], *lengths: Attribute
) -> ColoredGraph:
    """Call `convert`, with single faults if `fault` has one."""
    node_color, edge_color, single_faults = colors
    kinds: Any = read_kinds(single_faults)
    if any(isinstance(c, EdgeFault | NodeFault) for c in colors_of_fault(fault)):
        kinds |= {"nodes", "links" if "links" in kinds else "edges"}
    return convert(G, node_color, edge_color, kinds, *lengths, may_be_plain=True)


def _check_colors_found(
    G: nx.Graph,
    graph: ColoredGraph,
    node_color: Attribute,
    slowdown: Attribute,
    may_be_plain: bool,
) -> None:
    """Refuse a graph whose colors may be elsewhere than the options say."""
    may_be_plain = may_be_plain or graph.edge_color is None
    is_plain = bool(graph.data.forward) and not (graph.palette.size or may_be_plain)
    colors = {"node": node_color, "edge": graph.edge_color}
    given = {k: c for k, c in colors.items() if c not in (None, "color")}
    named = {k: c for k, c in given.items() if not callable(c)}
    if not (named or is_plain):
        return
    data = {"node": node_data(G, graph.topology), "edge": graph.data.forward}
    data["edge"] = data["edge"] + [edge[-1] for edge in G.graph.get(UNBUILT, ())]
    lacking = [k for k in named if data[k] and not _occurs(named[k], data[k])]
    if not (lacking or is_plain):
        return
    if (whole := behind_views(G)) is not G:  # of which a view may have dropped them all
        options = node_color, graph.edge_color, None, None, slowdown
        convert(whole, *options, may_be_plain=not is_plain)
        return
    for kind in lacking:
        raise absent(f"{kind}_color", named[kind], kind, data[kind])
    if G.graph.get(PROTECTED) and _occurs(graph.edge_color, data["edge"]):
        return  # the caller has taken the colors off what a plan protects
    message = "nothing can fail, as no node or edge has a color"
    read = {"weight", graph.weight, *colors.values()}
    if not read.issuperset(chain.from_iterable(chain(*data.values()))):
        raise ValueError(
            f"{message}. Node attributes: {attribute_names(data['node'])}. "
            f"Edge attributes: {attribute_names(data['edge'])}. Name one as "
            "node_color or edge_color, or pass single_faults; or, if nothing is meant "
            "to fail, edge_color=None"
        )
    warn(f"{message}. Give them colors, or pass single_faults")


def _occurs(name: Hashable, data: list[Any]) -> bool:
    return any(map(contains, data, repeat(name)))


def _is_length(value: Any) -> bool:
    return not isinstance(value, bool | np.bool_) and number_and_unit(value)[0] < np.inf
