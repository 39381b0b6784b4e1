"""Find the nodes whose next hops a fault set changes, and spread the changes in load.

A fault matters to a target only if it takes an arc with a load. It may then move no
node, and still move load to a tied arc. Only nodes with a load can start a change, and
in a run only those on its boundary, so nothing here costs the size of a subtree.
"""

from math import inf
from typing import NamedTuple

from .._fault_sets.stack import WHOLE, FaultSet, depth, pop_color, push_color
from .._runtime.compile import kernel, step
from .._search.bitset import after
from .._search.boundaries import Ranges, next_on_boundary
from .._search.network import Network
from .._search.repair import repair, restore
from .._search.rows import Ints, Mask, Rows
from .next_hops import NextHops, forget_flats
from .traffic import Traffic, had_load, settle, spread, update_next_hops


class Target(NamedTuple):
    """All that is bound for one node."""

    next_hops: NextHops
    traffic: Traffic
    boundaries: Ranges  # of the nodes with a load
    fault_set: FaultSet
    is_loaded: Mask  # by edge
    is_hit: Mask  # by color: one of its edges is loaded
    tail: Ints  # of each edge
    head: Ints


def arc_count(network: Network) -> int:
    return network.edges * (1 if network.directed else 2)


@kernel
def leave_failed(target: Target, sets: Rows) -> None:
    """Turn the loads into those under the first of the `sets`."""
    if is_hit(target, sets, 0):
        divert(target, sets, 0)


def is_hit(target: Target, sets: Rows, row: int) -> bool:
    slot, end = sets.indptr[row], sets.indptr[row + 1]
    while slot < end and not target.is_hit[sets.indices[slot]]:
        slot += 1
    return slot < end


@step
def divert(target: Target, sets: Rows, row: int) -> tuple[float, int]:
    """Fail one of the `sets`. Return the volume that is cut off, and the work done."""
    for slot in range(sets.indptr[row], sets.indptr[row + 1]):
        push_color(target.fault_set, sets.indices[slot])
    return reroute(target)


@step
def reroute(target: Target) -> tuple[float, int]:
    """Do the same for the colors that are in the target's fault set."""
    next_hops = target.next_hops
    work = repair(next_hops.tree, next_hops.damage, WHOLE)
    volume, updated = _update_all(target)
    return volume, work + updated + spread(next_hops, target.traffic)


@step
def undo(target: Target) -> None:
    """Go back to the loads with no fault."""
    settle(target.traffic, False)
    restore(target.next_hops.damage, WHOLE)
    while depth(target.fault_set):
        pop_color(target.fault_set)


def _update_all(target: Target) -> tuple[float, int]:
    """Update each node whose next hops may have changed.

    Returns the volume that is cut off, and the work done.
    """
    next_hops, traffic, boundaries = target.next_hops, target.traffic, target.boundaries
    tree, runs = next_hops.tree, next_hops.damage.runs
    indptr, edges = next_hops.damage.failing
    has_flats, size, lost, work = len(next_hops.flats.usual) > 0, len(tree.node), 0.0, 0
    if has_flats:
        forget_flats(next_hops)
    for slot in range(indptr[WHOLE], indptr[WHOLE + 1]):
        edge = edges[slot]
        if target.is_loaded[edge]:
            head = tree.preorder[target.head[edge]]
            tail = tree.preorder[target.tail[edge]]
            sender = head if had_load(next_hops, traffic, edge, head, tail) else tail
            work += update_next_hops(next_hops, traffic, sender)
    first = after(runs.starts, 0)
    while first < size:
        end, shift = after(runs.starts, first), runs.shift[first]
        if shift > 0.0 or (has_flats and next_hops.flats.was_affected[first]):
            inside = (size, size) if shift == inf else (first, end)
            index = next_on_boundary(boundaries, first, end, inside)
            while index < end:
                lost += traffic.volume[index] if shift == inf else 0.0
                work += update_next_hops(next_hops, traffic, index)
                work += _update_ties(target, index)
                index = next_on_boundary(boundaries, index + 1, end, inside)
        first = end
    return lost, work


def _update_ties(target: Target, receiver: int) -> int:
    """Update the ties that send to a node."""
    next_hops, traffic, tree = target.next_hops, target.traffic, target.next_hops.tree
    work = 0
    indptr, senders, edges, _ = tree.outgoing
    for arc in range(indptr[receiver], indptr[receiver + 1]):
        index = senders[arc]
        is_tie = tree.next_tie[index] == index
        if is_tie and had_load(next_hops, traffic, edges[arc], index, receiver):
            work += update_next_hops(next_hops, traffic, index)
    return work + indptr[receiver + 1] - indptr[receiver]
