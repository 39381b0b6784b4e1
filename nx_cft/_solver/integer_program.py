"""Meet given constraints at the least cost: reduce, split, and call the solver."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._search.packing import edge_of, flag_of, flagged
from .._search.rows import Floats, Ints, Mask, Rows, flatnonzero
from .highs import Program, SolverError
from .linear_rows import dual_bound

_MOST_OVERLAPS = 20_000_000  # pairs of rows to compare, in looking for dominated ones
_SMALL_PART = 16  # edges; such parts go to the solver a few dozen at a time


def solve_exactly(
    rows: Rows, cost: Floats, guess: Mask, seconds: float
) -> tuple[Mask, float, bool]:
    """Improve on `guess`. Return the edges, a lower bound, and whether the two meet."""
    rows = _undominated(rows, len(cost))
    parts = list(_independent_parts(rows, len(cost)))
    kept, bound, proven = np.zeros_like(guess), 0.0, True
    deadline, left = time.monotonic() + seconds, sum(matrix.nnz for _, matrix in parts)
    for edges, matrix in parts:
        seconds = (deadline - time.monotonic()) * max(matrix.nnz / left, 0.1)
        left -= matrix.nnz
        program = Program(cost[edges], True).add_rows(matrix, 2, np.inf)
        x, least, solved = program.minimize(seconds, start=guess[edges].astype(float))
        chosen = np.zeros(len(edges), np.bool_) if x is None else x > 0.5
        is_cover = bool((matrix @ chosen.astype(int) >= 2).all())
        if solved and not is_cover:
            raise SolverError("its solution breaks a constraint")
        bound, proven = bound + least, proven and solved
        kept[edges] = guess[edges]
        if is_cover and cost[edges] @ chosen < cost[edges] @ guess[edges]:
            kept[edges] = chosen
    if not proven and (cost[edge_of(rows.indices)] == 1).all():
        # It may have stopped before it had any bound.
        bound = max(bound, dual_bound(rows))
    return kept, bound, proven


def as_matrix(rows: Rows, edges: int) -> Any:
    """Return the rows as a matrix, with which kept edges must add up to 2."""
    return _matrix(rows.unflagged(), 2 - flag_of(rows.indices), edges)


def _matrix(rows: Rows, values: Ints, columns: int) -> Any:
    from scipy.sparse import csr_array

    # The solver takes only 32-bit indices.
    places = rows.indices.astype(np.int32), rows.indptr.astype(np.int32)
    return csr_array((values, *places), shape=(rows.size, columns))


def _undominated(rows: Rows, edges: int) -> Rows:
    """Drop each row that another implies, by counting no edge for more."""
    whole = rows.where(flag_of(rows.indices) == 0)
    # As a set of halves, a row implies those of which it is a subset.
    first = Rows(rows.indptr, flagged(edge_of(rows.indices), 1))
    halves = _matrix(first, np.ones_like(first.indices), 2 * edges)
    halves += _matrix(whole, np.ones_like(whole.indices), 2 * edges)
    if (np.bincount(halves.indices) ** 2.0).sum() > _MOST_OVERLAPS:
        return rows
    shared = (halves @ halves.T).tocoo()
    size = np.diff(halves.indptr)
    implied = (shared.data == size[shared.row]) & (size[shared.col] > size[shared.row])
    return rows.take(np.setdiff1d(np.arange(rows.size), shared.col[implied]))


def _independent_parts(rows: Rows, edges: int) -> Iterator[tuple[Ints, Any]]:
    """Yield the edges and the matrix of each part, smallest first."""
    from scipy.sparse import block_array
    from scipy.sparse.csgraph import connected_components

    if not rows.size:
        return
    matrix = as_matrix(rows, edges)
    count, part = connected_components(block_array([[None, matrix], [matrix.T, None]]))
    size = np.bincount(part[rows.size :], minlength=count)
    part = part[: rows.size]
    small = np.unique(part[size[part] <= _SMALL_PART])
    batch = np.arange(count)
    batch[small] = small[np.arange(len(small)) // 32 * 32]
    members = Rows.places_of(batch[part], count)
    used = flatnonzero(members.lengths() > 0)
    for number in used[np.argsort(size[used], kind="stable")]:
        block = matrix[members.row(number)]
        columns, local = np.unique(block.indices, return_inverse=True)
        yield columns, _matrix(Rows(block.indptr, local), block.data, len(columns))
