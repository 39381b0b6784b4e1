"""Flag the arcs that are tight with no fault, and find the colors that move nothing."""

from typing import Any, NamedTuple

import numpy as np

from ..core.borders import Ranges, add_neighbor, join_blocks
from ..core.network import Faults, Network
from ..core.packing import flagged
from ..core.rows import NONE, Ints, Mask, Rows, ints
from ..core.tree import Tightness, Tree
from ..runtime.compile import LONG_QUEUE, inline, kernel, prefetch

TIGHT, FRAGILE, LOST = 1, 2, 4  # the bits of `Findings.flags`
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
    ties: Ranges  # the heads of each position's tight arcs outside the tree


def start_findings(network: Network, tree: Tree, forced: Mask) -> Findings:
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
        Ranges.allocate(tree.size),
    )
    _flag_tight_arcs(tree, found)
    return found


@inline
def dart(edge: Any, tail: Any, head: Any) -> Any:
    """Number one direction of an edge."""
    return flagged(edge, tail < head)


@inline
def force(found: Findings, edge: int, position: int, color: int) -> None:
    if not found.forced[edge]:
        found.forced[edge] = True
        found.needed_by[edge], found.needed_under[edge] = position, color


@kernel
def _flag_tight_arcs(tree: Tree, found: Findings) -> None:
    start, tail, edge, _ = tree.incoming
    for here in range(1, len(tree.node)):
        for arc in range(start[here], tree.tight_end[here]):
            found.flags[dart(edge[arc], tail[arc], here)] = TIGHT
            found.head[dart(edge[arc], tail[arc], here)] = here
            if arc != tree.parent_arc[here]:
                add_neighbor(found.ties, tail[arc], here)
        if tree.tight_end[here] - start[here] == 1:
            force(found, tree.parent_edge[here], here, NONE)
    join_blocks(found.ties)


def colors_to_repair(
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
                        force(found, other, here, colors.items[slot])
    return count


@inline
def _fetch_colors(tree: Tree, colors: Rows, here: int) -> None:
    start, _, edge, _ = tree.incoming
    if len(tree.node) - here > LONG_QUEUE:
        prefetch(edge, start[here + 12])
        for arc in range(start[here + 6], tree.tight_end[here + 6]):
            prefetch(colors.start, edge[arc])
            prefetch(colors.items, edge[arc])  # right if each edge has one color
