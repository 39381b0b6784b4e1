"""A fault set: a stack of colors, whose edges make one row that a repair can fail."""

from typing import NamedTuple

import numpy as np

from .._search.network import Faults
from .._search.rows import Ints, Mask, Rows, ints

WHOLE = 0  # the one row of `FaultSet.failing`, which a repair takes for a color


class FaultSet(NamedTuple):
    faults: Faults
    failing: Rows  # its first slot is left free, for an edge of `stretch.trials`
    edge_is_down: Mask
    node_is_down: Ints  # under how many of the colors
    colors: Ints
    before: Ints  # by color on the stack: the length of the row without it
    size: Ints  # one number

    @classmethod
    def allocate(cls, faults: Faults, nodes: int, most: int) -> "FaultSet":
        """Return an empty one, with room for `most` colors."""
        edges = faults.colors.size
        failing = Rows(np.ones(2, np.int64), ints(edges + 1))
        flags = np.zeros(edges, np.bool_), ints(nodes, 0)
        return cls(faults, failing, *flags, ints(most), ints(most), ints(1, 0))


def depth(fault_set: FaultSet) -> int:
    """Return how many colors are down."""
    return fault_set.size[0]


def push_color(fault_set: FaultSet, color: int) -> None:
    (indptr, edges), row = fault_set.faults.edges, fault_set.failing
    used = row.indptr[WHOLE + 1]
    fault_set.colors[depth(fault_set)], fault_set.before[depth(fault_set)] = color, used
    fault_set.size[0] += 1
    for slot in range(indptr[color], indptr[color + 1]):
        if not fault_set.edge_is_down[edges[slot]]:
            fault_set.edge_is_down[edges[slot]], row.indices[used] = True, edges[slot]
            used += 1
    row.indptr[WHOLE + 1] = used
    _count_nodes(fault_set, color, 1)


def pop_color(fault_set: FaultSet) -> None:
    """Undo the last `push_color`."""
    fault_set.size[0] -= 1
    row, used = fault_set.failing, fault_set.before[depth(fault_set)]
    for slot in range(used, row.indptr[WHOLE + 1]):
        fault_set.edge_is_down[row.indices[slot]] = False
    row.indptr[WHOLE + 1] = used
    _count_nodes(fault_set, fault_set.colors[depth(fault_set)], -1)


def _count_nodes(fault_set: FaultSet, color: int, change: int) -> None:
    indptr, nodes = fault_set.faults.nodes
    for slot in range(indptr[color], indptr[color + 1]):
        fault_set.node_is_down[nodes[slot]] += change
