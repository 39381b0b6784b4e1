"""The shift of every position, stored once for each run."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..runtime.compile import inline
from .bitset import Bitset, after, at_or_before, insert, remove
from .rows import NONE, Floats, Ints, ints

CUT = -2  # in `anchor`: the tree edge failed, and no other has taken its place


class Runs(NamedTuple):
    """A shift is infinite while its run is loose, or if it is cut off."""

    starts: Bitset
    loose: Bitset  # the starts of the loose runs
    shift: Floats  # valid where a run starts
    anchor: Ints  # the new parent edge, CUT, or NONE if the tree edge stands
    subtree_end: Ints

    @classmethod
    def allocate(cls, subtree_end: Ints) -> "Runs":
        """Return one run, of shift 0."""
        size = len(subtree_end)
        anchor = ints(size + 1, NONE)
        starts, loose = Bitset.allocate(size), Bitset.allocate(size)
        return cls(starts, loose, np.zeros(size + 1), anchor, subtree_end)


@inline
def shift_at(runs: Runs, position: int) -> float:
    return runs.shift[at_or_before(runs.starts, position)]


@inline
def start_run(runs: Runs, position: int) -> None:
    runs.shift[position] = shift_at(runs, position)
    insert(runs.starts, position)
    if runs.shift[position] == inf:
        insert(runs.loose, position)


@inline
def any_loose(runs: Runs, least: int, greatest: int) -> bool:
    """Tell whether a position from `least` to `greatest` is loose."""
    first = at_or_before(runs.loose, greatest)
    return first > 0 and (first >= least or after(runs.starts, first) > least)


@inline
def hang_piece(runs: Runs, root: int, anchor: int, shift: float) -> int:
    """Make a piece of what hangs below `root`, with that anchor and shift.

    Pieces that are nested in it keep their own. Returns how many nodes changed shift.
    """
    stop = runs.subtree_end[root]
    start_run(runs, root)
    start_run(runs, stop)
    runs.anchor[root] = anchor
    if runs.shift[root] == shift:
        return 0
    moved, first = 0, root
    while first < stop:
        runs.shift[first] = shift
        if shift == inf:
            insert(runs.loose, first)
        else:
            remove(runs.loose, first)
        end = after(runs.starts, first)
        moved += end - first
        first = skip_pieces(runs, end, stop)
    return moved


@inline
def skip_pieces(runs: Runs, position: int, stop: int) -> int:
    """Step over the subtrees that were cut or anchored on their own."""
    while position < stop and runs.anchor[position] != NONE:
        position = runs.subtree_end[position]
    return position


@inline
def clear_runs(runs: Runs) -> None:
    first = after(runs.starts, 0)
    while first < len(runs.subtree_end):
        remove(runs.starts, first)
        if runs.shift[first] == inf:
            remove(runs.loose, first)
        runs.anchor[first] = NONE
        first = after(runs.starts, first)
