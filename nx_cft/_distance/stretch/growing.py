"""Add edges until no node is over its budget (`headroom`), under any fault.

If a node is too far while the tail of its true last edge is not, that edge cures it.
"""

from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from ..._checks.violations import TIES
from ..._fault_sets.by_size import FaultSetsBySize
from ..._fault_sets.tree_branching import DISTANCES
from ..._runtime.compile import kernel, step
from ..._runtime.progress import Allowance, ProgressCallback, part_of, silent
from ..._runtime.workers import work_through
from ..._search.bitset import after
from ..._search.headroom import (
    TreePair,
    distance_now,
    heads_of,
    is_too_far,
    next_too_far,
    restore_true_tree,
)
from ..._search.heap import Heap, pop, push
from ..._search.margins import is_too_long
from ..._search.network import DROPPED, Network, Problem, other_end
from ..._search.relaxation import Damage
from ..._search.repair import affects_watched, parent_edge_now, repair, restore
from ..._search.rows import NONE, Floats, Ints, Mask, Rows, ints, offsets
from ..._search.tree import Tree, grow_tree, tree_colors


class _Cure(NamedTuple):
    network: Network
    trees: TreePair
    watched_before: Ints
    price: Floats
    to_buy: Ints


def grown(
    job: Problem,
    kept: Mask,
    on_progress: ProgressCallback,
    allowance: Allowance | None = None,
) -> Mask:
    """Return a valid subgraph that holds `kept`."""
    dropped = (~kept).astype(np.uint8)
    for i, source in enumerate(job.sources):
        true_tree = grow_tree(job.network, source, TIES)
        order = np.argsort(true_tree.distance, kind="stable")
        label, heap = np.full(len(order), inf), Heap.allocate(2 * job.network.arcs)
        _span(true_tree, order, job.margin, job.price, dropped, label, heap)
        stage = part_of(on_progress, i / len(job.sources), (i + 1) / len(job.sources))
        # A new edge can be a shortcut that the tree does not see. Its distances are
        # then too great, which is safe, but its routes no longer tell which sets of
        # colors matter.
        has_sets = job.faults.most > 1
        while _protect(job, true_tree, dropped, stage, allowance) and has_sets:
            stage = part_of(stage, 1, 1)
    return dropped == 0


def _protect(
    job: Problem,
    true_tree: Tree,
    dropped: Ints,
    on_progress: ProgressCallback,
    allowance: Allowance | None,
) -> bool:
    """Go through the fault sets. Tell whether any edge was added."""
    network, faults = job.network, job.faults
    before, usable = np.count_nonzero(dropped), network.usable()
    tree = grow_tree(network, int(true_tree.node[0]), TIES, dropped)
    damage = Damage.allocate(network, faults.edges, tree, dropped)
    true_damage = Damage.allocate(network, faults.edges, true_tree)
    to_buy = ints(tree.size)

    def cure(failing: Rows, colors: Ints, quota: int) -> int:
        watched = heads_of(network, usable & (dropped != 0))
        own = tree, damage._replace(failing=failing)
        true = true_tree, true_damage._replace(failing=failing)
        trees = TreePair.build(own, true, watched, job.margin)
        state = _Cure(network, trees, offsets(watched[tree.node]), job.price, to_buy)
        done, work = _cure_colors(state, colors, quota)
        if allowance:
            allowance.borrow(work)
        return done

    colors = tree_colors(tree, faults)[::-1].copy()  # what leaves buy helps above
    part = on_progress if faults.most == 1 else silent
    work_through(partial(cure, faults.edges), colors, network.arcs, part)
    if faults.most > 1:
        wanted = heads_of(network, usable & (dropped != 0))[tree.node]
        by_size = FaultSetsBySize(network, faults, tree, wanted, DISTANCES, dropped)
        for batch in by_size.batches(on_progress):
            work_through(partial(cure, batch.failing), batch.rows, 64 * network.arcs)
    return bool(np.count_nonzero(dropped) < before)


@kernel
def _span(
    tree: Tree,
    order: Ints,
    margin: float,
    price: Floats,
    dropped: Ints,
    label: Floats,
    heap: Heap,
) -> None:
    """With no fault, bring the nodes of the true tree within budget, nearest first.

    This is no `dijkstra`: a label falls again when a new edge brings a gain.
    """
    (indptr, heads, edges, weights), incoming = tree.outgoing, tree.incoming
    label[0], queued = 0.0, push(heap, 0, 0.0, 0)
    for i in range(1, len(order)):
        index = order[i]
        expected = tree.distance[index]
        while (
            queued
            and is_too_long(label[index], expected, margin, 0.0)
            and not is_too_long(heap.keys[0], expected, margin, 0.0)
        ):
            length, node, queued = pop(heap, queued)
            end = indptr[node + 1] if length == label[node] else 0
            for arc in range(indptr[node], end):
                longer = length + weights[arc * tree.stride]
                if longer < label[heads[arc]] and not dropped[edges[arc]]:
                    label[heads[arc]] = longer
                    queued = _push_if_room(heap, queued, longer, heads[arc])
        if is_too_long(label[index], expected, margin, 0.0):
            arc = tree.parent_arc[index]
            best, weight = incoming.edge[arc], incoming.weight[arc * tree.stride]
            label[index] = label[incoming.node[arc]] + weight
            for arc in range(incoming.indptr[index], incoming.indptr[index + 1]):
                length = label[incoming.node[arc]] + incoming.weight[arc * tree.stride]
                edge = incoming.edge[arc]
                candidate = price[edge] * dropped[edge], length
                is_better = candidate < (price[best] * dropped[best], label[index])
                if is_better and not is_too_long(length, expected, margin, 0.0):
                    best, label[index] = edge, length
            dropped[best] = 0
            queued = _push_if_room(heap, queued, label[index], index)


def _push_if_room(heap: Heap, queued: int, key: float, item: int) -> int:
    return push(heap, queued, key, item) if queued < len(heap.keys) - 1 else queued


@kernel
def _cure_colors(state: _Cure, colors: Ints, quota: int) -> tuple[int, int]:
    """Buy an edge and repair again, until all is well. Return colors done, and work.

    Where a fault calls for many edges, more and more are bought at a time.
    """
    _, trees, watched_before, _, to_buy = state
    tree, damage, done, work = trees.tree, trees.damage, 0, 0
    while done < len(colors) and work < quota:
        color, so_far = colors[done], 0
        bought = int(affects_watched(tree, damage, color, watched_before))
        while bought:
            work += repair(tree, damage, color)
            index = bought = 0
            while index < len(tree.node) and bought <= so_far // 4:
                index, more = next_too_far(trees, color, index)
                work += more
                if index < len(tree.node):
                    to_buy[bought], more = _cure(state, tree.node[index])
                    work += more
                    found = to_buy[bought] != NONE
                    index = after(damage.runs.starts, index) if found else index + 1
                    bought += found
            restore(damage, color)
            for i in range(bought):
                damage.blocked[to_buy[i]] = 0
            so_far += bought
        restore_true_tree(trees, color)
        done += 1
    return done, work


@step
def _cure(state: _Cure, node: int) -> tuple[int, int]:
    """Return an edge that cures the top of a true path, or NONE; and the work."""
    network, trees, _, price, _ = state
    tree, damage, true_tree = trees.tree, trees.damage, trees.true_tree
    best, head, work = NONE, NONE, 0
    while is_too_far(trees, node, distance_now(tree, damage, node)):
        index = true_tree.preorder[node]
        edge = parent_edge_now(true_tree, trees.true_damage.runs, index)
        if damage.blocked[edge]:
            best, head = edge, node
        node, work = other_end(network, edge, node), work + 2
    if best != NONE:
        (indptr, tails, edges), shortest = network.incoming, -inf
        for arc in range(indptr[head], indptr[head + 1]):
            edge = edges[arc]
            if damage.blocked[edge] == DROPPED and price[edge] <= price[best]:
                length = distance_now(tree, damage, tails[arc]) + network.weight[edge]
                is_better = price[edge] < price[best] or length < shortest
                if is_better and not is_too_far(trees, head, length):
                    best, shortest = edge, length
    return best, work
