"""Choose paths through corridors.

A corridor is a set of arcs in which every path from its entry to its exit is a
shortest one. A preserver needs one such path. In a *robust* corridor it needs,
for each color that is not exempt, one that avoids the color.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import for_each, kernel, step
from .._runtime.progress import OverdrawnError
from .._runtime.workers import work_through
from .._search.bidirectional import NO_LIMIT
from .._search.heap import Heap, pop, push
from .._search.network import Faults, Network
from .._search.packing import edge_of, flag_of
from .._search.rows import NONE, Floats, Ints, Mask, Rows, holds, ints
from .._solver.pending_colors import (
    EXEMPT,
    FREE,
    PENDING,
    Pending,
    count_on_edge,
    narrow,
    note_edge,
    take_last,
)

_AT_ONCE = 1 << 20  # a small job takes one call


class Corridors(NamedTuple):
    darts: Rows  # flagged if taken from head to tail
    entry: Ints
    exit: Ints
    robust: Mask
    exempt: Rows  # colors


class CorridorRouter(NamedTuple):
    tail: Ints
    head: Ints
    colors: Rows  # by edge
    price: Floats  # by edge: at most 1, and 0 if it is kept
    toll: Floats  # by edge: what a path pays on top, even if it is kept
    work_left: Ints  # one number; once it is negative, no result holds
    penalty: float  # for an edge with a pending color
    first_out: Ints  # by node: a linked list of the corridor's arcs
    next_out: Ints
    cost: Floats  # by node
    via: Ints  # by node: a dart
    heap: Heap
    pending: Pending
    cutting: Ints  # the colors, or NONE for no fault, under which no path was found

    @classmethod
    def allocate(
        cls, network: Network, faults: Faults, price: Floats, work: int = NO_LIMIT
    ) -> "CorridorRouter":
        nodes, colors = network.nodes, faults.edges.size
        return cls(
            network.tail,
            network.head,
            faults.colors,
            price,
            np.zeros(network.edges),
            np.array([work], np.int64),
            1.01,
            ints(nodes, NONE),
            ints(network.arcs),
            np.empty(nodes),
            ints(nodes),
            Heap.allocate(network.arcs),
            Pending.allocate(colors),
            ints(colors + 1),
        )

    def check_work(self) -> None:
        if self.work_left[0] < 0:
            raise OverdrawnError

    def work_through(self, call: Callable[[Ints, int], int], items: Ints) -> None:
        work_through(call, items, _AT_ONCE, lambda _: self.check_work())


@kernel
def find_cutting_colors(
    corridors: Corridors, router: CorridorRouter, first: int, out: Rows
) -> int:
    """List the colors that leave no path in each corridor from `first` on.

    The second half of `out` is room for one more row. Returns the rows written.
    """
    rows, room = 0, len(out.indices) // 2
    while first + rows < len(corridors.entry) and out.indptr[rows] <= room:
        count = _serve(corridors, router, first + rows, False, len(router.cutting))
        for i in range(count):
            out.indices[out.indptr[rows] + i] = router.cutting[i]
        out.indptr[rows + 1] = out.indptr[rows] + count
        rows += 1
    return rows


@for_each
def buy_paths(
    corridors: Corridors, router: CorridorRouter, lacked: Mask, corridor: int
) -> int:
    """Keep cheap edges until a corridor has the paths that it `lacked`."""
    left = router.work_left[0]
    if _serve(corridors, router, corridor, False, 1):
        lacked[corridor] = True
        _serve(corridors, router, corridor, True, 1)
    return left - router.work_left[0]


@for_each
def drop_if_spare(
    corridors: Corridors, router: CorridorRouter, users: Rows, chains: Rows, chain: int
) -> int:
    """Drop a chain if no corridor needs it. `users` is by edge.

    A path takes all of a chain or none, so its first edge decides.
    """
    edge, left = chains.indices[chains.indptr[chain]], router.work_left[0]
    router.price[edge] = 1.0
    slot, end = users.indptr[edge], users.indptr[edge + 1]
    while slot < end and not _serve(corridors, router, users.indices[slot], False, 1):
        slot += 1
    for member in range(chains.indptr[chain], chains.indptr[chain + 1]):
        router.price[chains.indices[member]] = 0.0 if slot < end else 1.0
    return left - router.work_left[0]


@step
def _serve(
    corridors: Corridors, router: CorridorRouter, corridor: int, buy: bool, most: int
) -> int:
    """Find a corridor's paths, on kept edges unless it may `buy` more.

    Returns how many colors it listed as cutting, which is at most `most`.
    """
    prepare(corridors, router, corridor, True)
    color, pending, cuts = NONE, 0, 0
    while cuts < most and router.work_left[0] >= 0:
        if cheapest_path(corridors, router, corridor, color, buy):
            pending = _take_path(corridors, router, corridor, color, pending)
        else:
            router.cutting[cuts] = color
            cuts += 1
        if pending == 0:
            break
        color, pending = take_last(router.pending, pending)
    narrow(router.pending, pending)  # to none
    prepare(corridors, router, corridor, False)
    return cuts


def near_end(router: CorridorRouter, dart: int) -> int:
    return router.head[edge_of(dart)] if flag_of(dart) else router.tail[edge_of(dart)]


def far_end(router: CorridorRouter, dart: int) -> int:
    return router.tail[edge_of(dart)] if flag_of(dart) else router.head[edge_of(dart)]


@step
def prepare(
    corridors: Corridors, router: CorridorRouter, corridor: int, begin: bool
) -> None:
    """Link a corridor's arcs and mark its exempt colors, or undo both."""
    indptr, darts = corridors.darts
    for slot in range(indptr[corridor], indptr[corridor + 1]):
        node = near_end(router, darts[slot])
        router.next_out[slot - indptr[corridor]] = router.first_out[node]
        router.first_out[node] = slot - indptr[corridor] if begin else NONE
    indptr, colors = corridors.exempt
    for slot in range(indptr[corridor], indptr[corridor + 1]):
        router.pending.state[colors[slot]] = EXEMPT if begin else FREE


@step
def cheapest_path(
    corridors: Corridors, router: CorridorRouter, corridor: int, color: int, buy: bool
) -> bool:
    """Search for a path that avoids `color`, and if it can the pending colors.

    It is not `dijkstra`, which would scan all arcs of a hub to find the corridor's.
    """
    indptr, darts = corridors.darts
    cost, heap, goal = router.cost, router.heap, corridors.exit[corridor]
    router.work_left[0] -= indptr[corridor + 1] - indptr[corridor]
    for slot in range(indptr[corridor], indptr[corridor + 1]):
        cost[far_end(router, darts[slot])] = inf
    # A color on the first path calls for a second one, which may be shared.
    risky, share = (FREE, 0.5) if color == NONE else (PENDING, 1.0)
    penalty = router.penalty * share * corridors.robust[corridor]
    cost[corridors.entry[corridor]] = 0.0
    size = push(heap, 0, 0.0, corridors.entry[corridor])
    while size and heap.items[0] != goal:
        paid, node, size = pop(heap, size)
        link = router.first_out[node] if paid == cost[node] else NONE
        while link != NONE:
            dart = darts[indptr[corridor] + link]
            link, edge = router.next_out[link], edge_of(dart)
            far = far_end(router, dart)
            total = paid + router.price[edge] + router.toll[edge]
            if total < cost[far] and (buy or router.price[edge] == 0.0):
                if count_on_edge(router.pending, router.colors, edge, risky):
                    total += penalty
                if total < cost[far] and not holds(router.colors, edge, color):
                    cost[far], router.via[far] = total, dart
                    size = push(heap, size, total, far)
    return size > 0


def _take_path(
    corridors: Corridors,
    router: CorridorRouter,
    corridor: int,
    avoided: int,
    pending: int,
) -> int:
    """Keep the path just found. Return how many colors are still pending."""
    node = corridors.exit[corridor]
    is_first = avoided == NONE and corridors.robust[corridor]
    while node != corridors.entry[corridor]:
        edge, node = edge_of(router.via[node]), near_end(router, router.via[node])
        router.price[edge] = 0.0
        pending = note_edge(router.pending, pending, router.colors, edge, is_first)
    return narrow(router.pending, pending)
