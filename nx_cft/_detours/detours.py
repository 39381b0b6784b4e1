"""Find each edge's detour, while it is down with each of its colors in turn.

A *detour* is the distance between the edge's ends then. Nearly all searches stay near
their edge. The others are put off, since on a long thin graph each would cost the whole
graph. Of these, the edges at a hub share its tree, those of one chain (see `chains`)
share a search, and the repair tells which have no detour.
"""

from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import kernel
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
from .._search.rows import NONE, Floats, Ints, Mask, Rows, flatnonzero, holds, picked
from .._search.tree import Tightness, Tree, grow_tree

NEARBY = 1500  # work
_BATCH = 30_000_000  # the most work in a task
_TREE = 8  # the work of a tree, for each arc


class _EdgeCases(NamedTuple):
    """An edge, and a row of failing edges that holds it. Equal rows are adjacent."""

    edge: Ints
    row: Ints


def edge_detours(
    network: Network, faults: Faults, own_colors: Rows, workers: Workers
) -> Floats:
    """Return the worst detour of each edge. One with no color fails alone."""
    alone, colors = flatnonzero(own_colors.lengths() == 0), faults.edges.size
    failing = Rows.joined([faults.edges, Rows.of_one_item(alone)])
    by_row = Rows.joined([own_colors.transposed(colors), Rows.of_one_item(alone)])
    cases = _EdgeCases(by_row.indices, by_row.owners())
    search = partial(_search, network, failing, workers)

    length = search(cases, NEARBY)
    if len(far := flatnonzero(length == GAVE_UP)):
        length[far] = _from_hubs(network, failing, workers, picked(cases, far))
    if len(far := flatnonzero(length == GAVE_UP)):
        length[far] = search(
            picked(cases, far), NEARBY * network.arcs // 50 // len(far)
        )
    if len(far := flatnonzero(length == GAVE_UP)):
        length[far[_are_severed(network, failing, picked(cases, far))]] = inf
    if len(far := flatnonzero(length == GAVE_UP)):
        stand_in = far[_stand_ins(network, failing, picked(cases, far))]
        searched = np.unique(stand_in)
        length[searched] = search(picked(cases, searched), NO_LIMIT)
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


def _search(
    network: Network, failing: Rows, workers: Workers, cases: _EdgeCases, most: int
) -> Floats:
    size = _BATCH // (1 + min(most, 10 * network.arcs)) + 1
    batches = [
        picked(cases, slice(i, i + size)) for i in range(0, len(cases.edge), size)
    ]
    shared = network, failing, most
    lengths = workers.map(_search_batch, shared, batches, "batches")
    return np.concatenate([np.zeros(0), *lengths])


def _search_batch(
    shared: tuple[Network, Rows, int], cases: _EdgeCases, on_progress: ProgressCallback
) -> Floats:
    network, failing, most = shared
    length, finder = np.empty(len(cases.edge)), RouteFinder.allocate(network)
    call = partial(_find_detours, finder, failing, cases, most, length)
    work_through(call, np.arange(len(length)), network.arcs, on_progress)
    return length


@kernel
def _find_detours(
    finder: RouteFinder,
    failing: Rows,
    cases: _EdgeCases,
    most: int,
    length: Floats,
    todo: Ints,
    quota: int,
) -> int:
    network, row, done = finder.network, NONE, 0
    while done < len(todo) and quota > 0:
        case = todo[done]
        if cases.row[case] != row:
            set_failed(failing, row, finder.blocked, False)
            row = cases.row[case]
            set_failed(failing, row, finder.blocked, True)
        tail, head = network.tail[cases.edge[case]], network.head[cases.edge[case]]
        length[case], _, work = find_route(finder, tail, head, (0.0, inf), most)
        done, quota = done + 1, quota - work
    set_failed(failing, row, finder.blocked, False)
    return done


def _are_severed(network: Network, failing: Rows, cases: _EdgeCases) -> Mask:
    """Flag the cases in which some root reaches the tail, but not the head.

    Or, along the opposite arcs, the head but not the tail.
    """
    severed, every_edge = np.zeros(len(cases.edge), np.bool_), network.usable()
    weightless = network.reweighted(np.zeros(network.edges))
    root = int(network.tail[cases.edge[len(severed) // 2]])
    for side in [weightless, weightless.reversed()][: 1 + network.directed]:
        tree = grow_tree(side, root, Tightness(inf, 0.0))
        damage = Damage.allocate(side, failing, tree)
        damage = damage._replace(climbs=Climbs.free(side, tree, every_edge))
        tail, head = _distances_to_ends(side, tree, damage, cases, silent) < inf
        severed |= (tail != head) & (tail | (not network.directed))
    return severed


def _from_hubs(
    network: Network, failing: Rows, workers: Workers, cases: _EdgeCases
) -> Floats:
    """Settle the cases at each node where a tree costs less than their searches."""
    tail, head = network.tail[cases.edge], network.head[cases.edge]
    leaving = np.diff(network.outgoing.indptr)[tail]
    entering = np.diff(network.incoming.indptr)[head]
    end = np.where(leaving >= entering, tail, head)
    work = np.bincount(end, np.maximum(np.maximum(leaving, entering), NEARBY))
    length = np.full(len(end), GAVE_UP)
    if hubs := flatnonzero(work > _TREE * network.arcs).tolist():
        by_end = Rows.places_of(end, network.nodes)
        tasks = [(hub, picked(cases, by_end.row(hub))) for hub in hubs]
        found = workers.map(_repair_from_hub, (network, failing), tasks, "hubs")
        for hub, lengths in zip(hubs, found, strict=True):
            length[by_end.row(hub)] = lengths
    return length


def _repair_from_hub(
    shared: tuple[Network, Rows],
    task: tuple[int, _EdgeCases],
    on_progress: ProgressCallback,
) -> Floats:
    """Read the detours of edges at one node from its tree, repaired for each row."""
    (network, failing), (hub, cases) = shared, task
    length = np.empty(len(cases.edge))
    leaves = (network.tail[cases.edge] == hub) | (not network.directed)
    for side, chosen, part in (
        (network, flatnonzero(leaves), part_of(on_progress, 0, 0.5)),
        (network.reversed(), flatnonzero(~leaves), part_of(on_progress, 0.5, 1)),
    ):
        if len(chosen):
            tree = grow_tree(side, hub, Tightness(inf, 0.0))
            damage = Damage.allocate(side, failing, tree)
            ends = _distances_to_ends(side, tree, damage, picked(cases, chosen), part)
            length[chosen] = ends.max(axis=0)  # the hub's own is 0
    return length


def _distances_to_ends(
    network: Network,
    tree: Tree,
    damage: Damage,
    cases: _EdgeCases,
    on_progress: ProgressCallback,
) -> Floats:
    """Return the distances from the root to the tails, and those to the heads."""
    ends = np.empty((2, len(cases.edge)))
    call = partial(_read_ends, network, tree, damage, cases, ends[0], ends[1])
    work_through(call, np.arange(len(cases.edge)), network.arcs, on_progress)
    return ends


@kernel
def _read_ends(
    network: Network,
    tree: Tree,
    damage: Damage,
    cases: _EdgeCases,
    to_tail: Floats,
    to_head: Floats,
    todo: Ints,
    quota: int,
) -> int:
    done = 0
    while done < len(todo) and quota > 0:
        row = cases.row[todo[done]]
        quota -= repair(tree, damage, row)
        while done < len(todo) and cases.row[todo[done]] == row:
            case, edge = todo[done], cases.edge[todo[done]]
            to_tail[case] = distance_now(tree, damage, network.tail[edge])
            to_head[case] = distance_now(tree, damage, network.head[edge])
            done += 1
        restore(damage, row)
    return done


def _stand_ins(network: Network, failing: Rows, cases: _EdgeCases) -> Ints:
    """Name, for each case, one that closes the same cycle, by its longest edge.

    It lies in the same chain, which both rows break once. They break the same others.
    """
    own = np.arange(len(cases.edge))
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
