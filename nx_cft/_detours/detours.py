"""Find each edge's detour, while it is down with each of its colors in turn.

A *detour* is the distance between the edge's ends then. Nearly all searches stay near
their edge. The others are put off, since on a long thin graph each would cost the whole
graph. Of these, the edges at a hub share its tree, those of one chain (see `chains`)
share a search, and the repair tells which have no detour.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import for_each
from .._runtime.progress import ProgressCallback, part_of, silent
from .._runtime.workers import Workers, work_through
from .._search.bidirectional import GAVE_UP, NO_LIMIT, RouteFinder, find_route
from .._search.chains import chain_leaders, first_alike
from .._search.climbs import Climbs
from .._search.headroom import distance_now
from .._search.network import Faults, Network, set_failed
from .._search.packing import pair_keys
from .._search.relaxation import Damage
from .._search.repair import repair, restore
from .._search.rows import NONE, Floats, Ints, Mask, Rows, flatnonzero, holds
from .._search.tree import Tightness, Tree, grow_tree

NEARBY = 1500  # work
_BATCH = 30_000_000  # the most work in a task
_TREE = 8  # the work of a tree, for each arc


class _EdgeCases(NamedTuple):
    """An edge, and a row of failing edges that holds it. Equal rows are adjacent."""

    network: Network
    failing: Rows
    edge: Ints
    row: Ints

    def only(self, chosen: Ints | slice) -> "_EdgeCases":
        return self._replace(edge=self.edge[chosen], row=self.row[chosen])


def edge_detours(
    network: Network, faults: Faults, own_colors: Rows, workers: Workers
) -> Floats:
    """Return the worst detour of each edge. One with no color fails alone."""
    alone, colors = flatnonzero(own_colors.lengths() == 0), faults.edges.size
    failing = Rows.joined([faults.edges, Rows.of_one_item(alone)])
    by_row = Rows.joined([own_colors.transposed(colors), Rows.of_one_item(alone)])
    cases = _EdgeCases(network, failing, by_row.indices, by_row.owners())

    length = _search(cases, NEARBY, workers)
    if len(far := flatnonzero(length == GAVE_UP)):
        length[far] = _from_hubs(cases.only(far), workers)
    if len(far := flatnonzero(length == GAVE_UP)):
        most = NEARBY * network.arcs // 50 // len(far)
        length[far] = _search(cases.only(far), most, workers)
    if len(far := flatnonzero(length == GAVE_UP)):
        length[far[_are_severed(cases.only(far))]] = inf
    if len(far := flatnonzero(length == GAVE_UP)):
        stand_in = far[_stand_ins(cases.only(far))]
        searched = np.unique(stand_in)
        length[searched] = _search(cases.only(searched), NO_LIMIT, workers)
        far, stand_in = far[stand_in != far], stand_in[stand_in != far]
        # An unusable edge stands in only for itself, under another of its colors.
        weight = np.where(network.usable(), network.weight, 0.0)[cases.edge]
        length[far] = length[stand_in] + (weight[stand_in] - weight[far])
    for case in flatnonzero((network.tail == network.head)[cases.edge]).tolist():
        edge, row = cases.edge[case], cases.row[case]
        if row < colors and holds(faults.nodes, row, network.tail[edge]):
            length[case] = inf  # a loop has a detour of 0, unless its node fails too
    worst = np.zeros(network.edges)
    np.maximum.at(worst, cases.edge, length)
    return worst


def _search(cases: _EdgeCases, most: int, workers: Workers) -> Floats:
    size = _BATCH // (1 + min(most, 10 * cases.network.arcs)) + 1
    batches = [slice(i, i + size) for i in range(0, len(cases.edge), size)]
    lengths = workers.map(_search_batch, (cases, most), batches, "batches")
    return np.concatenate([np.zeros(0), *lengths])


def _search_batch(
    shared: tuple[_EdgeCases, int], batch: slice, on_progress: ProgressCallback
) -> Floats:
    cases, most = shared[0].only(batch), shared[1]
    length, finder = np.empty(len(cases.edge)), RouteFinder.allocate(cases.network)
    call = _find_detour(finder, cases, most, length)
    work_through(call, np.arange(len(length)), cases.network.arcs, on_progress)
    return length


@for_each
def _find_detour(
    finder: RouteFinder, cases: _EdgeCases, most: int, length: Floats, case: int
) -> int:
    """The edges of the case before it are still blocked."""
    network, failing, edge, row = cases
    if case == 0 or row[case] != row[case - 1]:
        set_failed(failing, row[case - 1] if case else NONE, finder.blocked, False)
        set_failed(failing, row[case], finder.blocked, True)
    tail, head = network.tail[edge[case]], network.head[edge[case]]
    length[case], _, work = find_route(finder, tail, head, (0.0, inf), most)
    return work


def _are_severed(cases: _EdgeCases) -> Mask:
    """Flag the cases in which some root reaches the tail, but not the head.

    Or, along the opposite arcs, the head but not the tail.
    """
    network, severed = cases.network, np.zeros(len(cases.edge), np.bool_)
    weightless = network.reweighted(np.zeros(network.edges))
    root = int(network.tail[cases.edge[len(severed) // 2]])
    for side in [weightless, weightless.reversed()][: 1 + network.directed]:
        tail, head = _to_ends(cases._replace(network=side), root, True, silent) < inf
        severed |= (tail != head) & (tail | (not network.directed))
    return severed


def _from_hubs(cases: _EdgeCases, workers: Workers) -> Floats:
    """Settle the cases at each node where a tree costs less than their searches."""
    network = cases.network
    tail, head = network.tail[cases.edge], network.head[cases.edge]
    leaving = np.diff(network.outgoing.indptr)[tail]
    entering = np.diff(network.incoming.indptr)[head]
    end = np.where(leaving >= entering, tail, head)
    work = np.bincount(end, np.maximum(np.maximum(leaving, entering), NEARBY))
    length = np.full(len(end), GAVE_UP)
    if hubs := flatnonzero(work > _TREE * network.arcs).tolist():
        by_end = Rows.places_of(end, network.nodes)
        found = workers.map(_repair_from_hub, (cases, by_end), hubs, "hubs")
        for hub, lengths in zip(hubs, found, strict=True):
            length[by_end.row(hub)] = lengths
    return length


def _repair_from_hub(
    shared: tuple[_EdgeCases, Rows], hub: int, on_progress: ProgressCallback
) -> Floats:
    """Read the detours of edges at one node from its tree, repaired for each row."""
    cases = shared[0].only(shared[1].row(hub))
    network, length = cases.network, np.empty(len(cases.edge))
    leaves = (network.tail[cases.edge] == hub) | (not network.directed)
    for i, side in enumerate([network, network.reversed()]):
        if len(chosen := flatnonzero(leaves != i)):
            own = cases.only(chosen)._replace(network=side)
            ends = _to_ends(own, hub, False, part_of(on_progress, i / 2, (i + 1) / 2))
            length[chosen] = ends.max(axis=0)  # the hub's own is 0
    return length


def _to_ends(
    cases: _EdgeCases, root: int, is_weightless: bool, on_progress: ProgressCallback
) -> Floats:
    """Return the distances from the root to the tails, and those to the heads."""
    network, ends = cases.network, np.empty((2, len(cases.edge)))
    tree = grow_tree(network, root, Tightness(inf, 0.0))
    damage = Damage.allocate(network, cases.failing, tree)
    if is_weightless:
        damage = damage._replace(climbs=Climbs.free(network, tree, network.usable()))
    firsts = np.flatnonzero(np.diff(cases.row, prepend=NONE))
    call = _read_ends(tree, damage, cases, ends[0], ends[1])
    work_through(call, firsts, network.arcs, on_progress)
    return ends


@for_each
def _read_ends(
    tree: Tree, damage: Damage, cases: _EdgeCases, tail: Floats, head: Floats, case: int
) -> int:
    """Fill in the distances for the cases from this one on that have its row."""
    network, row = cases.network, cases.row[case]
    work = repair(tree, damage, row)
    while case < len(cases.row) and cases.row[case] == row:
        tail[case] = distance_now(tree, damage, network.tail[cases.edge[case]])
        head[case] = distance_now(tree, damage, network.head[cases.edge[case]])
        case += 1
    restore(damage, row)
    return work


def _stand_ins(cases: _EdgeCases) -> Ints:
    """Name, for each case, one that closes the same cycle, by its longest edge.

    It lies in the same chain, which both rows break once. They break the same others.
    """
    (network, failing, *_), own = cases, np.arange(len(cases.edge))
    if network.directed:
        return own  # an arc in a chain has no detour, which is seen at once
    edges = flatnonzero(network.usable())
    chain = np.arange(network.edges, dtype=np.int32)
    unusable = ~network.usable()
    terminals = np.concatenate([network.tail[unusable], network.head[unusable]])
    chain[edges] = edges[chain_leaders(network, edges, terminals)]
    rows, row = np.unique(cases.row, return_inverse=True)
    broken = failing.take(rows)
    keys = pair_keys(broken.owners(), chain[broken.indices])
    keys, counts = np.unique(keys, return_counts=True)
    is_sole = counts[keys.searchsorted(pair_keys(row, chain[cases.edge]))] == 1
    kind = first_alike(broken, chain)
    cycle = np.where(is_sole, pair_keys(kind[row], chain[cases.edge]), -1 - own)
    order = np.lexsort((-network.weight[cases.edge], cycle))
    return order[cycle[order].searchsorted(cycle)]
