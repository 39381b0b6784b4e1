"""Find the bridges of corridors: the edges that all of a corridor's paths take."""

from typing import NamedTuple

import numpy as np

from .._runtime.compile import for_each
from .._search.packing import edge_of
from .._search.rows import NONE, Ints, Mask, ints
from .routing import (
    CorridorRouter,
    Corridors,
    cheapest_path,
    far_end,
    near_end,
    prepare,
)

_OFF_PATH = -2  # in `place`


class _Bridges(NamedTuple):
    corridors: Corridors
    router: CorridorRouter
    place: Ints  # by node: the arcs from there to the exit
    path: Ints
    stack: Ints
    is_bridge: Mask


def bridges(corridors: Corridors, router: CorridorRouter) -> Mask:
    """Flag them. Each corridor must have a path."""
    nodes, is_bridge = len(router.via), np.zeros(len(router.price), np.bool_)
    buffers = ints(nodes, NONE), ints(nodes), ints(nodes)
    flag = _flag_bridges(_Bridges(corridors, router, *buffers, is_bridge))
    router.work_through(flag, np.arange(corridors.darts.size))
    return is_bridge


@for_each
def _flag_bridges(own: _Bridges, corridor: int) -> int:
    """Walk along one path. An arc is a bridge unless a side path has got past it."""
    corridors, router, place, path, _, is_bridge = own
    indptr, darts = corridors.darts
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
        least = min(least, _rejoin(own, corridor, path[ahead]))
        is_bridge[edge_of(path[ahead])] |= least > ahead
    place[corridors.entry[corridor]] = NONE
    for slot in range(indptr[corridor], indptr[corridor + 1]):
        place[far_end(router, darts[slot])] = NONE
    prepare(corridors, router, corridor, False)
    return indptr[corridor + 1] - indptr[corridor]


def _rejoin(own: _Bridges, corridor: int, dart: int) -> int:
    """Return the least place reached by new side paths from the start of `dart`."""
    corridors, router, place, _, stack, _ = own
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
