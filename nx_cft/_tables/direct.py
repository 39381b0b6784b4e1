"""Number the pairs, demand or population that is handed straight to a function.

Plain tuples and mappings leave no doubt. A table is read by its names, or refused.
"""

import math
from collections.abc import Hashable, Iterable, Mapping, Set
from contextlib import suppress
from itertools import compress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._graph.quantities import FLOATS, NO_UNIT, Numbers, Rule, read_numbers
from .._graph.topology import MISSING, Topology, absent, node_data, node_values
from .._search.packing import pair_keys
from .._search.rows import Floats, Ints, first_places, flatnonzero
from .cells import as_id, counts_rows, is_number
from .matrix import of_pivot, stacked
from .roles import VOLUMES, ends_among, is_total, role_of, words
from .table import ENDS, as_frame, of_frame
from .unread import check_unread

_FORMS = {
    "demand": "demand must be {(source, target): volume}, {source: {target: volume}}, "
    "or rows of (source, target) or (source, target, volume)",
    "pairs": "pairs must hold (source, target) pairs",
}
_BY_NAME = (
    'Name them "source", "target" and "volume", or pass plain tuples; or use '
    "read_demand, or for a matrix read_demand_matrix"
)
_VOLUME = Rule(
    "a finite number of at least 0. If a blank means none, drop it or fill in 0",
    greatest=math.nextafter(1e290, 0),
    units="alike",
)

Row = tuple[Any, ...]  # a source, a target and perhaps a volume


class Volumes(NamedTuple):
    values: Floats
    integral: bool
    unit: Any = NO_UNIT  # None if there is nothing to tell it from


def read_pairs(topology: Topology, pairs: Any) -> Ints:
    """Return the distinct pairs as sorted rows of two node numbers."""
    ends = _ends(topology, _rows(topology, pairs, "pairs"))
    return np.unique(np.column_stack(ends), axis=0)


def read_volumes(topology: Topology, demand: Any) -> tuple[Ints, Ints, Volumes]:
    """Return the ends and the volume of each distinct demand, in the order given."""
    rows = _rows(topology, demand, "demand")
    if isinstance(demand, set | frozenset):  # whose order varies by process
        order = pair_keys(*_ends(topology, rows)).tolist()
        rows = [r for *_, r in sorted(zip(order, map(str, rows), rows, strict=True))]
    source, target = _ends(topology, rows)
    given = [row[2] if len(row) == 3 else 1 for row in rows]
    found = read_numbers(given, _VOLUME, lambda i: f"demand {rows[i][:2]!r} has volume")
    distinct, volumes = _added_up(pair_keys(source, target), found)
    return source[distinct], target[distinct], volumes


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
        data = node_data(G, topology)
        nodes, values = everyone, node_values(topology, data, population)
        if values and all(value is MISSING for value in values):
            raise absent("population", population, "node", data)
    given = [value is not None and value is not MISSING for value in values]
    nodes = nodes[np.array(given, np.bool_)]
    values, name = list(compress(values, given)), topology.nodes.__getitem__
    found = read_numbers(
        values, _VOLUME, lambda i: f"node {name(nodes[i])!r} has population"
    )
    distinct, volumes = _added_up(nodes.astype(np.int64), found)
    return nodes[distinct], volumes


def _added_up(keys: Ints, found: Numbers) -> tuple[Ints, Volumes]:
    """Return where each key first occurs, and the sum of its volumes."""
    first = first_places(keys, len(keys))
    distinct = flatnonzero(first == np.arange(len(keys)))
    sums = np.bincount(first, found.values, len(keys))[distinct].astype(float)
    is_whole = found.integers is not None and sums.sum() < 2**53
    return distinct, Volumes(sums, is_whole, found.unit)


def _ends(topology: Topology, rows: list[Row]) -> tuple[Ints, Ints]:
    source = _numbers(topology, [row[0] for row in rows], "source")
    return source, _numbers(topology, [row[1] for row in rows], "target")


def _numbers(topology: Topology, labels: list[Any], role: str) -> Ints:
    floats = [label for label in labels if type(label) in FLOATS]
    if floats and FLOATS.isdisjoint(map(type, topology.nodes)):
        as_id(max(floats))  # a long one may equal another id
    with suppress(KeyError, TypeError):  # for a few, `number` needs no index
        if len(labels) > 2:
            return np.array(list(map(topology.index.__getitem__, labels)), np.int32)
    return np.array([topology.number(label, role) for label in labels], np.int32)


def _rows(topology: Topology, given: Any, what: str) -> list[Row]:
    """`what` is the argument: "pairs" or "demand"."""
    levels = getattr(getattr(given, "index", given), "names", ())
    if hasattr(given, "to_pandas") or hasattr(given, "columns") or any(levels):
        return _of_frame(topology, given, what)
    if isinstance(given, str | bytes | nx.Graph) or not hasattr(given, "__iter__"):
        raise TypeError(f"{_FORMS[what]}, not a {type(given).__name__}")
    if isinstance(given, Mapping):
        return _of_mapping(topology, given, what)
    rows, sizes = list(given), {2, 3} if what == "demand" else {2}
    if set(map(type, rows)) <= {tuple} and set(map(len, rows)) <= sizes:
        return rows
    if getattr(given, "ndim", 1) > 1 or hasattr(given, "to_frame"):
        raise ValueError(f"the parts of the {what} have no names. {_BY_NAME}")
    is_structured = isinstance(rows[0], np.void)
    if is_structured or hasattr(rows[0], "keys") or hasattr(rows[0], "_fields"):
        import pandas as pd

        frame = pd.DataFrame(np.array(rows) if is_structured else rows)
        return _of_frame(topology, frame.drop(columns="Index", errors="ignore"), what)
    return [_row(topology, row, what) for row in rows]


def _row(topology: Topology, row: Any, what: str) -> Row:
    if isinstance(row, Set):
        if what == "demand" or topology.directed:
            raise ValueError(f"{row!r} has no order or direction; use a tuple")
        row = sorted(row, key=lambda node: topology.number(node, "node"))
    is_plain = isinstance(row, Iterable) and not isinstance(row, str | Mapping)
    cells = tuple(row) if is_plain and not hasattr(row, "_fields") else ()
    if len(cells) != 2 and (len(cells), what) != (3, "demand"):
        raise ValueError(f"{_FORMS[what]}, but it holds {row!r}")
    return cells


def _of_mapping(topology: Topology, given: Mapping[Any, Any], what: str) -> list[Row]:
    if isinstance(given, Set):  # the edges of a graph
        return [edge[:2] for edge in given]
    rows: list[Row] = []
    for key, value in given.items():
        # Beside a pair may be anything, such as the data of an edge.
        if hasattr(value, "items") and (what == "demand" or key in topology.index):
            rows += [(key, target, volume) for target, volume in value.items()]
        elif type(key) is tuple and len(key) == 2:
            rows.append((*key, value))
        else:
            rows.append((*_rows(topology, [key], "pairs")[0], value))
    return rows


def _of_frame(topology: Topology, given: Any, what: str) -> list[Row]:
    is_series = hasattr(given, "to_frame") and hasattr(given, "index")
    is_volume = is_series and ends_among(given.index.names) is not None
    frame = given.to_frame("volume") if is_volume else as_frame(given)
    table, axes = of_frame(frame), [*frame.index.names, *frame.columns.names]
    if not (ends := ends_among(table.header)):
        has_axes = any(map(role_of, axes)) or ends_among(axes)
        if is_series or frame.index.nlevels > 1 or not has_axes:
            raise ValueError(f"{table.header[:20]} do not name the ends. {_BY_NAME}")
        cells = stacked(of_pivot(frame))
        totals = set(filter(is_total, {*cells["source"], *cells["target"]}))
        rows = zip(cells["source"], cells["target"], cells["volume"], strict=True)
        kept = (r for r in rows if all(n in topology.index for n in totals & {*r[:2]}))
        return [row for row in kept if what == "demand" or row[2]]
    table.places = dict(zip(ENDS, ends, strict=False))
    pairs = list(zip(table["source"], table["target"], strict=True))
    rest = {at: words(table.header[at]) for at in table.unread() if what == "demand"}
    known = {"volume"} if "volume" in rest.values() else VOLUMES
    named = [at for at in rest if rest[at] in known]
    own = [at for at in rest if at < frame.shape[1]]  # and not of its index
    numeric = [at for at in own if any(map(is_number, table.columns[at]))]
    if len(named) == 1 and len(numeric) > 1 and counts_rows(table.columns[named[0]]):
        named = named if known == {"volume"} else numeric  # it may be an id
    if len(named) == 1:
        table.places["volume"] = named[0]
        check_unread(table, (), pairs, None, True)
        return list(zip(table["source"], table["target"], table["volume"], strict=True))
    if names := [table.header[at] for at in named or numeric]:
        raise ValueError(f"{names} may or may not be the volume. {_BY_NAME}")
    return pairs
