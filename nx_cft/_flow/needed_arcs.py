"""Prove by short searches that most arcs of a reachability preserver are needed.

An arc is needed if, under some color, its head is reached, but from nowhere else:
a search back from the head then ends soon without meeting the source. The colors
worth trying are those on the arcs near the head.
"""

from math import inf
from typing import NamedTuple

from .._runtime.compile import for_each, step
from .._runtime.workers import work_through
from .._search.bitset import after, at_or_before
from .._search.network import Faults, Network
from .._search.packing import flagged
from .._search.relaxation import Damage
from .._search.repair import repair, restore
from .._search.rows import NONE, Ints, Mask, Rows, holds, ints
from .._search.runs import shift_at
from .._search.search import Search, add_root, forget
from .._search.tree import Tree

_MOST_NODES = 48  # in one search
_MOST_COLORS = 12  # tried for one arc


class _Prover(NamedTuple):
    network: Network
    colors: Rows  # by edge
    tree: Tree
    damage: Damage
    near: Search  # from the head, with no fault
    behind: Search  # from the head, under one color
    cut_off: Ints  # at ``flagged(color, is_end)``: the span of nodes it cuts off
    needed: Mask


def prove_needed(
    network: Network, faults: Faults, tree: Tree, damage: Damage, needed: Mask
) -> None:
    """Flag more `needed` arcs. The tree is of a digraph with the same reachability."""
    searches = Search.allocate(network.nodes), Search.allocate(network.nodes)
    cut_off = ints(2 * faults.edges.size, NONE)
    prover = _Prover(network, faults.colors, tree, damage, *searches, cut_off, needed)
    work_through(_prove(prover), tree.node[1:], network.arcs)


@for_each
def _prove(prover: _Prover, head: int) -> int:
    (indptr, _, edges), work = prover.network.incoming, 0
    if indptr[head + 1] - indptr[head] <= _MOST_COLORS:
        for arc in range(indptr[head], indptr[head + 1]):
            if not prover.needed[edges[arc]]:
                prover.needed[edges[arc]] = _some_color_needs(prover, head, edges[arc])
                work += _MOST_NODES
    return work


def _some_color_needs(prover: _Prover, head: int, edge: int) -> bool:
    indptr, tails, edges = prover.network.incoming
    near, colors, source = prover.near, prover.colors, prover.tree.node[0]
    reached, done, tries, needed = add_root(near, 0, head), 0, 0, False
    while done < reached < _MOST_NODES and tries < _MOST_COLORS and not needed:
        node = near.order[done]
        done += 1
        end = min(indptr[node + 1], indptr[node] + _MOST_NODES)
        for arc in range(indptr[node], end):
            other = edges[arc]
            if other == edge or near.distance[tails[arc]] < inf:
                continue
            reached = add_root(near, reached, tails[arc])
            for slot in range(colors.indptr[other], colors.indptr[other + 1]):
                color = colors.indices[slot]
                if tries < _MOST_COLORS and not (needed or holds(colors, edge, color)):
                    tries += 1
                    is_shut_in = _is_shut_in(prover, head, edge, color)
                    needed = is_shut_in and _is_reached(prover, head, color)
    is_alone = done == reached and near.distance[source] == inf
    forget(near, reached)
    return needed or (is_alone and _is_shut_in(prover, head, edge, NONE))


@step
def _is_shut_in(prover: _Prover, head: int, edge: int, color: int) -> bool:
    """Tell whether a short search shows that only `edge` leads to `head`."""
    indptr, tails, edges = prover.network.incoming
    behind, source = prover.behind, prover.tree.node[0]
    reached, done = add_root(behind, 0, head), 0
    while done < reached < _MOST_NODES:
        node = behind.order[done]
        if node == source or indptr[node + 1] - indptr[node] > _MOST_NODES:
            break
        done += 1
        for arc in range(indptr[node], indptr[node + 1]):
            is_new = edges[arc] != edge and behind.distance[tails[arc]] == inf
            if is_new and not holds(prover.colors, edges[arc], color):
                reached = add_root(behind, reached, tails[arc])
    forget(behind, reached)
    return done == reached


@step
def _is_reached(prover: _Prover, node: int, color: int) -> bool:
    """Tell whether `node` is reached under `color`. Most colors need one repair."""
    tree, runs, span = prover.tree, prover.damage.runs, prover.cut_off
    low, high, index = flagged(color, 0), flagged(color, 1), tree.preorder[node]
    if span[low] != NONE and not span[low] <= index < span[high]:
        return True
    repair(tree, prover.damage, color)
    span[low] = after(runs.affected, 0)
    span[high] = after(runs.starts, at_or_before(runs.affected, len(tree.node) - 1))
    is_reached = shift_at(runs, index) < inf
    restore(prover.damage, color)
    return is_reached
