"""A shortest-path tree, numbered so that faults can be repaired quickly.

The nodes that the source reaches are renumbered in preorder, so a subtree is an
interval. Code that works on a tree names every node by that *preorder index*, and calls
the current one `index`.

With the distances as potentials, the *reduced cost* of an arc is its tail's distance,
plus its weight, less its head's distance. A *tight* arc has reduced cost 0, so a
shortest path may take it. A node with several tight arcs into it is a *tie*.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._runtime.compile import LONG_QUEUE, kernel, prefetch, step
from .boundaries import (
    COARSE,
    Clusters,
    Ranges,
    add_neighbor,
    add_to_cluster,
    join_blocks,
    join_clusters,
    lower_reduced_cost,
)
from .network import Faults, Network, other_end
from .rows import NONE, Floats, Ints, Mask, ints, offsets
from .search import Search, shortest_paths


class Tightness(NamedTuple):
    """Which arcs count as tight besides those of the tree."""

    #: Arcs of at most this weight are *flat*, and never do. They could form cycles,
    #: whose nodes would support each other while cut off from the source. If it is
    #: negative, such cycles are allowed.
    flat: float
    #: Reduced cost up to this share of the distance is forgiven.
    leeway: float

    @classmethod
    def sufficient(cls, network: Network) -> "Tightness":
        """Any one tight arc into every node keeps all distances."""
        total = network.noise and np.sum(network.weight, where=network.weight < inf)
        return cls(1e-12 * float(total), 0.0)

    @classmethod
    def necessary(cls, tolerance: float) -> "Tightness":
        """Without a tight arc into it, a node is too far by over `tolerance`."""
        return cls(-1.0, 1.01 * tolerance)


class TreeArcs(NamedTuple):
    """An `AdjacencyArray` by preorder index, with the weights at hand."""

    indptr: Ints
    node: Ints
    edge: Ints
    weight: Floats


class Tree(NamedTuple):
    """Arrays are by preorder index, unless a comment says otherwise."""

    node: Ints  # its number in the `Network`
    preorder: Ints  # by that number; NONE where not reached
    distance: Floats
    parent_edge: Ints
    parent_arc: Ints  # in `incoming`
    back_arc: Ints  # in `outgoing`: the lightest one to the parent, or NONE
    child: Ints  # by edge: the node below it, or NONE if not in the tree
    subtree_end: Ints  # the index after its last descendant
    incoming: TreeArcs  # in each row, the tight arcs come first
    outgoing: TreeArcs
    tight_end: Ints  # where the tight arcs of a row of `incoming` end
    next_tie: Ints  # the first tie at or after this index
    ranges: Ranges  # for `boundaries`; without the parent arcs and the back arcs
    tails: Clusters  # of the arcs into each block
    heads: Clusters  # of those out of it
    noise: float  # see `Network.noise`
    stride: int  # an arc's weight is at ``arc * stride``; 0 if all are the same

    @classmethod
    def allocate(cls, network: Network, size: int) -> "Tree":
        """Return the arrays for `tree_of` to fill."""
        stride = 0 if network.uniform else 1

        def rows() -> TreeArcs:
            indptr, arcs = np.zeros(size + 1, np.int64), network.arcs
            return TreeArcs(indptr, ints(arcs), ints(arcs), np.empty(arcs * stride + 1))

        incoming, parent_arc, ranges = rows(), ints(size), Ranges.allocate(size)
        return cls(
            node=ints(size),
            preorder=ints(network.nodes),
            distance=np.empty(size),
            parent_edge=ints(size),
            parent_arc=parent_arc,
            back_arc=ints(size) if network.directed else parent_arc,
            child=ints(network.edges, NONE),
            subtree_end=ints(size),
            incoming=incoming,
            outgoing=rows() if network.directed else incoming,
            tight_end=ints(size),
            next_tie=ints(size + 1),
            ranges=ranges,
            tails=Clusters.allocate(ranges),
            heads=Clusters.allocate(ranges),
            noise=network.noise,
            stride=stride,
        )

    @property
    def size(self) -> int:
        return len(self.node)

    def parents(self) -> Ints:
        """Return the parent of each node from 1 on."""
        return self.incoming.node[self.parent_arc[1:]]


def grow_tree(
    network: Network,
    source: int,
    tightness: Tightness | None = None,
    blocked: Ints | None = None,
    *,
    out: Tree | None = None,
) -> Tree:
    """Build the tree of `source`. It avoids `blocked` edges, but keeps their arcs."""
    tightness = tightness or Tightness.sufficient(network)
    blocked = network.unblocked() if blocked is None else blocked
    search, size = shortest_paths(network, source, blocked)
    if tightness.flat < inf:
        _choose_parents(network, blocked, search, size, np.zeros(network.nodes))
    note_boundaries(tree := tree_of(network, search, size, tightness, blocked, out))
    return tree


def tree_of(
    network: Network,
    search: Search,
    size: int,
    tightness: Tightness,
    blocked: Ints,
    out: Tree | None = None,
) -> Tree:
    """Build the tree of a finished search, whose `order` has each parent first.

    `out` is another tree of the `network`. If it has this `size`, it is overwritten.
    It takes `note_boundaries` to make the tree ready for repairs.
    """
    if out is None or out.size != size:
        out = Tree.allocate(network, size)
    else:
        out.child.fill(NONE)
        out.ranges.clear(size)
        out.tails.least.fill(inf)
        out.heads.least.fill(inf)
    fill_preorder(network, search, (out.node, out.preorder, out.subtree_end))
    _fill(network, blocked, search, out, tightness)
    return out


def fill_preorder(network: Network, search: Search, arrays: tuple[Ints, ...]) -> None:
    """Fill the `node`, `preorder` and `subtree_end` of a `Tree`."""
    arrays[1].fill(NONE)
    _preorder(network, search, arrays, ints(network.nodes, 1), arrays[1].copy())


def tree_colors(tree: Tree, faults: Faults) -> Ints:
    """List the colors on the tree in preorder, so that repairs stay in the cache."""
    return faults.colors.union(tree.parent_edge[1:], faults.edges.size)


def sample_first(colors: Ints) -> tuple[Ints, Ints]:
    """Split colors in preorder into a sample from all over the tree, and the rest.

    One fault on each side of a ring settles all of it. Taken in plain order, the
    whole first side would be repaired before the second had its say.
    """
    place = np.arange(len(colors))
    coarse, fine = place % (len(colors) // 16 + 1) == 0, place % 64 == 0
    sample = np.concatenate([colors[coarse], colors[fine & ~coarse]])
    return sample, colors[~(coarse | fine)]


def count_watched(tree: Tree, settled: Mask) -> Ints:
    """Count, before each index, the *watched* nodes: where a new edge might matter.

    They have an arc into them that is not `settled`, or a tight arc to such a
    node. A fault that affects none of them (see `repair`) can be skipped.
    """
    watched = np.zeros(tree.size, np.bool_)
    _flag_watched(tree, settled, watched)
    return offsets(watched)


def reduced_cost(tree: Tree, tail: int, head: int, weight: float) -> float:
    """Return the reduced cost of an arc, with rounding noise removed."""
    reduced = (tree.distance[tail] - tree.distance[head]) + weight
    return reduced if reduced > tree.noise * weight else 0.0


def parent_of(tree: Tree, index: int) -> int:
    return tree.incoming.node[tree.parent_arc[index]]


def is_tight(
    tightness: Tightness, noise: float, reduced: Any, weight: Any, distance: Any
) -> Any:
    """Tell it of one arc, or of arrays of them."""
    is_short = reduced <= noise * weight + tightness.leeway * distance
    return is_short & (weight > tightness.flat)


@kernel
def _choose_parents(
    network: Network, blocked: Ints, search: Search, size: int, richness: Floats
) -> None:
    """Hang each tie on the neighbor with the most shortest paths.

    Few faults can move such a neighbor without moving the node. So what moves is a
    few whole subtrees, where in a grid it could be one node of each of many.
    `richness` is about the logarithm of the number of paths.
    """
    indptr, tails, edges = network.incoming
    distance, parent_edge, order = search
    for i in range(1, size):
        node = order[i]
        first = parent_edge[node]
        best = total = richness[other_end(network, first, node)]
        for arc in range(indptr[node], indptr[node + 1]):
            tail, edge = tails[arc], edges[arc]
            gap = distance[node] - distance[tail]
            if gap > 0.0 and edge != first:
                weight = network.weight[0 if network.uniform else edge]
                if weight - gap <= network.noise * weight and not blocked[edge]:
                    near = max(0.0, 1.0 - abs(total - richness[tail]) / 4.0)
                    total = max(total, richness[tail]) + near * near
                    if richness[tail] > best:
                        best, parent_edge[node] = richness[tail], edge
        richness[node] = total


@kernel
def _preorder(
    network: Network, search: Search, arrays: Any, subtree_size: Ints, largest: Ints
) -> None:
    """Put each `largest` child last, so that neighbors get close indices."""
    node_at, preorder, subtree_end = arrays
    for i in range(len(node_at) - 1, 0, -1):
        node = search.order[i]
        parent = other_end(network, search.parent_edge[node], node)
        preorder[node] = parent  # until the parent has its own index
        subtree_size[parent] += subtree_size[node]
        rival = largest[parent]
        if rival == NONE or subtree_size[node] > subtree_size[rival]:
            largest[parent] = node
    # While children are placed, `subtree_end` is the next free index.
    for i in range(len(node_at)):
        node = search.order[i]
        place = 0
        if i > 0:
            parent = preorder[node]
            above = preorder[parent]
            place = above + subtree_size[parent] - subtree_size[node]
            if node != largest[parent]:
                place = subtree_end[above]
                subtree_end[above] += subtree_size[node]
        preorder[node], node_at[place], subtree_end[place] = place, node, place + 1
    for place in range(len(node_at)):
        subtree_end[place] = place + subtree_size[node_at[place]]


@kernel
def _fill(
    network: Network, blocked: Ints, search: Search, tree: Tree, tightness: Tightness
) -> None:
    size, incoming, outgoing = len(tree.node), tree.incoming, tree.outgoing
    for index in range(size):
        tree.distance[index] = search.distance[tree.node[index]]
        tree.parent_edge[index] = search.parent_edge[tree.node[index]]
        tree.parent_arc[index] = tree.back_arc[index] = NONE
    if network.directed:
        _renumber(network, True, tree, tightness)
    _renumber(network, False, tree, tightness)
    tree.next_tie[size] = size
    for index in range(size - 1, 0, -1):
        tree.child[tree.parent_edge[index]] = index
        tied = tree.tight_end[index] - incoming.indptr[index] > 1
        tree.next_tie[index] = index if tied else tree.next_tie[index + 1]
        if network.directed:
            lightest, parent = inf, parent_of(tree, index)
            for arc in range(outgoing.indptr[index], outgoing.indptr[index + 1]):
                weight = outgoing.weight[arc * tree.stride]
                is_lighter = outgoing.node[arc] == parent and weight < lightest
                if is_lighter and not blocked[outgoing.edge[arc]]:
                    lightest, tree.back_arc[index] = weight, arc


@step
def _renumber(network: Network, is_out: bool, tree: Tree, tightness: Tightness) -> None:
    """Copy arcs into preorder. The incoming ones, last, say which are tight."""
    old = network.outgoing if is_out else network.incoming
    new, size, used = tree.outgoing if is_out else tree.incoming, len(tree.node), 0
    for index in range(size):
        node, distance, tight = tree.node[index], tree.distance[index], used
        if size - index > LONG_QUEUE:
            prefetch(old.indptr, tree.node[index + 8])
            ahead = old.indptr[tree.node[index + 4]]
            prefetch(old.node, ahead)
            prefetch(old.edge, ahead)
        for arc in range(old.indptr[node], old.indptr[node + 1]):
            neighbor, edge = tree.preorder[old.node[arc]], old.edge[arc]
            if neighbor == NONE:
                continue
            place, weight = used, network.weight[edge * tree.stride]
            used += 1
            reduced = (tree.distance[neighbor] - distance) + weight
            if edge == tree.parent_edge[index] or (
                index > 0 and is_tight(tightness, tree.noise, reduced, weight, distance)
            ):
                new.node[place], new.edge[place] = new.node[tight], new.edge[tight]
                new.weight[place * tree.stride] = new.weight[tight * tree.stride]
                place = tight
                if edge == tree.parent_edge[index]:
                    tree.parent_arc[index] = place
                tight += 1
            new.node[place], new.edge[place] = neighbor, edge
            new.weight[place * tree.stride] = weight
        new.indptr[index + 1], tree.tight_end[index] = used, tight


@kernel
def note_boundaries(tree: Tree) -> None:
    """Fill `ranges` and both `Clusters`."""
    indptr, tails, edges, weights = tree.incoming
    for index in range(len(tree.node)):
        for arc in range(indptr[index], indptr[index + 1]):
            tail = tails[arc]
            back = tree.back_arc[tail] if tail > index else NONE
            is_back = back != NONE and tree.outgoing.edge[back] == edges[arc]
            if arc != tree.parent_arc[index] and not is_back:
                add_neighbor(tree.ranges, index, tail)
                add_neighbor(tree.ranges, tail, index)
                reduced = reduced_cost(tree, tail, index, weights[arc * tree.stride])
                block = (tree.ranges.base + index) >> COARSE
                add_to_cluster(tree.tails, block, COARSE, tail, tail, reduced)
                block = (tree.ranges.base + tail) >> COARSE
                add_to_cluster(tree.heads, block, COARSE, index, index, reduced)
    join_blocks(tree.ranges)
    join_clusters(tree.ranges, tree.tails)
    join_clusters(tree.ranges, tree.heads)


def note_zero_cost(tree: Tree, tail: int, head: int) -> None:
    """Tell the clusters that the reduced cost of an arc is now 0."""
    lower_reduced_cost(tree.ranges, tree.tails, head, tail, 0.0)
    lower_reduced_cost(tree.ranges, tree.heads, tail, head, 0.0)


@kernel
def _flag_watched(tree: Tree, settled: Mask, watched: Mask) -> None:
    indptr, tail, edge, _ = tree.incoming
    for index in range(1, len(tree.node)):
        arc = indptr[index]
        while arc < indptr[index + 1] and settled[edge[arc]]:
            arc += 1
        if arc < indptr[index + 1]:
            watched[index] = True
            for arc in range(indptr[index], tree.tight_end[index]):
                watched[tail[arc]] = True
