"""Name the source that is nearest to a target under a fault set."""

from functools import partial

import numpy as np

from .._fault_sets.numbering import Numbering
from .._runtime.compile import kernel
from .._runtime.progress import silent
from .._runtime.workers import work_through
from .._search.network import Faults, Network, other_end
from .._search.relaxation import Damage
from .._search.repair import parent_edge_now, repair, restore
from .._search.rows import NONE, Ints, Rows, ints
from .._search.tree import Tightness, Tree, grow_tree

_AT_ONCE = 1024  # fault sets


class NearestSources:
    """The network comes from `under_one_root`."""

    def __init__(self, network: Network, faults: Faults) -> None:
        self._network, self._faults = network, faults
        self._tree = grow_tree(
            network, network.nodes - 1, Tightness.sufficient(network)
        )
        self._numbering = Numbering.build(faults.edges.size, faults.most)
        self._damage = Damage.allocate(network, faults.edges, self._tree)

    def __call__(self, targets: Ints, fault_sets: Ints) -> Ints:
        """Each target must be reached under the set with the number beside it."""
        network, tree = self._network, self._tree
        numbers, row = np.unique(fault_sets, return_inverse=True)
        asked = Rows.grouped(row, np.arange(len(targets)), len(numbers))
        answers = targets.astype(np.int32)
        for first in range(0, len(numbers), _AT_ONCE):
            rows = np.arange(first, min(first + _AT_ONCE, len(numbers)))
            sets = self._numbering.sets(numbers[rows])
            failing = self._faults.edges.unions(sets, network.edges)
            fixed = (
                network,
                tree,
                self._damage._replace(failing=failing),
                asked.take(rows),
            )
            call = partial(
                _find_sources, *fixed, answers, ints(tree.size, NONE), ints(tree.size)
            )
            work_through(call, rows - first, network.arcs, silent)
        return answers


@kernel
def _find_sources(
    network: Network,
    tree: Tree,
    damage: Damage,
    asked: Rows,
    answers: Ints,
    known_under: Ints,
    source_of: Ints,
    rows: Ints,
    quota: int,
) -> int:
    """Replace each target in `answers` with its source. Return the rows done."""
    done = 0
    while done < len(rows) and quota > 0:
        row = rows[done]
        quota -= repair(tree, damage, row)
        for slot in range(asked.indptr[row], asked.indptr[row + 1]):
            target = source = answers[asked.indices[slot]]
            for is_noting in range(2):  # first find the source, then note it on the way
                node = target
                while node != tree.node[0] and known_under[tree.preorder[node]] != row:
                    index = tree.preorder[node]
                    if is_noting:
                        known_under[index], source_of[index] = row, source
                    else:
                        source, quota = node, quota - 2
                    node = other_end(
                        network, parent_edge_now(tree, damage.runs, index), node
                    )
                if node != tree.node[0]:
                    source = source_of[tree.preorder[node]]
            answers[asked.indices[slot]] = source
        restore(damage, row)
        done += 1
    return done
