"""Keep reachability: take a tree, and reconnect what each fault cuts off."""

import math

import numpy as np

from ..core.bitset import after
from ..core.borders import Sides
from ..core.climbs import Climbs
from ..core.network import Faults, Network
from ..core.offers import Damage
from ..core.repair import cuts_watched, repair, restore
from ..core.rows import NONE, Ints, Mask
from ..core.tree import (
    Tightness,
    Tree,
    count_watched,
    grow_tree,
    note_borders,
    note_slack,
    sample_first,
    tree_colors,
)
from ..runtime.compile import inline, kernel
from ..runtime.workers import Beat, work_through


def reconnected_tree(network: Network, faults: Faults, source: int, beat: Beat) -> Mask:
    """Take a tree that shuns colored edges, and mend it after each fault."""
    risk = np.minimum(faults.colors.lengths(), 3)
    tree = grow_tree(network.reweighted(risk + 0.125), source, Tightness(math.inf, 0.0))
    kept = tree.child != NONE
    # A leaf needs another edge anyway, so its edges are cheaper.
    is_leaf = np.zeros(network.nodes)
    is_leaf[tree.node] = tree.subtree_end == np.arange(1, tree.size + 1)
    price = 4.0 + risk - is_leaf[network.tail] - is_leaf[network.head]

    price[kept] = 0.0
    arcs = tree.incoming.start[-1]
    incoming = outgoing = tree.incoming._replace(
        weight=price[tree.incoming.edge[:arcs]]
    )
    if network.directed:
        outgoing = tree.outgoing._replace(weight=price[tree.outgoing.edge[:arcs]])
    tree = tree._replace(
        distance=np.zeros(tree.size),
        stride=1,
        incoming=incoming,
        outgoing=outgoing,
        sides_in=Sides.allocate(tree.ranges),
        sides_out=Sides.allocate(tree.ranges),
    )
    note_borders(tree)
    damage = Damage.allocate(network, faults.edges, tree)
    damage = damage._replace(climbs=Climbs.free(network, tree))
    sample, rest = sample_first(tree_colors(tree, faults))
    colors = np.concatenate([sample, rest[::-1]])  # what leaves buy helps above

    def buy(colors: Ints, budget: int) -> int:
        watched_before = count_watched(tree, kept)
        return _buy_anchors(network, tree, damage, kept, watched_before, colors, budget)

    work_through(buy, colors, network.arcs, beat)
    return kept


@kernel
def _buy_anchors(
    network: Network,
    tree: Tree,
    damage: Damage,
    kept: Mask,
    watched_before: Ints,
    colors: Ints,
    budget: int,
) -> int:
    """Repair each color, and keep the anchors. Return the colors done.

    The tree's distances are 0 and its weights are prices. A kept edge is free, so a
    repair buys as little as it can.
    """
    runs = damage.runs
    done = 0
    while done < len(colors) and budget > 0:
        color = colors[done]
        done += 1
        if not cuts_watched(tree, damage, color, watched_before):
            continue
        budget -= repair(tree, damage, color)
        first = after(runs.starts, 0)
        while first < len(tree.node):
            edge = runs.anchor[first]
            if edge >= 0 and not kept[edge]:
                kept[edge] = True
                _make_free(network, tree, damage.climbs, edge)
            first = after(runs.starts, first)
        restore(damage, color)
    return done


@inline
def _make_free(network: Network, tree: Tree, climbs: Climbs, edge: int) -> None:
    tail, head = tree.position[network.tail[edge]], tree.position[network.head[edge]]
    for side in range(2):
        start, _, edges, weights = tree.incoming if side else tree.outgoing
        here = head if side else tail
        for arc in range(start[here], start[here + 1]):
            if edges[arc] == edge:
                weights[arc] = 0.0
    if network.directed and climbs.below[edge] != NONE:
        climbs.top[tail] = head
    else:
        note_slack(tree, tail, head, 0.0)
    if not network.directed:
        note_slack(tree, head, tail, 0.0)
