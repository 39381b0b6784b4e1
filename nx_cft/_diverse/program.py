"""Decide by an integer program which of two paths may use each color.

Each path is a flow of one unit over the arcs whose colors it is allowed. Only those
choices are whole numbers: once they are made, a shortest path is as good as any flow.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._search.packing import pair_keys, split_keys
from .._search.rows import Mask, Rows
from .._solver.highs import Program
from .paths import Arcs, Ends


def allowed_colors(
    arcs: Arcs,
    colors: Rows,
    for_first: Mask,
    size: int,
    ends: Ends,
    shared: int | None,
    seconds: float,
    waiting: Callable[[], object],
) -> tuple[Mask | None, bool]:
    """Flag each path's colors, for the least length with at most so many `shared`.

    If that is None, it is for the fewest shared. Also tell whether that is proven.
    The first path takes only the arcs `for_first`.
    """
    from scipy.sparse import block_array, eye_array

    used, local = np.unique(colors.indices, return_inverse=True)
    count, arc = len(used), colors.owners()
    nodes, node = np.unique(np.r_[ends, arcs.tail, arcs.head], return_inverse=True)
    tail, head = np.split(node[2:], 2)
    every, shape = np.arange(len(tail)), (len(nodes), len(tail))
    balance = _ones(tail, every, *shape) - _ones(head, every, *shape)
    supply = np.zeros(len(nodes))
    supply[node[:2]] = 1, -1

    # A path enters and leaves a node once, so a row adds up all such arcs of a color.
    sides = [pair_keys(2 * end[arc] + i, local) for i, end in enumerate((tail, head))]
    keys, row = np.unique(np.concatenate(sides), return_inverse=True)
    takes = _ones(row, np.tile(arc, 2), len(keys), len(tail))
    needs = -_ones(np.arange(len(keys)), split_keys(keys)[1], len(keys), count)

    one = eye_array(count)
    matrix = block_array(
        [
            [balance[:, for_first], None, None, None],
            [None, balance, None, None],
            [takes[:, for_first], None, needs, None],
            [None, takes, None, needs],
            [None, None, one, one],
            [None, None, np.ones((1, count)), np.ones((1, count))],
        ],
        format="csr",
    )
    # A color goes to one path at least, so the shared ones are the sum less the count.
    links = 2 * len(keys)
    least = [supply, supply, np.full(links, -np.inf), np.ones(count), np.zeros(1)]
    most = [supply, supply, np.zeros(links), np.full(count, 2)]
    most.append(np.array([count + (count if shared is None else shared)]))
    is_whole = np.arange(matrix.shape[1]) >= for_first.sum() + len(tail)
    cost = is_whole.astype(float)
    if shared is not None:
        cost = np.r_[arcs.weight[for_first], arcs.weight, np.zeros(2 * count)]
    program = Program(cost, is_whole)
    program.add_rows(matrix, np.concatenate(least), np.concatenate(most))
    x, _, solved = program.minimize(seconds, waiting)
    if x is None:
        return None, False
    allowed = np.zeros((2, size), np.bool_)
    allowed[:, used] = x[is_whole].reshape(2, count) > 0.5
    return allowed, solved


def _ones(rows: Any, columns: Any, height: int, width: int) -> Any:
    from scipy.sparse import csr_array

    places = rows.astype(np.int32), columns.astype(np.int32)
    return csr_array((np.ones(len(rows)), places), shape=(height, width))
