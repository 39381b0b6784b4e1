"""Find what each fault demands of a preserver.

A subgraph keeps all distances when, under each color, it has a tight arc into
every node (the paper's last-edge observation). So each node and color gives a
*tight set*, one of whose edges must be kept. A set that contains the node's
fault-free one says nothing new, and only the others are written out:

- a set of one edge *forces* it;
- a node that does not move keeps its fault-free set less some lost arcs. One
  lost arc is flagged FRAGILE, and several are listed as a *threat*;
- a node that moves gets its new set in full.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .bitset import after
from .compile import LONG_QUEUE, inline, kernel, prefetch, step
from .network import Faults, Network
from .repair import Damage, parent_edge_now, repair, restore, shift_at
from .rows import NONE, Ints, Mask, Rows, ints, offsets
from .tree import Tightness, Tree, is_tight, next_on_boundary, slack

TIGHT = 1
FRAGILE = 2
_LOST = 4
_HARD = -2  # marks a color that needs a repair


class Findings(NamedTuple):
    """What has been learned from one source."""

    forced: Mask  # by edge
    needed_by: Ints  # by edge: the position that forced it, if any did here
    needed_under: Ints  # and the color
    flags: Ints  # by `dart`
    head: Ints  # by `dart`, if it is tight
    sets: Rows  # a buffer for tight sets and threats
    threatened: Ints  # by row of `sets`: the threat's position, or NONE


class Losses(NamedTuple):
    """The tight arcs that one fault spoils, in a linked list for each head."""

    heads: Ints
    last: Ints  # by position
    dart: Ints
    previous: Ints
    size: Ints  # of `heads` and of `dart`
    tie_tails: Ints  # how many positions up to here start a tight non-tree arc


def start_findings(
    network: Network, tree: Tree, forced: Mask
) -> tuple[Findings, Losses]:
    """Allocate the buffers, and force what is needed with no fault."""
    found = Findings(
        forced,
        ints(network.edges, NONE),
        ints(network.edges),
        np.zeros(2 * network.edges, np.uint8),
        ints(2 * network.edges),
        # The first half is filled; the second is room for one more color.
        Rows(np.zeros(2 * tree.size + 1, np.int64), ints(2 * network.arcs)),
        ints(2 * tree.size),
    )
    is_tie_tail = np.zeros(tree.size, np.bool_)
    tight = _flag_tight_arcs(tree, found, is_tie_tail)
    return found, Losses(
        ints(tree.size),
        ints(tree.size, NONE),
        ints(tight),
        ints(tight),
        np.zeros(2, np.int64),
        offsets(is_tie_tail),
    )


@inline
def dart(edge: int, tail: int, head: int) -> int:
    """Number one direction of an edge."""
    return 2 * edge + (tail < head)


@kernel
def _flag_tight_arcs(tree: Tree, found: Findings, is_tie_tail: Mask) -> int:
    start, tail, edge, _ = tree.incoming
    count = 0
    for here in range(1, len(tree.node)):
        for arc in range(start[here], tree.tight_end[here]):
            found.flags[dart(edge[arc], tail[arc], here)] = TIGHT
            found.head[dart(edge[arc], tail[arc], here)] = here
            is_tie_tail[tail[arc]] |= edge[arc] != tree.parent_edge[here]
            count += 1
        if tree.tight_end[here] - start[here] == 1:
            _force(found, tree.parent_edge[here], here, NONE)
    return count


def colors_to_study(
    tree: Tree, faults: Faults, found: Findings, tightness: Tightness
) -> Ints:
    """Deal with the colors that plainly move nothing, and list the rest in preorder.

    Such a color takes at most one tight arc from each node, and not its last.
    That only makes those arcs fragile, provided that tight arcs form no cycle.
    """
    colors, last_head = ints(faults.edges.size), ints(faults.edges.size, NONE)
    acyclic = tightness.flat >= 0
    return colors[
        : _sort_out_colors(tree, faults.colors, found, acyclic, last_head, colors)
    ]


@kernel
def _sort_out_colors(
    tree: Tree,
    colors: Rows,
    found: Findings,
    acyclic: bool,
    last_head: Ints,
    hard: Ints,
) -> int:
    start, tail, edge, _ = tree.incoming
    count = 0
    for here in range(1, len(tree.node)):
        _fetch_colors(tree, colors, here)
        tied = acyclic and tree.tight_end[here] - start[here] > 1
        for arc in range(start[here], tree.tight_end[here]):
            for slot in range(colors.start[edge[arc]], colors.start[edge[arc] + 1]):
                color = colors.items[slot]
                if last_head[color] != _HARD:
                    easy = tied and last_head[color] != here
                    last_head[color] = here if easy else _HARD
                    if not easy:
                        hard[count] = color
                        count += 1
    for here in range(1, len(tree.node)):
        _fetch_colors(tree, colors, here)
        first, end = start[here], tree.tight_end[here]
        for arc in range(first, end):
            for slot in range(colors.start[edge[arc]], colors.start[edge[arc] + 1]):
                if last_head[colors.items[slot]] != _HARD:
                    found.flags[dart(edge[arc], tail[arc], here)] |= FRAGILE
                    if end - first == 2:
                        other = edge[first + end - 1 - arc]
                        _force(found, other, here, colors.items[slot])
    return count


@inline
def _fetch_colors(tree: Tree, colors: Rows, here: int) -> None:
    start, _, edge, _ = tree.incoming
    if len(tree.node) - here > LONG_QUEUE:
        prefetch(edge, start[here + 12])
        for arc in range(start[here + 6], tree.tight_end[here + 6]):
            prefetch(colors.start, edge[arc])
            prefetch(colors.items, edge[arc])  # right if each edge has one color


@kernel
def study_faults(
    tree: Tree,
    damage: Damage,
    found: Findings,
    losses: Losses,
    tightness: Tightness,
    watched: Ints,
    colors: Ints,
    budget: int,
) -> tuple[int, int]:
    """Go through `colors` until the `budget` of work or the buffer is used up.

    Returns how many colors were done, and how many rows were written.
    """
    done = rows = 0
    while (
        done < len(colors)
        and budget > 0
        and 2 * rows <= len(found.threatened)
        and 2 * found.sets.start[rows] <= len(found.sets.items)
    ):
        color = colors[done]
        done += 1
        if len(colors) - done > LONG_QUEUE:
            _look_ahead(tree, damage, found, colors, done)
        matters, cuts = _lose_failed_arcs(tree, damage, found, losses, watched, color)
        if matters and cuts:
            budget -= repair(tree, damage, color)
            budget -= _lose_stretched_arcs(tree, damage, found, losses, tightness)
        if matters:
            for i in range(losses.size[0]):
                rows, work = _write_demand(
                    tree, damage, found, losses, tightness, losses.heads[i], color, rows
                )
                budget -= work
        if matters and cuts:
            restore(damage, color)
        for i in range(losses.size[0]):
            losses.last[losses.heads[i]] = NONE
        for i in range(losses.size[1]):
            found.flags[losses.dart[i]] &= TIGHT | FRAGILE
        losses.size[0] = losses.size[1] = 0
    return done, rows


@inline
def _look_ahead(
    tree: Tree, damage: Damage, found: Findings, colors: Ints, done: int
) -> None:
    """Fetch what the next colors will read, which is most of a small one's cost."""
    start, edges = damage.failing
    prefetch(start, colors[done + 6])
    prefetch(edges, start[colors[done + 4]])
    first = start[colors[done + 2]]
    for slot in range(first, min(first + 4, start[colors[done + 2] + 1])):
        prefetch(found.flags, 2 * edges[slot])
        prefetch(found.head, 2 * edges[slot])
        prefetch(found.forced, edges[slot])
        prefetch(tree.child, edges[slot])
        prefetch(damage.blocked, edges[slot])


@inline
def _force(found: Findings, edge: int, position: int, color: int) -> None:
    if not found.forced[edge]:
        found.forced[edge] = True
        found.needed_by[edge], found.needed_under[edge] = position, color


@inline
def _lose(flags: Ints, losses: Losses, lost: int, head: int) -> None:
    if flags[lost] & (TIGHT | _LOST) == TIGHT:
        flags[lost] |= _LOST
        if losses.last[head] == NONE:
            losses.heads[losses.size[0]] = head
            losses.size[0] += 1
        slot = losses.size[1]
        losses.dart[slot], losses.previous[slot] = lost, losses.last[head]
        losses.last[head] = slot
        losses.size[1] += 1


@inline
def _lose_failed_arcs(
    tree: Tree,
    damage: Damage,
    found: Findings,
    losses: Losses,
    watched: Ints,
    color: int,
) -> tuple[bool, bool]:
    """List the tight arcs of `color`.

    Tells whether a watched node depends on one, and whether one is in the tree.
    """
    matters = cuts = False
    for slot in range(damage.failing.start[color], damage.failing.start[color + 1]):
        edge = damage.failing.items[slot]
        for lost in range(2 * edge, 2 * edge + 2):
            if found.flags[lost]:
                head = found.head[lost]
                _lose(found.flags, losses, lost, head)
                cut = tree.parent_edge[head] == edge
                end = tree.subtree_end[head] if cut else head + 1
                matters |= watched[end] > watched[head]
                cuts |= cut
    return matters, cuts


@step
def _lose_stretched_arcs(
    tree: Tree, damage: Damage, found: Findings, losses: Losses, tightness: Tightness
) -> int:
    """List the tight arcs whose tail moved further than their head."""
    runs, flags = damage.runs, found.flags
    start, heads, edges, weights = tree.outgoing
    work = 0
    first = after(runs.starts, 0)
    while first < len(tree.node):
        end = after(runs.starts, first)
        if runs.anchor[first] >= 0:
            arc = tree.parent_arc[first]
            tail, weight = (
                tree.incoming.node[arc],
                tree.incoming.weight[arc * tree.stride],
            )
            if not _still_tight(tree, damage, tightness, tail, first, weight):
                _lose(flags, losses, dart(tree.parent_edge[first], tail, first), first)
        if runs.shift[first] > 0.0 and losses.tie_tails[end] > losses.tie_tails[first]:
            here = next_on_boundary(tree.reach, first, first, end)
            while here < end:
                for arc in range(start[here], start[here + 1]):
                    head, edge, weight = (
                        heads[arc],
                        edges[arc],
                        weights[arc * tree.stride],
                    )
                    detour = slack(tree, here, head, weight)
                    if (
                        (detour <= tightness.leeway * tree.distance[head])
                        & ((head < first) | (head >= end))
                        and edge != tree.parent_edge[head]
                        and _may_demand(tree, damage, found, head)
                        and not _still_tight(
                            tree, damage, tightness, here, head, weight
                        )
                    ):
                        _lose(flags, losses, dart(edge, here, head), head)
                work += start[here + 1] - start[here]
                here = next_on_boundary(tree.reach, here + 1, first, end)
        first = end
    return work


@inline
def _may_demand(tree: Tree, damage: Damage, found: Findings, position: int) -> bool:
    """Tell whether a node hangs on an edge, and one that is not forced yet."""
    edge = parent_edge_now(tree, damage.runs, position)
    return edge >= 0 and not found.forced[edge]


@inline
def _still_tight(
    tree: Tree,
    damage: Damage,
    tightness: Tightness,
    tail: int,
    head: int,
    weight: float,
) -> bool:
    shift = shift_at(damage.runs, head)
    detour = slack(tree, tail, head, weight) - shift
    distance = tree.distance[head] + shift
    if shift == inf or not is_tight(tightness, tree.noise, detour, weight, distance):
        return False  # whatever its tail did
    detour += shift_at(damage.runs, tail)
    return is_tight(tightness, tree.noise, detour, weight, distance)


@inline
def _is_intact(found: Findings, edge: int, head: int) -> bool:
    """Tell whether `edge` was tight into `head` with no fault, and still is."""
    intact = False
    for way in range(2 * edge, 2 * edge + 2):
        intact |= (
            found.flags[way] & (TIGHT | _LOST) == TIGHT and found.head[way] == head
        )
    return intact


@inline
def _write_demand(
    tree: Tree,
    damage: Damage,
    found: Findings,
    losses: Losses,
    tightness: Tightness,
    here: int,
    color: int,
    rows: int,
) -> tuple[int, int]:
    """Record the tight set of a node that lost an arc. Return rows and work."""
    shift = shift_at(damage.runs, here)
    parent_edge = parent_edge_now(tree, damage.runs, here)
    if shift == inf or found.forced[parent_edge]:
        return rows, 1
    start, tails, edges, weights = tree.incoming
    items = found.sets.items
    first = used = found.sets.start[rows]
    if shift == 0.0 and _is_intact(found, parent_edge, here):
        slot = losses.last[here]
        while slot != NONE:
            items[used] = losses.dart[slot] >> 1
            used += 1
            slot = losses.previous[slot]
        found.threatened[rows] = here
        left, work = tree.tight_end[here] - start[here] - (used - first), used - first
    else:
        for arc in range(start[here], start[here + 1]):
            edge = edges[arc]
            if edge == parent_edge or (
                _still_tight(
                    tree,
                    damage,
                    tightness,
                    tails[arc],
                    here,
                    weights[arc * tree.stride],
                )
                and not damage.blocked[edge]
            ):
                items[used] = edge
                used += 1
        found.threatened[rows] = NONE
        left, work = used - first, start[here + 1] - start[here]
    if left == 1:
        _force(found, parent_edge, here, color)
    elif used - first == 1:
        found.flags[losses.dart[losses.last[here]]] |= FRAGILE
    else:
        rows += 1
        found.sets.start[rows] = used
    return rows, work
