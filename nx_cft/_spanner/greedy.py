"""Take the edges by weight, and keep those that some faults leave without a bypass."""

from functools import partial

import numpy as np

from .._checks.bypass import is_bypassed
from .._fault_sets.branching import FAILS, UNFINISHED
from .._fault_sets.route_branching import RouteBranching
from .._runtime.compile import kernel
from .._runtime.progress import ProgressCallback
from .._runtime.workers import work_through
from .._search.bidirectional import Front
from .._search.network import AdjacencyArray, Faults, Network
from .._search.rows import Ints, Mask, flatnonzero, ints


def greedy_spanner(
    network: Network, faults: Faults, margin: float, on_progress: ProgressCallback
) -> Mask:
    """Flag the edges of a spanner. Among equal weights, the safer ones go first."""
    edges = flatnonzero(network.usable())
    edges = edges[np.lexsort((faults.colors.lengths()[edges], network.weight[edges]))]
    finder, branching = RouteBranching.allocate(network, faults)
    forward = _emptied(finder.forward)
    backward = _emptied(finder.backward)
    if not network.directed:
        backward = backward._replace(arcs=forward.arcs, end=forward.end)
    finder = finder._replace(forward=forward, backward=backward)
    kept = np.zeros(network.edges, np.bool_)
    keep = partial(_keep_needed, RouteBranching(finder, branching), margin, kept)
    work_through(keep, edges, network.arcs, on_progress)
    return kept


def _emptied(front: Front) -> Front:
    """Return a front with no arcs yet, and room for all."""
    indptr, size = front.arcs.indptr, len(front.arcs.edge)
    arcs = AdjacencyArray(indptr, ints(size), ints(size))
    return front._replace(arcs=arcs, end=indptr[:-1].copy())


@kernel
def _keep_needed(
    route_branching: RouteBranching, margin: float, kept: Mask, edges: Ints, quota: int
) -> int:
    finder, network, done = route_branching.finder, route_branching.finder.network, 0
    while done < len(edges) and quota > 0:
        edge = edges[done]
        verdict, work = is_bypassed(route_branching, edge, margin, quota)
        if verdict == FAILS:
            kept[edge] = True
            _add_arc(finder.forward, network.tail[edge], network.head[edge], edge)
            _add_arc(finder.backward, network.head[edge], network.tail[edge], edge)
        done, quota = done + (verdict != UNFINISHED), quota - work
    return done


def _add_arc(front: Front, near: int, far: int, edge: int) -> None:
    front.arcs.node[front.end[near]], front.arcs.edge[front.end[near]] = far, edge
    front.end[near] += 1
