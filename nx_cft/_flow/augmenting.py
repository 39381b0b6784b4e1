"""Find one flow to one target, a path at a time.

Each augmenting path is searched for from the target, heading for the source.
"""

from typing import NamedTuple

import numpy as np

from .._runtime.compile import step
from .._search.heap import Heap, pop, push
from .._search.network import Faults, Network, other_end
from .._search.rows import NONE, Floats, Ints, Mask, flatnonzero, ints
from .._search.search import shortest_paths
from .._solver.pending_colors import PENDING, Pending, count_on_edge

# The states of an edge, as an arc into a node whose arcs have been chosen.
SPARE, OPTIONAL, KEPT, UNTESTED = range(4)
# The counters.
_SEARCHES, CARRYING, BOUGHT, WORK, UNTIL, ROWS = range(6)
# And where an unfinished target stands: colors left, fault-free value, edge end.
COLORS_LEFT, FULL, SIDE = range(6, 9)

_DETOUR = 2.5  # in hops: how far a search turns aside to avoid a pending color
_NEARBY = 100  # nodes that are searched for the helper, before heading for the source


class FlowProblem(NamedTuple):
    network: Network
    faults: Faults
    source: int
    cutoff: int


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
    def allocate(cls, problem: FlowProblem, kept: Mask | None = None) -> "Flow":
        """Start with all edges, or the `kept` ones, and with every node decided."""
        network, faults, source, cutoff = problem
        network = network if kept is None else network.restricted(kept)
        nodes, edges, colors = network.nodes, network.edges, faults.edges.size
        indptr = network.outgoing.indptr
        return cls(
            network,
            faults,
            Profile(*(ints(2 * colors + 4096) for _ in range(3))),
            source,
            min(cutoff, int(indptr[source + 1] - indptr[source])),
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
            ints(nodes + 1),
            Pending.allocate(colors),
            np.zeros(9, np.int64),
        )

    @property
    def work(self) -> int:
        return int(self.counters[WORK])

    def deepest_first(self) -> Ints:
        """List the nodes that the source reaches, other than itself."""
        targets = flatnonzero((self.depth > 0) & (self.depth < np.inf))
        return targets[np.argsort(-self.depth[targets], kind="stable")]


@step
def send(flow: Flow, target: int, helper: int, most: int) -> int:
    """Find a new flow of at most that value, and return its value."""
    for i in range(flow.counters[CARRYING]):
        flow.towards[flow.carrying[i]], flow.listed[flow.carrying[i]] = NONE, False
    flow.counters[CARRYING] = value = 0
    while value < most and _augment(flow, target, helper):
        value += 1
    return value


def _augment(flow: Flow, target: int, helper: int) -> bool:
    """Add one path to the flow, if there is one.

    A second search, from the source and with no more work than the first, tells
    quickly when a cut near the source leaves none. Any path will do, so this is no
    `dijkstra`: it heads straight for the source, and never improves a label.
    """
    flow.counters[_SEARCHES] += 1
    network, search, heap = flow.network, flow.counters[_SEARCHES], flow.heap
    indptr = network.outgoing.indptr
    second = flow.source if helper == NONE else helper
    flow.met[target], flow.met[flow.source], flow.met[second] = search, -search, -search
    flow.queue[0], flow.queue[1] = second, flow.source
    probed, found, lead = 0, 1 + (second != flow.source), 0
    buyer, nearby = (target, 0) if helper == NONE else (NONE, _NEARBY)
    size = push(heap, 0, 0.0, target)
    while size and probed < found:
        if max(flow.met[flow.source], flow.met[second]) >= search:
            break
        _, node, size = pop(heap, size)
        if node < 0:  # an optional arc, since nothing else is left
            edge = -1 - node
            node = other_end(network, edge, target)
            if flow.met[node] != search:
                flow.met[node], flow.via[node] = search, edge
                size = push(heap, size, 0.0, node)
            continue
        size = _step_back(flow, buyer, node, nearby, size)
        nearby = max(nearby - 1, 0)
        work = 4 + network.incoming.indptr[node + 1] - network.incoming.indptr[node]
        flow.counters[WORK] += work
        lead += work
        probe = flow.queue[probed]
        if lead > 4 * (indptr[probe + 1] - indptr[probe] + 4):
            lead -= 4 * (indptr[probe + 1] - indptr[probe] + 4)
            found, met_other = _step_forward(flow, buyer, probe, found)
            probed += not met_other
            lead -= (1 << 60) * met_other
    node = second if flow.met[second] == search else flow.source
    if flow.met[node] != search:
        return False
    while node != target:
        edge = flow.via[node]
        onward = other_end(network, edge, node)
        flow.towards[edge] = NONE if flow.towards[edge] == node else onward
        if not flow.listed[edge]:
            flow.listed[edge], flow.carrying[flow.counters[CARRYING]] = True, edge
            flow.counters[CARRYING] += 1
        if flow.status[edge] == OPTIONAL and onward == target:
            flow.status[edge], flow.counters[BOUGHT] = KEPT, 1
        node = onward
    return True


def _has_room(flow: Flow, edge: int, near: int, far: int, against: bool) -> bool:
    """Tell whether one more unit can go from `near` to `far`."""
    if flow.towards[edge] != NONE or against:
        return flow.towards[edge] == near
    is_open = flow.status[edge] >= KEPT or not flow.decided[far]
    return is_open and not flow.blocked[edge]


def _step_back(flow: Flow, buyer: int, node: int, nearby: int, size: int) -> int:
    """Queue the nodes from which a unit can come to `node`.

    Only the `buyer` may take an optional arc. While `nearby` counts down, the search
    is breadth-first.
    """
    search, nodes, colors = flow.counters[_SEARCHES], len(flow.met), flow.faults.colors
    for side in range(2 if flow.network.directed and flow.counters[CARRYING] else 1):
        indptr, tails, edges = flow.network.outgoing if side else flow.network.incoming
        for arc in range(indptr[node], indptr[node + 1]):
            tail, edge = tails[arc], edges[arc]
            if flow.met[tail] == search:
                continue
            optional = node == buyer and side == 0 and flow.status[edge] == OPTIONAL
            if optional or _has_room(flow, edge, tail, node, side == 1):
                threats = count_on_edge(flow.pending, colors, edge, PENDING)
                key = (-nearby if nearby else flow.depth[tail]) + _DETOUR * threats
                if not optional:
                    flow.met[tail], flow.via[tail] = search, edge
                    size = push(flow.heap, size, min(key, nodes), tail)
                elif not flow.blocked[edge]:
                    key += surcharge(flow, tail, edge)
                    size = push(flow.heap, size, key, -1 - edge)
    return size


def _step_forward(flow: Flow, buyer: int, node: int, found: int) -> tuple[int, bool]:
    """Queue the nodes that a unit can go to. Tell if the other search has met one."""
    search = flow.counters[_SEARCHES]
    for side in range(2 if flow.network.directed else 1):
        indptr, heads, edges = flow.network.incoming if side else flow.network.outgoing
        for arc in range(indptr[node], indptr[node + 1]):
            head, edge = heads[arc], edges[arc]
            if flow.met[head] != -search and (
                _has_room(flow, edge, node, head, side == 1)
                or (head == buyer and flow.status[edge] == OPTIONAL)
            ):
                if flow.met[head] == search:
                    return found, True
                flow.met[head], flow.queue[found] = -search, head
                found += 1
    return found, False


def surcharge(flow: Flow, tail: int, edge: int) -> float:
    """Put an optional arc after all others. One whose tail can use it too is better."""
    risk = flow.faults.colors.indptr[edge + 1] - flow.faults.colors.indptr[edge]
    return len(flow.met) * (2 + risk) - _DETOUR * (not flow.decided[tail])
