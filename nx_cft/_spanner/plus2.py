"""Choose the edges of a +2 spanner (Theorem A.2).

Fix some *hubs*. A node is *protected* if it is a hub, or if it has links to
hubs and no fault that it survives takes them all. A path through a protected
node is matched, to within 2 hops, by way of a hub. So a preserver for the hubs
and the edges with no protected end make a spanner.
"""

import math
from typing import NamedTuple

import numpy as np

from .._distance.exact.preserver import minimal_preserver
from .._distance.exact.source_constraints import constraints_by_source
from .._runtime.workers import Workers
from .._search.network import Faults, Network, Problem
from .._search.packing import split_keys
from .._search.rows import Ints, Mask, Rows, flatnonzero
from .._search.tree import Tightness
from .._solver.constraints import Constraints, ConstraintStore
from .._solver.heuristic import solve


class Links(NamedTuple):
    network: Network
    faults: Faults
    node_colors: Rows

    def from_hubs(self, hubs: Ints) -> tuple[Ints, Ints]:
        """Return the far end and the edge of each link at a hub."""
        indptr, node, edge = self.network.outgoing
        ends, edges = (Rows(indptr, column).take(hubs) for column in (node, edge))
        return ends.indices, edges.indices

    def threats(self, nodes: Ints, edges: Ints) -> tuple[Ints, Ints]:
        """Group links by node and by a color that the node survives.

        Returns the node of each group, and the number of its links.
        """
        keys = self.faults.colors.take(edges).keys(nodes)
        keys = keys[~np.isin(keys, self.node_colors.keys())]
        keys, counts = np.unique(keys, return_counts=True)
        return split_keys(keys)[0], counts

    def safely_linked(self, hubs: Ints) -> Mask:
        nodes, edges = self.from_hubs(hubs)
        links = np.bincount(nodes, minlength=self.network.nodes)
        threatened, lost = self.threats(nodes, edges)
        links[threatened[lost == links[threatened]]] = 0
        return links > 0

    def protected(self, hubs: list[int]) -> Mask:
        protected = self.safely_linked(np.array(hubs, np.int32))
        protected[hubs] = True
        return protected

    def exposed_edges(self, protected: Mask) -> Mask:
        tail, head = self.network.tail, self.network.head
        return ~(protected[tail] | protected[head]) & (tail != head)


def smallest_spanner(links: Links, workers: Workers) -> Mask:
    """Grow the hubs greedily, and stop when more of them no longer pay."""
    network, faults = links.network, links.faults
    hubs, cost = _greedy_hubs(links), np.ones(network.edges)
    store, tightness = ConstraintStore(network.edges), Tightness.sufficient(network)
    problem = Problem(network, faults, hubs)
    by_hub = constraints_by_source(problem, tightness, store, workers)
    best = network.usable(), Constraints.joined([])
    fewest, best_size, tried = np.count_nonzero(best[0]), 0, 0
    for size, found in enumerate(by_hub, 1):
        store.add(found.forced, found.constraints)
        if size < min(1.15 * tried, len(hubs)):
            continue
        tried = size
        kept = store.forced | links.exposed_edges(links.protected(hubs[:size]))
        if (count := np.count_nonzero(kept)) < fewest:
            constraints = store.constraints().given(kept)
            count += len(solve(constraints, cost, thorough=False))
            if count < fewest:
                best, fewest, best_size = (kept, constraints), count, size
        if size >= max(best_size + 4, 1.5 * best_size):
            break
    kept, constraints = best
    kept[solve(constraints, cost)] = True
    return kept


def _greedy_hubs(links: Links) -> list[int]:
    """List hubs in the order of how many exposed edges each helps to cover.

    A hub adds about as many edges as there are nodes, so few more than the
    average degree can pay.
    """
    network = links.network
    neighbors = Rows(network.outgoing.indptr, network.outgoing.node)
    hubs: list[int] = []
    while len(hubs) < 16 + network.arcs / max(network.nodes, 1):
        exposed = ~links.protected(hubs)
        degree = neighbors.sums_of(exposed) * exposed
        if not degree.any():
            break
        # A second link to a hub is likely to protect a node; a first is half way.
        worth = degree.copy()
        linked = links.from_hubs(np.array(hubs, np.int32))[0]
        worth[linked] = 2 * degree[linked]
        score = neighbors.sums_of(worth) + 2 * degree
        score[hubs] = 0
        hubs.append(int(np.argmax(score)))
    return hubs


def threshold_spanner(
    links: Links, k: int, rng: "np.random.Generator", workers: Workers
) -> Mask:
    """Keep the edges at dull nodes, and protect the colorful ones by random hubs."""
    network = links.network
    size = network.nodes
    everyone = np.arange(size, dtype=np.int32)
    nodes, edges = links.from_hubs(everyone)
    own = links.node_colors.lengths()[nodes]
    uncolored = nodes[links.faults.colors.lengths()[edges] == own]  # each its own color
    seen = np.concatenate([links.threats(nodes, edges)[0], uncolored])
    colorful = np.bincount(seen, minlength=size) >= colorful_threshold(size, k)
    colorful &= links.safely_linked(everyone)

    # Of a random sample, only the nodes that still help are taken.
    rank = rng.permutation(size)
    hubs: list[int] = []
    while (waiting := colorful & ~links.protected(hubs)).any():
        helpers = np.setdiff1d(links.from_hubs(flatnonzero(waiting))[0], hubs)
        hubs.append(int(helpers[np.argmin(rank[helpers])]))
    dull = network.usable() & ~(colorful[network.tail] & colorful[network.head])
    return dull | minimal_preserver(Problem(network, links.faults, hubs), workers)


def colorful_threshold(nodes: int, k: int) -> float:
    """Return L: a node is colorful if its links have this many colors."""
    return (nodes * math.log(max(nodes, 1))) ** (1 - 1 / (k + 2))
