"""Take the edges by weight, and keep those that some outage leaves without a bypass."""

from functools import partial

import numpy as np

from ..core.network import Adjacency, Faults, Network
from ..core.routes import Front
from ..core.rows import Ints, Mask, indices, ints
from ..outages.agenda import FAILS, UNFINISHED
from ..outages.probing import Probe
from ..runtime.compile import inline, kernel
from ..runtime.progress import Beat
from ..runtime.workers import work_through
from ..whatif.bypass import is_bypassed


def greedy_spanner(network: Network, faults: Faults, margin: float, beat: Beat) -> Mask:
    """Flag the edges of a spanner. Among equal weights, the safer ones go first."""
    edges = indices(network.usable())
    edges = edges[np.lexsort((faults.colors.lengths()[edges], network.weight[edges]))]
    finder, agenda = Probe.allocate(network, faults)
    forward = _emptied(finder.forward)
    backward = _emptied(finder.backward)
    if not network.directed:
        backward = backward._replace(arcs=forward.arcs, end=forward.end)
    probe = Probe(finder._replace(forward=forward, backward=backward), agenda)
    kept = np.zeros(network.edges, np.bool_)
    work_through(partial(_keep_needed, probe, margin, kept), edges, network.arcs, beat)
    return kept


def _emptied(front: Front) -> Front:
    """Return a front with no arcs yet, and room for all."""
    start, size = front.arcs.start, len(front.arcs.edge)
    arcs = Adjacency(start, ints(size), ints(size))
    return front._replace(arcs=arcs, end=start[:-1].copy())


@kernel
def _keep_needed(
    probe: Probe, margin: float, kept: Mask, edges: Ints, quota: int
) -> int:
    finder, network, done = probe.finder, probe.finder.network, 0
    while done < len(edges) and quota > 0:
        edge = edges[done]
        verdict, work = is_bypassed(probe, edge, margin, quota)
        if verdict == FAILS:
            kept[edge] = True
            _add_arc(finder.forward, network.tail[edge], network.head[edge], edge)
            _add_arc(finder.backward, network.head[edge], network.tail[edge], edge)
        done, quota = done + (verdict != UNFINISHED), quota - work
    return done


@inline
def _add_arc(front: Front, near: int, far: int, edge: int) -> None:
    front.arcs.node[front.end[near]], front.arcs.edge[front.end[near]] = far, edge
    front.end[near] += 1
