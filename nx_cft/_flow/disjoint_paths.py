"""Edge-disjoint paths from the source to one target, under every fault.

Only a color that lies on every full flow found so far can lower the value.

To test one arc, its tail may serve as a second source, the *helper*: if the two can
send the full flow without the arc, no cut that holds it is too small. Such paths are
short, so the far colors of a deep graph never come up.
"""

from .._runtime.compile import kernel, step
from .._search.network import other_end, set_failed
from .._search.rows import NONE, Ints
from .._solver.pending_colors import narrow, note_edge, take_last
from .augmenting import (
    BOUGHT,
    CARRYING,
    COLORS_LEFT,
    FULL,
    KEPT,
    OPTIONAL,
    ROWS,
    SIDE,
    SPARE,
    UNTESTED,
    UNTIL,
    WORK,
    Flow,
    send,
    surcharge,
)

_CHOOSE, _TEST, _LIST = range(3)  # what a target is served for
_DEEP = 12  # hops from the source, beyond which a helper pays
_FEW_ARCS = 8  # into a node, up to which they are tested one by one


@kernel
def choose_arcs(flow: Flow, targets: Ints, quota: int) -> int:
    """Keep, of the arcs into each target, those that its flows take.

    By submodularity, an arc that a node does not need is needed by no other.
    The edges of a reachability preserver are kept already. Returns the targets
    done.
    """
    indptr, tails, edges = flow.network.incoming
    flow.counters[UNTIL] = flow.counters[WORK] + quota
    for done in range(len(targets)):
        target = targets[done]
        first, last = indptr[target], indptr[target + 1]
        few = last - first <= max(flow.cutoff, 2)
        singly = flow.depth[target] > _DEEP and last - first <= _FEW_ARCS
        status = KEPT if few else UNTESTED if singly else OPTIONAL
        for arc in range(first, first if flow.decided[target] else last):
            if flow.status[edges[arc]] != KEPT:
                flow.status[edges[arc]] = status
        flow.decided[target] = True
        while _next_to_test(flow, target) != NONE:
            helper = tails[_next_to_test(flow, target)] if singly else NONE
            flow.counters[ROWS] = 0
            if not _serve(flow, target, helper, _CHOOSE):
                return done
            for arc in range(first, last):
                if flow.status[edges[arc]] == OPTIONAL:
                    flow.status[edges[arc]] = SPARE
    return len(targets)


@step
def _next_to_test(flow: Flow, target: int) -> int:
    """Return an optional arc into `target`; else make the worst untested one so."""
    indptr, tails, edges = flow.network.incoming
    worst, dearest = NONE, -1.0
    for arc in range(indptr[target], indptr[target + 1]):
        if flow.status[edges[arc]] == OPTIONAL:
            return arc
        if flow.status[edges[arc]] == UNTESTED:
            price = flow.depth[tails[arc]] + surcharge(flow, tails[arc], edges[arc])
            if price > dearest:
                worst, dearest = arc, price
    if worst != NONE:
        flow.status[edges[worst]] = OPTIONAL
    return worst


@kernel
def drop_spare_edges(flow: Flow, edges: Ints, quota: int) -> int:
    """Drop each edge that the flows to its ends can do without. Count those done."""
    network = flow.network
    flow.counters[UNTIL] = flow.counters[WORK] + quota
    for done in range(len(edges)):
        edge = edges[done]
        flow.status[edge] = OPTIONAL
        while flow.counters[SIDE] < 2 - network.directed and flow.status[edge] != KEPT:
            end = network.tail[edge] if flow.counters[SIDE] else network.head[edge]
            helper = other_end(network, edge, end) if flow.depth[end] > _DEEP else NONE
            flow.counters[ROWS] = 0
            if end != flow.source and not _serve(flow, end, helper, _TEST):
                return done
            flow.counters[SIDE] += 1
        flow.counters[SIDE] = 0
        if flow.status[edge] == OPTIONAL:
            flow.status[edge] = SPARE
    return len(edges)


@kernel
def list_values(flow: Flow, targets: Ints, quota: int) -> tuple[int, int]:
    """Fill `out`. Return the targets done and the rows written."""
    flow.counters[UNTIL] = flow.counters[WORK] + quota
    done = flow.counters[ROWS] = 0
    while (
        done < len(targets)
        and 2 * flow.counters[ROWS] <= len(flow.out.target)
        and _serve(flow, targets[done], NONE, _LIST)
    ):
        done += 1
    return done, flow.counters[ROWS]


@step
def _serve(flow: Flow, target: int, helper: int, purpose: int) -> bool:
    """Find the flow to `target` under every fault, and write its rows.

    An optional arc into it is bought only if the flow would be lower without.
    Returns False if the quota ran out; the next call then goes on from there.
    """
    counters = flow.counters
    counters[BOUGHT] = 0
    while counters[WORK] < counters[UNTIL]:
        color, full, pending = NONE, flow.cutoff, counters[COLORS_LEFT]
        if pending:
            color, pending = take_last(flow.pending, pending)
            full = counters[FULL]
        set_failed(flow.faults.edges, color, flow.blocked, True)
        value = 0 if helper == NONE else send(flow, target, helper, full)
        if value < full:
            value = send(flow, target, NONE, full)
        set_failed(flow.faults.edges, color, flow.blocked, False)
        if color == NONE or value < full:
            row, out = counters[ROWS], flow.out
            out.target[row], out.color[row], out.value[row] = target, color, value
            counters[ROWS] += 1
        settled = counters[BOUGHT] and _is_settled(flow, target)
        if settled or (purpose == _CHOOSE and color == NONE and value <= 1):
            pending = narrow(flow.pending, pending)  # to none
        elif color == NONE or value == full:
            counters[FULL] = value
            pending = _still_pending(flow, color == NONE, pending)
        counters[COLORS_LEFT] = pending
        if pending == 0:
            return True
    return False


def _is_settled(flow: Flow, target: int) -> bool:
    indptr, _, edges = flow.network.incoming
    arc = indptr[target]
    while arc < indptr[target + 1] and flow.status[edges[arc]] != OPTIONAL:
        arc += 1
    return arc == indptr[target + 1]


def _still_pending(flow: Flow, is_first: bool, pending: int) -> int:
    """Narrow the pending colors to those on the flow; the target's come last."""
    colors = flow.faults.colors
    for i in range(flow.counters[CARRYING]):
        edge = flow.carrying[i]
        if flow.towards[edge] != NONE:
            pending = note_edge(flow.pending, pending, colors, edge, is_first)
    return narrow(flow.pending, pending)
