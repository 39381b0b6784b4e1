"""Name the source that is nearest to a target under a fault set."""

import numpy as np

from .._fault_sets.numbering import Numbering
from .._runtime.compile import for_each
from .._runtime.workers import work_through
from .._search.network import Network, Problem, other_end
from .._search.relaxation import Damage
from .._search.repair import parent_edge_now, repair, restore
from .._search.rows import NONE, Ints, Rows, ints
from .._search.tree import Tree

_AT_ONCE = 1024  # fault sets


def nearest_sources(problem: Problem, tree: Tree, targets: Ints, sets: Ints) -> Ints:
    """The `tree` is the added root's. Each target is reached under its fault set."""
    network, faults, *_ = problem
    numbering = Numbering.build(faults.edges.size, faults.most)
    (numbers, asked), answers = Rows.by_value(sets), targets.astype(np.int32)
    for first in range(0, len(numbers), _AT_ONCE):
        rows = np.arange(first, min(first + _AT_ONCE, len(numbers)))
        failing = faults.edges.unions(numbering.sets(numbers[rows]), network.edges)
        damage = Damage.allocate(network, failing, tree)
        known = ints(tree.size, NONE), ints(tree.size)
        call = _to_sources(network, tree, damage, asked.take(rows), answers, *known)
        work_through(call, rows - first, network.arcs)
    return answers


@for_each
def _to_sources(
    network: Network,
    tree: Tree,
    damage: Damage,
    asked: Rows,
    answers: Ints,
    known_under: Ints,
    source_of: Ints,
    row: int,
) -> int:
    """Replace each target in `answers` with its source."""
    work = repair(tree, damage, row)
    for slot in range(asked.indptr[row], asked.indptr[row + 1]):
        target = source = answers[asked.indices[slot]]
        for is_noting in range(2):  # first find the source, then note it on the way
            node = target
            while node != tree.node[0] and known_under[tree.preorder[node]] != row:
                index = tree.preorder[node]
                if is_noting:
                    known_under[index], source_of[index] = row, source
                else:
                    source, work = node, work + 2
                edge = parent_edge_now(tree, damage.runs, index)
                node = other_end(network, edge, node)
            if node != tree.node[0]:
                source = source_of[tree.preorder[node]]
        answers[asked.indices[slot]] = source
    restore(damage, row)
    return work
