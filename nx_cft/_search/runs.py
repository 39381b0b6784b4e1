"""The shift in distance of every node, run-length encoded along the preorder.

A *run* is an interval of one piece (see `repair`), and so has one shift.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .bitset import Bitset, after, at_or_before, insert, remove
from .rows import NONE, Floats, Ints, ints

CUT = -2  # in `replacement`: the tree edge failed, and no other has taken its place


class Runs(NamedTuple):
    """By preorder index. A run that is affected, or cut off, has an infinite shift."""

    starts: Bitset  # the first index of each run
    affected: Bitset  # the starts of the affected runs
    shift: Floats  # valid where a run starts
    replacement: Ints  # the new parent edge, CUT, or NONE if the tree edge stands
    subtree_end: Ints

    @classmethod
    def allocate(cls, subtree_end: Ints) -> "Runs":
        """Return one run, of shift 0."""
        size = len(subtree_end)
        replacement = ints(size + 1, NONE)
        starts, affected = Bitset.allocate(size), Bitset.allocate(size)
        return cls(starts, affected, np.zeros(size + 1), replacement, subtree_end)


def shift_at(runs: Runs, index: int) -> float:
    return runs.shift[at_or_before(runs.starts, index)]


def start_run(runs: Runs, index: int) -> None:
    runs.shift[index] = shift_at(runs, index)
    insert(runs.starts, index)
    if runs.shift[index] == inf:
        insert(runs.affected, index)


def any_affected(runs: Runs, least: int, greatest: int) -> bool:
    """Tell whether a node with an index from `least` to `greatest` is affected."""
    first = at_or_before(runs.affected, greatest)
    return first > 0 and (first >= least or after(runs.starts, first) > least)


def attach_piece(runs: Runs, root: int, replacement: int, shift: float) -> int:
    """Make a piece of what hangs below `root`, on that replacement edge.

    Pieces that are nested in it keep their own. Returns how many nodes changed shift.
    """
    stop = runs.subtree_end[root]
    start_run(runs, root)
    start_run(runs, stop)
    runs.replacement[root] = replacement
    if runs.shift[root] == shift:
        return 0
    moved, first = 0, root
    while first < stop:
        runs.shift[first] = shift
        if shift == inf:
            insert(runs.affected, first)
        else:
            remove(runs.affected, first)
        end = after(runs.starts, first)
        moved += end - first
        first = skip_pieces(runs, end, stop)
    return moved


def skip_pieces(runs: Runs, index: int, stop: int) -> int:
    """Step over the subtrees that are pieces of their own."""
    while index < stop and runs.replacement[index] != NONE:
        index = runs.subtree_end[index]
    return index


def clear_runs(runs: Runs) -> None:
    first = after(runs.starts, 0)
    while first < len(runs.subtree_end):
        remove(runs.starts, first)
        if runs.shift[first] == inf:
            remove(runs.affected, first)
        runs.replacement[first] = NONE
        first = after(runs.starts, first)
