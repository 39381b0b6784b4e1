"""Route the demands for one target after another, with no fault."""

from math import inf

import numpy as np

from .._fault_sets.stack import FaultSet
from .._runtime.compile import kernel
from .._search.boundaries import Ranges, add_neighbor, join_blocks
from .._search.network import Network
from .._search.relaxation import Damage
from .._search.rows import NONE, Floats, Ints, Mask, Rows
from .._search.search import Search, shortest_paths
from .._search.tree import (
    Tightness,
    Tree,
    grow_tree,
    is_tight,
    note_boundaries,
    tree_of,
)
from .next_hops import Flats, NextHops, is_flat
from .problem import LoadProblem
from .rerouting import Target
from .sums import Sums, add_load
from .traffic import ARCS, Traffic, had_load, mark_dirty, settle, spread

_FINER = 2.0**-12  # than the tolerance for ties


class TargetRouter:
    """Each target overwrites the last one, which must have no fault in force."""

    def __init__(self, problem: LoadProblem) -> None:
        self._problem, network = problem, problem.network
        self._tightness = Tightness(-1.0, network.noise)
        self._may_be_flat, self._unblocked = _may_be_flat(network), network.unblocked()
        # A repair that forgave as much as a tie does would hide a tiny arc's progress.
        self._network = network._replace(noise=network.noise * _FINER)
        self._last: Target | None = None
        self.load = Sums.zeros(problem.arcs)  # towards the targets so far
        self.stranded = np.zeros(len(problem.source), np.bool_)  # demands with no route

    def route(self, i: int) -> Target:
        """Route the demands for the problem's i-th target, and return it."""
        problem, target = self._problem, self._last
        out = target.next_hops.tree if target else None
        root = int(problem.targets[i])
        arguments = self._network, root, self._tightness, self._unblocked
        if self._may_be_flat:
            tree, flats = _tree_with_fewest_flats(*arguments, out)
        else:
            tree, flats = grow_tree(*arguments, out=out), None
        if target is None or tree is not out:
            target = self._last = self._allocate(tree)
        else:
            target.boundaries.clear(tree.size)
            target.traffic.clear()
            target.is_loaded.fill(False)
            target.is_hit.fill(False)
        if flats is not None:
            target.next_hops.flats.usual[:] = flats
        own = problem.demands.row(i)
        _send(target, own, problem.source, problem.volume, self.load, self.stranded)
        return target

    def _allocate(self, tree: Tree) -> Target:
        problem, network = self._problem, self._network
        colors = len(problem.leader)
        fault_set = FaultSet.allocate(problem.faults, network.nodes, colors)
        damage = Damage.allocate(network, fault_set.failing, tree)
        flats = Flats.allocate(tree.size if self._may_be_flat else 0, network.arcs)
        return Target(
            NextHops(tree, damage, self._tightness, flats, network.directed),
            Traffic.allocate(tree.size, problem.arcs),
            Ranges.allocate(tree.size),
            fault_set,
            np.zeros(network.edges, np.bool_),
            np.zeros(colors, np.bool_),
            network.tail,
            network.head,
        )


def _may_be_flat(network: Network) -> bool:
    weight = network.weight
    longest = network.noise and np.sum(weight, where=weight < inf)
    return bool(weight.min(initial=inf) <= 4 * network.noise * longest)


def _tree_with_fewest_flats(
    network: Network, target: int, tightness: Tightness, blocked: Ints, out: Tree | None
) -> tuple[Tree, Floats]:
    """Search by length, and then by flat arcs over the tight ones."""
    distance = shortest_paths(network, target)[0].distance
    indptr, head, edge = network.outgoing
    tail = Rows(indptr, head).owners()
    tail, head, edge = (column[distance[tail] < inf] for column in (tail, head, edge))
    near, far, weight = distance[tail], distance[head], network.weight[edge]
    tight = is_tight(tightness, network.noise, (near - far) + weight, weight, far)
    flat = is_flat(near, far, weight, network.noise)[tight].astype(float)
    ties = Network.build(network.nodes, tail[tight], head[tight], flat, directed=True)
    (count, tie, order), size = shortest_paths(ties, target)
    parent_edge = np.append(edge[tight], np.int32(NONE))[tie]
    search = Search(distance, parent_edge, order)
    note_boundaries(tree := tree_of(network, search, size, tightness, blocked, out))
    return tree, count[tree.node]


@kernel
def _send(
    target: Target,
    demands: Ints,
    source: Ints,
    volume: Floats,
    total: Sums,
    stranded: Mask,
) -> None:
    """Load an empty `target`, add its loads to the `total`, and flag demands."""
    next_hops, traffic = target.next_hops, target.traffic
    for i in range(len(demands)):
        index = next_hops.tree.preorder[source[demands[i]]]
        stranded[demands[i]] = index == NONE
        if index != NONE and volume[demands[i]] > 0.0:
            traffic.volume[index] = traffic.through[index] = volume[demands[i]]
            mark_dirty(next_hops, traffic, index)
    spread(next_hops, traffic)
    for i in range(traffic.counts[ARCS]):
        add_load(total, traffic.changed[i], traffic.load[traffic.changed[i]], 0.0)
    settle(traffic, True)
    for index in range(1, len(traffic.volume)):
        if traffic.through[index] > 0.0:
            _note_neighbors(target, index)
    join_blocks(target.boundaries)


def _note_neighbors(target: Target, index: int) -> None:
    """A node's neighbors here are those it could send to, and ties that send to it.

    Where arcs can be flat, a tie can be decided anew by a change far from it. So it and
    its next hops are given a neighbor that is in no run.
    """
    next_hops, traffic, boundaries = target.next_hops, target.traffic, target.boundaries
    tree = target.next_hops.tree
    (indptr, tails, edges, _), is_tie = tree.incoming, tree.next_tie[index] == index
    noted_as = NONE if is_tie and len(next_hops.flats.usual) else index
    first, colors = target.fault_set.faults.colors
    add_neighbor(boundaries, index, noted_as)
    for arc in range(indptr[index], indptr[index + 1]):
        if arc != tree.parent_arc[index]:
            add_neighbor(boundaries, index, tails[arc])
    for arc in range(indptr[index], tree.tight_end[index]):
        if had_load(next_hops, traffic, edges[arc], index, tails[arc]):
            target.is_loaded[edges[arc]] = True
            for slot in range(first[edges[arc]], first[edges[arc] + 1]):
                target.is_hit[colors[slot]] = True
            if is_tie:
                add_neighbor(boundaries, tails[arc], noted_as)
