"""Choose the edges of a reachability or flow preserver."""

from functools import partial

import numpy as np

from ..core.network import Faults, Network
from ..core.rows import Mask, indices
from ..core.tree import Tightness
from ..runtime.workers import Beat, part_of, silent, slices, work_through
from ..sourcewise.source_needs import needs_of_source
from .disjoint_paths import KEPT, SPARE, Flow, choose_arcs, drop_spare_edges
from .reachability import reconnected_tree


def flow_preserver(
    network: Network, faults: Faults, source: int, cutoff: int, beat: Beat
) -> Mask:
    """Flag the edges of a preserver. In a digraph none of them can go."""
    kept = reconnected_tree(network, faults, source, part_of(beat, 0.0, 0.3))
    if cutoff > 1:
        flow = Flow.allocate(network, faults, source, cutoff)
        kept = _with_flows(flow, kept, part_of(beat, 0.3, 0.7))
    network = network.restricted(kept)
    return _pruned(network, faults, source, cutoff, part_of(beat, 0.7, 1.0))


def _with_flows(flow: Flow, kept: Mask, beat: Beat) -> Mask:
    """Add to a reachability preserver. Deepest first, searches find a direct way."""
    flow.status[~kept], flow.decided[:] = SPARE, False
    network = flow.network
    work_through(partial(choose_arcs, flow), flow.deepest_first(), network.arcs, beat)
    return (flow.status == KEPT) & (flow.depth[network.tail] < np.inf)


def _pruned(
    network: Network, faults: Faults, source: int, cutoff: int, beat: Beat
) -> Mask:
    """Drop spare edges, those at busy nodes first.

    An undirected graph has long cycles, on which each test is slow. There the
    work is capped.
    """
    flow = Flow.allocate(network, faults, source, cutoff)
    kept, degree = network.usable(), np.diff(network.incoming.start)
    busy, cap = degree[network.head], 1 << 62
    if network.directed:
        # An arc is needed if some fault leaves it as the last way into a node.
        flat = network.reweighted(np.zeros(network.edges))
        shared = flat, faults, Tightness.necessary(0.0), ~kept
        busy[needs_of_source(shared, source, silent).forced] = 0
    else:
        busy = np.minimum(busy, degree[network.tail])
        cap = 30_000_000 + 100 * network.arcs
    edges = indices(kept & (busy > 1))
    edges = edges[np.argsort(-busy[edges], kind="stable")]
    done, budgets = 0, slices(network.arcs)
    while done < len(edges) and flow.work < cap:
        budget = min(next(budgets), cap - flow.work)
        done += drop_spare_edges(flow, edges[done:], budget)
        beat(max(done / len(edges), min(flow.work / cap, 1)))
    return kept & (flow.status != SPARE)
