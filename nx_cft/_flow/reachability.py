"""Keep reachability: take a tree, and reconnect what each fault cuts off."""

import math
from typing import NamedTuple

import numpy as np

from .._runtime.compile import for_each
from .._runtime.progress import ProgressCallback, part_of
from .._runtime.workers import work_through
from .._search.bitset import after
from .._search.climbs import Climbs
from .._search.network import Faults, Network
from .._search.relaxation import Damage
from .._search.repair import affects_watched, repair, restore
from .._search.rows import NONE, Floats, Ints, Mask, Rows
from .._search.search import shortest_paths
from .._search.tree import (
    Tightness,
    Tree,
    count_watched,
    note_boundaries,
    note_zero_cost,
    sample_first,
    tree_colors,
    tree_of,
)
from .needed_arcs import prove_needed

_MOST_ROUNDS = 3
_WORTH_A_ROUND = 0.01  # the share of the edges that the last one dropped


class _Prices(NamedTuple):
    by_arc: Floats  # the tree's weights: the incoming arcs, then any outgoing ones
    places: Rows  # by edge: its arcs in there
    kept: Mask


def reconnect_in_rounds(
    network: Network, faults: Faults, source: int, on_progress: ProgressCallback
) -> tuple[Mask, Mask]:
    """Flag edges that keep reachability, and those of them that are proven needed.

    Each round after the first works within the last result. Its tree prefers the
    edges that are needed, or likely to be. The rest must be bought anew; many are not.
    """
    risk = np.minimum(faults.colors.lengths(), 3)
    needed = np.zeros(network.edges, np.bool_)
    length, rng = risk + 0.125, np.random.RandomState(0)  # whose stream never changes
    for i in range(_MOST_ROUNDS):
        stage = part_of(on_progress, i / _MOST_ROUNDS, (i + 1) / _MOST_ROUNDS)
        before = network.arcs
        network = _reconnect(network.reweighted(length), faults, source, needed, stage)
        if i and network.arcs >= (1 - _WORTH_A_ROUND) * before:
            break
        length = (risk + 0.125) * (0.2 + rng.random_sample(network.edges))
        length[~needed if network.directed else choices_at(network) > 2] *= 1000
    return network.usable(), needed


def choices_at(network: Network) -> Ints:
    """Count, for each edge, the arcs into its head, or into its poorer end."""
    degree = np.diff(network.incoming.indptr)
    at_head = degree[network.head]
    return at_head if network.directed else np.minimum(at_head, degree[network.tail])


def _reconnect(
    network: Network,
    faults: Faults,
    source: int,
    needed: Mask,
    on_progress: ProgressCallback,
) -> Network:
    """Keep the shortest-path tree, the `needed` edges, and what each repair buys.

    In a digraph, flag more arcs as `needed`.
    """
    search, size = shortest_paths(network, source)
    tree = tree_of(network, search, size, Tightness(math.inf, 0.0), network.unblocked())
    kept, risk = needed | (tree.child != NONE), np.minimum(faults.colors.lengths(), 3)
    # A leaf needs another edge anyway, so its edges are cheaper.
    is_leaf = np.zeros(network.nodes)
    is_leaf[tree.node] = tree.subtree_end == np.arange(1, tree.size + 1)
    price = 4.0 + risk - is_leaf[network.tail] - is_leaf[network.head]

    price[kept] = 0.0
    arcs = tree.incoming.indptr[-1]
    sides = [tree.incoming, tree.outgoing] if network.directed else [tree.incoming]
    edges = np.concatenate([side.edge[:arcs] for side in sides])
    prices = _Prices(price[edges], Rows.places_of(edges, len(kept)), kept)
    tree = tree._replace(
        distance=np.zeros(tree.size),
        stride=1,
        incoming=tree.incoming._replace(weight=prices.by_arc[:arcs]),
        outgoing=tree.outgoing._replace(weight=prices.by_arc[len(edges) - arcs :]),
    )
    note_boundaries(tree)
    damage = Damage.allocate(network, faults.edges, tree)
    damage = damage._replace(climbs=Climbs.free(network, tree, kept))
    sample, rest = sample_first(tree_colors(tree, faults))
    colors = np.concatenate([sample, rest[::-1]])  # what leaves buy helps above

    def buy(colors: Ints, quota: int) -> int:
        watched = count_watched(tree, kept)
        return _buy_replacements(network, tree, damage, prices, watched)(colors, quota)

    work_through(buy, colors, network.arcs, on_progress)
    network = network.restricted(kept)
    if network.directed:
        prove_needed(network, faults, tree, damage, needed)
    return network


@for_each
def _buy_replacements(
    network: Network,
    tree: Tree,
    damage: Damage,
    prices: _Prices,
    watched_before: Ints,
    color: int,
) -> int:
    """Repair a color, and keep its replacement edges.

    The tree's distances are 0 and its weights are prices. A kept edge is free, so a
    repair buys as little as it can.
    """
    if not affects_watched(tree, damage, color, watched_before):
        return 0
    runs, work = damage.runs, repair(tree, damage, color)
    first = after(runs.starts, 0)
    while first < len(tree.node):
        edge = runs.replacement[first]
        if edge >= 0 and not prices.kept[edge]:
            _keep(network, tree, damage.climbs, prices, edge)
        first = after(runs.starts, first)
    restore(damage, color)
    return work


def _keep(
    network: Network, tree: Tree, climbs: Climbs, prices: _Prices, edge: int
) -> None:
    tail, head = tree.preorder[network.tail[edge]], tree.preorder[network.head[edge]]
    prices.kept[edge] = True
    for slot in range(prices.places.indptr[edge], prices.places.indptr[edge + 1]):
        prices.by_arc[prices.places.indices[slot]] = 0.0
    if network.directed and climbs.below[edge] != NONE:
        climbs.top[tail] = head
    else:
        note_zero_cost(tree, tail, head)
    if not network.directed:
        note_zero_cost(tree, head, tail)
