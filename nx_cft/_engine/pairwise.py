"""Choose the edges of a preserver for given pairs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._kernels.chains import chain_leaders
from .._kernels.detours import Tracer, Traces, trace
from .._kernels.network import Faults, Network
from .._kernels.routing import Corridors, Router
from .._kernels.rows import NONE, Ints, Mask, Rows, indices, ints
from .corridors import cutting_colors, joined, only, route, without_repeats
from .sourcewise import room_for_demands
from .workers import Beat, Workers, slices


class Fan(NamedTuple):
    """The pairs that share a source."""

    source: int
    targets: Ints


def fans_of(network: Network, pairs: Ints) -> list[Fan]:
    """Group the pairs. If undirected, each goes to the busier of its two ends."""
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    if not network.directed:
        pairs = np.unique(np.sort(pairs, axis=1), axis=0)
        busy = np.bincount(pairs.ravel(), minlength=network.nodes)[pairs]
        pairs = np.where(busy[:, :1] < busy[:, 1:], pairs[:, ::-1], pairs)
    targets = Rows.grouped(pairs[:, 0], pairs[:, 1], network.nodes)
    return [Fan(s, targets.row(s)) for s in indices(targets.lengths() > 0).tolist()]


def minimal_pairwise(
    network: Network, faults: Faults, pairs: Ints, workers: Workers
) -> Mask:
    """Flag the edges of a preserver, none of which can go.

    Corridors that outgrow their room are treated as `minimal_preserver` treats
    demands.
    """
    terminals, fans = pairs.ravel(), fans_of(network, pairs)
    room = 4 * room_for_demands(network)
    while True:
        faults = _distinct_faults(network, faults, terminals)
        kept = np.zeros(network.edges, np.bool_)
        parts: list[Corridors] = []
        volume, whole = 0, True
        for forced, corridors in workers.map(_study_fan, (network, faults), fans):
            if volume > room:
                kept = route(network, faults, joined(parts), kept, terminals)
                parts, volume, whole = [], 0, False
            kept[forced] = True
            parts.append(corridors)
            volume += len(corridors.darts.items)
        corridors = without_repeats(joined(parts), faults)
        kept = route(network, faults, corridors, kept, terminals)
        if whole:
            return kept
        if np.count_nonzero(kept) > 0.9 * np.count_nonzero(network.usable()):
            room *= 2  # so that this ends
        network = network.restricted(kept)


def traces(
    network: Network,
    faults: Faults,
    tracer: Tracer,
    targets: Ints,
    colors: Ints,
    *,
    all_paths: bool,
) -> Iterator[tuple[int, Traces]]:
    """Yield, in batches, how many cases are done and their corridors."""
    out = Traces.allocate(network)
    budgets = slices(network.arcs)
    first = 0
    while first < len(targets):
        cases = targets[first:], colors[first:]
        done, rows = trace(
            network, faults.edges, tracer, *cases, all_paths, out, next(budgets)
        )
        every = np.arange(rows)
        ends = out.entry[every], out.exit[every]
        found = Traces(out.darts.take(every), *ends, out.case[every] + first)
        first += done
        yield first, found


def _distinct_faults(network: Network, faults: Faults, terminals: Ints) -> Faults:
    """Keep one of the colors that cut the same chains, as all along a ring."""
    edges = indices(network.usable())
    chain = ints(network.edges, len(edges))
    chain[edges] = chain_leaders(network, edges, terminals)
    cut = Rows(faults.edges.start, chain[faults.edges.items])
    bound = len(edges) + 1
    first = cut.without_repeats(bound).distinct(ints(cut.size, 0), bound)
    return faults._replace(colors=faults.colors.where(first[faults.colors.items]))


def _study_fan(
    problem: tuple[Network, Faults], fan: Fan, beat: Beat
) -> tuple[Ints, Corridors]:
    """Return the edges that a fan's pairs force, and their wider corridors."""
    network, faults = problem
    tracer = Tracer.allocate(network, fan.source)
    router = Router.allocate(network, faults, np.zeros(network.edges))
    forced = np.zeros(network.edges, np.bool_)
    parts: list[Corridors] = []

    def note(corridors: Corridors) -> None:
        darts = corridors.darts
        forced[darts.items[darts.start[:-1][darts.lengths() == 1]] >> 1] = True
        parts.append(only(corridors, darts.lengths() > 1))
        if sum(len(part.entry) for part in parts) > 2 * len(parts[0].entry) + 256:
            parts[:] = [without_repeats(joined(parts), faults)]

    no_fault = ints(len(fan.targets), NONE)
    first = 0
    for last, found in traces(
        network, faults, tracer, fan.targets, no_fault, all_paths=True
    ):
        # Most colors leave a fault-free path. Only the others need a search.
        corridors = _corridors(found, robust=True)
        cases = np.unique(cutting_colors(corridors, router).keys(found.case))
        note(corridors._replace(exempt=_colors_among(found, faults, cases)))
        targets, colors = fan.targets[cases >> 32], cases.astype(np.int32)
        for done, detours in traces(
            network, faults, tracer, targets, colors, all_paths=True
        ):
            note(_corridors(detours, robust=False))
            beat((first + (last - first) * done / len(cases)) / len(fan.targets))
        first = last
    return indices(forced), joined(parts)


def _corridors(found: Traces, *, robust: bool) -> Corridors:
    size = len(found.case)
    no_colors = Rows(np.zeros(size + 1, np.int64), ints(0))
    return Corridors(*found[:3], np.full(size, robust), no_colors)


def colors_on(found: Traces, faults: Faults) -> Rows:
    """Return the colors that occur in each corridor."""
    edges = Rows(found.darts.start, found.darts.items >> 1)
    return faults.colors.unions(edges, faults.edges.size)


def _colors_among(found: Traces, faults: Faults, cases: Ints) -> Rows:
    colors = colors_on(found, faults)
    return colors.where(np.isin(colors.keys(found.case), cases))
