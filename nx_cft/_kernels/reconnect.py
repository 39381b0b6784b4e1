"""Reconnect what each fault cuts off, with few new edges."""

from .bitset import after
from .compile import kernel
from .repair import Damage, cuts_watched, repair, restore
from .rows import Floats, Ints, Mask, Rows
from .tree import Tree


@kernel
def buy_anchors(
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
