"""Choose the edges of a preserver for given pairs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._distance.exact.preserver import room_for_constraints, until_it_fits
from .._runtime.progress import OverdrawnError, ProgressCallback
from .._runtime.workers import Workers
from .._search.bidirectional import NO_LIMIT
from .._search.chains import distinct_faults
from .._search.network import Faults, Network, PairProblem
from .._search.packing import edge_of, split_keys
from .._search.rows import Ints, Mask, Rows, flatnonzero
from .corridors import cutting_colors, joined, route, wide_ones, without_repeats
from .routing import CorridorRouter, Corridors
from .tracing import Tracer, Traces, traces
from .tracing_by_repair import detours

#: What all corridors at once may take: so much for each pair and arc, and some more.
#: The first is the work of searching them, the second the arcs that they hold.
_WORK, _VOLUME = (100, 10_000_000), (4, 500_000)


class SourcePairs(NamedTuple):
    """The pairs that share a source."""

    source: int
    targets: Ints
    part: int = 0  # of its colors, if several tasks share them
    parts: int = 1
    is_capped: bool = True  # by `_WORK` and `_VOLUME`


def distinct_pairs(network: Network, pairs: Ints) -> Ints:
    """Drop the pairs of one node, and if undirected the repeats in either order."""
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    return pairs if network.directed else np.unique(np.sort(pairs, axis=1), axis=0)


def pairs_by_source(network: Network, pairs: Ints) -> list[SourcePairs]:
    """Group the pairs. If undirected, each goes to the busier of its two ends."""
    pairs = distinct_pairs(network, pairs)
    if not network.directed:
        busy = np.bincount(pairs.ravel(), minlength=network.nodes)[pairs]
        pairs = np.where(busy[:, :1] < busy[:, 1:], pairs[:, ::-1], pairs)
    targets = Rows.grouped(pairs[:, 0], pairs[:, 1], network.nodes)
    return [SourcePairs(s, targets.row(s)) for s in np.unique(pairs[:, 0]).tolist()]


def minimal_pairwise(problem: PairProblem, workers: Workers) -> Mask:
    """Flag the edges of a preserver, none of which can go.

    Raises OverdrawnError where the corridors are too many and too long.
    """
    network, faults, pairs, *_ = problem
    terminals, groups = pairs.ravel(), pairs_by_source(network, pairs)
    work = _most(_WORK, network, len(pairs))

    def attempt(part: Network, room: int) -> tuple[Mask, bool]:
        distinct = distinct_faults(part, faults, terminals)
        kept, fitted = np.zeros(part.edges, np.bool_), True
        own = problem._replace(network=part, faults=distinct)
        held: list[Corridors] = []
        volume = 0
        for forced, corridors in _corridors_by_source(part, distinct, groups, workers):
            if volume > room:
                kept = route(own, joined(held), kept, work)
                held, volume, fitted = [], 0, False
            kept[forced] = True
            held.append(corridors)
            volume += len(corridors.darts.indices)
        corridors = without_repeats(joined(held), distinct)
        return route(own, corridors, kept, work), fitted

    return until_it_fits(attempt, network, 4 * room_for_constraints(network))


def shortest_path_edges(problem: PairProblem, workers: Workers) -> tuple[Mask, Mask]:
    """Flag the edges that a preserver for one fault must have, and those it can use."""
    network, faults, pairs, *_ = problem
    forced, useful = np.zeros((2, network.edges), np.bool_)
    faults = distinct_faults(network, faults, pairs.ravel())
    groups = pairs_by_source(network, pairs)
    groups = [group._replace(is_capped=False) for group in groups]
    for edges, corridors in _corridors_by_source(network, faults, groups, workers):
        forced[edges] = useful[edge_of(corridors.darts.indices)] = True
    return forced, forced | useful


def _corridors_by_source(
    network: Network, faults: Faults, groups: list[SourcePairs], workers: Workers
) -> Iterable[tuple[Ints, Corridors]]:
    """Give each source a task, or share out the colors of a single pair."""
    is_one_pair = [len(group.targets) for group in groups] == [1]
    if not is_one_pair or (parts := workers.threads()) == 1:
        return workers.map(_corridors_of, (network, faults), groups)
    shares = [groups[0]._replace(part=i, parts=parts) for i in range(parts)]
    found = list(workers.map(_corridors_of, (network, faults), shares, "parts"))
    corridors = _compacted([c for _, c in found], network, faults, groups[0])
    return [(np.concatenate([f for f, _ in found]), corridors)]


def _most(rule: tuple[int, int], network: Network, pairs: int) -> int:
    return rule[0] * pairs * network.arcs + rule[1]


def _compacted(
    parts: list[Corridors], network: Network, faults: Faults, group: SourcePairs
) -> Corridors:
    corridors = without_repeats(joined(parts), faults)
    room = _most(_VOLUME, network, len(group.targets))
    if group.is_capped and len(corridors.darts.indices) > room:
        raise OverdrawnError
    return corridors


def _corridors_of(
    problem: tuple[Network, Faults], group: SourcePairs, on_progress: ProgressCallback
) -> tuple[Ints, Corridors]:
    """Return the edges that a source's pairs force, and their wider corridors."""
    network, faults = problem
    tracer = Tracer.allocate(network, faults, group.source)
    work = _most(_WORK, network, len(group.targets)) if group.is_capped else NO_LIMIT
    router = CorridorRouter.allocate(network, faults, np.zeros(network.edges), work)
    forced = np.zeros(network.edges, np.bool_)
    parts: list[Corridors] = []

    def note(corridors: Corridors) -> None:
        parts.append(wide_ones(corridors, forced))
        old, *new = (len(part.darts.indices) for part in parts)
        if sum(new) > old + 4096:
            parts[:] = [_compacted(parts, network, faults, group)]

    first = 0
    for count, found in traces(tracer, group.targets):
        # Most colors leave a fault-free path. Only the others need a search.
        corridors = as_corridors(found, robust=True)
        cases = np.unique(cutting_colors(corridors, router).keys(found.case))
        on = colors_on(found, faults)
        note(corridors._replace(exempt=on.where(np.isin(on.keys(found.case), cases))))
        pair, colors = split_keys(cases)
        targets, share, done = group.targets[pair], (group.part, group.parts), 0
        for more, found in detours(tracer, targets, colors, share):
            note(as_corridors(found, robust=False))
            done += more * group.parts
            share_done = min(1.0, done / len(cases))
            on_progress((first + count * share_done) / len(group.targets))
        first += count
    return flatnonzero(forced), _compacted(parts, network, faults, group)


def as_corridors(found: Traces, *, robust: bool) -> Corridors:
    size = len(found.case)
    return Corridors(*found[:3], np.full(size, robust), Rows.empty(size))


def colors_on(found: Traces, faults: Faults) -> Rows:
    """Return the colors that occur in each corridor."""
    return faults.colors.unions(found.darts.unflagged(), faults.edges.size)
