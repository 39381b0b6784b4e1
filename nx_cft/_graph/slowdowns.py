"""Read how many times as long each edge is while a color is down."""

import ast
import math
from collections.abc import Hashable
from contextlib import suppress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._search.rows import Floats, Rows, offsets
from .colors import is_blank
from .quantities import Numbers, Rule, read_numbers
from .topology import MISSING, Attribute, EdgeData, Topology, absent, edge_values
from .upgraded import UNBUILT
from .weights import seen_from_head

_FACTOR = Rule("at least 1, or math.inf to close the edge", units="refused", least=1)


class Slowdowns(NamedTuple):
    colors: Rows  # by edge: those that slow it
    values: Floats  # by slot: a factor; or, once the weights are known, a length

    def where(self, keep: Any) -> "Slowdowns":
        return Slowdowns(self.colors.where(keep), self.values[keep])


def read_factors(
    topology: Topology, data: EdgeData, slowdown: Attribute, names: list[Hashable]
) -> Slowdowns:
    """Return the factors, and add to `names` the colors that only slow."""
    values = edge_values(topology, data.forward, slowdown)
    given = [edge for edge, value in enumerate(values) if value is not MISSING]
    if values and not given and not data.graph.get(UNBUILT):
        raise absent("slowdown", slowdown, "edge", data.forward)
    back = seen_from_head(topology, data, slowdown, values)
    items, sizes = list[Any](), np.zeros(len(values), int)
    for edge in given:
        if type(own := values[edge]) is not dict:
            own = _as_dict(topology, edge, own)
        if back is not None and own != _as_dict(topology, edge, back[edge]):
            raise nx.NetworkXError(
                f"undirected edge {topology.edge(edge)!r} has another slowdown in each "
                "direction. Make the two agree, or use G.to_directed()"
            )
        sizes[edge] = len(own)
        items += own.items()
    number = {name: i for i, name in enumerate(names)}
    colors = [number.setdefault(color, len(number)) for color, _ in items]
    names[:], rows = number, Rows(offsets(sizes), np.array(colors, np.int32))

    def about(slot: int) -> str:
        edge = topology.edge(rows.owners()[slot])
        return f"under {items[slot][0]!r}, edge {edge!r} has the slowdown"

    factors = [math.nan if factor is None else factor for _, factor in items]
    return Slowdowns(rows, read_numbers(factors, _FACTOR, about).values)


def with_slowed(weights: Numbers, factors: Slowdowns) -> Numbers:
    """Append the weight for each slot, so that all get one scale."""
    owners, integers = factors.colors.owners(), weights.integers
    slowed = weights.values[owners] * factors.values
    is_whole = integers is not None and not (factors.values % 1).any()
    integers = [*(integers or ()), *slowed.tolist()] if is_whole else None
    return weights._replace(values=np.r_[weights.values, slowed], integers=integers)


def _as_dict(topology: Topology, edge: int, value: Any) -> dict[Any, Any]:
    """A file has the mapping as text, in which infinity is "inf"."""
    if isinstance(value, str):
        with suppress(SyntaxError, ValueError):
            value = ast.literal_eval(value.replace(": inf", ": 1e999"))
    if hasattr(value, "items"):
        return dict(value.items())
    if np.ndim(value) == 0 and is_blank(value):
        return {}
    raise ValueError(
        f"edge {topology.edge(edge)!r} has the slowdown {value!r}; it must map colors "
        'to factors, as in {"flood": 1.5}'
    )
