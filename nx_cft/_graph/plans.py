"""From a subgraph that the caller supplies, a *plan*, to a mask of edges."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from .._engine.core.packing import pair_keys
from .._engine.core.rows import NONE, Ints, Mask, indices
from .colors import colors_in, drained
from .gate import ColoredGraph
from .quantities import number_and_unit
from .topology import MISSING, Attribute, Topology, read_topology
from .view import EdgeFilter

_KEEP_KEYS = "Keep the keys of G when you build H, as G.edge_subgraph(edges) does"


def edges_of_subgraph(G: nx.Graph, graph: ColoredGraph, H: nx.Graph) -> Mask:
    """Flag the edges of `G` that `H` has."""
    topology = graph.topology
    if not isinstance(H, nx.Graph):
        raise TypeError(f"expected a NetworkX graph, not {type(H).__name__}")
    if H is G:
        return np.ones(len(topology.tail), np.bool_)
    own = getattr(H, "_EDGE_OK", None)
    if (
        isinstance(own, EdgeFilter)
        and H._graph is G
        and not hasattr(H, "_NODE_OK")  # as NetworkX's own views have
        and own.topology is not None
        and _same(own.topology, topology)
    ):
        return own.kept  # far quicker than reading the view
    if H.is_directed() != G.is_directed():
        raise nx.NetworkXError("H is not a subgraph of G: only one of them is directed")
    part, data = read_topology(H)
    number = np.array([topology.index.get(node, NONE) for node in part.nodes], np.int64)
    if (number == NONE).any():
        stray = part.nodes[int(np.argmin(number))]
        raise nx.NetworkXError(f"H is not a subgraph of G: G lacks node {stray!r}")
    found = _matching_edges(topology, number[part.tail], number[part.head], part.keys)
    if (found == NONE).any():
        edge = part.edge(int(np.argmin(found)))
        linked = bool(topology.edges_between(*edge[:2]))
        if linked and part.keys is None:
            raise nx.NetworkXError(
                f"G has parallel edges {edge!r}, and H does not say which one it "
                "keeps; make H a multigraph with the same keys"
            )
        cure = f". {_KEEP_KEYS}" * linked
        raise nx.NetworkXError(f"H is not a subgraph of G: G lacks edge {edge!r}{cure}")
    kept = np.zeros(len(topology.tail), np.bool_)
    kept[found] = True
    if np.count_nonzero(kept) < len(found):
        raise nx.NetworkXError("H is not a subgraph of G: only H has parallel edges")
    if topology.keys is not None:
        _check_keys(graph, found, data.forward)
    return kept


def _same(one: Topology, other: Topology) -> bool:
    return (
        np.array_equal(one.tail, other.tail)
        and np.array_equal(one.head, other.head)
        and one.keys == other.keys
        and one.nodes == other.nodes
    )


def _matching_edges(
    topology: Topology, tail: Ints, head: Ints, keys: list[Any] | None
) -> Ints:
    """Return the number of each edge, or NONE unless exactly one edge fits it."""
    if not topology.directed:
        tail, head = np.minimum(tail, head), np.maximum(tail, head)
    known, wanted = pair_keys(topology.tail, topology.head), pair_keys(tail, head)
    if keys is not None and topology.keys is not None:
        number = {
            edge: i
            for i, edge in enumerate(zip(known.tolist(), topology.keys, strict=True))
        }
        edges = zip(wanted.tolist(), keys, strict=True)
        return np.array([number.get(edge, NONE) for edge in edges], np.int64)
    order = np.argsort(known)
    first, last = (
        known[order].searchsorted(wanted, side) for side in ("left", "right")
    )
    return np.where(last - first == 1, np.append(order, NONE)[first], NONE)


def _check_keys(graph: ColoredGraph, found: Ints, plan_data: list[Any]) -> None:
    """Refuse a plan whose own data shows that it means another parallel edge."""
    topology, data = graph.topology, graph.data.forward
    ends = pair_keys(topology.tail, topology.head)  # parallel edges are consecutive
    starts = np.flatnonzero(np.diff(ends, prepend=-1, append=-1))
    bundle = starts.searchsorted(found, "right")
    first, last = starts[bundle - 1], starts[bundle]
    carried = set(chain.from_iterable(plan_data))
    for i in indices(last - first > 1).tolist() if carried else []:
        edge, own = int(found[i]), plan_data[i]
        with suppress(TypeError, ValueError):  # as from comparing arrays
            if own == data[edge]:
                continue
        for what, fits in _tests(graph, edge, own, carried):
            twins = [] if fits(edge) else filter(fits, range(first[i], last[i]))
            for twin in twins:
                raise nx.NetworkXError(
                    f"edge {topology.edge(edge)!r} of H has the {what} of edge "
                    f"{topology.edge(twin)!r} of G, so its keys seem renumbered. "
                    f"{_KEEP_KEYS}"
                )


def _tests(
    graph: ColoredGraph, edge: int, own: Mapping[Any, Any], carried: set[Any]
) -> Iterator[tuple[str, Callable[[int], bool]]]:
    """Yield tests of whether `own` could be the data of a parallel edge of G.

    An attribute that `own` lacks says nothing, unless the plan has it elsewhere
    and `own` has just the attributes of that edge.
    """
    data, ends = graph.data.forward, graph.topology.edge(edge)[:2]

    def read(attribute: Attribute, values: Mapping[Any, Any]) -> Any:
        if callable(attribute):
            return drained([attribute(*ends, values)], [values])[0]
        return values.get(attribute, MISSING)

    def weight(values: Mapping[Any, Any]) -> Any:
        value = read(graph.weight, values)
        number = number_and_unit(value)[0]
        return 1.0 if number != number else float(f"{number:.10g}")  # as saved

    def colors(values: Mapping[Any, Any]) -> Any:
        return set(map(str, colors_in(read(graph.edge_color, values))))

    def fits(value: Callable[[Any], Any], other: int) -> bool:
        try:
            return value({**data[other], **own}) == value(data[other])
        except Exception:  # the caller's function may not take the plan's values
            return other == edge

    def has_attributes(other: int) -> bool:
        return own.keys() == carried.intersection(data[other]) and all(
            fits(value, other) for _, value in used
        )

    used = [("weight", weight)] * (graph.weight is not None)
    used += [("color", colors)] * (graph.edge_color is not None)
    for what, value in used:
        yield what, lambda other, value=value: fits(value, other)  # type: ignore[misc]
    if graph.edge_color is not None:
        named = colors(data[edge])
        yield (
            "color",
            lambda o: has_attributes(o) and (o == edge or colors(data[o]) != named),
        )
