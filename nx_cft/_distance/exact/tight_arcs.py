"""Flag the arcs that are tight with no fault, and find the colors that move nothing."""

from typing import Any, NamedTuple

import numpy as np

from ..._runtime.compile import LONG_QUEUE, kernel, prefetch
from ..._search.boundaries import Ranges, add_neighbor, join_blocks
from ..._search.network import Faults, Network
from ..._search.packing import flagged
from ..._search.rows import NONE, Ints, Mask, Rows, ints
from ..._search.tree import Tightness, Tree

TIGHT, FRAGILE, LOST = 1, 2, 4  # the bits of `TightArcs.flags`
_HARD = -2  # marks a color that needs a repair


class TightArcs(NamedTuple):
    """What has been learned from one source."""

    forced: Mask  # by edge
    needed_by: Ints  # by edge: the node that forced it, if any did here
    needed_under: Ints  # and the color
    flags: Ints  # by `dart`
    head: Ints  # by `dart`, if it is tight
    sets: Rows  # a buffer for tight sets and threats
    threatened: Ints  # by row of `sets`: the threat's node, or NONE
    ties: Ranges  # the heads of each node's tight arcs outside the tree


def flag_tight_arcs(network: Network, tree: Tree, forced: Mask) -> TightArcs:
    """Allocate the buffers, and force what is needed with no fault."""
    found = TightArcs(
        forced,
        ints(network.edges, NONE),
        ints(network.edges),
        np.zeros(2 * network.edges, np.uint8),
        ints(2 * network.edges),
        # The first half is filled; the second is room for one more color.
        Rows.empty(2 * tree.size, 2 * network.arcs),
        ints(2 * tree.size),
        Ranges.allocate(tree.size),
    )
    _flag_tight_arcs(tree, found)
    return found


def dart(edge: Any, tail: Any, head: Any) -> Any:
    """Number one direction of an edge."""
    return flagged(edge, tail < head)


def force(found: TightArcs, edge: int, index: int, color: int) -> None:
    if not found.forced[edge]:
        found.forced[edge] = True
        found.needed_by[edge], found.needed_under[edge] = index, color


@kernel
def _flag_tight_arcs(tree: Tree, found: TightArcs) -> None:
    indptr, tail, edge, _ = tree.incoming
    for index in range(1, len(tree.node)):
        for arc in range(indptr[index], tree.tight_end[index]):
            found.flags[dart(edge[arc], tail[arc], index)] = TIGHT
            found.head[dart(edge[arc], tail[arc], index)] = index
            if arc != tree.parent_arc[index]:
                add_neighbor(found.ties, tail[arc], index)
        if tree.tight_end[index] - indptr[index] == 1:
            force(found, tree.parent_edge[index], index, NONE)
    join_blocks(found.ties)


def colors_to_repair(
    tree: Tree, faults: Faults, found: TightArcs, tightness: Tightness
) -> Ints:
    """Deal with the colors that plainly move nothing, and list the rest in preorder.

    Such a color takes at most one tight arc from each node, and not its last.
    That only makes those arcs fragile, provided that tight arcs form no cycle.
    """
    colors, last_head = ints(faults.edges.size), ints(faults.edges.size, NONE)
    acyclic = tightness.flat >= 0
    count = _sort_out_colors(tree, faults.colors, found, acyclic, last_head, colors)
    return colors[:count]


@kernel
def _sort_out_colors(
    tree: Tree,
    colors: Rows,
    found: TightArcs,
    acyclic: bool,
    last_head: Ints,
    hard: Ints,
) -> int:
    indptr, tail, edge, _ = tree.incoming
    count = 0
    for index in range(1, len(tree.node)):
        _fetch_colors(tree, colors, index)
        tied = acyclic and tree.tight_end[index] - indptr[index] > 1
        for arc in range(indptr[index], tree.tight_end[index]):
            for slot in range(colors.indptr[edge[arc]], colors.indptr[edge[arc] + 1]):
                color = colors.indices[slot]
                if last_head[color] != _HARD:
                    easy = tied and last_head[color] != index
                    last_head[color] = index if easy else _HARD
                    if not easy:
                        hard[count] = color
                        count += 1
    for index in range(1, len(tree.node)):
        _fetch_colors(tree, colors, index)
        first, end = indptr[index], tree.tight_end[index]
        for arc in range(first, end):
            for slot in range(colors.indptr[edge[arc]], colors.indptr[edge[arc] + 1]):
                if last_head[colors.indices[slot]] != _HARD:
                    found.flags[dart(edge[arc], tail[arc], index)] |= FRAGILE
                    if end - first == 2:
                        other = edge[first + end - 1 - arc]
                        force(found, other, index, colors.indices[slot])
    return count


def _fetch_colors(tree: Tree, colors: Rows, index: int) -> None:
    indptr, _, edge, _ = tree.incoming
    if len(tree.node) - index > LONG_QUEUE:
        prefetch(edge, indptr[index + 12])
        for arc in range(indptr[index + 6], tree.tight_end[index + 6]):
            prefetch(colors.indptr, edge[arc])
            prefetch(colors.indices, edge[arc])  # right if each edge has one color
