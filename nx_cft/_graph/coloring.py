"""Read what can fail: the colors of each node and edge, and their single faults."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from itertools import repeat, zip_longest
from operator import is_not
from typing import Any, Literal, NamedTuple

import networkx as nx
import numpy as np

from .._search.rows import NONE, Ints, Rows, offsets
from .accidents import check_flags, check_names
from .colors import colors_in, drained, read_colors
from .links import number_links
from .notices import check_choice
from .palette import EdgeFault, NodeFault, Palette
from .slowdowns import Slowdowns, read_factors
from .topology import (
    MISSING,
    Attribute,
    EdgeData,
    Topology,
    check_count,
    edge_values,
    node_data,
    node_values,
    read_topology,
)
from .upgraded import PROTECTED, marked, unbuilt_part

Kind = Literal["edges", "links", "nodes", "both"]
SingleFaults = Kind | Collection[Kind] | None


class Coloring(NamedTuple):
    palette: Palette
    node_colors: Rows  # by node
    edge_colors: Rows  # by edge: its own, without those of its ends
    slowdowns: Slowdowns | None


def read_kinds(single_faults: SingleFaults) -> set[str]:
    """Return what can fail alone, of "edges", "links" and "nodes"."""
    is_several = isinstance(single_faults, list | tuple | set | frozenset)
    given: Any = single_faults if is_several else [single_faults]
    for kind in given:
        check_choice("single_faults", kind, (None, "edges", "links", "nodes", "both"))
    both = {"edges", "nodes"} if "both" in given else set()
    return {*given, *both} - {None, "both"}


def read_coloring(
    G: nx.Graph,
    topology: Topology,
    data: EdgeData,
    node_color: Attribute,
    edge_color: Attribute,
    kinds: set[str],
    slowdown: Attribute = None,
    is_checked: bool = False,
) -> Coloring:
    """Read the colors, and refuse accidents among them, unless that `is_checked`."""
    joins_opposites = "links" in kinds and topology.directed
    if joins_opposites and "edges" in kinds:
        raise ValueError(
            'in a digraph, single_faults takes "edges" or "links", and not both, as '
            "one EdgeFault would name an arc and its link"
        )
    nodes, edges = len(topology.nodes), len(data.forward)
    on_nodes = _color_values(node_values, topology, node_data(G, topology), node_color)
    on_edges = _color_values(edge_values, topology, data.forward, edge_color)

    def describe(element: int) -> str:
        if element < len(on_nodes):
            return f"node {topology.nodes[element]!r}"
        return f"edge {topology.edge(element - len(on_nodes))!r}"

    names, rows = read_colors(on_nodes + on_edges if on_nodes else on_edges, describe)
    if data.backward:
        back = _color_values(edge_values, topology, data.backward, edge_color)
        _compare_directions(topology, on_edges, back)
    if not is_checked:
        _check_attributes(names, rows, len(on_nodes), node_color, edge_color)
    slowdowns, closing = None, len(names)
    if slowdown is not None:
        slowdowns = read_factors(topology, data, slowdown, names)
        if len(names) > closing and not (is_checked or callable(slowdown)):
            check_names(names, "slowdown", slowdown)
    if further := _faults_of_unbuilt(G, edge_color, kinds, slowdown):
        names = list(dict.fromkeys(names + further))
    singles = not kinds.isdisjoint({"edges", "links"}), "nodes" in kinds
    links = number_links(topology, data) if joins_opposites else None
    palette = Palette(topology, names, *singles, links)
    check_count(palette.size, "colors")
    palette, number = _merge_single_faults(palette)
    if number is not None:
        rows = Rows(rows.indptr, number[rows.indices]).without_repeats(palette.size)
    node_colors = _part(rows, 0, len(on_nodes), nodes)
    edge_colors = _part(rows, len(on_nodes), len(on_edges), edges)
    if palette.single_edges:
        own = len(palette.names) + palette.link_of
        edge_colors = _with_own_color(edge_colors, own, palette.size)
    if palette.single_nodes:
        own = palette.first_node_fault + np.arange(nodes, dtype=np.int32)
        node_colors = _with_own_color(node_colors, own, palette.size)
    is_protected = marked(data, PROTECTED)
    if slowdowns is not None:
        (indptr, colors), closes = slowdowns.colors, slowdowns.values == np.inf
        slowing = Rows(indptr, colors if number is None else number[colors])
        edge_colors = side_by_side([edge_colors, slowing.where(closes)])
        edge_colors = edge_colors.without_repeats(palette.size)
        slows = ~closes & ~is_protected[slowing.owners()]
        slowdowns = slowdowns._replace(colors=slowing).where(slows)
    if is_protected.any():
        edge_colors = edge_colors.where(~is_protected[edge_colors.owners()])
    return Coloring(palette, node_colors, edge_colors, slowdowns)


def _color_values(
    read: Callable[..., list[Any]],
    topology: Topology,
    data: list[Any],
    color: Attribute,
) -> list[Any]:
    """Return a value for each element, or none at all if none has one."""
    values = [] if color is None else read(topology, data, color)
    if callable(color):
        return drained(values, data)
    return values if any(map(is_not, values, repeat(MISSING))) else []


def _check_attributes(
    names: list[Any], rows: Rows, nodes: int, node_color: Any, edge_color: Any
) -> None:
    """Check the colors that are not from a callable. The first rows are of `nodes`."""
    on_nodes, on_edges = np.split(rows.indices, [rows.indptr[nodes]])
    sides = [("node_color", node_color, on_nodes), ("edge_color", edge_color, on_edges)]
    sides = [side for side in sides if len(side[2]) and not callable(side[1])]
    for option, attribute, used in sides:
        own = names if len(used) == len(rows.indices) else _some(names, used)
        check_flags(own, option, attribute)
    if sides:
        option, attribute, used = sides[-1]
        is_all = len(sides) == 2 or len(used) == len(rows.indices)
        check_names(names if is_all else _some(names, used), option, attribute)


def _some(names: list[Any], used: Ints) -> list[Any]:
    return list(map(names.__getitem__, np.flatnonzero(np.bincount(used)).tolist()))


def _faults_of_unbuilt(
    G: nx.Graph, edge_color: Attribute, kinds: set[str], slowdown: Attribute
) -> list[Hashable]:
    if (part := unbuilt_part(G)) is None:
        return []
    topology, data = read_topology(part)
    is_there = callable(slowdown) or any(slowdown in own for own in data.forward)
    options = None, edge_color, kinds - {"nodes"}, slowdown if is_there else None
    palette = read_coloring(part, topology, data, *options, is_checked=True).palette
    return palette.all_names(np.arange(palette.size))


def _compare_directions(topology: Topology, values: list[Any], back: list[Any]) -> None:
    for edge, pair in enumerate(zip_longest(values, back)):
        if pair[0] is not pair[1]:
            one, other = map(colors_in, pair)
            if not all(c in other for c in one) or not all(c in one for c in other):
                raise nx.NetworkXError(
                    f"undirected edge {topology.edge(edge)!r} has the colors {one!r} "
                    f"in one direction and {other!r} in the other. Make the two agree, "
                    "or use a directed graph, such as G.to_directed()"
                )


def _part(rows: Rows, first: int, count: int, size: int) -> Rows:
    """Return `count` rows from `first` on, or `size` empty ones if that is 0."""
    indptr = rows.indptr[first : first + count + 1]
    indices = rows.indices[indptr[0] : indptr[-1]]
    return Rows(indptr - indptr[0] if count else np.zeros(size + 1, np.int64), indices)


def side_by_side(parts: list[Rows]) -> Rows:
    """Join the first rows of all `parts`, then the second rows, and so on."""
    owners = np.concatenate([part.owners() for part in parts])
    items = np.concatenate([part.indices for part in parts])
    return Rows.grouped(owners, items, parts[0].size)


def _with_own_color(colors: Rows, own: Ints, bound: int) -> Rows:
    return side_by_side([colors, Rows.of_one_item(own)]).without_repeats(bound)


def _merge_single_faults(palette: Palette) -> tuple[Palette, Ints | None]:
    """Make one color of a single fault that is a name too. Return the new numbers."""
    has_singles = palette.single_edges or palette.single_nodes
    if not (has_singles and set(map(type, palette.names)) & {EdgeFault, NodeFault}):
        return palette, None
    merged = replace(palette, names=[])
    single = np.array([merged.find(name) for name in palette.names])
    names = [name for name, at in zip(palette.names, single, strict=True) if at == NONE]
    number = np.where(single == NONE, offsets(single == NONE)[:-1], single + len(names))
    return replace(palette, names=names), number.astype(np.int32)
