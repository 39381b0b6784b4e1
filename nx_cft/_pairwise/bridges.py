"""Find the bridges of corridors: the edges that all of a corridor's paths take."""

import numpy as np

from .._runtime.compile import inline, kernel
from .._search.packing import edge_of
from .._search.rows import NONE, Ints, Mask, ints
from .corridors import blocks
from .routing import (
    CorridorRouter,
    Corridors,
    cheapest_path,
    far_end,
    near_end,
    prepare,
)

_OFF_PATH = -2  # in `place`


def bridges(corridors: Corridors, router: CorridorRouter) -> Mask:
    """Flag them. Each corridor must have a path."""
    nodes, darts = len(router.via), corridors.darts
    is_bridge = np.zeros(len(router.price), np.bool_)
    buffers = ints(nodes, NONE), ints(nodes), ints(nodes)
    for block in blocks(np.arange(darts.size, dtype=np.int32), darts.lengths()):
        _flag_bridges(corridors, router, block, *buffers, is_bridge)
    return is_bridge


@kernel
def _flag_bridges(
    corridors: Corridors,
    router: CorridorRouter,
    chosen: Ints,
    place: Ints,
    path: Ints,
    stack: Ints,
    is_bridge: Mask,
) -> None:
    """Walk along one path. An arc is a bridge unless a side path has got past it.

    A node's `place` counts the arcs from there to the exit.
    """
    indptr, darts = corridors.darts
    for i in range(len(chosen)):
        corridor = chosen[i]
        prepare(corridors, router, corridor, True)
        cheapest_path(corridors, router, corridor, NONE, True)
        node, size = corridors.exit[corridor], 0
        place[node] = 0
        while node != corridors.entry[corridor]:
            path[size], node = router.via[node], near_end(router, router.via[node])
            size += 1
            place[node] = size
        least = size
        for ahead in range(size - 1, -1, -1):
            rejoins = _rejoin(corridors, router, corridor, path[ahead], place, stack)
            least = min(least, rejoins)
            is_bridge[edge_of(path[ahead])] |= least > ahead
        place[corridors.entry[corridor]] = NONE
        for slot in range(indptr[corridor], indptr[corridor + 1]):
            place[far_end(router, darts[slot])] = NONE
        prepare(corridors, router, corridor, False)


@inline
def _rejoin(
    corridors: Corridors,
    router: CorridorRouter,
    corridor: int,
    dart: int,
    place: Ints,
    stack: Ints,
) -> int:
    """Return the least place reached by new side paths from the start of `dart`."""
    indptr, darts = corridors.darts
    stack[0], waiting, least = near_end(router, dart), 1, len(place)
    while waiting:
        waiting -= 1
        link = router.first_out[stack[waiting]]
        while link != NONE:
            side, link = darts[indptr[corridor] + link], router.next_out[link]
            far = far_end(router, side)
            if place[far] == NONE:
                place[far], stack[waiting] = _OFF_PATH, far
                waiting += 1
            elif place[far] != _OFF_PATH and side != dart:
                least = min(least, place[far])
    return least
