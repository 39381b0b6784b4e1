"""Repair a shortest-path tree after one color fails, touching only what moves.

A fault cuts subtrees loose. When an arc anchors a loose node again, all that
still hangs below it moves away from the source by the same *shift* (the
ball-and-string model of Narváez, Siu and Tzeng). So the positions fall into
*runs* of equal shift, and Dijkstra's algorithm on slack needs only the arcs
between runs. Nothing here costs the size of a subtree.

`offers` finds those arcs: `collect_offers` into a loose run, `make_offers` out of an
anchored one, and `offer_to_parent` the back arc of a piece's root. Only a root's back
arc can leave its piece, so borders leave back arcs out.
"""

from math import inf

from ..runtime.compile import inline, step
from .bitset import after
from .climbs import highest_in_reach
from .heap import pop, push
from .network import set_failed
from .offers import Damage, collect_offers, make_offers, offer, offer_to_parent
from .rows import NONE, Ints
from .runs import CUT, Runs, clear_runs, hang_piece, shift_at, skip_pieces, start_run
from .tree import Tree, parent_of, slack_of

#: How many tied nodes may turn out to move before `_anchor_ties` leaves the rest
#: to the search, which skips the inside of a run.
_TIE_TRIES = 6


@step
def repair(tree: Tree, damage: Damage, color: int) -> int:
    """Fail `color` and put every shift in `damage.runs`. Return the work done."""
    runs, failing, below = damage.runs, damage.failing, damage.climbs.below
    set_failed(failing, color, damage.blocked, True)
    loose_nodes = queued = 0
    for slot in range(failing.start[color], failing.start[color + 1]):
        edge = failing.items[slot]
        root = tree.child[edge]
        if root != NONE:
            loose_nodes += hang_piece(runs, root, CUT, inf)
            queued = push(damage.heap, queued, tree.distance[root], root)
        elif len(below) and below[edge] != NONE:
            # A back arc has failed. No climb leaves its run, so none crosses it now.
            start_run(runs, below[edge])
    work = 4 * (failing.start[color + 1] - failing.start[color])  # 1 is about an arc
    loose_nodes -= _anchor_ties(tree, damage, queued)
    return work + _anchor_the_rest(tree, damage, loose_nodes) if loose_nodes else work


@step
def restore(damage: Damage, color: int) -> None:
    """Undo `repair`."""
    set_failed(damage.failing, color, damage.blocked, False)
    clear_runs(damage.runs)


@inline
def parent_edge_now(tree: Tree, runs: Runs, position: int) -> int:
    """Return the edge that a position hangs on under the fault, unless it is loose."""
    anchor = runs.anchor[position]
    return tree.parent_edge[position] if anchor == NONE else anchor


@inline
def cuts_watched(tree: Tree, damage: Damage, color: int, watched_before: Ints) -> bool:
    """Tell whether `color` cuts a watched position loose."""
    failing = damage.failing
    for slot in range(failing.start[color], failing.start[color + 1]):
        root = tree.child[failing.items[slot]]
        if (
            root != NONE
            and watched_before[tree.subtree_end[root]] > watched_before[root]
        ):
            return True
    return False


@inline
def _anchor_ties(tree: Tree, damage: Damage, queued: int) -> int:
    """Anchor, nearest first, the subtrees that another tight arc holds in place.

    This spares the scan of their border, on which a grid has most of their nodes.
    The heap starts with the cuts. Returns the number of nodes anchored.
    """
    runs, heap = damage.runs, damage.heap
    start, tail, edge, weight = tree.incoming
    anchored = tries = 0
    while queued and tries < _TIE_TRIES:
        here = heap.items[0]
        queued = pop(heap, queued)
        if shift_at(runs, here) < inf:
            continue
        arc = start[here]
        while arc < start[here + 1] and (
            slack_of(tree, tail[arc], here, weight[arc * tree.stride]) > 0.0
            or damage.blocked[edge[arc]]
            or shift_at(runs, tail[arc]) == inf
        ):
            arc += 1
        if arc < start[here + 1]:
            anchored += hang_piece(runs, here, edge[arc], 0.0)
        else:
            tries += runs.anchor[here] != CUT  # every cut gets its try for free
            queued = _queue_topmost_ties(tree, damage, here, queued)
    return anchored


@inline
def _queue_topmost_ties(tree: Tree, damage: Damage, root: int, queued: int) -> int:
    """Queue the ties of a piece below `root` that have no other above them."""
    stop = tree.subtree_end[root]
    here = skip_pieces(damage.runs, root + 1, stop)
    while here < stop:
        tie = tree.next_tie[here]  # which may be `here`
        onward = min(after(damage.runs.starts, here), stop)  # the end of the run
        if tie < onward:
            queued = push(damage.heap, queued, tree.distance[tie], tie)
            onward = tree.subtree_end[tie]
        here = skip_pieces(damage.runs, onward, stop)
    return queued


@inline
def _anchor_the_rest(tree: Tree, damage: Damage, loose_nodes: int) -> int:
    """Anchor the loose nodes in order of their offers. Return the work done."""
    runs, heap = damage.runs, damage.heap
    queued = work = 0
    first = after(runs.starts, 0)
    while first < len(tree.node):
        end = after(runs.starts, first)
        if runs.shift[first] == inf:
            queued, scanned = collect_offers(tree, damage, first, end, queued)
            work += scanned
        elif runs.anchor[first] >= 0:  # an edge: neither NONE nor CUT
            queued = offer_to_parent(tree, damage, first, 0.0, queued)
        first = end
    while queued and loose_nodes:
        shift, root = heap.keys[0], heap.items[0]
        queued = pop(heap, queued)
        damage.offer[root] = inf
        if shift_at(runs, root) < inf:
            continue
        top, skipped = root, NONE
        if shift > damage.climbs.floor:  # a smaller shift must be exact: no climb
            top = highest_in_reach(damage.climbs, runs, root)
        loose_nodes -= hang_piece(runs, root, damage.offer_edge[root], shift)
        if top == root:
            queued = offer_to_parent(tree, damage, root, shift, queued)
        else:
            # A climb. The nodes between `root` and `top` get no offer, not even the
            # parent: they move with `top`. Its old tree edge stands in as its anchor,
            # since a caller allows climbs only where the edge used does not matter.
            detour = damage.climbs.rise[top] - damage.climbs.rise[root]
            queued = offer(damage, top, shift + detour, tree.parent_edge[top], queued)
            skipped = parent_of(tree, root)
        first, stop = root, tree.subtree_end[root]
        while first < stop and loose_nodes:
            end = after(runs.starts, first)
            queued, scanned = make_offers(tree, damage, first, end, skipped, queued)
            work += scanned
            first = skip_pieces(runs, end, stop)
    for i in range(queued):
        damage.offer[heap.items[i]] = inf
    return work
