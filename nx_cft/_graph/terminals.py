"""Read an argument that is one node or several, such as the sources."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from .colors import is_blank, plain
from .topology import Topology

_TRUTHS = {bool, np.bool_}
_FLAGS = [{0, 1}, {"yes", "no"}, {"true", "false"}, {"y", "n"}, {"x", ""}]


def read_terminals(topology: Topology, given: Any, role: str) -> list[int]:
    """Return the numbers of the nodes, in the order of the graph."""
    if type(given) not in _TRUTHS:
        with suppress(KeyError, TypeError):
            return [topology.find(given)]
    if hasattr(given, "columns"):
        raise TypeError(f"a {role} must be a node; of a table, pass one column")
    is_one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
    if isinstance(given, tuple) and not all(isinstance(part, tuple) for part in given):
        is_one = all(isinstance(node, tuple) for node in topology.nodes)  # as in a grid
    if is_one:
        given = [given]
    nodes = _true_nodes(topology, given, role) if hasattr(given, "items") else None
    if nodes is None:
        nodes = list(given)
        _refuse_mask(topology, nodes, hasattr(given, "__array__"), role)
    return sorted({topology.number(node, role) for node in nodes})


def _true_nodes(topology: Topology, given: Any, role: str) -> list[Any] | None:
    """Read a mapping or a Series of truth values by node, if it is one."""
    items = [(node, plain(value)) for node, value in given.items()]
    sized = (value for _, value in items if hasattr(value, "__len__"))
    if not all(isinstance(value, str) for value in sized):
        return None
    filled = [(node, value) for node, value in items if not is_blank(value)]
    values = [value for _, value in filled]
    if values and set(map(type, values)) <= _TRUTHS:
        for node, _ in items:  # a Series may be indexed by row, and not by node
            topology.number(node, f"possible {role}")
        return [node for node, value in filled if value]
    # The values of a Series may be nodes, but its index is then one of rows.
    is_by_row = hasattr(given, "index") and all(isinstance(n, int) for n, _ in items)
    with_blanks = ([*values, no] for no in (0, "no", "false", "n", ""))
    is_ticked = len(values) < len(items) and any(map(_are_flags, with_blanks))
    if not is_by_row and (is_ticked or (len(items) > 2 and _are_flags(values))):
        raise ValueError(_about_flags(role))
    return None


def _refuse_mask(
    topology: Topology, values: list[Any], is_array: bool, role: str
) -> None:
    """True and False equal 1 and 0, which may be nodes."""
    has_truths = not _TRUTHS.isdisjoint(map(type, map(plain, values)))
    is_mask = is_array and len(values) == len(topology.nodes) > 2 and _are_flags(values)
    if is_mask or (has_truths and _TRUTHS.isdisjoint(map(type, topology.nodes))):
        raise ValueError(_about_flags(role))


def _are_flags(values: list[Any]) -> bool:
    with suppress(TypeError):
        spelled = {v.casefold() if isinstance(v, str) else plain(v) for v in values}
        return spelled in _FLAGS
    return False


def _about_flags(role: str) -> str:
    return (
        f"each {role} must be a node, but these look like truth values. Pass a list of "
        "the nodes, or a mapping or Series from each node to True or False"
    )
