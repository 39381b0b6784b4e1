"""Find an earlier fault that moved nearly all nodes just as this one does.

On a long thin graph, a fault moves whole subtrees against each other, up to their end.
The next fault of its kind does the same from a little further on. A node whose
neighbors have the same shifts under both has the same tight set, and can be skipped.
"""

from typing import NamedTuple

import numpy as np

from ..._search.bitset import after
from ..._search.relaxation import LONG_RUN
from ..._search.rows import NONE, Floats, Ints, ints
from ..._search.runs import Runs

_SLOTS, _MOST_RUNS = 64, 128
_TRUST, _PER_CHANGE = 8, 8  # a factor, and the work for a changed node
_PRIME = 1_000_000_007


class Precedents(NamedTuple):
    """The runs of the last fault of each kind. A slot has `_MOST_RUNS` places."""

    kind: Ints  # by slot
    credit: Ints  # by slot: the work that its followers may still take
    end: Ints
    shift: Floats
    changed: Ints  # a buffer of nodes

    @classmethod
    def allocate(cls, size: int) -> "Precedents":
        places, credit = _SLOTS * _MOST_RUNS, np.zeros(_SLOTS, np.int64)
        runs = ints(places), np.empty(places)
        return cls(ints(_SLOTS, NONE), credit, *runs, ints(size))


def kind_of(runs: Runs) -> int:
    """Hash the ends and shifts of the long runs that moved, or return NONE."""
    first, count, kind = 0, 0, NONE
    while first < len(runs.subtree_end) and count < _MOST_RUNS:
        end, count = after(runs.starts, first), count + 1
        if end - first > LONG_RUN and runs.shift[first] > 0.0:
            shift = int(min(runs.shift[first], 1e9) * 8191)
            kind = (65599 * kind + end + shift) % _PRIME
        first = end
    return kind if first == len(runs.subtree_end) else NONE


def slot_for(precedents: Precedents, kind: int) -> int:
    """Return the slot of that kind. If there is none, clear the poorest for it."""
    poorest = 0
    for slot in range(_SLOTS):
        if precedents.kind[slot] == kind:
            return slot
        if precedents.credit[slot] < precedents.credit[poorest]:
            poorest = slot
    precedents.kind[poorest], precedents.credit[poorest] = kind, 0
    return poorest


def list_changes(precedents: Precedents, slot: int, runs: Runs) -> int:
    """List the nodes whose shift differs, and those that started a run then.

    Returns how many there are, or NONE if that is more than the credit covers.
    """
    place, count = slot * _MOST_RUNS, 0
    index = run = old_run = 0
    while index < len(runs.subtree_end):
        end = after(runs.starts, run)
        stop = min(end, precedents.end[place])
        differs = runs.shift[run] != precedents.shift[place]
        last = stop if differs else index + (index == old_run)
        if _TRUST * _PER_CHANGE * (count + last - index) > precedents.credit[slot]:
            return NONE
        for preorder in range(index, last):
            precedents.changed[count] = preorder
            count += 1
        index, run = stop, end if stop == end else run
        if stop == precedents.end[place]:
            old_run, place = stop, place + 1
    return count


def set_precedent(
    precedents: Precedents, slot: int, runs: Runs, work: int, in_full: bool
) -> None:
    """A fault that was seen `in_full` earns the credit that the others spend."""
    credit = precedents.credit
    credit[slot] = _TRUST * work if in_full else credit[slot] - work
    first, place = 0, slot * _MOST_RUNS
    while first < len(runs.subtree_end):
        precedents.shift[place] = runs.shift[first]
        precedents.end[place] = first = after(runs.starts, first)
        place += 1
