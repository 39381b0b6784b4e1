"""Find the positions of a run that have a neighbor outside it, without a scan.

Positions are grouped in blocks of 4, those in blocks of 16, and so on, laid out
like a heap: block ``i >> FAN`` holds block ``i``. Each knows where its neighbors are.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ..runtime.compile import inline
from .packing import flagged
from .rows import Floats, Ints, ints

FAN = 2
#: The smallest blocks of `Sides` hold ``1 << COARSE`` positions.
COARSE = 2 * FAN


class Ranges(NamedTuple):
    """The least and greatest neighbor of each position, and of each block."""

    low: Ints
    high: Ints
    base: int  # the index of position 0

    @classmethod
    def allocate(cls, size: int) -> "Ranges":
        """Start with no neighbors."""
        base = 1 << max(size.bit_length(), COARSE + FAN)
        length = base + size + (1 << COARSE)
        return cls(ints(length, size), ints(length, 0), base)


class Sides(NamedTuple):
    """More about the larger blocks, with which a long border can be skipped too.

    It describes the arcs of one direction. Those to earlier positions and those to
    later ones are kept apart, at ``flagged(block, is_later)``.
    """

    low: Ints
    high: Ints
    least: Floats  # slack

    @classmethod
    def allocate(cls, ranges: Ranges) -> "Sides":
        length = 2 * (len(ranges.low) >> COARSE) + 2
        return cls(ints(length, ranges.base), ints(length, 0), np.full(length, inf))


@inline
def add_neighbor(ranges: Ranges, here: int, there: int) -> None:
    """Note a neighbor of a position. `join_blocks` must follow."""
    leaf = ranges.base + here
    ranges.low[leaf] = min(ranges.low[leaf], there)
    ranges.high[leaf] = max(ranges.high[leaf], there)


@inline
def join_blocks(ranges: Ranges) -> None:
    low, high, _ = ranges
    for block in range(len(low) - 1, 1, -1):
        low[block >> FAN] = min(low[block >> FAN], low[block])
        high[block >> FAN] = max(high[block >> FAN], high[block])


@inline
def narrow_range(ranges: Ranges, here: int, least: int, greatest: int) -> None:
    """Say that the neighbors of a position that still count lie in a smaller range."""
    low, high, base = ranges
    block = base + here
    while block > 1 and (low[block] != least or high[block] != greatest):
        low[block], high[block] = least, greatest
        block >>= FAN
        for part in range(block << FAN, (block + 1) << FAN):
            least, greatest = min(least, low[part]), max(greatest, high[part])


@inline
def add_to_side(
    ranges: Ranges, sides: Sides, here: int, there: int, slack: float
) -> None:
    """Note an arc between two positions, or that its slack has fallen."""
    block = (ranges.base + here) >> COARSE
    while block:
        side = flagged(block, there > here)
        if sides.low[side] <= there <= sides.high[side] and sides.least[side] <= slack:
            break
        sides.low[side] = min(sides.low[side], there)
        sides.high[side] = max(sides.high[side], there)
        sides.least[side] = min(sides.least[side], slack)
        block >>= FAN


@inline
def next_on_border(
    ranges: Ranges, position: int, stop: int, inside: tuple[int, int]
) -> int:
    """Find the first of ``[position, stop)`` with a neighbor that is not `inside`.

    Returns at least `stop` if there is none.
    """
    (first, end), level = inside, 0
    while position < stop:
        block = (ranges.base + position) >> level
        if ranges.low[block] < first or ranges.high[block] >= end:
            if level == 0:
                break
            level -= FAN
        else:
            position += 1 << level
            if (block + 1) & ((1 << FAN) - 1) == 0:
                level += FAN
    return position
