"""Read a traffic matrix or a population, in whichever form it comes."""

import math
from array import array as plain_array
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Set
from contextlib import suppress
from itertools import chain, compress, islice
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._engine.core.packing import pair_keys
from .._engine.core.rows import Floats, Ints, first_places, indices
from .._graph.colors import plain
from .._graph.notices import warn
from .._graph.quantities import FLOATS, INTEGERS, NO_UNIT, number_and_unit
from .._graph.topology import (
    MISSING,
    Topology,
    attribute_names,
    left_to_default,
    node_values,
)
from .rows import column_key

_FORMS = (
    "demand must be {(source, target): volume}, {source: {target: volume}}, or rows of "
    "(source, target) or (source, target, volume)"
)
_ROLES = {"source": 0, "origin": 0, "from": 0, "target": 1, "destination": 1, "to": 1}


class Volumes(NamedTuple):
    values: Floats
    integral: bool
    unit: Any = NO_UNIT  # None if there is nothing to tell it from


def read_demand(topology: Topology, demand: Any) -> tuple[Ints, Ints, Volumes]:
    """Return the ends and the volume of each distinct demand, in the order given."""
    rows = list(_rows(topology, demand))
    if _may_be_matrix(demand, rows):
        warn(
            "the demand is read as three rows of (source, target, volume), but looks "
            "like a matrix. If it is one, pass it as {source: {target: volume}}"
        )
    source = _numbers(topology, [row[0] for row in rows], "source")
    target = _numbers(topology, [row[1] for row in rows], "target")
    values, integral, unit = _volumes(
        [row[2] for row in rows], lambda i: f"demand {rows[i][:2]!r} has volume"
    )
    if isinstance(demand, set | frozenset):  # whose order varies by process
        order = np.lexsort((values, target, source))
        source, target, values = source[order], target[order], values[order]
    distinct, values = _added_up(pair_keys(source, target), values)
    return source[distinct], target[distinct], Volumes(values, integral, unit)


def read_population(
    G: nx.Graph, topology: Topology, population: Any
) -> tuple[Ints, Volumes]:
    """Return the nodes that have a population, and how great it is."""
    everyone = np.arange(len(topology.nodes), dtype=np.int32)
    if population is None:
        return everyone, Volumes(np.ones(len(everyone)), True)
    if hasattr(population, "items"):
        pairs = list(population.items())
        nodes = _numbers(topology, [node for node, _ in pairs], "populated node")
        values = [value for _, value in pairs]
    elif not (callable(population) or isinstance(population, Hashable)):
        raise TypeError(
            "population must be an attribute name, a mapping by node or a callable, "
            f"not a {type(population).__name__}"
        )
    else:
        data = list(map(G._node.__getitem__, topology.nodes))
        nodes, values = everyone, node_values(topology, data, population)
        if not callable(population):
            _check_attribute(G, population, values, data)
    given = [value is not None and value is not MISSING for value in values]
    nodes = nodes[np.array(given, np.bool_)]
    volumes = _volumes(
        list(compress(values, given)),
        lambda i: f"node {topology.nodes[nodes[i]]!r} has population",
    )
    distinct, summed = _added_up(nodes.astype(np.int64), volumes.values)
    return nodes[distinct], volumes._replace(values=summed)


def _added_up(keys: Ints, values: Floats) -> tuple[Ints, Floats]:
    """Return where each key first occurs, and the sum of its values."""
    first = first_places(keys, len(keys))
    distinct = indices(first == np.arange(len(keys)))
    return distinct, np.bincount(first, values, len(keys))[distinct].astype(float)


def _check_attribute(
    G: nx.Graph, name: Any, values: list[Any], data: list[Any]
) -> None:
    lacking = sum(value is MISSING for value in values)
    if lacking and (default := left_to_default(G.graph, "node", name)):
        warn(
            f"{lacking} of {len(values)} nodes have no {name!r} and no demand{default}"
        )
    elif lacking == len(values) > 0:
        warn(
            f"no node has the population attribute {name!r}, so there is no demand. "
            f"Node attributes: {attribute_names(data)}"
        )


def _rows(topology: Topology, demand: Any) -> Iterator[tuple[Any, Any, Any]]:
    if hasattr(type(demand), "collect"):
        raise TypeError("the demand is lazy; pass demand.collect()")
    if isinstance(demand, nx.Graph):
        raise TypeError(f'{_FORMS}. Of a graph, pass its .edges(data="volume")')
    if hasattr(demand, "columns"):
        return _of_frame(topology, demand)
    if isinstance(demand, Set) and isinstance(demand, Mapping):  # the edges of a graph
        return map(_row, (edge[:2] for edge in demand))
    if hasattr(demand, "items"):
        return _of_mapping(demand)
    if isinstance(demand, str | bytes) or not isinstance(demand, Iterable):
        raise TypeError(f"{_FORMS}, not {demand!r}")
    return map(_row, demand)


def _row(row: Any) -> tuple[Any, Any, Any]:
    if isinstance(row, Mapping) and (order := _by_role(list(row))):
        row = list(map(list(row.values()).__getitem__, order))
    elif isinstance(row, np.void):
        row = row.item()
    is_sequence = isinstance(row, Iterable) and not isinstance(
        row, str | bytes | Mapping
    )
    if isinstance(row, Set):
        raise ValueError(f"the demand {row!r} has no order; use a tuple")
    if len(cells := tuple(row) if is_sequence else ()) not in (2, 3):
        raise ValueError(f"{_FORMS}, but it holds {row!r}")
    return cells[0], cells[1], cells[2] if len(cells) == 3 else 1


def _of_mapping(demand: Any) -> Iterator[tuple[Any, Any, Any]]:
    for key, value in demand.items():
        if hasattr(value, "items"):
            yield from ((key, target, volume) for target, volume in value.items())
        elif isinstance(key, tuple) and len(key) == 2:
            yield key[0], key[1], value
        else:
            raise ValueError(f"{_FORMS}, but it maps {key!r} to {value!r}")


def _of_frame(topology: Topology, frame: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Read column by column, since a row would turn integers into floats."""
    names = list(getattr(frame, "column_names", frame.columns))
    if len(set(names)) < len(names):
        raise ValueError(f"the demand has a column twice: {names!r}")
    columns, index = (
        [list(frame[name]) for name in names],
        getattr(frame, "index", None),
    )
    if getattr(index, "nlevels", 1) == 2 and len(names) == 1:
        return _of_mapping(frame[names[0]])
    if index is not None and _is_matrix(topology, list(index), names):
        return (
            (source, target, column[i])
            for i, source in enumerate(index)
            for target, column in zip(names, columns, strict=True)
        )
    if getattr(index, "nlevels", 1) > 1 or len(names) not in (2, 3):
        raise ValueError(
            f"the demand has the columns {names[:20]!r}. It needs a source, a target "
            "and perhaps a volume; or, as a matrix, nodes as its index and columns"
        )
    order = _by_role(names) or range(len(names))
    return map(_row, zip(*map(columns.__getitem__, order), strict=True))


def _by_role(names: list[Any]) -> list[int]:
    """Order columns as source, target and the rest, if their names tell."""
    roles = [_ROLES.get(column_key(name), 2) for name in names]
    is_clear = roles.count(0) == roles.count(1) == 1
    return sorted(range(len(names)), key=roles.__getitem__) if is_clear else []


def _is_matrix(topology: Topology, index: list[Any], names: list[Any]) -> bool:
    """Tell if the labels are nodes, or were before a file made text of them."""
    if names in ([], [0, 1], [0, 1, 2]):  # as in a frame that was made from rows
        return False
    known = {*topology.nodes, *map(str, topology.nodes)}
    return all(name in known or str(name) in known for name in chain(names, index))


def _may_be_matrix(demand: Any, rows: list[tuple[Any, Any, Any]]) -> bool:
    """Tell if three rows came as a square with no names and zeros on its diagonal."""
    return (
        len(rows) == 3
        and getattr(demand, "shape", None) == (3, 3)
        and list(getattr(demand, "columns", range(3))) == [0, 1, 2]
        and all(isinstance(row[i], Real) and row[i] == 0 for i, row in enumerate(rows))
    )


def _numbers(topology: Topology, labels: list[Any], role: str) -> Ints:
    if not FLOATS.isdisjoint(map(type, labels)):
        for label in labels:
            _check_float(topology, label, role)
    with suppress(KeyError, TypeError):
        return np.fromiter(
            map(topology.index.__getitem__, labels), np.int32, len(labels)
        )
    return np.array([topology.number(label, role) for label in labels], np.int32)


def _check_float(topology: Topology, label: Any, role: str) -> None:
    """A long id that became a float has lost digits, and may equal another id."""
    if type(label) in FLOATS and 1 < np.spacing(abs(label)) < math.inf:
        number = topology.index.get(label)
        if number is None or type(topology.nodes[number]) not in FLOATS:
            raise ValueError(
                f"{role} {label!r} is a float too large to tell which integer it was; "
                "keep node ids as integers"
            )


def _volumes(given: list[Any], describe: Callable[[int], str]) -> Volumes:
    numbers, types, common = given, set(map(type, given)), NO_UNIT
    if not types <= INTEGERS | FLOATS:
        read = [number_and_unit(plain(value)) for value in given]
        numbers = [number for number, _ in read]
        types = set(map(type, numbers))
        units = {
            str(unit): i
            for i, (number, unit) in enumerate(read)
            if 0 < number < math.inf
        }
        if len(units) > 1:
            one, other = islice(units.values(), 2)
            raise ValueError(
                f"{describe(one)} {given[one]!r}, but {describe(other)} "
                f"{given[other]!r}; give all in one unit"
            )
        common = read[min(units.values())][1] if units else common
    try:
        values = np.array(plain_array("d", numbers))
    except OverflowError:
        values = np.array([n if abs(n) < 1e308 else math.nan for n in numbers], float)
    if len(bad := indices(~((values >= 0) & (values < 1e290)))):
        raise ValueError(
            f"{describe(bad[0])} {given[bad[0]]!r}; it must be a finite number of at "
            "least 0. If a blank means none, drop it or fill in 0"
        )
    integral = types <= INTEGERS and values.sum() < 2**53
    return Volumes(values, integral, common if values.any() else None)
