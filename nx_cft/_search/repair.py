"""Repair a shortest-path tree after one color fails, touching only what moves.

The nodes below a failed tree edge are *affected*. Dijkstra's algorithm on reduced costs
reattaches them, each time by the *replacement edge* that adds the least distance. All
that still hangs below that edge, a *piece*, comes with it, and its distance rises by
the same *shift*: the ball-and-string model of Narváez, Siu and Tzeng. From then on it
no longer counts as affected. What is still affected at the end is cut off.

A piece is a subtree less some subtrees, and so a few intervals of the preorder. Shifts
are stored for such `runs`, and only the arcs between runs are relaxed: by
`relax_incoming` into an affected run, and by `relax_outgoing` out of one just
reattached. So nothing here costs the size of a subtree. Of the *back arcs*, from a
child to its parent, only that of a piece's root can leave the piece, and
`relax_back_arc` sees to it.
"""

from math import inf

from .._runtime.compile import step
from .bitset import after
from .climbs import highest_in_reach
from .heap import pop, push
from .network import set_failed
from .relaxation import Damage, relax, relax_back_arc, relax_incoming, relax_outgoing
from .rows import NONE, Ints
from .runs import CUT, Runs, attach_piece, clear_runs, shift_at, skip_pieces, start_run
from .tree import Tree, parent_of, reduced_cost

#: How many ties may turn out to move before `_reattach_ties` leaves the rest
#: to the search, which skips the inside of a run.
_TIE_TRIES = 6


@step
def repair(tree: Tree, damage: Damage, color: int) -> int:
    """Fail `color` and put every shift in `damage.runs`. Return the work done."""
    runs, failing, below = damage.runs, damage.failing, damage.climbs.below
    set_failed(failing, color, damage.blocked, True)
    affected = queued = 0
    for slot in range(failing.indptr[color], failing.indptr[color + 1]):
        edge = failing.indices[slot]
        root = tree.child[edge]
        if root != NONE:
            affected += attach_piece(runs, root, CUT, inf)
            queued = push(damage.heap, queued, tree.distance[root], root)
        elif len(below) and below[edge] != NONE:
            # A back arc has failed. `climbs` stay in a run, so none crosses it now.
            start_run(runs, below[edge])
    work = 4 * (failing.indptr[color + 1] - failing.indptr[color])  # 1 is about an arc
    affected -= _reattach_ties(tree, damage, queued)
    return work + _reattach_by_dijkstra(tree, damage, affected) if affected else work


@step
def restore(damage: Damage, color: int) -> None:
    """Undo `repair`."""
    set_failed(damage.failing, color, damage.blocked, False)
    clear_runs(damage.runs)


def parent_edge_now(tree: Tree, runs: Runs, index: int) -> int:
    """Return the edge that a node hangs on under the fault, unless it is affected."""
    replacement = runs.replacement[index]
    return tree.parent_edge[index] if replacement == NONE else replacement


def affects_watched(
    tree: Tree, damage: Damage, color: int, watched_before: Ints
) -> bool:
    """Tell whether `color` affects a watched node; see `count_watched`."""
    failing = damage.failing
    for slot in range(failing.indptr[color], failing.indptr[color + 1]):
        root = tree.child[failing.indices[slot]]
        end = NONE if root == NONE else tree.subtree_end[root]
        if root != NONE and watched_before[end] > watched_before[root]:
            return True
    return False


def _reattach_ties(tree: Tree, damage: Damage, queued: int) -> int:
    """Reattach, nearest first, the subtrees that another tight arc holds in place.

    This spares the scan of their boundary, on which a grid has most of their nodes. The
    heap starts with the nodes whose tree edge failed. Returns the nodes reattached.
    """
    runs, heap = damage.runs, damage.heap
    indptr, tail, edge, weight = tree.incoming
    reattached = tries = 0
    while queued and tries < _TIE_TRIES:
        _, index, queued = pop(heap, queued)
        if shift_at(runs, index) < inf:
            continue
        arc = indptr[index]
        while arc < indptr[index + 1] and (
            reduced_cost(tree, tail[arc], index, weight[arc * tree.stride]) > 0.0
            or damage.blocked[edge[arc]]
            or shift_at(runs, tail[arc]) == inf
        ):
            arc += 1
        if arc < indptr[index + 1]:
            reattached += attach_piece(runs, index, edge[arc], 0.0)
        else:
            tries += runs.replacement[index] != CUT  # each failed edge has a free try
            queued = _queue_topmost_ties(tree, damage, index, queued)
    return reattached


def _queue_topmost_ties(tree: Tree, damage: Damage, root: int, queued: int) -> int:
    """Queue the ties of a piece below `root` that have no other above them."""
    stop = tree.subtree_end[root]
    index = skip_pieces(damage.runs, root + 1, stop)
    while index < stop:
        tie = tree.next_tie[index]  # which may be `index`
        onward = min(after(damage.runs.starts, index), stop)  # the end of the run
        if tie < onward:
            queued = push(damage.heap, queued, tree.distance[tie], tie)
            onward = tree.subtree_end[tie]
        index = skip_pieces(damage.runs, onward, stop)
    return queued


def _reattach_by_dijkstra(tree: Tree, damage: Damage, affected: int) -> int:
    """Reattach the affected nodes by rising shift. Return the work done."""
    runs, heap = damage.runs, damage.heap
    queued = work = 0
    first = after(runs.starts, 0)
    while first < len(tree.node):
        end = after(runs.starts, first)
        if runs.shift[first] == inf:
            queued, scanned = relax_incoming(tree, damage, first, end, queued)
            work += scanned
        elif runs.replacement[first] >= 0:  # an edge: neither NONE nor CUT
            queued = relax_back_arc(tree, damage, first, 0.0, queued)
        first = end
    while queued and affected:
        shift, root, queued = pop(heap, queued)
        damage.tentative[root] = inf
        if shift_at(runs, root) < inf:
            continue
        top, skipped = root, NONE
        if shift > damage.climbs.floor:  # a smaller shift must be exact: no climb
            top = highest_in_reach(damage.climbs, runs, root)
        affected -= attach_piece(runs, root, damage.tentative_edge[root], shift)
        if top == root:
            queued = relax_back_arc(tree, damage, root, shift, queued)
        else:
            # See `climbs`. Nodes between `root` and `top` are not relaxed, not even the
            # parent: they move with `top`. Its old tree edge stands in as replacement,
            # since a caller allows climbs only where the edge used does not matter.
            rise = damage.climbs.rise[top] - damage.climbs.rise[root]
            queued = relax(damage, top, shift + rise, tree.parent_edge[top], queued)
            skipped = parent_of(tree, root)
        first, stop = root, tree.subtree_end[root]
        while first < stop and affected:
            end = after(runs.starts, first)
            queued, scanned = relax_outgoing(tree, damage, first, end, skipped, queued)
            work += scanned
            first = skip_pieces(runs, end, stop)
    for i in range(queued):
        damage.tentative[heap.items[i]] = inf
    return work
