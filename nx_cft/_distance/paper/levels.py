"""The paper's main algorithm, level by level (Section 3.2)."""

from collections.abc import Callable

import numpy as np

from ..._runtime.progress import ProgressCallback
from ..._runtime.workers import Workers, work_through
from ..._search.rows import NONE, Ints, Mask, Rows, flatnonzero, ints
from ..._search.search import ball_around
from ..._search.tree import fill_preorder
from .cover import Cover
from .parameters import Levels
from .shortcuts import Ball, Level, Neighborhoods, Workspace, search_shortcutted_graph


def landmark_preserver(
    top: Level, levels: Levels, make_cover: Callable[[int], Cover], workers: Workers
) -> Mask:
    """Flag the edges that levels 0 to k keep. Each is `top` with its own radius."""
    kept = np.zeros(top.network.edges, np.bool_)
    for i, radius in enumerate(levels.thresholds):
        near = None
        if i < levels.k:
            # Step 2. The elements of a color that matter are this close (Lemma 3.4).
            cover = make_cover(4 * levels.thresholds[i + 1])
            near = _avoid_kernels(top, cover, levels.landmarks[i + 1], radius)
        level = top._replace(radius=radius, cover=near)
        kept |= _run_level(level, levels, workers, i)
    return kept


def _run_level(level: Level, levels: Levels, workers: Workers, i: int) -> Mask:
    i_sources = np.union1d(levels.landmarks[i], levels.landmarks[0]).tolist()
    found = workers.map(_serve_source, level, i_sources, f"{i}-sources")
    return level.network.union_of(found)


def _avoid_kernels(
    top: Level, cover: Cover, landmarks: Ints, radius: int
) -> Neighborhoods:
    """Search G - K once from each landmark in the shell of K."""
    (network, faults, *_), size = top, top.network.nodes
    # Only the kernel that covers a colored element can be chosen for a color.
    colored = faults.colors.lengths() > 0
    ends = np.concatenate([network.tail[colored], network.head[colored]])
    shells = cover.shells.transposed(size)
    node, cluster = shells.owners(), shells.indices
    wanted = flatnonzero(np.isin(node, landmarks) & np.isin(cluster, cover.home[ends]))
    table_row = ints(len(node), NONE)
    table_row[wanted] = np.arange(len(wanted))
    table = np.full((len(wanted), size), NONE, np.int32)
    by_cluster = Rows.grouped(cluster[wanted], wanted, cover.shells.size)
    for j in flatnonzero(by_cluster.lengths() > 0):
        in_kernel = np.zeros(size, np.uint8)
        in_kernel[cover.kernels.row(j)] = 1
        blocked = in_kernel[network.tail] | in_kernel[network.head]
        for slot in by_cluster.row(j):
            search, count = ball_around(network, node[slot : slot + 1], radius, blocked)
            reached = search.order[:count]
            table[table_row[slot], reached] = search.distance[reached]
    kernels = cover.kernels.transposed(size)
    return Neighborhoods(cover.home, kernels, shells, table_row, table.ravel())


def _serve_source(level: Level, source: int, on_progress: ProgressCallback) -> Ints:
    """Return the edges that one i-source z adds."""
    network, faults, _, radius, cover = level
    # Step 1: the tree T(z), trimmed at depth d_i. The last level needs no more.
    search, size = ball_around(network, ints(1, source), radius)
    tree_edges = search.parent_edge[search.order[1:size]]
    if cover is None:
        return tree_edges

    depth = np.where(search.distance < np.inf, search.distance, -1.0)
    deepest = np.zeros(int(cover.home.max()) + 1)
    for clusters in (cover.kernels, cover.shells):
        np.maximum.at(deepest, clusters.indices, depth[clusters.owners()])
    order = ints(size), ints(network.nodes), ints(size)
    fill_preorder(network, search, order)
    ball = Ball(float(radius), search.distance, search.parent_edge, *order, deepest)

    # Steps 3 to 5. A color that is not on the tree affects no node.
    colors = faults.colors.union(tree_edges, faults.edges.size)
    kept, space = np.zeros(network.edges, np.bool_), Workspace.allocate(network)
    kept[tree_edges] = True
    serve = search_shortcutted_graph(level, ball, space, kept)
    work_through(serve, colors, network.arcs, on_progress)
    return flatnonzero(kept)
