"""Choose the edges of a reachability or flow preserver."""

from functools import partial

import numpy as np

from .._runtime.progress import ProgressCallback, part_of
from .._runtime.workers import slices, work_through
from .._search.rows import Mask, flatnonzero
from .augmenting import KEPT, SPARE, Flow, FlowProblem
from .disjoint_paths import choose_arcs, drop_spare_edges
from .reachability import choices_at, reconnect_in_rounds

_PRUNING_WORK = 30_000_000  # in an undirected graph
_SMALL = 30_000  # arcs


def flow_preserver(problem: FlowProblem, on_progress: ProgressCallback) -> Mask:
    """Flag the edges of a preserver. In a digraph none of them can go."""
    (network, faults, source, cutoff), part = problem, part_of(on_progress, 0.0, 0.3)
    kept, needed = reconnect_in_rounds(network, faults, source, part)
    if cutoff > 1:
        flow = Flow.allocate(problem)
        kept, needed[:] = _with_flows(flow, kept, part_of(on_progress, 0.3, 0.7)), False
    flow = Flow.allocate(problem, kept)
    return kept & _pruned(flow, kept & ~needed, part_of(on_progress, 0.7, 1.0))


def _with_flows(flow: Flow, kept: Mask, on_progress: ProgressCallback) -> Mask:
    """Add to a reachability preserver. Deepest first, searches find a direct way."""
    flow.status[~kept], flow.decided[:] = SPARE, False
    network, targets = flow.network, flow.deepest_first()
    work_through(partial(choose_arcs, flow), targets, network.arcs, on_progress)
    return (flow.status == KEPT) & (flow.depth[network.tail] < np.inf)


def _pruned(flow: Flow, doubtful: Mask, on_progress: ProgressCallback) -> Mask:
    """Test the `doubtful` edges, those at busy nodes first. Flag all but the spare.

    An undirected graph has long cycles, on which each test is slow. There the
    work is capped, and for mere reachability the rounds leave little to gain.
    """
    network, cap = flow.network, 1 << 62
    if not network.directed:
        cap = _PRUNING_WORK + 100 * network.arcs
        if flow.cutoff == 1:
            cap = max(int(cap * min(1.0, _SMALL / (network.arcs + 1)) ** 2), 1)
    busy = choices_at(network)
    edges = flatnonzero(doubtful & (busy > 1))
    edges = edges[np.argsort(-busy[edges], kind="stable")]
    done, quotas = 0, slices(network.arcs)
    while done < len(edges) and flow.work < cap:
        quota = min(next(quotas), cap - flow.work)
        done += drop_spare_edges(flow, edges[done:], quota)
        on_progress(max(done / len(edges), min(flow.work / cap, 1)))
    return flow.status != SPARE
