"""An outage: a stack of colors, whose edges make one row that a repair can fail."""

from typing import NamedTuple

import numpy as np

from ..core.network import Faults
from ..core.rows import Ints, Mask, Rows, ints
from ..runtime.compile import inline

WHOLE = 0  # the one "color" of `Outage.failing`


class Outage(NamedTuple):
    faults: Faults
    failing: Rows  # its first slot is left free, for an edge that is on trial
    edge_is_down: Mask
    node_is_down: Ints  # under how many of the colors
    colors: Ints
    before: Ints  # by color on the stack: the length of the row without it
    size: Ints  # one number

    @classmethod
    def allocate(cls, faults: Faults, nodes: int, most: int) -> "Outage":
        """Return an empty one, with room for `most` colors."""
        edges = faults.colors.size
        failing = Rows(np.ones(2, np.int64), ints(edges + 1))
        flags = np.zeros(edges, np.bool_), ints(nodes, 0)
        return cls(faults, failing, *flags, ints(most), ints(most), ints(1, 0))


@inline
def depth(outage: Outage) -> int:
    """Return how many colors are down."""
    return outage.size[0]


@inline
def take_down(outage: Outage, color: int) -> None:
    (start, edges), row = outage.faults.edges, outage.failing
    used = row.start[WHOLE + 1]
    outage.colors[depth(outage)], outage.before[depth(outage)] = color, used
    outage.size[0] += 1
    for slot in range(start[color], start[color + 1]):
        if not outage.edge_is_down[edges[slot]]:
            outage.edge_is_down[edges[slot]], row.items[used] = True, edges[slot]
            used += 1
    row.start[WHOLE + 1] = used
    _count_nodes(outage, color, 1)


@inline
def bring_back(outage: Outage) -> None:
    """Undo the last `take_down`."""
    outage.size[0] -= 1
    row, used = outage.failing, outage.before[depth(outage)]
    for slot in range(used, row.start[WHOLE + 1]):
        outage.edge_is_down[row.items[slot]] = False
    row.start[WHOLE + 1] = used
    _count_nodes(outage, outage.colors[depth(outage)], -1)


@inline
def _count_nodes(outage: Outage, color: int, change: int) -> None:
    start, nodes = outage.faults.nodes
    for slot in range(start[color], start[color + 1]):
        outage.node_is_down[nodes[slot]] += change
