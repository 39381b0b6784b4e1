"""Turn a demand or a population into node numbers and volumes."""

import math
from collections.abc import Callable, Hashable
from itertools import compress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._engine.core.packing import pair_keys
from .._engine.core.rows import Floats, Ints, first_places, flatnonzero
from .._graph.quantities import NO_UNIT, Rule, read_numbers
from .._graph.topology import (
    MISSING,
    Topology,
    absent,
    node_data,
    node_values,
)
from .pairs import list_pairs, node_numbers

_VOLUME = Rule(
    "a finite number of at least 0. If a blank means none, drop it or fill in 0",
    greatest=math.nextafter(1e290, 0),
    units="alike",
)


class Volumes(NamedTuple):
    values: Floats
    integral: bool
    unit: Any = NO_UNIT  # None if there is nothing to tell it from


def read_volumes(topology: Topology, demand: Any) -> tuple[Ints, Ints, Volumes]:
    """Return the ends and the volume of each distinct demand, in the order given."""
    listed = list_pairs(topology, demand, "demand")
    source, target = listed.ends(topology)
    values, integral, unit = _volumes(
        listed.volume or [1] * len(source),
        lambda i: f"demand {listed.source[i], listed.target[i]!r} has volume",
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
        nodes = node_numbers(topology, [node for node, _ in pairs], "populated node")
        values = [value for _, value in pairs]
    elif not (callable(population) or isinstance(population, Hashable)):
        raise TypeError(
            "population must be an attribute name, a mapping by node or a callable, "
            f"not a {type(population).__name__}"
        )
    else:
        data = node_data(G, topology)
        nodes, values = everyone, node_values(topology, data, population)
        if values and all(value is MISSING for value in values):
            raise absent("population", population, "node", data)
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
    distinct = flatnonzero(first == np.arange(len(keys)))
    return distinct, np.bincount(first, values, len(keys))[distinct].astype(float)


def _volumes(given: list[Any], describe: Callable[[int], str]) -> Volumes:
    values, integers, unit, *_ = read_numbers(given, _VOLUME, describe)
    return Volumes(values, integers is not None and values.sum() < 2**53, unit)
