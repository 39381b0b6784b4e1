"""The *pending* colors: those that lie on every solution found so far.

Only these need a search of their own. Each new solution usually clears many.
"""

from typing import NamedTuple

import numpy as np

from .._search.rows import Ints, Rows, ints

FREE, EXEMPT, PENDING, _SEEN = range(4)


class Pending(NamedTuple):
    """Its user keeps the size."""

    state: Ints  # by color
    colors: Ints

    @classmethod
    def allocate(cls, size: int) -> "Pending":
        return cls(np.zeros(size, np.uint8), ints(size))


def note_edge(
    pending: Pending, size: int, colors: Rows, edge: int, is_first: bool
) -> int:
    """Note an edge of a solution. Only the first adds colors. Return the size."""
    state = pending.state
    for slot in range(colors.indptr[edge], colors.indptr[edge + 1]):
        color = colors.indices[slot]
        if is_first and state[color] == FREE:
            state[color], pending.colors[size] = _SEEN, color
            size += 1
        elif state[color] == PENDING:
            state[color] = _SEEN
    return size


def narrow(pending: Pending, size: int) -> int:
    """Keep only the colors noted since the last call. Return the size."""
    left = 0
    for i in range(size):
        color = pending.colors[i]
        pending.state[color] = PENDING if pending.state[color] == _SEEN else FREE
        pending.colors[left] = color
        left += pending.state[color] == PENDING
    return left


def take_last(pending: Pending, size: int) -> tuple[int, int]:
    """Remove a color. Return it and the size."""
    pending.state[pending.colors[size - 1]] = FREE
    return pending.colors[size - 1], size - 1


def count_on_edge(pending: Pending, colors: Rows, edge: int, state: int) -> int:
    """Count the colors of `edge` that are in `state`."""
    count = 0
    for slot in range(colors.indptr[edge], colors.indptr[edge + 1]):
        count += pending.state[colors.indices[slot]] == state
    return count
