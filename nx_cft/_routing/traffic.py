"""The loads towards one target, and how a change in them spreads.

A *dirty* node splits its traffic anew, and so makes each next hop dirty whose share has
changed. The furthest go first, so changes cancel where old and new routes meet. With no
fault, the loads are such a change from nothing.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import step
from .._search.heap import Heap, pop, push
from .._search.rows import Floats, Ints, Mask, Rows, ints
from .._search.runs import shift_at
from .next_hops import NextHops, arc_number, flats_to_go, is_next_hop

TOUCHED, QUEUED, UPDATED = 1, 2, 4  # bits of `state`
NODES, ARCS, WAITING = range(3)  # in `counts`

_ROUNDING = 2.0**-44  # of a load: a smaller change is none
CANCELLED = 2.0**-10  # of a sum: if less is left, it has lost too many digits


class Traffic(NamedTuple):
    """Arrays are by preorder index, unless a comment says otherwise."""

    volume: Floats  # that starts here
    through: Floats  # that starts or arrives here
    usual_through: Floats  # with no fault
    most_through: Floats  # under the fault at hand, so far
    shift: Floats  # valid where touched
    state: Ints  # TOUCHED: listed; QUEUED: dirty; UPDATED: by `update_next_hops`
    load: Floats  # by arc number, as are the next two
    usual_load: Floats
    is_changed: Mask
    touched: Ints  # a list of nodes
    changed: Ints  # a list of arc numbers
    heap: Heap  # the dirty nodes
    is_chosen: Mask  # a buffer for the arcs of one of them
    counts: Ints

    @classmethod
    def allocate(cls, size: int, arcs: int) -> "Traffic":
        return cls(
            np.zeros(size),
            np.zeros(size),
            np.zeros(size),
            np.zeros(size),
            np.empty(size),
            np.zeros(size, np.uint8),
            np.zeros(arcs),
            np.zeros(arcs),
            np.zeros(arcs, np.bool_),
            ints(size),
            ints(arcs),
            Heap.allocate(size),
            np.zeros(arcs, np.bool_),
            np.zeros(3, np.int64),
        )

    def clear(self) -> None:
        """Take away all traffic. The changes must be settled."""
        by_node = self.volume, self.through, self.usual_through
        for array in *by_node, self.load, self.usual_load:
            array.fill(0.0)


def mark_dirty(next_hops: NextHops, traffic: Traffic, index: int) -> None:
    """Queue a node, unless it is the target or is cut off."""
    if not traffic.state[index] & QUEUED:
        _touch(next_hops, traffic, index, QUEUED)
        distance = next_hops.tree.distance[index] + traffic.shift[index]
        counts = traffic.counts
        if index > 0 and distance < inf:
            # At one distance, more flat arcs to go come first. Should that spoil the
            # order, a node is only queued again.
            distance += flats_to_go(next_hops, index) * (distance * 2.0**-50 + 1e-300)
            counts[WAITING] = push(traffic.heap, counts[WAITING], -distance, index)


def _touch(next_hops: NextHops, traffic: Traffic, index: int, flag: int) -> None:
    if not traffic.state[index]:
        traffic.touched[traffic.counts[NODES]] = index
        traffic.counts[NODES] += 1
        traffic.shift[index] = shift_at(next_hops.damage.runs, index)
    traffic.state[index] |= TOUCHED | flag


def update_next_hops(next_hops: NextHops, traffic: Traffic, index: int) -> int:
    """If a node's next hops have changed, make it dirty, and empty those that it lost.

    That may dirty a node which is now further away, so it must precede `spread`.
    Returns the work done.
    """
    if traffic.state[index] & UPDATED:
        return 1
    _touch(next_hops, traffic, index, UPDATED)
    (indptr, tails, edges, _), shift = next_hops.tree.incoming, traffic.shift[index]
    is_same, end = True, end_of_next_hops(next_hops, index, shift)
    for arc in range(indptr[index], end):
        was_next_hop = arc < next_hops.tree.tight_end[index] and had_load(
            next_hops, traffic, edges[arc], index, tails[arc]
        )
        if was_next_hop != (shift < inf and is_next_hop(next_hops, index, shift, arc)):
            is_same = False
            _set_load(next_hops, traffic, index, arc, 0.0)
    if not is_same:
        mark_dirty(next_hops, traffic, index)
    return 8 + end - indptr[index]


def had_load(
    next_hops: NextHops, traffic: Traffic, edge: int, sender: int, receiver: int
) -> bool:
    return traffic.usual_load[arc_number(next_hops, edge, sender, receiver)] > 0.0


def end_of_next_hops(next_hops: NextHops, index: int, shift: float) -> int:
    """Only a node that has moved can gain a tight arc."""
    tree = next_hops.tree
    has_moved = 0.0 < shift < inf
    return tree.incoming.indptr[index + 1] if has_moved else tree.tight_end[index]


@step
def spread(next_hops: NextHops, traffic: Traffic) -> int:
    """Go through the dirty nodes until none is left. Return the work done."""
    tree, counts, is_chosen, work = next_hops.tree, traffic.counts, traffic.is_chosen, 0
    while counts[WAITING]:
        _, index, counts[WAITING] = pop(traffic.heap, counts[WAITING])
        traffic.state[index] &= ~QUEUED
        if traffic.through[index] < CANCELLED * traffic.most_through[index]:
            _add_up_again(next_hops, traffic, index)
        shift, first = traffic.shift[index], tree.incoming.indptr[index]
        end, ways = end_of_next_hops(next_hops, index, shift), 0
        for arc in range(first, end):
            sends = end - first == 1 or is_next_hop(next_hops, index, shift, arc)
            is_chosen[arc - first] = sends
            ways += sends
        share = traffic.through[index] / ways
        for arc in range(first, end):
            # With floats, a node can lose a next hop without `update_next_hops`.
            if is_chosen[arc - first] or arc < tree.tight_end[index]:
                load = share if is_chosen[arc - first] else 0.0
                _set_load(next_hops, traffic, index, arc, load)
        work += 8 + end - first
    return work


def _set_load(
    next_hops: NextHops, traffic: Traffic, index: int, arc: int, load: float
) -> None:
    receiver = next_hops.tree.incoming.node[arc]
    number = arc_number(next_hops, next_hops.tree.incoming.edge[arc], index, receiver)
    change, before = load - traffic.load[number], traffic.through[receiver]
    # An arc is listed even if its load swallows the change: see `superposition`.
    if (load > 0.0 or change != 0.0) and not traffic.is_changed[number]:
        traffic.is_changed[number] = True
        traffic.changed[traffic.counts[ARCS]] = number
        traffic.counts[ARCS] += 1
    if abs(change) > _ROUNDING * load:
        traffic.load[number], traffic.through[receiver] = load, before + change
        traffic.most_through[receiver] = max(traffic.most_through[receiver], before)
        mark_dirty(next_hops, traffic, receiver)


def _add_up_again(next_hops: NextHops, traffic: Traffic, index: int) -> None:
    """Sum anew, so no traffic is exactly 0, and a small one keeps its digits."""
    indptr, senders, edges, _ = next_hops.tree.outgoing
    total = traffic.volume[index]
    for arc in range(indptr[index], indptr[index + 1]):
        total += traffic.load[arc_number(next_hops, edges[arc], senders[arc], index)]
    traffic.through[index] = total


def flag_colors_ahead(
    next_hops: NextHops, traffic: Traffic, colors: Rows, flags: Mask, first: int
) -> int:
    """Flag the colors on the routes, old and new, from the touched nodes on.

    Color 0 has the flag at `first`. Returns the work done.
    """
    (indptr, tails, edges, _), done, work = next_hops.tree.incoming, 0, 0
    while done < traffic.counts[NODES]:
        index, done = traffic.touched[done], done + 1
        end = end_of_next_hops(next_hops, index, traffic.shift[index])
        for arc in range(indptr[index], end):
            edge = edges[arc]
            number = arc_number(next_hops, edge, index, tails[arc])
            if traffic.load[number] > 0.0 or traffic.usual_load[number] > 0.0:
                _touch(next_hops, traffic, tails[arc], TOUCHED)
                for slot in range(colors.indptr[edge], colors.indptr[edge + 1]):
                    flags[first + colors.indices[slot]] = True
        work += 4 + end - indptr[index]
    return work


@step
def settle(traffic: Traffic, keep: bool) -> None:
    """Make the changes the usual state, or else undo them."""
    for i in range(traffic.counts[NODES]):
        index = traffic.touched[i]
        through = traffic.through[index] if keep else traffic.usual_through[index]
        traffic.through[index] = traffic.usual_through[index] = through
        traffic.state[index], traffic.most_through[index] = 0, 0.0
    for i in range(traffic.counts[ARCS]):
        arc = traffic.changed[i]
        load = traffic.load[arc] if keep else traffic.usual_load[arc]
        traffic.load[arc] = traffic.usual_load[arc] = load
        traffic.is_changed[arc] = False
    traffic.counts[NODES] = traffic.counts[ARCS] = 0
