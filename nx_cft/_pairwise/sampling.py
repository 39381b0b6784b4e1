"""The paper's pairwise preserver (Theorem A.1): long paths and short ones apart."""

import math
from math import inf
from typing import NamedTuple

import numpy as np

from .._distance.exact.preserver import minimal_preserver
from .._runtime.compile import kernel
from .._runtime.progress import ProgressCallback
from .._runtime.workers import Workers
from .._search.network import (
    Faults,
    Network,
    PairProblem,
    Problem,
    other_end,
    set_failed,
)
from .._search.packing import edge_of, split_keys
from .._search.rows import Ints, Mask, Rows, flatnonzero, ints
from .._search.search import forget
from .preserver import SourcePairs, colors_on, pairs_by_source
from .tracing import Tracer, Traces, search_back, traces

_DRAWS = 1 << 16  # colors sampled for one kernel call


class _Sampling(NamedTuple):
    network: Network
    faults: Faults
    long: float  # L: a path of this many edges is long
    rank: Ints  # a random order of the nodes
    seed: int


def sampled_pairwise(
    problem: PairProblem, k: int, rng: "np.random.Generator", workers: Workers
) -> Mask:
    """Flag the edges of a preserver in hops, which is valid with high probability."""
    network, faults, pairs, *_ = problem
    long = long_path_threshold(network.nodes, len(pairs), k)
    rank = rng.permutation(network.nodes)
    plan = _Sampling(network, faults, long, rank, int(rng.integers(2**62)))
    kept = np.zeros(network.edges, np.bool_)
    is_hub = np.zeros(network.nodes, np.bool_)
    for hubs, edges in workers.map(_serve_group, plan, pairs_by_source(network, pairs)):
        is_hub[hubs] = kept[edges] = True
    sources = flatnonzero(is_hub).tolist()
    # A long path splits at its hub into one path to the hub and one from it.
    for way in [network, network.reversed()] if network.directed else [network]:
        kept |= minimal_preserver(Problem(way, faults, sources), workers)
    return kept


def long_path_threshold(nodes: int, pairs: int, k: int) -> float:
    """Return L. Below 2, nearly every sample would hold every color."""
    return max(2.0, (nodes**2 / max(pairs, 1)) ** ((k + 1) / (2 * k + 3)))


def _serve_group(
    plan: _Sampling, group: SourcePairs, on_progress: ProgressCallback
) -> tuple[Ints, Ints]:
    """Return hubs that hit a group's long paths, and the edges of its short ones."""
    network, faults = plan.network, plan.faults
    tracer = Tracer.allocate(network, faults, group.source)
    kept = np.zeros(network.edges, np.bool_)
    hubs, cases = [ints(0)], [np.zeros(0, np.int64)]
    for _, paths in traces(tracer, group.targets, all_paths=False):
        hubs.append(_hubs(plan, paths))
        cases.append(np.unique(colors_on(paths, faults).keys(paths.case)))
        # This is the round that samples no color.
        is_short = np.bincount(paths.case)[paths.case] < plan.long
        kept[edge_of(paths.darts.indices[is_short])] = True
    pair, colors = split_keys(np.concatenate(cases))
    targets, done = group.targets[pair], 0
    for more, paths in traces(tracer, targets, colors, all_paths=False):
        hubs.append(_hubs(plan, paths))
        on_progress((done := done + more) / len(targets) / 2)
    near = tracer.back.guide.distance[targets] < plan.long
    if near.any():
        crossing = Rows.grouped(colors[near], targets[near], faults.edges.size)
        kept |= _hit_and_miss(plan, tracer, crossing, on_progress)
    return np.unique(np.concatenate(hubs)), flatnonzero(kept)


def _hubs(plan: _Sampling, paths: Traces) -> Ints:
    """Return the first node of each long path in the random order.

    These are the nodes of the paper's random hitting set that do any hitting.
    """
    is_long = np.bincount(paths.case)[paths.case] >= plan.long
    nodes, case = paths.exit[is_long], paths.case[is_long]
    order = np.lexsort((plan.rank[nodes], case))
    return nodes[order][np.unique(case[order], return_index=True)[1]]


def _hit_and_miss(
    plan: _Sampling, tracer: Tracer, crossing: Rows, on_progress: ProgressCallback
) -> Mask:
    """Fail random sets of colors, and flag the short paths that are left.

    `crossing` lists the targets whose fault-free path has each color. For the
    other targets that path, which is kept already, is still a shortest one.
    """
    network, faults = plan.network, plan.faults
    colors, kept = faults.edges.size, np.zeros(network.edges, np.bool_)
    # With several colors to an element, a short path has that many more.
    spread = plan.long * int(faults.colors.lengths().max())
    rounds = math.ceil(40 * spread * math.log(max(network.nodes, 10)))
    batch = math.ceil(_DRAWS * spread / colors)
    rng = np.random.default_rng(plan.seed)
    longest = float(math.ceil(plan.long) - 1)
    for done in range(0, rounds, batch):
        size = min(batch, rounds - done)
        count = rng.binomial(size * colors, 1 / spread)
        draws = np.divmod(rng.choice(size * colors, count, replace=False), colors)
        samples = Rows.grouped(*draws, size)
        hit = crossing.unions(samples, network.nodes)
        add_short_paths(tracer, samples, hit, longest, kept)
        on_progress(0.5 + done / rounds / 2)
    return kept


@kernel
def add_short_paths(
    tracer: Tracer, samples: Rows, affected: Rows, longest: float, kept: Ints
) -> None:
    """Fail each row of `samples`, and keep a path to each target `affected` by it.

    Only paths of length at most `longest` count.
    """
    network, blocked, back, _, guide = tracer.back
    failing = tracer.faults.edges
    for sample in range(len(samples.indptr) - 1):
        first, last = affected.indptr[sample], affected.indptr[sample + 1]
        if first == last:
            continue
        for slot in range(samples.indptr[sample], samples.indptr[sample + 1]):
            set_failed(failing, samples.indices[slot], blocked, True)
        for slot in range(first, last):
            target, node = affected.indices[slot], tracer.source
            limit = longest - guide.distance[target]
            reached, _ = search_back(tracer, target, limit, False)
            while node != target and back.distance[node] < inf:
                kept[back.parent_edge[node]] = True
                node = other_end(network, back.parent_edge[node], node)
            forget(back, reached)
        for slot in range(samples.indptr[sample], samples.indptr[sample + 1]):
            set_failed(failing, samples.indices[slot], blocked, False)
