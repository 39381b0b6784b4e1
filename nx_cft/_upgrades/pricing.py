"""Find routes that are short for their price, in one scenario.

This is the Lagrangian relaxation of the budget: each edge that must be paid for is
longer by its price times a rate. The upgrades on the way to each node are then a bundle
of the label search's trie, and are credited with what the node's demands would save.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import for_each, step
from .._search.network import other_end
from .._search.packing import flag_of, number_of
from .._search.rows import NONE, Floats, Ints, ints
from .._search.search import Searcher, dijkstra, forget
from .instance import DOWN, PROTECTABLE, harm_of
from .label_setting import WORK, LabelSearch, with_upgrade


class PricedSearch(NamedTuple):
    now: Searcher  # over the edges that are open under the plan
    priced: Searcher  # over all that an upgrade can open
    length: Floats  # by node: of the route found
    bundle: Ints  # by node: what that needs

    @classmethod
    def allocate(
        cls, search: LabelSearch, price: Floats, rate: float
    ) -> "PricedSearch":
        """Take the scenario and plan of `search`. `price` is an upgrade's, per edge."""
        network, state = search.network, search.state
        build, protect, _ = search.upgrades
        unpaid = np.append(~search.is_bought, False)  # and NONE is paid for
        needs = unpaid[build], unpaid[protect] & (state == PROTECTABLE)
        due = np.where(needs[0], price[build], 0)
        due += np.where(needs[1], price[protect], 0)
        priced = network._replace(weight=network.weight + rate * due)
        down = (state == DOWN) | (due == inf)
        closed, size = down | needs[0] | needs[1], network.nodes
        now = Searcher.allocate(network, closed.view(np.uint8))
        paying = Searcher.allocate(priced, down.view(np.uint8))
        return cls(now, paying, np.empty(size), ints(size))


@for_each
def price_from(search: LabelSearch, own: PricedSearch, group: int) -> int:
    network, root, stop = search.network, search.targets.root[group], (NONE, inf, False)
    arcs = network.incoming if flag_of(root) else network.outgoing
    now, work = dijkstra(own.now, arcs, number_of(root), stop)
    found, more = dijkstra(own.priced, arcs, number_of(root), stop)
    _credit(search, own, group, found)
    forget(own.now.search, now)
    forget(own.priced.search, found)
    search.counts[WORK] += work + more
    return work + more


@step
def _credit(search: LabelSearch, own: PricedSearch, group: int, reached: int) -> None:
    build, protect, _ = search.upgrades
    targets, order = search.targets, own.priced.search.order
    own.length[order[0]], own.bundle[order[0]] = 0.0, 0
    for i in range(1, reached):
        edge = own.priced.search.parent_edge[order[i]]
        parent = other_end(search.network, edge, order[i])
        bundle = own.bundle[parent]
        if build[edge] != NONE and bundle != NONE:
            bundle = with_upgrade(search, bundle, build[edge])
        if search.state[edge] == PROTECTABLE and bundle != NONE:
            bundle = with_upgrade(search, bundle, protect[edge])
        own.length[order[i]] = own.length[parent] + search.network.weight[edge]
        own.bundle[order[i]] = bundle
    indptr, members = targets.members
    for slot in range(indptr[group], indptr[group + 1]):
        demand, node = members[slot], targets.far_end[members[slot]]
        if own.priced.search.distance[node] < inf and own.bundle[node] != NONE:
            saved = harm_of(targets, demand, own.now.search.distance[node])
            saved -= harm_of(targets, demand, own.length[node])
            search.trie.volume[own.bundle[node]] += max(saved, 0)
