"""Read a demand from a matrix, with sources down the side and targets across."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._docs import documented
from .._engine.runtime.host import no_collection, warn
from .._graph.quantities import number_and_unit
from .axes import Matrix, find_in_file, find_in_frame
from .columns import NodeType, nodes_in
from .decimals import Decimals
from .rows import (
    cell_of,
    is_empty,
    is_file,
)

_ROUNDING = 0.02  # of a total: what its rounded parts may miss it by


@documented
@no_collection()
def read_demand_matrix(
    table: Any,
    *,
    zones: Iterable[Hashable] | None = None,
    nodetype: NodeType = None,
    decimal: str | None = None,
) -> dict[tuple[Hashable, Hashable], Any]:
    r"""Return the volume from each source to each target in a matrix.

    The sources run down the side and the targets across, unless the names of the axes
    say otherwise. Blanks, dashes and zeros are left out, and so are a row and a column
    that are labelled as totals, such as "Total", "Sum" or "All", and add up.

    Parameters
    ----------
    table : path, open file, DataFrame, array or sparse matrix
        A CSV file is read as by :func:`read_links`. Its first row and column hold the
        nodes. So do a DataFrame's columns, and its index or its first column.
    zones : iterable of nodes, optional
        The nodes of a square table that has no labels, in order. Those of an array are
        otherwise 0, 1 and so on.
    {nodetype}
    {decimal}

    Returns
    -------
    dict
        ``{(source, target): volume}``, as the reports take it.

    Raises
    ------
    ValueError
        If a label is missing or there twice, a cell is no volume, or `zones` does not
        fit. It names the line.

    See Also
    --------
    read_demand

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Trips,a,b,Total\na,0,5,5\nb,2,,2\nTotal,2,5,7")
    >>> nx_cft.read_demand_matrix(file)
    {('a', 'b'): 5, ('b', 'a'): 2}
    >>> nx_cft.read_demand_matrix([[0, 5], [2, 0]], zones=["a", "b"])
    {('a', 'b'): 5, ('b', 'a'): 2}
    """
    if hasattr(type(table), "collect"):
        raise TypeError("the table is lazy; pass table.collect()")
    nodes = None if zones is None else list(zones)
    if not (is_file(table) or hasattr(table, "columns")):
        return _of_array(table, nodes, nodetype, decimal)
    if is_file(table):
        matrix = find_in_file(table, nodes is None)
    else:
        matrix = find_in_frame(table, nodes is None)
    if nodes is not None:
        nodes = _zones(nodes, (len(matrix.side), len(matrix.top)), nodetype)
    try:
        volumes = matrix.volumes(decimal)
    except ValueError:  # totals may be shares, or formulas
        matrix = matrix.without(*matrix.labelled_totals())
        volumes = matrix.volumes(decimal)
    rows, columns = _totals(matrix, volumes)
    if nodes is None:
        places = [*matrix.where, *["the header"] * len(matrix.top)]
        kept = [i for i in range(len(matrix.side)) if i not in rows]
        kept += [
            len(matrix.side) + j for j in range(len(matrix.top)) if j not in columns
        ]
        cells = list(map((matrix.side + matrix.top).__getitem__, kept))
        labels = dict(
            zip(kept, nodes_in(cells, lambda i: places[kept[i]], nodetype), strict=True)
        )
    else:
        labels = dict(enumerate(2 * nodes))
    side = {i: node for i, node in labels.items() if i < len(matrix.side)}
    top = {j - len(matrix.side): node for j, node in labels.items() if j not in side}
    _check_distinct(side.values(), top.values())
    return {
        (top[j], side[i]) if matrix.is_turned else (side[i], top[j]): volume
        for (i, j), volume in volumes.items()
        if volume and i in side and j in top
    }


def _totals(matrix: Matrix, volumes: dict[tuple[int, int], Any]) -> list[set[int]]:
    """Find the rows and the columns that are labelled as totals, and hold them."""
    labelled, found = matrix.labelled_totals(), [set[int](), set[int]()]
    if not any(labelled):
        return found
    array, doubtful = np.zeros((len(matrix.side), len(matrix.top))), []
    for place, volume in volumes.items():
        array[place] = number_and_unit(volume or 0)[0]
    for axis, (lines, labels) in enumerate(
        [(array, matrix.side), (array.T, matrix.top)]
    ):
        own, corners = labelled[axis], labelled[1 - axis]
        for i in reversed(own):
            # A total is of all other lines, of those that are no totals, or of a block.
            start = max((k + 1 for k in own if k < i), default=0)
            others = [np.delete(lines, [*out, i], axis=0) for out in (found[axis], own)]
            others.append(lines[start:i])
            cells = {j: matrix.cells[(i, j)[axis]][(j, i)[axis]] for j in corners}
            blank = [j for j in corners if is_empty(cells[j])]
            has_diagonal = any(not lines[i, j] for j in corners if j not in blank)
            if any(_adds_up(parts, lines[i], blank) for parts in others):
                found[axis].add(i)
            elif not has_diagonal or any(
                _adds_up(p, lines[i], corners) for p in others
            ):
                doubtful.append(repr(labels[i]))
    if doubtful:
        warn(
            f"{', '.join(dict.fromkeys(doubtful))} does not hold the sums of the "
            "matrix, so it is read as a node. If it is a total, remove it"
        )
    return found


def _adds_up(parts: Any, total: Any, but: list[int]) -> bool:
    """The parts may have been rounded, each by up to a half."""
    miss, total = np.delete([abs(parts.sum(axis=0) - total), total], but, axis=1)
    is_near = miss <= _ROUNDING * total + (len(parts) + 1) / 2
    return bool(is_near.all() and miss.sum() <= _ROUNDING * total.sum())


def _zones(zones: list[Any], shape: tuple[int, ...], nodetype: NodeType) -> list[Any]:
    if shape != (len(zones), len(zones)):
        raise ValueError(
            f"the matrix has the shape {shape}, but needs a row and a column for each "
            f"of {len(zones):,} zones. A table with labels of its own takes no zones, "
            "and one with a row for each demand is for read_demand"
        )
    if nodetype is None:
        return [zone.item() if isinstance(zone, np.generic) else zone for zone in zones]
    return nodes_in(zones, lambda _: "zones", nodetype)


def _check_distinct(*axes: Iterable[Any]) -> None:
    for labels in axes:
        for label, count in Counter(labels).most_common(1):
            if count > 1:
                raise ValueError(
                    f"the matrix has {count} rows or columns for {label!r}; give each "
                    "node one. A table with a row for each demand is for read_demand"
                )


def _of_array(
    table: Any, zones: list[Any] | None, nodetype: NodeType, decimal: str | None
) -> dict[tuple[Hashable, Hashable], Any]:
    array: Any = (
        table.tocoo(copy=True) if hasattr(table, "tocoo") else np.ma.asarray(table)
    )
    if not array.shape:
        raise TypeError(
            "expected a path, an open file, a DataFrame or an array, not "
            f"{type(table).__name__}"
        )
    nodes = _zones(
        zones or list(range(array.shape[0] * (zones is None))), array.shape, nodetype
    )
    _check_distinct(nodes)
    if hasattr(table, "tocoo"):
        array.sum_duplicates()
        rows, columns, values = array.row, array.col, array.data
    else:
        array = np.asarray(array.filled(0))
        rows, columns = np.nonzero(array != 0)
        values = array[rows, columns]
    cells, where = (
        list(map(cell_of, values.tolist())),
        [f"row {i}" for i in rows.tolist()],
    )
    volumes = Decimals(decimal, None, [cells], []).read(cells, where, "volume")
    pairs = zip(rows.tolist(), columns.tolist(), volumes, strict=True)
    return {(nodes[i], nodes[j]): volume for i, j, volume in pairs if volume}
