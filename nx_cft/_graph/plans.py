"""From a subgraph that the caller supplies, a *plan*, to a mask of edges."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from .._engine.core.packing import pair_keys
from .._engine.core.rows import NONE, Ints, Mask, indices
from .colors import colors_in, drained, is_blank
from .gate import ColoredGraph
from .quantities import NO_UNIT, number_and_unit
from .topology import MISSING, Topology, read_topology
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
        hint = topology.hint(stray)
        raise nx.NetworkXError(
            f"H is not a subgraph of G: G lacks node {stray!r}{hint}"
        )
    found = _matching_edges(topology, number[part.tail], number[part.head], part.keys)
    if (found == NONE).any():
        edge = part.edge(int(np.argmin(found)))
        linked = topology.edges_between(*edge[:2])
        if linked and part.keys is None:
            raise nx.NetworkXError(
                f"G has parallel edges {edge!r}, and H does not say which one it "
                "keeps; make H a multigraph with the same keys"
            )
        keys = [topology.edge(other)[2:] for other in linked]
        cure = (
            f", but has the keys {list(chain(*keys))!r}. {_KEEP_KEYS}" if keys else ""
        )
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
        parallel = range(first[i], last[i])
        for what, fits in _tests(graph, edge, own, carried):
            if (twins := list(filter(fits, parallel))) and edge not in twins:
                raise nx.NetworkXError(
                    f"edge {topology.edge(edge)!r} of H has the {what} of edge "
                    f"{topology.edge(twins[0])!r} of G, so its keys seem renumbered. "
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
    options = {"weight": graph.weight, "color": graph.edge_color}
    options = {what: option for what, option in options.items() if option is not None}
    for what, name in options.items():  # under which `read_links` files them
        if what in own and what not in data[edge] and not callable(name):
            own = {name: own[what], **own}

    def read(what: str, values: Mapping[Any, Any]) -> Any:
        if callable(option := options[what]):
            return drained([option(*ends, values)], [values])[0]
        return values.get(option, MISSING)

    def fits(what: str, digits: int, other: int) -> bool:
        try:
            mine, theirs = read(what, {**data[other], **own}), read(what, data[other])
        except Exception:  # the caller's function may not take the plan's values
            return other == edge
        if what == "color":
            return _spelled(mine) == _spelled(theirs)
        return _same_weight(mine, theirs, digits)

    def has_attributes(other: int) -> bool:
        return own.keys() == carried.intersection(data[other]) and all(
            fits(what, 10, other) for what in options
        )

    for what in options:
        for digits in (17, 10) if what == "weight" else (0,):  # a file may round
            yield what, partial(fits, what, digits)
    if "color" in options:
        named = _spelled(read("color", data[edge]))
        yield (
            "color",
            lambda other: (
                has_attributes(other)
                and (other == edge or _spelled(read("color", data[other])) != named)
            ),
        )


def _spelled(value: Any) -> set[str]:
    """Return colors in a form that survives a table: 2, 2.0 and "2" are alike."""
    return {str(color).removesuffix(".0") for color in colors_in(value)}


def _same_weight(mine: Any, theirs: Any, digits: int) -> bool:
    if str(mine) == str(theirs) or (is_blank(mine) and is_blank(theirs)):
        return True
    (one, unit), (other, their_unit) = map(number_and_unit, (mine, theirs))
    close = math.isclose(one, other, rel_tol=10.0**-digits)
    return close and (unit is NO_UNIT or str(unit) == str(their_unit))
