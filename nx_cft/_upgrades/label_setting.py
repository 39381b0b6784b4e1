"""Find cheap routes to the lost demands of one scenario, through upgrades.

This is a label-setting search for resource-constrained shortest paths. A label is a
node, a length, and the bundle of upgrades that its route needs. Labels are taken by the
cost of their bundles, and one is kept only if it is shorter than all cheaper ones at
its node. So the first that serves a demand is about the cheapest within its cutoff.

The bundles form a trie. Each is credited with the demands that it or an ancestor served
first, which is a lower bound on what it saves.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import for_each, kernel, step
from .._search.heap import Heap, pop, push
from .._search.network import AdjacencyArray, Network
from .._search.packing import flag_of, number_of
from .._search.rows import NONE, Floats, Ints, Mask, ints
from .instance import (
    DOWN,
    PROTECTABLE,
    Instance,
    Targets,
    Upgrades,
    list_demands,
    unlist_demands,
)

_PASSES = 3  # over the graph, after which a search with cutoffs stops

BUNDLES, _LABELS, _QUEUED, _SEEN, _UNSERVED, GAVE_UP, WORK = range(7)  # in `counts`


class Trie(NamedTuple):
    """By bundle, which is its parent and one more upgrade. Bundle 0 is empty."""

    parent: Ints
    upgrade: Ints
    cost: Floats
    volume: Floats  # that it served first
    previous: Ints  # the bundle before it that adds the same upgrade
    last: Ints  # by upgrade: the last bundle that adds it


class Labels(NamedTuple):
    """Those that have just taken an edge for which they must pay."""

    node: Ints
    length: Floats
    bundle: Ints
    heap: Heap  # by cost


class LabelSearch(NamedTuple):
    network: Network
    upgrades: Upgrades
    budget: float
    is_bought: Mask
    state: Ints  # by edge: UP, PROTECTABLE or DOWN
    targets: Targets
    trie: Trie
    labels: Labels
    distance: Floats  # the least of any label so far
    seen: Ints  # the nodes that have one
    heap: Heap  # by length
    counts: Ints

    @classmethod
    def allocate(cls, instance: Instance, cost: Floats, budget: float) -> "LabelSearch":
        network = instance.network
        room = 2 * network.arcs + 4096
        size = 2 * room + len(cost) + 1
        sums, last = (np.zeros(size), np.zeros(size)), ints(len(cost), NONE)
        return cls(
            network,
            instance.upgrades._replace(cost=cost),
            float(budget),
            np.zeros(len(cost), np.bool_),
            np.zeros(network.edges, np.uint8),
            instance.targets,
            Trie(ints(size, 0), ints(size, 0), *sums, ints(size), last),
            Labels(ints(room), np.empty(room), ints(room), Heap.allocate(room)),
            np.full(network.nodes, inf),
            ints(network.nodes),
            Heap.allocate(network.arcs + 1),
            np.zeros(WORK + 1, np.int64),
        )


@kernel
def add_ancestors(trie: Trie, count: int) -> None:
    """Add to the volume of each bundle that of its ancestors."""
    trie.volume[0] = 0.0
    for bundle in range(1, count):
        trie.volume[bundle] += trie.volume[trie.parent[bundle]]


@for_each
def search_from(search: LabelSearch, group: int) -> int:
    targets, labels, counts = search.targets, search.labels, search.counts
    indptr, limit = targets.members.indptr, list_demands(targets, group)
    counts[_UNSERVED] = indptr[group + 1] - indptr[group]
    counts[_LABELS] = counts[_QUEUED] = counts[_SEEN] = 0

    network, root = search.network, targets.root[group]
    arcs = network.incoming if flag_of(root) else network.outgoing
    began = counts[WORK]
    most = began + _PASSES * (len(arcs.node) + 8 * len(search.seen)) + 30_000
    _queue(search, number_of(root), 0.0, 0)
    while counts[_QUEUED] and counts[_UNSERVED] and counts[WORK] < most:
        _, label, counts[_QUEUED] = pop(labels.heap, counts[_QUEUED])
        if labels.length[label] < search.distance[labels.node[label]]:
            _extend(search, arcs, label, limit)

    for i in range(counts[_SEEN]):
        search.distance[search.seen[i]] = inf
    unlist_demands(targets, group)
    counts[GAVE_UP] += counts[WORK] >= most
    return counts[WORK] - began


@step
def _extend(
    search: LabelSearch, arcs: AdjacencyArray, label: int, limit: float
) -> None:
    """Run Dijkstra's algorithm from a label, as far as its bundle leads."""
    (build, protect, _), distance, heap = search.upgrades, search.distance, search.heap
    labels, counts, bundle = search.labels, search.counts, search.labels.bundle[label]
    size = _reach(search, 0, labels.node[label], labels.length[label])
    while size and counts[_UNSERVED]:
        length, node, size = pop(heap, size)
        if length > distance[node]:
            continue
        if limit == inf:  # any route will do, so no later label is better
            distance[node] = -inf
        _serve(search, node, length, bundle)
        counts[WORK] += 8 + arcs.indptr[node + 1] - arcs.indptr[node]
        for arc in range(arcs.indptr[node], arcs.indptr[node + 1]):
            head, edge = arcs.node[arc], arcs.edge[arc]
            longer, state = length + search.network.weight[edge], search.state[edge]
            if longer < distance[head] and longer <= limit and state != DOWN:
                needed = bundle
                if build[edge] != NONE:
                    needed = with_upgrade(search, needed, build[edge])
                if state == PROTECTABLE and needed != NONE:
                    needed = with_upgrade(search, needed, protect[edge])
                if needed == bundle:
                    size = _reach(search, size, head, longer)
                elif needed != NONE:
                    _queue(search, head, longer, needed)


def _reach(search: LabelSearch, size: int, node: int, length: float) -> int:
    if search.distance[node] == inf:
        search.seen[search.counts[_SEEN]] = node
        search.counts[_SEEN] += 1
    search.distance[node] = length
    return push(search.heap, size, length, node)


@step
def _queue(search: LabelSearch, node: int, length: float, bundle: int) -> None:
    labels, counts, cost = search.labels, search.counts, search.trie.cost[bundle]
    label = counts[_LABELS]
    if label < len(labels.node) and cost <= search.budget:
        labels.node[label], labels.length[label] = node, length
        labels.bundle[label] = bundle
        counts[_LABELS] += 1
        counts[_QUEUED] = push(labels.heap, counts[_QUEUED], cost, label)


def _serve(search: LabelSearch, node: int, length: float, bundle: int) -> None:
    """Credit the bundle with the demands at `node` that wait for such a route."""
    targets, waiting = search.targets, NONE
    demand = targets.first[node]
    while demand != NONE:
        following = targets.following[demand]
        if length <= targets.cutoff[demand]:
            search.trie.volume[bundle] += targets.volume[demand]
            search.counts[_UNSERVED] -= 1
        else:
            targets.following[demand], waiting = waiting, demand
        demand = following
    targets.first[node] = waiting


@step
def with_upgrade(search: LabelSearch, bundle: int, upgrade: int) -> int:
    """Return the bundle that has `upgrade` too, or NONE if the trie is full."""
    trie, counts = search.trie, search.counts
    if search.is_bought[upgrade]:
        return bundle
    other = trie.last[upgrade]
    while other != NONE and trie.parent[other] != bundle:
        other = trie.previous[other]
        counts[WORK] += 1
    if other != NONE:
        return other
    other = bundle if trie.last[upgrade] != NONE else 0
    while other and trie.upgrade[other] != upgrade:
        other = trie.parent[other]
        counts[WORK] += 1
    if other:
        return bundle
    new = counts[BUNDLES]
    if bundle and new + len(trie.last) >= len(trie.parent):  # singles always fit
        return NONE
    trie.parent[new], trie.upgrade[new], trie.volume[new] = bundle, upgrade, 0.0
    trie.cost[new] = trie.cost[bundle] + search.upgrades.cost[upgrade]
    trie.previous[new], trie.last[upgrade] = trie.last[upgrade], new
    counts[BUNDLES] += 1
    return new
