"""Keep reachability: take a tree, and reconnect what each fault cuts off."""

import math

import numpy as np

from ..core.bitset import after
from ..core.network import Faults, Network
from ..core.repair import Damage, cuts_watched, repair, restore
from ..core.rows import NONE, Floats, Ints, Mask, Rows
from ..core.tree import (
    Tightness,
    Tree,
    grow_tree,
    sample_first,
    tree_colors,
    watch_open_nodes,
)
from ..runtime.compile import kernel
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

    arcs = tree.incoming.start[-1]
    sides = [tree.incoming, tree.outgoing] if network.directed else [tree.incoming]
    edges = np.concatenate([side.edge[:arcs] for side in sides])
    price = np.where(kept, 0.0, price)[edges]
    tree = tree._replace(
        distance=np.zeros(tree.size),
        stride=1,
        incoming=tree.incoming._replace(weight=price[:arcs]),
        outgoing=tree.outgoing._replace(weight=price[len(price) - arcs :]),
    )
    places = Rows.grouped(edges, np.arange(len(edges)), network.edges)
    damage = Damage.allocate(network, faults.edges, tree)
    sample, rest = sample_first(tree_colors(tree, faults))
    colors = np.concatenate([sample, rest[::-1]])  # what leaves buy helps above

    def buy(colors: Ints, budget: int) -> int:
        watched = watch_open_nodes(tree, kept)
        return _buy_anchors(tree, damage, price, places, kept, watched, colors, budget)

    work_through(buy, colors, network.arcs, beat)
    return kept


@kernel
def _buy_anchors(
    tree: Tree,
    damage: Damage,
    price: Floats,
    places: Rows,
    kept: Mask,
    watched: Ints,
    colors: Ints,
    budget: int,
) -> int:
    """Repair each color, and keep the anchors. Return the colors done.

    The tree's distances are 0 and its weights lie in `price`, at the `places`
    of each edge. A kept edge is free, so a repair buys as little as it can.
    """
    runs = damage.runs
    done = 0
    while done < len(colors) and budget > 0:
        color = colors[done]
        done += 1
        if not cuts_watched(tree, damage, color, watched):
            continue
        budget -= repair(tree, damage, color)
        first = after(runs.starts, 0)
        while first < len(tree.node):
            edge = runs.anchor[first]
            if edge >= 0 and not kept[edge]:
                kept[edge] = True
                for slot in range(places.start[edge], places.start[edge + 1]):
                    price[places.items[slot]] = 0.0
            first = after(runs.starts, first)
        restore(damage, color)
    return done
