"""Notice a plan whose parallel edges went through a table, and got new keys.

A key names the edge of G that an edge of the plan means. Its attributes are *clues*: if
one fits some parallel edges of G, and the named one is not among them, the key is
wrong. A clue that fits none says nothing, since a plan may have attributes of its own.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._graph.colors import colors_in, drained, is_blank
from .._graph.gate import ColoredGraph
from .._graph.quantities import NO_UNIT, number_and_unit
from .._graph.topology import MISSING, Attribute, Edge
from .._search.packing import pair_keys
from .._search.rows import Ints, flatnonzero

KEEP_KEYS = "Keep the keys of G when you build H, as G.edge_subgraph(edges) does"

Data = Mapping[Any, Any]


class _Reading(NamedTuple):
    """The weight or the color of an edge of G."""

    in_graph: Any
    in_plan: Any  # if it is the plan's edge; where that has no value, the same


def check_keys(graph: ColoredGraph, named: Ints, plan_data: list[Data]) -> None:
    """Refuse a plan if the data of an edge shows that it is not the `named` one."""
    topology, data = graph.topology, graph.data.forward
    ends = pair_keys(topology.tail, topology.head)  # parallel edges are consecutive
    starts = np.flatnonzero(np.diff(ends, prepend=-1, append=-1))
    bundle = starts.searchsorted(named, "right")
    first, last = starts[bundle - 1], starts[bundle]
    in_use = set(chain.from_iterable(plan_data))
    for i in flatnonzero(last - first > 1).tolist() if in_use else []:
        edge, own, parallel = int(named[i]), plan_data[i], range(first[i], last[i])
        with suppress(TypeError, ValueError):  # as from comparing arrays
            if own == data[edge]:
                continue
        for what, fitting in _clues(graph, edge, parallel, own, in_use):
            if fitting and edge not in fitting:
                raise nx.NetworkXError(
                    f"edge {topology.edge(edge)!r} of H has the {what} of edge "
                    f"{topology.edge(fitting[0])!r} of G, so its keys seem renumbered. "
                    f"{KEEP_KEYS}"
                )


def _clues(
    graph: ColoredGraph, edge: int, parallel: range, own: Data, in_use: set[Any]
) -> Iterator[tuple[str, list[int]]]:
    """Yield each clue in the plan's `own` data, with the `parallel` edges that fit."""
    data = {other: graph.data.forward[other] for other in parallel}
    ends, own = graph.topology.edge(edge)[:2], _as_in_graph(graph, data[edge], own)

    weight = _readings(graph.weight, ends, data, own)
    yield "weight", [e for e in parallel if _same_weight(weight[e], 17)]
    by_weight = [e for e in parallel if _same_weight(weight[e], 10)]  # a file may round
    yield "weight", by_weight

    color = _readings(graph.edge_color, ends, data, own)
    spelled = {e: _spelled(color[e].in_graph) for e in parallel}
    by_color = [e for e in parallel if _spelled(color[e].in_plan) == spelled[e]]
    yield "color", by_color

    # So far, what `own` lacks fits every edge. But of the attributes that are `in_use`
    # elsewhere in the plan, it should lack just those that its edge lacks in G.
    alike = [e for e in by_weight if own.keys() == in_use.intersection(data[e])]
    alike = [e for e in alike if e in by_color]
    yield "color", [e for e in alike if e == edge or spelled[e] != spelled[edge]]


def _as_in_graph(graph: ColoredGraph, theirs: Data, own: Data) -> Data:
    """`read_links` calls its columns "weight" and "color", whatever G calls them."""
    for what, name in ("weight", graph.weight), ("color", graph.edge_color):
        if what in own and what not in theirs and not (name is None or callable(name)):
            own = {name: own[what], **own}
    return own


def _readings(
    option: Attribute, ends: Edge, data: dict[int, Data], own: Data
) -> dict[int, _Reading]:
    """Read an option off each edge. Where that cannot be done, all are alike."""
    if option is not None:
        with suppress(Exception):  # the caller's function may not take the plan's data
            read = partial(_read, option, ends)
            return {e: _Reading(read(d), read({**d, **own})) for e, d in data.items()}
    return dict.fromkeys(data, _Reading(None, None))


def _read(option: Attribute, ends: Edge, data: Data) -> Any:
    if callable(option):
        return drained([option(*ends, data)], [data])[0]
    return data.get(option, MISSING)


def _spelled(value: Any) -> set[str]:
    """Return colors in a form that survives a table: 2, 2.0 and "2" are alike."""
    return {str(color).removesuffix(".0") for color in colors_in(value)}


def _same_weight(reading: _Reading, digits: int) -> bool:
    theirs, mine = reading
    if str(mine) == str(theirs) or (is_blank(mine) and is_blank(theirs)):
        return True
    (one, unit), (other, their_unit) = map(number_and_unit, (mine, theirs))
    close = math.isclose(one, other, rel_tol=10.0**-digits)
    return close and (unit is NO_UNIT or str(unit) == str(their_unit))
