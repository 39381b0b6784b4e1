"""Read the `pairs` or the `demand` that is handed straight to a function.

Plain tuples and mappings leave no doubt. A table is read by its names; if they do not
tell, by position, with a warning.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from operator import getitem
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._engine.core.rows import Ints
from .._engine.runtime.host import warn
from .._graph.quantities import FLOATS, INTEGERS, number_and_unit
from .._graph.topology import Topology
from .axes import Matrix, matrix_of_frame
from .columns import has_lost_digits
from .doubts import check_qualifier
from .roles import VOLUMES, ends_among, is_total, role_of, words
from .rows import frame_columns, is_empty

_FORMS = {
    "demand": "demand must be {(source, target): volume}, {source: {target: volume}}, "
    "or rows of (source, target) or (source, target, volume)",
    "pairs": "pairs must hold (source, target) pairs",
}
_BY_NAME = 'Name them "source" and "target", or use read_demand'
_IDS = {"id", "key", "index", "unnamed", "no", "nr", "number"}


class Listed(NamedTuple):
    """Demands or pairs, as the caller wrote them."""

    source: list[Any]
    target: list[Any]
    volume: list[Any] | None  # None if each counts 1

    def ends(self, topology: Topology) -> tuple[Ints, Ints]:
        source = node_numbers(topology, self.source, "source")
        return source, node_numbers(topology, self.target, "target")


def read_pairs(topology: Topology, pairs: Any) -> Ints:
    """Return the distinct pairs as sorted rows of two node numbers."""
    ends = np.column_stack(list_pairs(topology, pairs, "pairs").ends(topology))
    return np.unique(ends, axis=0)


def list_pairs(topology: Topology, given: Any, what: str) -> Listed:
    """`what` is the argument: "pairs" or "demand"."""
    if hasattr(type(given), "collect"):
        raise TypeError(f"the {what} is lazy; pass {what}.collect()")
    if isinstance(given, nx.Graph) and what == "demand":
        raise TypeError(f'{_FORMS[what]}. Of a graph, pass its .edges(data="volume")')
    if hasattr(given, "dims") and hasattr(given, "to_pandas"):  # named axes
        given = given.to_pandas()
    if (
        hasattr(given, "to_frame")
        and hasattr(given, "index")
        and not _holds_rows(given)
    ):
        given = given.to_frame()  # a Series
    elif getattr(given, "nlevels", 1) > 1 and any(given.names):  # the index of one
        given = given.to_frame(index=False)
    if hasattr(given, "columns") or getattr(getattr(given, "dtype", 0), "names", None):
        return _of_table(topology, given, what)
    if isinstance(given, Set) and isinstance(given, Mapping):  # the edges of a graph
        return _of_rows(topology, [edge[:2] for edge in given], what)
    if hasattr(given, "items") and (isinstance(given, Mapping) or _is_nested(given)):
        return _of_mapping(topology, given, what)
    if getattr(given, "ndim", 1) == 2:
        return _of_array(given, what)
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        error = TypeError if what == "demand" else ValueError
        raise error(f"{_FORMS[what]}, not {given!r}")
    return _of_rows(topology, given, what)


def _holds_rows(series: Any) -> bool:
    """Tell whether the values of a Series are rows, and not ends or volumes."""
    is_named = ends_among([*series.index.names, series.name]) is not None
    return not is_named and _is_row(next(iter(series), ()))


def _is_row(value: Any) -> bool:
    return isinstance(value, tuple | list | Set | Mapping) or np.ndim(value) > 0


def _is_nested(given: Any) -> bool:
    """Tell whether what has `items`, but is no mapping, is to be read as one."""
    return not hasattr(given, "to_frame") or hasattr(next(iter(given), None), "items")


def _of_mapping(topology: Topology, given: Any, what: str) -> Listed:
    items = list(given.items())
    keys, values = [key for key, _ in items], [value for _, value in items]
    are_pairs = set(map(type, keys)) <= {tuple} and set(map(len, keys)) <= {2}
    if are_pairs and set(map(type, values)) <= INTEGERS | FLOATS:
        return Listed([key[0] for key in keys], [key[1] for key in keys], values)
    rows = []
    for key, value in items:
        # The value beside a pair may be anything, such as the data of an edge.
        if hasattr(value, "items") and (what == "demand" or _is_node(topology, key)):
            rows += [(key, target, volume) for target, volume in value.items()]
        elif what == "pairs" or (isinstance(key, tuple) and len(key) == 2):
            ends, pair = ends_among(_names_of(key)), _row(topology, key, "pairs")
            rows.append((*(pair[::-1] if ends == (1, 0) else pair), value))
        else:
            raise ValueError(f"{_FORMS[what]}, but it maps {key!r} to {value!r}")
    return _of_rows(topology, rows, "demand")


def _is_node(topology: Topology, key: Any) -> bool:
    """A pair of nodes is taken for that, even if it is a node too."""
    nodes = topology.index
    return key in nodes and not (isinstance(key, tuple) and nodes.keys() >= {*key})


def _of_rows(topology: Topology, given: Iterable[Any], what: str) -> Listed:
    """Records that have the same names are read as one table."""
    sizes, rows = (2, 3) if what == "demand" else (2,), list(given)
    tables: dict[frozenset[Any], list[int]] = defaultdict(list)
    for i, row in enumerate(rows):
        if type(row) is not tuple or len(row) not in sizes:
            if names := _names_of(row):
                tables[frozenset(names)].append(i)
            else:
                rows[i] = _row(topology, row, what)
    for places in tables.values():
        names, records = _names_of(rows[places[0]]), [rows[i] for i in places]
        take = getattr if isinstance(records[0], tuple) else getitem
        columns = [[take(record, name) for record in records] for name in names]
        # `itertuples` puts the index first.
        levels = names[:1] == ["Index"] and ends_among(names) is not None
        names, columns = (
            names[levels:] + names[:levels],
            columns[levels:] + columns[:levels],
        )
        found = _of_columns(names, columns, len(names) - levels, what)
        for i, *row in zip(places, *filter(None, found), strict=True):
            rows[i] = row
    volume = [row[2] if len(row) == 3 else 1 for row in rows]
    return Listed([row[0] for row in rows], [row[1] for row in rows], volume)


def _names_of(row: Any) -> list[Any]:
    if isinstance(row, np.void):
        return list(row.dtype.names or ())
    return list(row.keys() if hasattr(row, "keys") else getattr(row, "_fields", ()))


def _row(topology: Topology, row: Any, what: str) -> tuple[Any, ...]:
    cells: tuple[Any, ...] = ()
    if isinstance(row, Set):
        if what == "demand" or topology.directed:
            lack = "direction" if what == "pairs" else "order"
            raise ValueError(
                f"the {what.rstrip('s')} {row!r} has no {lack}; use a tuple"
            )
        cells = tuple(sorted(row, key=lambda node: topology.number(node, "node")))
    elif isinstance(row, Iterable) and not isinstance(row, str | bytes):
        cells = tuple(row)
    if len(cells) != 2 and (len(cells), what) != (3, "demand"):
        but = "but it holds" if what == "demand" else "not"
        raise ValueError(f"{_FORMS[what]}, {but} {row!r}")
    return cells


def _of_columns(
    names: list[Any], columns: list[list[Any]], own: int, what: str
) -> Listed:
    """Read a table of any form. The names from `own` on are those of its index."""
    if not (ends := ends_among(names)):
        if own not in (2, 3):
            raise ValueError(
                f"the {what} has the columns {names[:20]!r}. It needs a source, a "
                f"target and perhaps a volume. {_BY_NAME}; for a matrix, use "
                "read_demand_matrix"
            )
        return _by_position(columns[:own], f"the columns {names[:own]!r}", what)
    rest = [i for i in range(len(names)) if i not in ends and what == "demand"]
    volume = _volume_among(names, columns, rest, own)
    for i in rest:
        if i != volume:
            check_qualifier(names[i], columns[i], True, True)
    return Listed(
        columns[ends[0]], columns[ends[1]], None if volume is None else columns[volume]
    )


def _volume_among(
    names: list[Any], columns: list[list[Any]], rest: list[int], own: int
) -> int | None:
    """Only a column whose whole name says volume is taken without a word."""
    spelled = {i: set(words(names[i]).split()) for i in rest}
    named = [i for i in rest if words(names[i]) in VOLUMES]
    named = [i for i in named if words(names[i]) == "volume"] or named
    chosen = named or [i for i in rest if i < own or spelled[i] & VOLUMES]
    if len(chosen) > 1 and not named:
        numeric = [
            i for i in chosen if all(number_and_unit(c)[0] >= 0 for c in columns[i][:9])
        ]
        chosen = [i for i in numeric if not spelled[i] & _IDS] or chosen
        chosen = [i for i in chosen if spelled[i] & VOLUMES] or chosen
    if len(chosen) > 1:
        raise ValueError(
            f"the demand has the columns {names[:20]!r}, and any of several may be its "
            "volume. Name one as volume in read_demand"
        )
    if (
        chosen and not named and names[chosen[0]] != 0
    ):  # which a Series with no name has
        warn(
            f"the column {names[chosen[0]]!r} is read as the volume of the demand. If "
            'it is, call it "volume"; or name the right one, or None, in read_demand'
        )
    return chosen[0] if chosen else None


def _of_table(topology: Topology, table: Any, what: str) -> Listed:
    own, columns = frame_columns(table, False)
    if len(set(own)) < len(own):
        raise ValueError(f"the {what} has a column twice: {own!r}")
    names, columns = (own, columns) if ends_among(own) else frame_columns(table, True)
    if ends_among(names):
        return _of_columns(names, columns, len(own), what)
    index = getattr(table, "index", None) if hasattr(table, "itertuples") else None
    if index is not None and table.columns.name and own and role_of(own[0]):
        return _of_table(topology, table.set_index(own[0]), what)  # a pivot, reset
    if index is not None and index.nlevels == 1 and _is_matrix(topology, table):
        matrix = matrix_of_frame(table)
        return _of_matrix(matrix.without(*matrix.labelled_totals(topology.index)), what)
    if (
        index is not None
        and len(own) == 1
        and all(type(k) is tuple and len(k) == 2 for k in index)
    ):
        warn(
            f"the levels of the index of the {what}, {list(index.names)!r}, are read "
            f"as source and target, in that order. {_BY_NAME}"
        )
        return Listed([key[0] for key in index], [key[1] for key in index], columns[0])
    return _of_columns(
        names, columns, len(own) * (getattr(index, "nlevels", 1) < 2), what
    )


def _is_matrix(topology: Topology, frame: Any) -> bool:
    """Tell if it is a pivot, or if its labels are nodes, even as text."""
    top = frame.columns
    if top.nlevels > 1 or top.name is not None:
        return True
    if list(top) in ([], [0, 1], [0, 1, 2]) and frame.index.name is None:
        return False  # as in a frame that was made from rows
    known = {*topology.nodes, *map(str, topology.nodes)}
    labels = [label for label in (*top, *frame.index) if not is_total(label)]
    return all(label in known or str(label) in known for label in labels)


def _of_matrix(matrix: Matrix, what: str) -> Listed:
    if matrix.is_turned is None:
        warn(
            f"the {what} is read as a matrix, with the sources down the side and the "
            'targets across. Name its axes "source" and "target", or use '
            "read_demand_matrix"
        )
    cells = [
        (source, target, volume)
        for source, row in zip(matrix.side, matrix.cells, strict=True)
        for target, volume in zip(matrix.top, row, strict=True)
        if not is_empty(volume) and (what == "demand" or volume)
    ]
    side, top, volume = ([cell[i] for cell in cells] for i in range(3))
    return Listed(top, side, volume) if matrix.is_turned else Listed(side, top, volume)


def _of_array(array: Any, what: str) -> Listed:
    if hasattr(array, "tocoo") or array.shape[1] not in (
        (2, 3) if what == "demand" else (2,)
    ):
        raise ValueError(
            f"{_FORMS[what]}, not an array of shape {array.shape}. For a matrix, use "
            "read_demand_matrix"
        )
    columns = [list(column) for column in np.asanyarray(array).T]
    return _by_position(columns, "the columns of the array", what)


def _by_position(columns: list[list[Any]], which: str, what: str) -> Listed:
    if columns[0]:
        roles = (
            "source, target and volume" if len(columns) == 3 else "source and target"
        )
        is_square = len(columns[0]) == len(columns)
        matrix = ". It also looks like a matrix; for one, use read_demand_matrix"
        warn(
            f"{which} are read as {roles}, in that order. Pass the {what} as a list of "
            f'tuples, or name the columns "source" and "target"{matrix * is_square}'
        )
    return Listed(columns[0], columns[1], columns[2] if len(columns) == 3 else None)


def node_numbers(topology: Topology, labels: list[Any], role: str) -> Ints:
    if not FLOATS.isdisjoint(map(type, labels)):
        for label in labels:
            _check_float(topology, label, role)
    with suppress(KeyError, TypeError):  # for a few, `number` needs no index
        if len(labels) > 2:
            return np.fromiter(
                map(topology.index.__getitem__, labels), np.int32, len(labels)
            )
    return np.array([topology.number(label, role) for label in labels], np.int32)


def _check_float(topology: Topology, label: Any, role: str) -> None:
    """A long id that became a float has lost digits, and may equal another id."""
    if type(label) in FLOATS and has_lost_digits(label):
        number = topology.index.get(label)
        if number is None or type(topology.nodes[number]) not in FLOATS:
            raise ValueError(
                f"{role} {label!r} is a float too large to tell which integer it was; "
                "keep node ids as integers"
            )
