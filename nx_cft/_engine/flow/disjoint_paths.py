"""Edge-disjoint paths from the source to one target, under every fault.

Each augmenting path is searched for from the target, heading for the source.
Only a color that lies on every full flow found so far can lower the value.
"""

from typing import NamedTuple

import numpy as np

from ..core.heap import Heap, pop, push
from ..core.network import Faults, Network, other_end, set_failed
from ..core.rows import NONE, Floats, Ints, Mask, indices, ints
from ..core.search import shortest_paths
from ..hitting.pending_colors import (
    PENDING,
    Pending,
    count_on_edge,
    narrow,
    note_edge,
    take_last,
)
from ..runtime.compile import inline, kernel, step

# The states of an edge, as an arc into a node whose arcs have been chosen.
SPARE, OPTIONAL, KEPT = range(3)
# What a target is served for.
_CHOOSE, _TEST, _LIST = range(3)
# The counters.
_SEARCHES, _CARRYING, _BOUGHT, _WORK, _UNTIL, _ROWS = range(6)
# And where an unfinished target stands: colors left, fault-free value, edge end.
_PENDING, _FULL, _SIDE = range(6, 9)

_DETOUR = 2.5  # in hops: how far a search turns aside to avoid a pending color


class Profile(NamedTuple):
    """A buffer of flow values. The second half is room for one more target.

    A target's first row is for no fault, and the others for each color that
    lowers that value.
    """

    target: Ints
    color: Ints
    value: Ints


class Flow(NamedTuple):
    network: Network
    faults: Faults
    out: Profile
    source: int
    cutoff: int
    depth: Floats  # by node; it steers the searches
    status: Ints  # by edge
    decided: Mask  # by node: whether `status` holds for the arcs into it
    blocked: Ints
    towards: Ints  # by edge: the node that its flow runs to, or NONE
    carrying: Ints  # the edges that have had flow
    listed: Mask  # by edge: whether it is among those
    met: Ints  # by node: the last search that met it; negative if from the source
    via: Ints  # by node: the edge on towards the target
    heap: Heap
    queue: Ints
    pending: Pending
    counters: Ints

    @classmethod
    def allocate(
        cls, network: Network, faults: Faults, source: int, cutoff: int
    ) -> "Flow":
        """Start with every edge kept and every node decided."""
        nodes, edges, colors = network.nodes, network.edges, faults.edges.size
        start = network.outgoing.start
        return cls(
            network,
            faults,
            Profile(*(ints(2 * colors + 4096) for _ in range(3))),
            source,
            min(cutoff, int(start[source + 1] - start[source])),
            shortest_paths(network, source)[0].distance,
            np.full(edges, KEPT, np.uint8),
            np.ones(nodes, np.bool_),
            network.unblocked(),
            ints(edges, NONE),
            ints(edges),
            np.zeros(edges, np.bool_),
            np.zeros(nodes, np.int64),
            ints(nodes),
            Heap.allocate(network.arcs + nodes),
            ints(nodes),
            Pending.allocate(colors),
            np.zeros(9, np.int64),
        )

    @property
    def work(self) -> int:
        return int(self.counters[_WORK])

    def deepest_first(self) -> Ints:
        """List the nodes that the source reaches, other than itself."""
        targets = indices((self.depth > 0) & (self.depth < np.inf))
        return targets[np.argsort(-self.depth[targets], kind="stable")]


@kernel
def choose_arcs(flow: Flow, targets: Ints, budget: int) -> int:
    """Keep, of the arcs into each target, those that its flows take.

    By submodularity, an arc that a node does not need is needed by no other.
    The edges of a reachability preserver are kept already. Returns the targets
    done.
    """
    start, _, edges = flow.network.incoming
    flow.counters[_UNTIL] = flow.counters[_WORK] + budget
    for done in range(len(targets)):
        target = targets[done]
        first, last = start[target], start[target + 1]
        few = last - first <= max(flow.cutoff, 2)
        for arc in range(first, last):
            if flow.status[edges[arc]] != KEPT:
                flow.status[edges[arc]] = KEPT if few else OPTIONAL
        flow.decided[target] = True
        flow.counters[_ROWS] = 0
        if not few and not _serve(flow, target, _CHOOSE):
            return done
        for arc in range(first, last):
            if flow.status[edges[arc]] == OPTIONAL:
                flow.status[edges[arc]] = SPARE
    return len(targets)


@kernel
def drop_spare_edges(flow: Flow, edges: Ints, budget: int) -> int:
    """Drop each edge that the flows to its ends can do without. Count those done."""
    network = flow.network
    flow.counters[_UNTIL] = flow.counters[_WORK] + budget
    for done in range(len(edges)):
        edge = edges[done]
        flow.status[edge] = OPTIONAL
        while flow.counters[_SIDE] < 2 - network.directed and flow.status[edge] != KEPT:
            end = network.tail[edge] if flow.counters[_SIDE] else network.head[edge]
            flow.counters[_ROWS] = 0
            if end != flow.source and not _serve(flow, end, _TEST):
                return done
            flow.counters[_SIDE] += 1
        flow.counters[_SIDE] = 0
        if flow.status[edge] == OPTIONAL:
            flow.status[edge] = SPARE
    return len(edges)


@kernel
def list_values(flow: Flow, targets: Ints, budget: int) -> tuple[int, int]:
    """Fill `out`. Return the targets done and the rows written."""
    flow.counters[_UNTIL] = flow.counters[_WORK] + budget
    done = flow.counters[_ROWS] = 0
    while (
        done < len(targets)
        and 2 * flow.counters[_ROWS] <= len(flow.out.target)
        and _serve(flow, targets[done], _LIST)
    ):
        done += 1
    return done, flow.counters[_ROWS]


@step
def _serve(flow: Flow, target: int, purpose: int) -> bool:
    """Find the flow to `target` under every fault, and write its rows.

    An optional arc into it is bought only if the flow would be lower without.
    Returns False if the budget ran out; the next call then goes on from there.
    """
    counters = flow.counters
    counters[_BOUGHT] = 0
    while counters[_WORK] < counters[_UNTIL]:
        color, full, pending = NONE, flow.cutoff, counters[_PENDING]
        if pending:
            color, pending = take_last(flow.pending, pending)
            full = counters[_FULL]
        set_failed(flow.faults.edges, color, flow.blocked, True)
        value = 0
        while value < full and _augment(flow, target):
            value += 1
        set_failed(flow.faults.edges, color, flow.blocked, False)
        if color == NONE or value < full:
            row, out = counters[_ROWS], flow.out
            out.target[row], out.color[row], out.value[row] = target, color, value
            counters[_ROWS] += 1
        if (purpose == _TEST and counters[_BOUGHT]) or (
            purpose == _CHOOSE and color == NONE and value <= 1  # mere reachability
        ):
            pending = narrow(flow.pending, pending)  # to none
        elif color == NONE or value == full:
            counters[_FULL] = value
            pending = _still_pending(flow, color == NONE, pending)
        for i in range(counters[_CARRYING]):
            flow.towards[flow.carrying[i]], flow.listed[flow.carrying[i]] = NONE, False
        counters[_CARRYING], counters[_PENDING] = 0, pending
        if pending == 0:
            return True
    return False


@inline
def _still_pending(flow: Flow, is_first: bool, pending: int) -> int:
    """Narrow the pending colors to those on the flow; the target's come last."""
    colors = flow.faults.colors
    for i in range(flow.counters[_CARRYING]):
        edge = flow.carrying[i]
        if flow.towards[edge] != NONE:
            pending = note_edge(flow.pending, pending, colors, edge, is_first)
    return narrow(flow.pending, pending)


@inline
def _augment(flow: Flow, target: int) -> bool:
    """Add one path to the flow, if there is one.

    A second search, from the source and with no more work than the first, tells
    quickly when a cut near the source leaves none. Any path will do, so this is no
    `dijkstra`: it heads straight for the source, and never improves a label.
    """
    flow.counters[_SEARCHES] += 1
    network, search, heap = flow.network, flow.counters[_SEARCHES], flow.heap
    start = network.outgoing.start
    flow.met[target], flow.met[flow.source] = search, -search
    flow.queue[0], scouted, found, lead = flow.source, 0, 1, 0
    size = push(heap, 0, 0.0, target)
    while size and scouted < found and flow.met[flow.source] != search:
        node = heap.items[0]
        size = pop(heap, size)
        if node < 0:  # an optional arc, since nothing else is left
            edge = -1 - node
            node = other_end(network, edge, target)
            if flow.met[node] != search:
                flow.met[node], flow.via[node] = search, edge
                size = push(heap, size, 0.0, node)
            continue
        size = _step_back(flow, target, node, size)
        work = 4 + network.incoming.start[node + 1] - network.incoming.start[node]
        flow.counters[_WORK] += work
        lead += work
        scout = flow.queue[scouted]
        if lead > 4 * (start[scout + 1] - start[scout] + 4):
            lead -= 4 * (start[scout + 1] - start[scout] + 4)
            found, met_other = _step_forward(flow, target, scout, found)
            scouted += not met_other
            lead -= (1 << 60) * met_other
    if flow.met[flow.source] != search:
        return False
    node = flow.source
    while node != target:
        edge = flow.via[node]
        onward = other_end(network, edge, node)
        flow.towards[edge] = NONE if flow.towards[edge] == node else onward
        if not flow.listed[edge]:
            flow.listed[edge], flow.carrying[flow.counters[_CARRYING]] = True, edge
            flow.counters[_CARRYING] += 1
        if flow.status[edge] == OPTIONAL and onward == target:
            flow.status[edge], flow.counters[_BOUGHT] = KEPT, 1
        node = onward
    return True


@inline
def _has_room(flow: Flow, edge: int, near: int, far: int, against: bool) -> bool:
    """Tell whether one more unit can go from `near` to `far`."""
    if flow.towards[edge] != NONE or against:
        return flow.towards[edge] == near
    is_open = flow.status[edge] == KEPT or not flow.decided[far]
    return is_open and not flow.blocked[edge]


@inline
def _step_back(flow: Flow, target: int, node: int, size: int) -> int:
    """Queue the nodes from which a unit can come to `node`."""
    search, nodes, colors = flow.counters[_SEARCHES], len(flow.met), flow.faults.colors
    for side in range(2 if flow.network.directed and flow.counters[_CARRYING] else 1):
        start, tails, edges = flow.network.outgoing if side else flow.network.incoming
        for arc in range(start[node], start[node + 1]):
            tail, edge = tails[arc], edges[arc]
            if flow.met[tail] == search:
                continue
            optional = node == target and side == 0 and flow.status[edge] == OPTIONAL
            if optional or _has_room(flow, edge, tail, node, side == 1):
                threats = count_on_edge(flow.pending, colors, edge, PENDING)
                key = flow.depth[tail] + _DETOUR * threats
                if not optional:
                    flow.met[tail], flow.via[tail] = search, edge
                    size = push(flow.heap, size, min(key, nodes), tail)
                elif not flow.blocked[edge]:
                    risk = colors.start[edge + 1] - colors.start[edge]
                    key += nodes * (2 + risk) - _DETOUR * (not flow.decided[tail])
                    size = push(flow.heap, size, key, -1 - edge)
    return size


@inline
def _step_forward(flow: Flow, target: int, node: int, found: int) -> tuple[int, bool]:
    """Queue the nodes that a unit can go to. Tell if the other search has met one."""
    search = flow.counters[_SEARCHES]
    for side in range(2 if flow.network.directed else 1):
        start, heads, edges = flow.network.incoming if side else flow.network.outgoing
        for arc in range(start[node], start[node + 1]):
            head, edge = heads[arc], edges[arc]
            if flow.met[head] != -search and (
                _has_room(flow, edge, node, head, side == 1)
                or (head == target and flow.status[edge] == OPTIONAL)
            ):
                if flow.met[head] == search:
                    return found, True
                flow.met[head], flow.queue[found] = -search, head
                found += 1
    return found, False
