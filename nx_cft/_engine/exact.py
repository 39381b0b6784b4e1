"""Find the minimum preserver: reduce the instance, then solve what is left."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._kernels.network import Faults, Network
from .._kernels.rows import Floats, Ints, Mask, Rows, indices
from .._kernels.tree import Tightness
from .covering import constraints, dual_bound
from .demands import Ledger
from .highs import cheapest_cover
from .solve import solve
from .sourcewise import minimal_preserver
from .study import Subject, study_source
from .workers import Workers

_MOST_OVERLAPS = 20_000_000  # pairs of rows to compare, in looking for dominated ones
_SMALL_PART = 16  # edges; such parts go to the solver a few dozen at a time


def minimum_preserver(
    network: Network,
    faults: Faults,
    sources: Sequence[int],
    workers: Workers,
    cost: Floats | None,
    time_limit: float | None,
) -> tuple[Mask, list[str]]:
    """Flag the edges of a preserver, and say why it may not be the minimum."""
    price = np.ones(network.edges) if cost is None else cost
    tightness = Tightness.sufficient(network)
    ledger = Ledger(np.zeros(network.edges, np.bool_))
    subject = Subject(network, faults, tightness, ledger.forced)
    for lesson in workers.map(study_source, subject, sources):
        ledger.add(lesson.forced, lesson.demands)
    demands, kept = ledger.demands(), ledger.forced
    bound = forced = float(price[kept].sum())
    guess = np.zeros(network.edges, np.bool_)
    guess[solve(demands, price)] = True

    proven = True
    rows = _undominated(constraints(demands, network.edges, exact=True), network.edges)
    parts = list(_independent_parts(rows, network.edges))
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    left = sum(matrix.nnz for _, matrix in parts)
    for edges, matrix in parts:
        seconds = (deadline - time.monotonic()) * max(matrix.nnz / left, 0.1)
        left -= matrix.nnz
        chosen, least, solved = cheapest_cover(matrix, price[edges], seconds)
        bound, proven = bound + least, proven and solved
        kept[edges] = guess[edges]
        if chosen is not None and price[edges] @ chosen < price[edges] @ guess[edges]:
            kept[edges] = chosen

    flat = bool((network.weight[network.outgoing.edge] <= tightness.flat).any())
    if flat or not proven or not price.all():
        # The solver may have left spare edges, and "auto" may have had more luck.
        pruned, auto = (
            minimal_preserver(part, faults, sources, workers, cost)
            for part in (network.restricted(kept), network)
        )
        kept = pruned if price @ pruned <= price @ auto else auto
    doubts = []
    if not proven:
        found = float(price @ kept)
        if cost is None:  # the solver may have stopped before it had any bound
            bound = max(bound, forced + dual_bound(rows))
        doubts.append(
            f"the solver stopped at the time limit. The preserver is valid, and its "
            f"{'size' if cost is None else 'cost'} is {found:,.10g} against a bound of "
            f"{bound:,.10g}: a gap of {max(0, 1 - bound / found) if found else 0:.2%}"
        )
    if flat and sources:
        doubts.append(
            "some weights are zero or nearly so, which voids the proof of optimality. "
            "The preserver is valid, but may not be the minimum"
        )
    return kept, doubts


def _matrix(rows: Rows, values: Ints, columns: int) -> Any:
    from scipy.sparse import csr_matrix

    return csr_matrix((values, rows.items, rows.start), shape=(rows.size, columns))


def _undominated(rows: Rows, edges: int) -> Rows:
    """Drop each row that another implies, by counting no edge for more."""
    whole = rows.where(rows.items & 1 == 0)
    # As a set of halves, a row implies those of which it is a subset.
    first = _matrix(
        Rows(rows.start, rows.items | 1), np.ones_like(rows.items), 2 * edges
    )
    halves = first + _matrix(whole, np.ones_like(whole.items), 2 * edges)
    if (np.bincount(halves.indices) ** 2.0).sum() > _MOST_OVERLAPS:
        return rows
    shared = (halves @ halves.T).tocoo()
    size = np.diff(halves.indptr)
    implied = (shared.data == size[shared.row]) & (size[shared.col] > size[shared.row])
    return rows.take(np.setdiff1d(np.arange(rows.size), shared.col[implied]))


def _independent_parts(rows: Rows, edges: int) -> Iterator[tuple[Ints, Any]]:
    """Yield the edges and the matrix of each part, smallest first."""
    from scipy.sparse import bmat
    from scipy.sparse.csgraph import connected_components

    if not rows.size:
        return
    matrix = _matrix(Rows(rows.start, rows.items >> 1), 2 - (rows.items & 1), edges)
    count, part = connected_components(bmat([[None, matrix], [matrix.T, None]]))
    size = np.bincount(part[rows.size :], minlength=count)
    part = part[: rows.size]
    small = np.unique(part[size[part] <= _SMALL_PART])
    batch = np.arange(count)
    batch[small] = small[np.arange(len(small)) // 32 * 32]
    members = Rows.grouped(batch[part], np.arange(rows.size), count)
    used = indices(members.lengths() > 0)
    for number in used[np.argsort(size[used], kind="stable")]:
        block = matrix[members.row(number)]
        columns, local = np.unique(block.indices, return_inverse=True)
        yield columns, _matrix(Rows(block.indptr, local), block.data, len(columns))
