"""Tell by which arcs a node sends on what is bound for one target.

The tree grows from the target against the direction of travel. So a node's *next hops*
are among its incoming arcs: the tight ones, and of those the ones that leave the fewest
*flat* arcs to go. A flat arc brings no real progress: its length is 0 or lost in
rounding, or it is tight only by the tolerance. Counting them rules out loops.

The repair knows only lengths. It cannot change the count of a node whose way up the
tree stands, and the counts of the others are found when they are asked for.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._runtime.compile import step
from .._search.bitset import after, at_or_before
from .._search.heap import Heap, pop, push
from .._search.packing import flagged
from .._search.relaxation import Damage
from .._search.rows import NONE, Floats, Ints, Mask, ints
from .._search.runs import shift_at
from .._search.tree import Tightness, Tree, is_tight, reduced_cost

_UNSEEN = 2.0**-44  # of a distance: a shorter arc may be lost in its rounding


class Flats(NamedTuple):
    """By preorder index: the flat arcs to go. All empty if no arc can be flat."""

    usual: Floats  # with no fault
    now: Floats  # valid where `counted_under` is the fault at hand
    counted_under: Ints  # a fault's number; at index 0, that of the one at hand
    was_affected: Mask  # where a run starts: whether a tree edge above it failed
    found: Ints  # a buffer of nodes
    heap: Heap

    @classmethod
    def allocate(cls, size: int, arcs: int) -> "Flats":
        stamps, was_affected = np.zeros(size, np.int64), np.zeros(size, np.bool_)
        heap = Heap.allocate(size and size + arcs)
        usual, now = np.empty((2, size))
        return cls(usual, now, stamps, was_affected, ints(size), heap)


class NextHops(NamedTuple):
    tree: Tree
    damage: Damage
    tightness: Tightness
    flats: Flats
    directed: bool


def is_flat(near: Any, far: Any, weight: Any, noise: float) -> Any:
    """Judge by the ends' distances. A simple fraction would often be hit exactly."""
    is_unseen = weight <= (_UNSEEN if noise else 0.0) * far
    return is_unseen | (far - near < 0.43 * weight)


def arc_number(next_hops: NextHops, edge: int, sender: int, receiver: int) -> int:
    """Number an arc by its edge, flagged if that is undirected and taken backwards."""
    if next_hops.directed:
        return edge
    return flagged(edge, next_hops.tree.node[sender] > next_hops.tree.node[receiver])


def is_next_hop(next_hops: NextHops, index: int, shift: float, arc: int) -> bool:
    """Tell whether a node with that shift sends by one of its incoming arcs."""
    _, tails, edges, weights = next_hops.tree.incoming
    weight = weights[arc * next_hops.tree.stride]
    if not _is_shortest(next_hops, index, shift, tails[arc], edges[arc], weight):
        return False
    has_flats = len(next_hops.flats.usual) > 0
    return not has_flats or _has_fewest(next_hops, index, tails[arc], weight)


def flats_to_go(next_hops: NextHops, index: int) -> float:
    if len(next_hops.flats.usual) == 0:
        return 0.0
    if _is_unknown(next_hops, index):
        _count_flats(next_hops, index)
    return _known_count(next_hops, index)


@step
def forget_flats(next_hops: NextHops) -> None:
    """Start on a fault that was just repaired."""
    runs, flats = next_hops.damage.runs, next_hops.flats
    flats.counted_under[0] += 1
    first, affected_end = after(runs.starts, 0), 0
    while first < len(flats.usual):
        if runs.replacement[first] != NONE:
            affected_end = max(affected_end, runs.subtree_end[first])
        flats.was_affected[first] = first < affected_end
        first = after(runs.starts, first)


def _is_shortest(
    next_hops: NextHops,
    index: int,
    shift: float,
    receiver: int,
    edge: int,
    weight: float,
) -> bool:
    tree = next_hops.tree
    reduced = reduced_cost(next_hops.tree, receiver, index, weight)
    distance = tree.distance[index] + shift
    if not is_tight(next_hops.tightness, tree.noise, reduced - shift, weight, distance):
        return False  # however little `receiver` has moved
    reduced = (shift_at(next_hops.damage.runs, receiver) + reduced) - shift
    is_short = is_tight(next_hops.tightness, tree.noise, reduced, weight, distance)
    return is_short and not next_hops.damage.blocked[edge]


@step
def _has_fewest(next_hops: NextHops, index: int, receiver: int, weight: float) -> bool:
    fewest = flats_to_go(next_hops, index)
    flats_to_go(next_hops, receiver)
    return _count_by(next_hops, index, receiver, weight) == fewest


def _count_by(next_hops: NextHops, index: int, receiver: int, weight: float) -> float:
    distance, runs = next_hops.tree.distance, next_hops.damage.runs
    near = distance[receiver] + shift_at(runs, receiver)
    far = distance[index] + shift_at(runs, index)
    adds = 1.0 if is_flat(near, far, weight, next_hops.tree.noise) else 0.0
    return _known_count(next_hops, receiver) + adds


def _known_count(next_hops: NextHops, index: int) -> float:
    flats = next_hops.flats
    was_affected = flats.was_affected[at_or_before(next_hops.damage.runs.starts, index)]
    return flats.now[index] if was_affected else flats.usual[index]


def _is_unknown(next_hops: NextHops, index: int) -> bool:
    flats = next_hops.flats
    run = at_or_before(next_hops.damage.runs.starts, index)
    is_stale = flats.counted_under[index] != flats.counted_under[0]
    return is_stale and flats.was_affected[run]


@step
def _count_flats(next_hops: NextHops, root: int) -> None:
    """Follow the tight arcs from `root` to known counts, and search back from those."""
    tree, runs, flats = next_hops.tree, next_hops.damage.runs, next_hops.flats
    indptr, tails, edges, weights = tree.incoming
    done, size, queued = 0, _discover(flats, root, 0), 0
    while done < size:
        index, done = flats.found[done], done + 1
        shift = shift_at(runs, index)
        for arc in range(indptr[index], indptr[index + 1]):
            receiver, weight = tails[arc], weights[arc * tree.stride]
            if _is_shortest(next_hops, index, shift, receiver, edges[arc], weight):
                if _is_unknown(next_hops, receiver):
                    size = _discover(flats, receiver, size)
                count = _count_by(next_hops, index, receiver, weight)
                flats.now[index] = min(flats.now[index], count)
        if flats.now[index] < inf:
            queued = push(flats.heap, queued, flats.now[index], index)
    indptr, heads, edges, weights = tree.outgoing
    while queued:
        least, receiver, queued = pop(flats.heap, queued)
        if least > flats.now[receiver]:
            continue
        for arc in range(indptr[receiver], indptr[receiver + 1]):
            index, weight = heads[arc], weights[arc * tree.stride]
            if index > 0 and flats.counted_under[index] == flats.counted_under[0]:
                count = _count_by(next_hops, index, receiver, weight)
                shift, edge = shift_at(runs, index), edges[arc]
                is_next = _is_shortest(next_hops, index, shift, receiver, edge, weight)
                if is_next and count < flats.now[index]:
                    flats.now[index] = count
                    queued = push(flats.heap, queued, count, index)


def _discover(flats: Flats, index: int, size: int) -> int:
    flats.counted_under[index], flats.now[index] = flats.counted_under[0], inf
    flats.found[size] = index
    return size + 1
