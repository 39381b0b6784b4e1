"""Steps 3 to 5 of a level of the paper's algorithm, for one i-source z.

The shortcutted graph of z and a color is never stored. Its edges are listed as
the search reaches them, one function for each kind.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..._runtime.compile import for_each, step
from ..._search.heap import Heap, pop, push
from ..._search.network import Faults, Network, other_end, set_failed
from ..._search.rows import NONE, Floats, Ints, Mask, Rows, holds, ints

# Where a node is: outside the affected cluster X_D, in Y_D, or in K_D.
_OUTSIDE, _SHELL, _KERNEL = range(3)
# How many there are of the things that `Workspace` lists.
_MARKS, _ROOTS, _MEMBERS, _DESIGNATED, _LINKS, _TOUCHED, _QUEUED = range(7)


class Neighborhoods(NamedTuple):
    """Step 2: the cover, and the distances that avoid its kernels."""

    home: Ints  # by node: its covering kernel
    kernels: Rows  # by node: the kernels that hold it
    shells: Rows  # by node: the shells that hold it
    table_row: Ints  # by item of `shells`: its row of `table`, if it is a landmark
    table: Ints  # rows of dist_{G-K}(a, v) for all v; NONE if too far


class Level(NamedTuple):
    network: Network
    faults: Faults
    own_edges: Rows  # by color, without the edges at its nodes
    radius: int  # d_i
    cover: Any  # `Neighborhoods`, or None in the last level


class Ball(NamedTuple):
    """Step 1: B(z, d_i), and the tree T(z) in preorder."""

    radius: float
    depth: Floats  # by node; infinite outside the ball
    parent_edge: Ints  # by node
    node: Ints  # by preorder index
    preorder: Ints  # by node
    subtree_end: Ints  # by preorder index
    deepest: Floats  # by cluster: the greatest depth of a node in it


class Workspace(NamedTuple):
    marks: Ints  # the nodes of the color in the ball, and the ends of its edges
    roots: Ints  # the nodes whose subtrees make up D
    members: Ints  # X_D
    zone: Ints  # by node
    designated: Ints  # L
    row: Ints  # by node: its row of the table, if it is in L
    first_link: Ints  # by node outside X_D: a linked list of its edges into X_D
    next_link: Ints
    link_edge: Ints
    distance: Floats
    last_edge: Ints  # NONE after a shortcut
    touched: Ints
    heap: Heap
    blocked: Ints
    sizes: Ints

    @classmethod
    def allocate(cls, network: Network) -> "Workspace":
        nodes, arcs = network.nodes, network.arcs
        return cls(
            ints(nodes + 2 * network.edges),
            ints(nodes + network.edges),
            ints(nodes),
            np.zeros(nodes, np.uint8),
            ints(nodes),
            ints(nodes, NONE),
            ints(nodes, NONE),
            ints(arcs),
            ints(arcs),
            np.full(nodes, inf),
            ints(nodes),
            ints(nodes),
            Heap.allocate(2 * nodes),
            network.unblocked(),
            np.zeros(7, np.int64),
        )


@for_each
def search_shortcutted_graph(
    level: Level, ball: Ball, space: Workspace, kept: Mask, color: int
) -> int:
    """Keep the last edges of the paths from z under a color."""
    network, faults, _, _, cover = level
    _locate_color(level, ball, space, color)
    cluster, work = _relevant_cluster(cover, space), 0
    if cluster != NONE and not holds(faults.nodes, color, ball.node[0]):
        set_failed(faults.edges, color, space.blocked, True)
        targets = _find_affected_cluster(cover, ball, space, cluster)
        work += _link_outside_nodes(network, ball, space)
        _relax(ball, space, ball.node[0], 0.0, NONE)
        _relax_outer_shortcuts(network, ball, space)
        if space.sizes[_DESIGNATED]:
            _relax_far_shortcuts(cover, ball, space, cluster)
        _search(network, cover, ball, space, targets)
        _keep_last_edges(ball, space, color, kept)
        work += space.sizes[_DESIGNATED] * len(ball.node)
        set_failed(faults.edges, color, space.blocked, False)
    _clear(network, space)
    return work


def _append(space: Workspace, items: Ints, which: int, item: int) -> None:
    items[space.sizes[which]] = item
    space.sizes[which] += 1


def _locate_color(level: Level, ball: Ball, space: Workspace, color: int) -> None:
    """List the color's elements in the ball. An edge is in it if both ends are."""
    network, own_nodes, own_edges = level.network, level.faults.nodes, level.own_edges
    for slot in range(own_nodes.indptr[color], own_nodes.indptr[color + 1]):
        node = own_nodes.indices[slot]
        if ball.depth[node] < inf:
            _append(space, space.marks, _MARKS, node)
            _append(space, space.roots, _ROOTS, ball.preorder[node])
    for slot in range(own_edges.indptr[color], own_edges.indptr[color + 1]):
        edge = own_edges.indices[slot]
        if ball.depth[network.tail[edge]] + ball.depth[network.head[edge]] < inf:
            for side in range(2):
                node = network.head[edge] if side else network.tail[edge]
                _append(space, space.marks, _MARKS, node)
                if ball.parent_edge[node] == edge:
                    _append(space, space.roots, _ROOTS, ball.preorder[node])


def _relevant_cluster(cover: Neighborhoods, space: Workspace) -> int:
    """Step 3: find a mark whose covering kernel holds them all (Definition 3.6)."""
    marks, count = space.marks, space.sizes[_MARKS]
    for i in range(count):
        cluster, inside = cover.home[marks[i]], 0
        while inside < count and holds(cover.kernels, marks[inside], cluster):
            inside += 1
        if inside == count:
            return cluster
    return NONE


def _find_affected_cluster(
    cover: Neighborhoods, ball: Ball, space: Workspace, cluster: int
) -> int:
    """Step 4: list X_D and L, and return the size of K_D.

    Only the top layers of each subtree are scanned (Lemma 3.7).
    """
    indptr, shells = cover.shells
    targets = 0
    for i in range(space.sizes[_ROOTS]):
        index, end = space.roots[i], ball.subtree_end[space.roots[i]]
        while index < end:
            node = ball.node[index]
            last = ball.depth[node] >= ball.deepest[cluster]
            index = ball.subtree_end[index] if last else index + 1
            if space.zone[node] != _OUTSIDE:
                continue
            if holds(cover.kernels, node, cluster):
                space.zone[node] = _KERNEL
                targets += 1
            for slot in range(indptr[node], indptr[node + 1]):
                if shells[slot] == cluster:
                    space.zone[node], space.row[node] = _SHELL, cover.table_row[slot]
            if space.zone[node] != _OUTSIDE:
                _append(space, space.members, _MEMBERS, node)
            if space.row[node] != NONE:
                _append(space, space.designated, _DESIGNATED, node)
    return targets


def _is_affected(ball: Ball, space: Workspace, node: int) -> bool:
    for i in range(space.sizes[_ROOTS]):
        if space.roots[i] <= ball.preorder[node] < ball.subtree_end[space.roots[i]]:
            return True
    return False


def _link_outside_nodes(network: Network, ball: Ball, space: Workspace) -> int:
    """Tell each neighbor of X_D its original edges, so that it scans no others."""
    indptr, neighbors, edges = network.outgoing
    work = 0
    for i in range(space.sizes[_MEMBERS]):
        member = space.members[i]
        for arc in range(indptr[member], indptr[member + 1]):
            node = neighbors[arc]
            if space.zone[node] == _OUTSIDE and ball.depth[node] < inf:
                space.next_link[space.sizes[_LINKS]] = space.first_link[node]
                space.first_link[node] = space.sizes[_LINKS]
                _append(space, space.link_edge, _LINKS, edges[arc])
        work += 1 + indptr[member + 1] - indptr[member]
    return work


def _outside_end(network: Network, space: Workspace, link: int) -> int:
    tail = network.tail[space.link_edge[link]]
    return tail if space.zone[tail] == _OUTSIDE else network.head[space.link_edge[link]]


def _relax_outer_shortcuts(network: Network, ball: Ball, space: Workspace) -> None:
    """Root shortcuts to O: the unaffected neighbors of X_D."""
    for link in range(space.sizes[_LINKS]):
        node = _outside_end(network, space, link)
        if space.next_link[link] == NONE and not _is_affected(ball, space, node):
            _relax(ball, space, node, ball.depth[node], NONE)


def _relax_far_shortcuts(
    cover: Neighborhoods, ball: Ball, space: Workspace, cluster: int
) -> None:
    """Root shortcuts to all of the ball that is in neither K nor D."""
    for index in range(len(ball.node)):
        node = ball.node[index]
        if not (_is_affected(ball, space, node) or holds(cover.kernels, node, cluster)):
            _relax(ball, space, node, ball.depth[node], NONE)


def _relax_landmark_shortcuts(
    cover: Neighborhoods, ball: Ball, space: Workspace, node: int
) -> None:
    """Shortcuts between L and the ball outside K, weighted by distance in G - K."""
    size, distance = len(ball.depth), space.distance[node]
    for i in range(space.sizes[_DESIGNATED]):
        landmark = space.designated[i]
        if space.distance[landmark] > distance:
            length = cover.table[space.row[landmark] * size + node]
            if length != NONE and distance + length < space.distance[landmark]:
                _relax(ball, space, landmark, distance + length, NONE)
    if space.row[node] != NONE:
        for other in range(len(ball.node)):
            length = cover.table[space.row[node] * size + ball.node[other]]
            if length != NONE and distance + length < space.distance[ball.node[other]]:
                _relax(ball, space, ball.node[other], distance + length, NONE)


def _relax_original_edges(
    network: Network, ball: Ball, space: Workspace, node: int
) -> None:
    """The edges of the ball that touch X_D and survive the color."""
    indptr, neighbors, edges = network.outgoing
    onward = space.distance[node] + 1.0
    for arc in range(indptr[node], indptr[node + 1] * (space.zone[node] != _OUTSIDE)):
        if onward < space.distance[neighbors[arc]] and not space.blocked[edges[arc]]:
            _relax(ball, space, neighbors[arc], onward, edges[arc])
    link = space.first_link[node]
    while link != NONE:
        edge, link = space.link_edge[link], space.next_link[link]
        member = other_end(network, edge, node)
        if onward < space.distance[member] and not space.blocked[edge]:
            _relax(ball, space, member, onward, edge)


@step
def _relax(ball: Ball, space: Workspace, node: int, length: float, edge: int) -> None:
    """Relax an edge. No path beyond d_i is of interest (Lemma 3.4)."""
    is_outside = length > ball.radius or ball.depth[node] == inf
    if is_outside or length >= space.distance[node]:
        return
    if space.distance[node] == inf:
        _append(space, space.touched, _TOUCHED, node)
    space.distance[node], space.last_edge[node] = length, edge
    heap, size = space.heap, space.sizes[_QUEUED]
    if size + 1 == len(heap.keys):  # full, so at least half of it is outdated
        full, size = size, 0
        for i in range(full):
            if heap.keys[i] == space.distance[heap.items[i]]:
                size = push(heap, size, heap.keys[i], heap.items[i])
    space.sizes[_QUEUED] = push(heap, size, length, node)


def _search(
    network: Network, cover: Neighborhoods, ball: Ball, space: Workspace, targets: int
) -> None:
    """Step 5: Dijkstra's algorithm, until all of K_D is settled.

    It is not `dijkstra`, which needs the arcs stored.
    """
    while space.sizes[_QUEUED] and targets:
        length, node, space.sizes[_QUEUED] = pop(space.heap, space.sizes[_QUEUED])
        if length == space.distance[node]:
            targets -= space.zone[node] == _KERNEL
            _relax_original_edges(network, ball, space, node)
            _relax_landmark_shortcuts(cover, ball, space, node)


def _keep_last_edges(ball: Ball, space: Workspace, color: int, kept: Mask) -> None:
    """No shortcut touches K_D, so the last edge into it is an original one."""
    for i in range(space.sizes[_MEMBERS]):
        node = space.members[i]
        if space.zone[node] == _KERNEL and space.distance[node] < inf:
            kept[space.last_edge[node]] = True


def _clear(network: Network, space: Workspace) -> None:
    for link in range(space.sizes[_LINKS]):
        space.first_link[_outside_end(network, space, link)] = NONE
    for i in range(space.sizes[_MEMBERS]):
        space.zone[space.members[i]], space.row[space.members[i]] = _OUTSIDE, NONE
    for i in range(space.sizes[_TOUCHED]):
        space.distance[space.touched[i]] = inf
    for which in range(len(space.sizes)):
        space.sizes[which] = 0
