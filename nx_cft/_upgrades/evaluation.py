"""Find the harm in each scenario, if a bundle of upgrades is bought or dropped.

A shortest-path tree from each root is updated as Ramalingam and Reps do: first for a
scenario, and from there for each bundle in turn. The reports' repair starts from no
fault every time, which under a large flood costs a search for each bundle.

Every change is logged, and then either undone, or *kept* until the scenario ends.
"""

from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from .._runtime.compile import kernel, step
from .._runtime.progress import ProgressCallback
from .._runtime.workers import Workers, slices
from .._search.heap import Heap, pop, push
from .._search.network import AdjacencyArray
from .._search.packing import flag_of, number_of
from .._search.rows import NONE, Floats, Ints, Mask, Rows, flatnonzero, ints
from .instance import DOWN, UP, Instance, harm_of, list_demands, unlist_demands

_CALL = 30_000  # the work of a call from Python
_WORTH_THREADS = 1 << 24  # work

_KEPT, _LOGGED, _HARM, _USUAL, _FIRST, _INBOUND, _WORK = range(7)  # in `counts`


class Trials(NamedTuple):
    """Each is a scenario and a bundle to flip. They are sorted by scenario."""

    scenario: Ints
    bundle: Ints
    bundles: Rows  # of upgrades
    in_turn: bool  # a bundle stays flipped for those after it


class _Labels(NamedTuple):
    distance: Floats
    parent_edge: Ints


class _Sweep(NamedTuple):
    instance: Instance
    edges: Rows  # by upgrade
    is_bought: Mask
    state: Ints  # by edge
    tree: _Labels  # by node
    log: _Labels  # as they were, for the nodes in `logged`
    logged: Ints
    is_logged: Mask  # by node: in this change
    is_kept: Mask  # and in those before it
    heap: Heap
    limit: Floats  # its one entry is the root's greatest cutoff
    counts: Ints


class Evaluator:
    """Counts its `work`."""

    def __init__(self, instance: Instance, workers: Workers) -> None:
        self.instance, self.work, self._workers = instance, 0, workers
        build, protect, cost = instance.upgrades
        owners, edges = np.r_[build, protect], np.tile(np.arange(len(build)), 2)
        named = flatnonzero(owners != NONE)
        self._edges = Rows.grouped(owners[named], edges[named], len(cost))

    def harms(self, is_bought: Mask, trials: Trials) -> Floats:
        """Return the harm after each trial."""
        roots, arcs = len(self.instance.targets.root), self.instance.network.arcs
        is_large = roots * (8 * arcs + 100 * len(trials.bundle)) > _WORTH_THREADS
        workers = self._workers if is_large and roots > 1 else Workers(1)
        bounds = np.linspace(0, roots, workers.threads() + 1).astype(int).tolist()
        shared = self.instance, self._edges, is_bought, trials
        parts = list(pairwise(bounds))
        harms, work = zip(*workers.map(_sweep_roots, shared, parts), strict=True)
        self.work += _CALL + sum(work)
        return np.sum(harms, axis=0) * self.instance.quantum


def _sweep_roots(
    shared: tuple[Instance, Rows, Mask, Trials],
    roots: tuple[int, int],
    on_progress: ProgressCallback,
) -> tuple[Ints, int]:
    (instance, edges, is_bought, trials), network = shared, shared[0].network
    size, demands = network.nodes, len(instance.targets.far_end)
    own = instance.targets._replace(first=ints(size, NONE), following=ints(demands))
    sweep = _Sweep(
        instance._replace(targets=own),
        edges,
        is_bought.copy(),
        np.zeros(network.edges, np.uint8),
        _Labels(np.empty(size), ints(size)),
        _Labels(np.empty(2 * size), ints(2 * size)),
        ints(2 * size),
        np.zeros(size, np.bool_),
        np.zeros(size, np.bool_),
        Heap.allocate(3 * network.arcs + size),
        np.zeros(1),
        np.zeros(_WORK + 1, np.int64),
    )
    harms, quotas = np.zeros(len(trials.bundle), np.int64), slices(network.arcs)
    done, end = (root * len(harms) for root in roots)
    while done < end:
        done = _run_trials(sweep, trials, harms, done, end, next(quotas))
    return harms, int(sweep.counts[_WORK])


@kernel
def _run_trials(
    sweep: _Sweep, trials: Trials, harms: Ints, done: int, end: int, quota: int
) -> int:
    """Go on through all trials for each root, and return how many are `done` then."""
    counts, scenario, most = sweep.counts, trials.scenario, sweep.counts[_WORK] + quota
    while done < end and counts[_WORK] < most:
        group, trial = done // len(harms), done % len(harms)
        if trial == 0:
            _grow(sweep, group)
        if trial == 0 or scenario[trial] != scenario[trial - 1]:
            counts[_FIRST] = trial
            _enter(sweep, scenario[trial])
        harms[trial] += _try(sweep, trials, trials.bundle[trial])
        done += 1
        if trial + 1 == len(harms) or scenario[trial + 1] != scenario[trial]:
            for kept in range(counts[_FIRST], trial + 1 if trials.in_turn else 0):
                _flip(sweep, trials.bundles, trials.bundle[kept])
            _leave(sweep, scenario[trial])
        if trial + 1 == len(harms):
            unlist_demands(sweep.instance.targets, group)
    return done


@step
def _grow(sweep: _Sweep, group: int) -> None:
    """Grow the tree of a root, with no fault."""
    targets, tree, counts = sweep.instance.targets, sweep.tree, sweep.counts
    root, (indptr, members) = targets.root[group], targets.members
    sweep.limit[0], counts[_INBOUND] = list_demands(targets, group), flag_of(root)
    for node in range(len(tree.distance)):
        tree.distance[node], tree.parent_edge[node] = inf, NONE
    counts[_HARM], counts[_WORK] = 0, counts[_WORK] + len(tree.distance)
    for slot in range(indptr[group], indptr[group + 1]):
        counts[_HARM] += harm_of(targets, members[slot], inf)
    _spread(sweep, _relax(sweep, 0, number_of(root), 0.0, NONE))
    counts[_USUAL] = _settle(sweep, True)
    for i in range(counts[_KEPT]):
        sweep.is_kept[sweep.logged[i]] = False
    counts[_KEPT] = counts[_LOGGED] = 0


@step
def _enter(sweep: _Sweep, scenario: int) -> None:
    failing = sweep.instance.failing
    for slot in range(failing.indptr[scenario], failing.indptr[scenario + 1]):
        sweep.state[failing.indices[slot]] = sweep.instance.states[slot]
    _cut(sweep, failing, scenario)
    _spread(sweep, _reattach(sweep))
    _settle(sweep, True)


@step
def _leave(sweep: _Sweep, scenario: int) -> None:
    failing, counts = sweep.instance.failing, sweep.counts
    for slot in range(failing.indptr[scenario], failing.indptr[scenario + 1]):
        sweep.state[failing.indices[slot]] = UP
    for i in range(counts[_KEPT]):
        _restore(sweep, i)
        sweep.is_kept[sweep.logged[i]] = False
    counts[_KEPT], counts[_LOGGED], counts[_HARM] = 0, 0, counts[_USUAL]


@step
def _try(sweep: _Sweep, trials: Trials, bundle: int) -> int:
    """Flip a bundle, and return the harm."""
    (indptr, upgrades), network = trials.bundles, sweep.instance.network
    distance, is_back = sweep.tree.distance, sweep.counts[_INBOUND] > 0
    _flip(sweep, trials.bundles, bundle)
    for slot in range(indptr[bundle], indptr[bundle + 1]):
        if not sweep.is_bought[upgrades[slot]]:
            _cut(sweep, sweep.edges, upgrades[slot])
    size, (starts, edges) = _reattach(sweep), sweep.edges
    for slot in range(indptr[bundle], indptr[bundle + 1]):
        sweep.counts[_WORK] += 4 + starts[upgrades[slot] + 1] - starts[upgrades[slot]]
        for place in range(starts[upgrades[slot]], starts[upgrades[slot] + 1]):
            edge = edges[place]
            near, far = network.tail[edge], network.head[edge]
            length = inf if _is_blocked(sweep, edge) else network.weight[edge]
            if not (is_back and network.directed):
                size = _relax(sweep, size, far, distance[near] + length, edge)
            if is_back or not network.directed:
                size = _relax(sweep, size, near, distance[far] + length, edge)
    _spread(sweep, size)
    if not trials.in_turn:
        _flip(sweep, trials.bundles, bundle)
    return _settle(sweep, trials.in_turn)


def _flip(sweep: _Sweep, bundles: Rows, bundle: int) -> None:
    for slot in range(bundles.indptr[bundle], bundles.indptr[bundle + 1]):
        upgrade = bundles.indices[slot]
        sweep.is_bought[upgrade] = not sweep.is_bought[upgrade]


def _is_blocked(sweep: _Sweep, edge: int) -> bool:
    (build, protect, _), state = sweep.instance.upgrades, sweep.state[edge]
    if build[edge] != NONE and not sweep.is_bought[build[edge]]:
        return True
    return state != UP and (state == DOWN or not sweep.is_bought[protect[edge]])


def _arcs(sweep: _Sweep, onward: bool) -> AdjacencyArray:
    network, is_back = sweep.instance.network, sweep.counts[_INBOUND] > 0
    return network.incoming if is_back == onward else network.outgoing


@step
def _cut(sweep: _Sweep, edges: Rows, row: int) -> None:
    """Log as unreached the nodes that hang on the blocked edges of a row."""
    network, parent_edge = sweep.instance.network, sweep.tree.parent_edge
    sweep.counts[_WORK] += edges.indptr[row + 1] - edges.indptr[row]
    for slot in range(edges.indptr[row], edges.indptr[row + 1]):
        edge = edges.indices[slot]
        node = network.head[edge]
        node = node if parent_edge[node] == edge else network.tail[edge]
        if parent_edge[node] == edge and _is_blocked(sweep, edge):
            _label(sweep, node, inf, NONE)


@step
def _reattach(sweep: _Sweep) -> int:
    """Cut off all below the logged nodes too, and queue each by its best arc in."""
    (distance, parent_edge), counts = sweep.tree, sweep.counts
    arcs, i, size = _arcs(sweep, True), sweep.counts[_KEPT], 0
    while i < counts[_LOGGED]:
        node = sweep.logged[i]
        for arc in range(arcs.indptr[node], arcs.indptr[node + 1]):
            if parent_edge[arcs.node[arc]] == arcs.edge[arc]:
                _label(sweep, arcs.node[arc], inf, NONE)
        i += 1
    arcs, weight = _arcs(sweep, False), sweep.instance.network.weight
    for i in range(counts[_KEPT], counts[_LOGGED]):
        node = sweep.logged[i]
        counts[_WORK] += 2 + arcs.indptr[node + 1] - arcs.indptr[node]
        for arc in range(arcs.indptr[node], arcs.indptr[node + 1]):
            near, edge = arcs.node[arc], arcs.edge[arc]
            if not (sweep.is_logged[near] or _is_blocked(sweep, edge)):
                size = _relax(sweep, size, node, distance[near] + weight[edge], edge)
    return size


@step
def _spread(sweep: _Sweep, size: int) -> None:
    """Run Dijkstra's algorithm from the `size` nodes that are queued."""
    arcs, heap, distance = _arcs(sweep, True), sweep.heap, sweep.tree.distance
    while size:
        length, node, size = pop(heap, size)
        if length > distance[node]:
            continue
        sweep.counts[_WORK] += 8 + arcs.indptr[node + 1] - arcs.indptr[node]
        for arc in range(arcs.indptr[node], arcs.indptr[node + 1]):
            head, edge = arcs.node[arc], arcs.edge[arc]
            longer = length + sweep.instance.network.weight[edge]
            if longer < distance[head] and not _is_blocked(sweep, edge):
                size = _relax(sweep, size, head, longer, edge)


def _relax(sweep: _Sweep, size: int, node: int, length: float, edge: int) -> int:
    if length < sweep.tree.distance[node] and length <= sweep.limit[0]:
        _label(sweep, node, length, edge)
        return push(sweep.heap, size, length, node)
    return size


def _label(sweep: _Sweep, node: int, length: float, edge: int) -> None:
    tree, log, i = sweep.tree, sweep.log, sweep.counts[_LOGGED]
    if not sweep.is_logged[node]:
        sweep.is_logged[node], sweep.logged[i] = True, node
        log.distance[i] = tree.distance[node]
        log.parent_edge[i] = tree.parent_edge[node]
        sweep.counts[_LOGGED] += 1
    tree.distance[node], tree.parent_edge[node] = length, edge


def _restore(sweep: _Sweep, i: int) -> None:
    tree, log, node = sweep.tree, sweep.log, sweep.logged[i]
    tree.distance[node], tree.parent_edge[node] = log.distance[i], log.parent_edge[i]


@step
def _settle(sweep: _Sweep, keeps: bool) -> int:
    """Return the harm after the logged change, and keep that or undo it."""
    targets, log, counts = sweep.instance.targets, sweep.log, sweep.counts
    harm, kept = counts[_HARM], counts[_KEPT]
    for i in range(kept, counts[_LOGGED]):
        node = sweep.logged[i]
        demand, sweep.is_logged[node] = targets.first[node], False
        while demand != NONE:
            harm += harm_of(targets, demand, sweep.tree.distance[node])
            harm -= harm_of(targets, demand, log.distance[i])
            demand = targets.following[demand]
        if not keeps:
            _restore(sweep, i)
        elif not sweep.is_kept[node]:
            sweep.is_kept[node], sweep.logged[kept] = True, node
            log.distance[kept] = log.distance[i]
            log.parent_edge[kept] = log.parent_edge[i]
            kept += 1
    counts[_KEPT] = counts[_LOGGED] = kept
    counts[_HARM] = harm if keeps else counts[_HARM]
    return harm
