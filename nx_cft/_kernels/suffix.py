"""Rule R2 of the paper's Appendix B, for one landmark."""

from .bitset import after
from .compile import kernel
from .repair import Damage, repair, restore
from .rows import NONE, Ints, Mask
from .tree import Tree


@kernel
def keep_suffix_edges(
    tree: Tree, damage: Damage, suffix: float, kept: Mask, colors: Ints, budget: int
) -> int:
    """Keep the new last edge of each path with the color on its last `suffix` edges.

    A node that is not anchored anew keeps its last edge, which R1 has seen to.
    Returns the colors done.
    """
    runs, failing = damage.runs, damage.failing
    done = 0
    while done < len(colors) and budget > 0:
        color = colors[done]
        budget -= repair(tree, damage, color)
        for slot in range(failing.start[color], failing.start[color + 1]):
            root = here = tree.child[failing.items[slot]]
            while root != NONE and here < tree.subtree_end[root]:
                if tree.distance[here] - tree.distance[root] >= suffix:
                    here = tree.subtree_end[here]
                    continue
                if runs.anchor[here] >= 0:
                    kept[runs.anchor[here]] = True
                here = after(runs.starts, here)
        restore(damage, color)
        done += 1
    return done
