"""A shortest-path tree, numbered so that faults can be repaired quickly.

The nodes that the source reaches are renumbered in preorder. The new numbers are
called *positions*; a subtree is an interval of them. An arc's *slack* is how much
longer a path gets by taking it, and a *tight* arc is one that a shortest path may take.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..runtime.compile import LONG_QUEUE, inline, kernel, prefetch
from .network import Adjacency, Faults, Network
from .rows import NONE, Floats, Ints, Mask, ints, offsets
from .search import Search, shortest_paths

_FAN = 2  # each level of `Ranges` joins 2**_FAN blocks of the level below


class Tightness(NamedTuple):
    """Which arcs count as tight besides those of the tree."""

    #: Arcs of at most this weight never do. They could form cycles, whose
    #: nodes would support each other while cut off from the source.
    flat: float
    #: Slack up to this share of the distance is forgiven.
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


class Arcs(NamedTuple):
    """An `Adjacency` between positions, with the weights at hand."""

    start: Ints
    node: Ints
    edge: Ints
    weight: Floats


class Ranges(NamedTuple):
    """The least and greatest neighbor of each position, and of blocks of them."""

    low: Ints
    high: Ints
    base: int  # the index of position 0; block ``i >> _FAN`` holds block ``i``


class Tree(NamedTuple):
    """Arrays are indexed by position, unless a comment says otherwise."""

    node: Ints
    position: Ints  # by node; NONE where not reached
    distance: Floats
    parent_edge: Ints
    parent_arc: Ints  # in `incoming`
    child: Ints  # by edge: the position below it, or NONE if not in the tree
    subtree_end: Ints
    incoming: Arcs  # in each row, the tight arcs come first
    outgoing: Arcs
    tight_end: Ints  # where the tight arcs of a row of `incoming` end
    next_tie: Ints  # the first position from here on with several tight arcs
    ranges: Ranges
    noise: float
    stride: int  # an arc's weight is at ``arc * stride``; 0 if all are the same

    @property
    def size(self) -> int:
        return len(self.node)


def grow_tree(
    network: Network, source: int, tightness: Tightness, blocked: Ints | None = None
) -> Tree:
    """Build the tree of `source`. It avoids `blocked` edges, but keeps their arcs."""
    search, size = shortest_paths(network, source, blocked)
    node, position, subtree_end = preorder(network, search, size)
    stride = 0 if network.uniform else 1

    def rows() -> Arcs:
        start, arcs = np.zeros(size + 1, np.int64), network.arcs
        return Arcs(start, ints(arcs), ints(arcs), np.empty(arcs * stride + 1))

    base = 1 << size.bit_length()
    incoming = rows()
    tree = Tree(
        node=node,
        position=position,
        distance=search.distance[node],
        parent_edge=search.parent_edge[node],
        parent_arc=ints(size),
        child=ints(network.edges, NONE),
        subtree_end=subtree_end,
        incoming=incoming,
        outgoing=rows() if network.directed else incoming,
        tight_end=np.empty(size, np.int64),
        next_tie=ints(size + 1),
        ranges=Ranges(ints(2 * base, size), ints(2 * base, 0), base),
        noise=network.noise,
        stride=stride,
    )
    tree.child[tree.parent_edge[1:]] = np.arange(1, size)
    if network.directed:
        _renumber(network.outgoing, network.weight, tree.outgoing, tree, tightness)
    _renumber(network.incoming, network.weight, tree.incoming, tree, tightness)
    return tree


def preorder(network: Network, search: Search, size: int) -> tuple[Ints, Ints, Ints]:
    """Return the `node`, `position` and `subtree_end` arrays of a search's tree."""
    arrays = ints(size), ints(network.nodes, NONE), ints(size)
    _preorder(network.tail, network.head, search, ints(network.nodes, 1), *arrays)
    return arrays


def tree_colors(tree: Tree, faults: Faults) -> Ints:
    """List the colors on the tree. In preorder, neighbors touch the same memory."""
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


def watch_open_nodes(tree: Tree, settled: Mask) -> Ints:
    """Count, up to each position, the nodes at which a new edge might matter.

    These have an arc into them that is not `settled`, or a tight arc to such a
    node. A fault that cuts off none of them has nothing left to teach.
    """
    watched = np.zeros(tree.size, np.bool_)
    _flag_open_nodes(tree, settled, watched)
    return offsets(watched)


@inline
def slack_of(tree: Tree, tail: int, head: int, weight: float) -> float:
    """Return the slack of an arc, with rounding noise removed."""
    slack = (tree.distance[tail] - tree.distance[head]) + weight
    return slack if slack > tree.noise * weight else 0.0


@inline
def is_tight(
    tightness: Tightness, noise: float, slack: float, weight: float, distance: float
) -> bool:
    return (
        slack <= noise * weight + tightness.leeway * distance
        and weight > tightness.flat
    )


@inline
def next_on_border(ranges: Ranges, position: int, first: int, last: int) -> int:
    """Find the next position in ``[first, last)`` with a neighbor outside it.

    Returns at least `last` if there is none.
    """
    level = 0
    while position < last:
        block = (ranges.base + position) >> level
        if ranges.low[block] < first or ranges.high[block] >= last:
            if level == 0:
                break
            level -= _FAN
        else:
            position += 1 << level
            if (block + 1) & ((1 << _FAN) - 1) == 0:
                level += _FAN
    return position


@kernel
def _preorder(
    tail: Ints,
    head: Ints,
    search: Search,
    subtree_size: Ints,
    node_at: Ints,
    position: Ints,
    subtree_end: Ints,
) -> None:
    for i in range(len(node_at) - 1, 0, -1):
        node = search.order[i]
        edge = search.parent_edge[node]
        parent = tail[edge] ^ head[edge] ^ node
        position[node] = parent  # until the parent has its own position
        subtree_size[parent] += subtree_size[node]
    # While children are placed, `subtree_end` is the next free position.
    for i in range(len(node_at)):
        node = search.order[i]
        place = 0
        if i > 0:
            above = position[position[node]]
            place = subtree_end[above]
            subtree_end[above] += subtree_size[node]
        position[node], node_at[place], subtree_end[place] = place, node, place + 1


@kernel
def _renumber(
    old: Adjacency, weights: Floats, new: Arcs, tree: Tree, tightness: Tightness
) -> None:
    """Copy arcs to positions, and widen `ranges` by them.

    The last call, for the incoming arcs, decides `parent_arc`, `tight_end` and
    `next_tie`.
    """
    low, high, base = tree.ranges
    size = len(tree.node)
    used = 0
    for here in range(size):
        node, distance = tree.node[here], tree.distance[here]
        least, greatest = low[base + here], high[base + here]
        tight = used
        if size - here > LONG_QUEUE:
            prefetch(old.start, tree.node[here + 8])
            ahead = old.start[tree.node[here + 4]]
            prefetch(old.node, ahead)
            prefetch(old.edge, ahead)
        for arc in range(old.start[node], old.start[node + 1]):
            there, edge = tree.position[old.node[arc]], old.edge[arc]
            if there == NONE:
                continue
            least, greatest = min(least, there), max(greatest, there)
            place = used
            used += 1
            weight = weights[edge * tree.stride]
            slack = (tree.distance[there] - distance) + weight
            if edge == tree.parent_edge[here] or (
                here > 0 and is_tight(tightness, tree.noise, slack, weight, distance)
            ):
                new.node[place], new.edge[place] = new.node[tight], new.edge[tight]
                new.weight[place * tree.stride] = new.weight[tight * tree.stride]
                place = tight
                if edge == tree.parent_edge[here]:
                    tree.parent_arc[here] = place
                tight += 1
            new.node[place], new.edge[place] = there, edge
            new.weight[place * tree.stride] = weight
        new.start[here + 1], tree.tight_end[here] = used, tight
        low[base + here], high[base + here] = least, greatest
    for block in range(base + size - 1, 1, -1):
        low[block >> _FAN] = min(low[block >> _FAN], low[block])
        high[block >> _FAN] = max(high[block >> _FAN], high[block])
    tree.next_tie[size] = size
    for here in range(size - 1, -1, -1):
        tied = tree.tight_end[here] - new.start[here] > 1
        tree.next_tie[here] = here if tied else tree.next_tie[here + 1]


@kernel
def _flag_open_nodes(tree: Tree, settled: Mask, watched: Mask) -> None:
    start, tail, edge, _ = tree.incoming
    for here in range(1, len(tree.node)):
        arc = start[here]
        while arc < start[here + 1] and settled[edge[arc]]:
            arc += 1
        if arc < start[here + 1]:
            watched[here] = True
            for arc in range(start[here], tree.tight_end[here]):
                watched[tail[arc]] = True
