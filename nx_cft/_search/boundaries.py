"""Find the boundary of a run, its nodes with a neighbor outside it, without a scan.

This is a 4-ary segment tree of *blocks*, which are intervals of the preorder. It is
laid out like a heap: block ``i >> ARITY_BITS`` holds block ``i``, and one of `level` l
has ``1 << l`` nodes. Each block knows the range of its neighbors' preorder indices.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import step
from .rows import Floats, Ints, ints

ARITY_BITS = 2
#: The smallest blocks of `Clusters` hold ``1 << COARSE`` nodes.
COARSE = 2 * ARITY_BITS
WIDTH = 6  # clusters to a block


class Ranges(NamedTuple):
    """By block: the least and the greatest preorder index of a neighbor."""

    low: Ints
    high: Ints
    base: int  # a single node is block ``base + index``

    @classmethod
    def allocate(cls, size: int) -> "Ranges":
        """Start with no neighbors."""
        base = 1 << max(size.bit_length(), COARSE + ARITY_BITS)
        length = base + size + (1 << COARSE)
        return cls(ints(length, size), ints(length, 0), base)

    def clear(self, size: int) -> None:
        self.low.fill(size)
        self.high.fill(0)


class Clusters(NamedTuple):
    """More about the larger blocks, with which a long boundary can be skipped too.

    The other ends of a block's arcs, of one direction, lie in a few intervals, its
    *clusters*: on a long thin graph, one for each subtree beside the block. Its slots
    start at ``block * WIDTH``, and the first with an infinite `least` ends them.
    """

    low: Ints
    high: Ints
    least: Floats  # the least reduced cost of the cluster's arcs

    @classmethod
    def allocate(cls, ranges: Ranges) -> "Clusters":
        length = WIDTH * ((len(ranges.low) >> COARSE) + 1)
        return cls(ints(length), ints(length), np.full(length, inf))


def add_neighbor(ranges: Ranges, index: int, neighbor: int) -> None:
    """Note a neighbor of a node. `join_blocks` must follow."""
    leaf = ranges.base + index
    ranges.low[leaf] = min(ranges.low[leaf], neighbor)
    ranges.high[leaf] = max(ranges.high[leaf], neighbor)


def join_blocks(ranges: Ranges) -> None:
    low, high, _ = ranges
    for block in range(len(low) - 1, 1, -1):
        low[block >> ARITY_BITS] = min(low[block >> ARITY_BITS], low[block])
        high[block >> ARITY_BITS] = max(high[block >> ARITY_BITS], high[block])


def narrow_range(ranges: Ranges, index: int, least: int, greatest: int) -> None:
    """Say that the neighbors of a node that still count lie in a smaller range."""
    low, high, base = ranges
    block = base + index
    while block > 1 and (low[block] != least or high[block] != greatest):
        low[block], high[block] = least, greatest
        block >>= ARITY_BITS
        for part in range(block << ARITY_BITS, (block + 1) << ARITY_BITS):
            least, greatest = min(least, low[part]), max(greatest, high[part])


@step
def add_to_cluster(
    clusters: Clusters, block: int, level: int, first: int, last: int, reduced: float
) -> None:
    """Widen the nearest cluster of a block, or start one if none is near."""
    low, high, least = clusters
    slot = best = block * WIDTH
    stop, nearest = slot + WIDTH, 1 << 62
    while slot < stop and least[slot] < inf and nearest > 0:
        gap = max(low[slot] - last, first - high[slot])
        if gap < nearest:
            best, nearest = slot, gap
        slot += 1
    if nearest > 2 << level and slot < stop:
        best, low[slot], high[slot] = slot, first, last
    low[best], high[best] = min(low[best], first), max(high[best], last)
    least[best] = min(least[best], reduced)


@step
def join_clusters(ranges: Ranges, clusters: Clusters) -> None:
    """Fill the larger blocks from the smallest."""
    low, high, least = clusters
    level = COARSE
    while ranges.base >> (level + ARITY_BITS):
        first, last = ranges.base >> level, (len(ranges.low) - 1) >> level
        level += ARITY_BITS
        for slot in range(first * WIDTH, (last + 1) * WIDTH):
            if least[slot] < inf:
                block, reduced = slot // WIDTH >> ARITY_BITS, least[slot]
                add_to_cluster(clusters, block, level, low[slot], high[slot], reduced)


@step
def lower_reduced_cost(
    ranges: Ranges, clusters: Clusters, index: int, neighbor: int, reduced: float
) -> None:
    """Say that the reduced cost of an arc between two nodes has fallen."""
    level = COARSE
    while ranges.base >> level:
        block = (ranges.base + index) >> level
        add_to_cluster(clusters, block, level, neighbor, neighbor, reduced)
        level += ARITY_BITS


def next_on_boundary(
    ranges: Ranges, index: int, stop: int, inside: tuple[int, int]
) -> int:
    """Find the first of ``[index, stop)`` with a neighbor that is not `inside`.

    Returns at least `stop` if there is none.
    """
    (first, end), level = inside, 0
    while index < stop and level >= 0:
        block = (ranges.base + index) >> level
        is_useful = ranges.low[block] < first or ranges.high[block] >= end
        index, level = next_block(index, level, is_useful)
    return index


def next_block(index: int, level: int, useful: bool) -> tuple[int, int]:
    """Go down into a useful block, or past a useless one and then up if possible."""
    if useful:
        return index, level - ARITY_BITS
    onward = end_of_block(index, level)
    is_last = onward == end_of_block(index, level + ARITY_BITS)
    return onward, level + ARITY_BITS * is_last


def end_of_block(index: int, level: int) -> int:
    return (index | ((1 << level) - 1)) + 1
