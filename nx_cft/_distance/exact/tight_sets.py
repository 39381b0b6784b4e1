"""Write out the tight sets that each fault changes.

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

from ..._runtime.compile import LONG_QUEUE, kernel, prefetch
from ..._search.packing import edge_of, flagged
from ..._search.repair import parent_edge_now, repair, restore
from ..._search.rows import NONE, Ints, is_half_empty
from ..._search.runs import shift_at
from .lost_arcs import (
    HEADS,
    SourceState,
    clear_lost_arcs,
    lose_failed_arcs,
    lose_stretched_arcs,
    still_tight,
)
from .tight_arcs import FRAGILE, LOST, TIGHT, TightArcs, force


@kernel
def note_tight_sets(
    state: SourceState, watched_before: Ints, colors: Ints, quota: int
) -> tuple[int, int]:
    """Go through `colors` until the `quota` of work or the buffer is used up.

    Returns how many colors were done, and how many rows were written.
    """
    tree, damage, found = state.tree, state.damage, state.found
    lost_arcs = state.lost_arcs
    done = rows = 0
    while done < len(colors) and quota > 0 and is_half_empty(found.sets, rows):
        color = colors[done]
        done += 1
        if len(colors) - done > LONG_QUEUE:
            _look_ahead(state, colors, done)
        matters, hits_tree = lose_failed_arcs(state, watched_before, color)
        if matters and hits_tree:
            quota -= repair(tree, damage, color) + lose_stretched_arcs(state, color)
        for i in range(lost_arcs.size[HEADS] if matters else 0):
            rows, work = _write_tight_set(state, lost_arcs.heads[i], color, rows)
            quota -= work
        if matters and hits_tree:
            restore(damage, color)
        clear_lost_arcs(lost_arcs, found.flags)
    return done, rows


def _look_ahead(state: SourceState, colors: Ints, done: int) -> None:
    """Fetch what the next colors will read, which is most of a small one's cost."""
    tree, damage, found = state.tree, state.damage, state.found
    indptr, edges = damage.failing
    prefetch(indptr, colors[done + 6])
    prefetch(edges, indptr[colors[done + 4]])
    first = indptr[colors[done + 2]]
    for slot in range(first, min(first + 4, indptr[colors[done + 2] + 1])):
        prefetch(found.flags, flagged(edges[slot], 0))
        prefetch(found.head, flagged(edges[slot], 0))
        prefetch(found.forced, edges[slot])
        prefetch(tree.child, edges[slot])
        prefetch(damage.blocked, edges[slot])


def _is_intact(found: TightArcs, edge: int, head: int) -> bool:
    """Tell whether `edge` was tight into `head` with no fault, and still is."""
    intact = False
    for arc_dart in range(flagged(edge, 0), flagged(edge + 1, 0)):
        is_kept = found.flags[arc_dart] & (TIGHT | LOST) == TIGHT
        intact |= is_kept and found.head[arc_dart] == head
    return intact


def _write_tight_set(
    state: SourceState, index: int, color: int, rows: int
) -> tuple[int, int]:
    """Record the tight set of a node that lost an arc. Return rows and work."""
    tree, damage, found = state.tree, state.damage, state.found
    lost_arcs = state.lost_arcs
    shift = shift_at(damage.runs, index)
    parent_edge = parent_edge_now(tree, damage.runs, index)
    if shift == inf or found.forced[parent_edge]:
        return rows, 1
    indptr, tails, edges, weights = tree.incoming
    indices = found.sets.indices
    first = used = found.sets.indptr[rows]
    if shift == 0.0 and _is_intact(found, parent_edge, index):
        loss = lost_arcs.last[index]  # it stays, so list what it lost: a threat
        while loss != NONE:
            indices[used] = edge_of(lost_arcs.dart[loss])
            used += 1
            loss = lost_arcs.previous[loss]
        found.threatened[rows] = index
        tight = tree.tight_end[index] - indptr[index] - (used - first)
        work = used - first
    else:  # it moves, so list what is tight now
        for arc in range(indptr[index], indptr[index + 1]):
            edge, weight = edges[arc], weights[arc * tree.stride]
            if edge == parent_edge or (
                still_tight(state, tails[arc], index, weight)
                and not damage.blocked[edge]
            ):
                indices[used] = edge
                used += 1
        found.threatened[rows] = NONE
        tight, work = used - first, indptr[index + 1] - indptr[index]
    if tight == 1:
        force(found, parent_edge, index, color)
    elif used - first == 1:  # only a threat can be this short and leave several
        found.flags[lost_arcs.dart[lost_arcs.last[index]]] |= FRAGILE
    else:
        rows += 1
        found.sets.indptr[rows] = used
    return rows, work
