"""Go through the fault sets that matter, depth first, starting with no fault.

At each one, the caller branches on the colors that could change its outcome, such as
those on the routes that it leaves. Each branch adds one of them, and *excludes* those
of the branches still to come. Any other color is *irrelevant*: adding it changes
nothing. So every set of colors is a visited one plus irrelevant colors, in exactly one
way, and a sum over all sets can count each once.
"""

from typing import NamedTuple

import numpy as np

from .._runtime.compile import step
from .._search.network import Faults
from .._search.rows import NONE, Ints, Mask, Rows, ints
from .stack import FaultSet, depth, pop_color, push_color

_BRANCHES, _LISTED, IRRELEVANT, _AT_START = range(4)  # in `counts`

#: The verdict of a test of all fault sets. One out of quota goes on at the next call.
FAILS, HOLDS, UNFINISHED = range(3)


class Branching(NamedTuple):
    fault_set: FaultSet
    most: int  # colors at once
    listed: Rows  # if `most` is 0: the fault sets to visit after no fault
    part: int  # of the first branches, those at ``part + i * parts`` are followed
    parts: int
    branches: Ints  # a stack of colors: those followed now, and those still to come
    first: Ints  # by depth: where its branches start
    excluded: Mask  # by color: whether it is among `branches`
    counts: Ints

    @classmethod
    def allocate(
        cls,
        faults: Faults,
        nodes: int,
        most: int,
        listed: Rows | None = None,
        share: tuple[int, int] = (0, 1),
    ) -> "Branching":
        colors = faults.edges.size
        listed = Rows.empty() if listed is None else listed
        deepest = max(most, int(listed.lengths().max(initial=0)))
        return cls(
            FaultSet.allocate(faults, nodes, deepest),
            most,
            listed,
            *share,
            ints(colors),
            ints(most + 1, 0),
            np.zeros(colors, np.bool_),
            np.zeros(4, np.int64),
        )

    @property
    def share_done(self) -> float:
        """Of the first branches, or of the listed fault sets."""
        if not self.most:
            return float(self.counts[_LISTED] / max(self.listed.size, 1))
        if not depth(self.fault_set):
            return 0.0
        return float(1 - self.first[1] / self.counts[_AT_START])


def can_branch(branching: Branching) -> bool:
    """Tell whether one more color can fail."""
    return depth(branching.fault_set) < branching.most


def branch_on(branching: Branching, colors: Rows, row: int) -> None:
    """Branch on the colors of the edge or node `row`. It needs `can_branch`."""
    for slot in range(colors.indptr[row], colors.indptr[row + 1]):
        color = colors.indices[slot]
        if not branching.excluded[color]:
            branching.excluded[color] = True
            branching.branches[branching.counts[_BRANCHES]] = color
            branching.counts[_BRANCHES] += 1


def branch_on_edge(branching: Branching, edge: int) -> None:
    branch_on(branching, branching.fault_set.faults.colors, edge)


def branch_count(branching: Branching) -> int:
    return branching.counts[_BRANCHES]


def reverse_branches(branching: Branching, first: int) -> None:
    """The last branch is followed first. Turn that around, from `first` on."""
    branches, last = branching.branches, branch_count(branching) - 1
    while first < last:
        branches[first], branches[last] = branches[last], branches[first]
        first, last = first + 1, last - 1


def place_in_list(branching: Branching) -> int:
    """Return which of the listed fault sets this is, or NONE."""
    return branching.counts[_LISTED] - 1


@step
def advance(branching: Branching) -> bool:
    """Move on to the next fault set. If there is none, go back to the start."""
    fault_set, counts = branching.fault_set, branching.counts
    if branching.most == 0:
        return _next_listed(branching)
    if not depth(fault_set):
        counts[_AT_START] = counts[_BRANCHES]
    while True:
        if counts[_BRANCHES] > branching.first[depth(fault_set)]:
            last = counts[_BRANCHES] - 1
            if depth(fault_set) or last % branching.parts == branching.part:
                push_color(fault_set, branching.branches[last])
                branching.first[depth(fault_set)] = last + 1
                return True
        elif depth(fault_set):
            pop_color(fault_set)
        else:
            return False
        counts[_BRANCHES] -= 1
        branching.excluded[branching.branches[counts[_BRANCHES]]] = False


@step
def abandon(branching: Branching) -> None:
    """Go back to the start."""
    while depth(branching.fault_set):
        pop_color(branching.fault_set)
    for i in range(branching.counts[_BRANCHES]):
        branching.excluded[branching.branches[i]] = False
    counts = branching.counts
    counts[_BRANCHES] = counts[_LISTED] = counts[IRRELEVANT] = 0


def next_irrelevant_set(branching: Branching) -> bool:
    """Move on to the next set of irrelevant colors, or else back to none.

    They follow the fault set's own in its `colors`, and ``counts[IRRELEVANT]`` is how
    many.
    """
    colors, own = branching.fault_set.colors, depth(branching.fault_set)
    size = own + branching.counts[IRRELEVANT]
    color = colors[size - 1] if size > own else NONE
    size += size < branching.most
    while size > own:
        color += 1
        if color == len(branching.excluded):
            size -= 1
            color = colors[size - 1] if size > own else NONE
        elif not branching.excluded[color]:
            colors[size - 1] = color
            break
    branching.counts[IRRELEVANT] = size - own
    return size > own


def _next_listed(branching: Branching) -> bool:
    (indptr, colors), place = branching.listed, branching.counts[_LISTED]
    while depth(branching.fault_set):
        pop_color(branching.fault_set)
    if place == len(indptr) - 1:
        branching.counts[_LISTED] = 0
        return False
    for slot in range(indptr[place], indptr[place + 1]):
        push_color(branching.fault_set, colors[slot])
    branching.counts[_LISTED] += 1
    return True
