"""Group demands by a common end, study each group the cheaper way, and add up."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._runtime.workers import Workers
from .._search.network import Network, under_one_root
from .._search.packing import flag_of, flagged, number_of
from .._search.rows import NONE, Floats, Ints, Rows, ints, picked
from .by_route import DemandBatch, study_batch
from .by_tree import DemandGroup, study_group
from .losses import Losses, LossSums, Window
from .tally import Risks, Study, merge_risks

# Sums must not depend on `n_jobs`, so neither do these.
_TASKS = 8  # at least, where the work can be shared out at little cost
_GROUPS_IN_A_BATCH = 64  # at least


class Demands(NamedTuple):
    source: Ints
    target: Ints
    volume: Floats
    cutoff: Floats  # the longest route that counts


def study_demands(
    study: Study, demands: Demands, top: int | None, workers: Workers
) -> tuple[Risks, LossSums]:
    """Return the risks of each demand, and the `top` rows of the faults."""
    root = choose_roots(study.network, demands.source, demands.target)
    one_pass = partial(_study_demands, demands, *Rows.by_value(root), workers)
    return in_passes(one_pass, study, top, False)[:2]


def in_passes(
    one_pass: Callable[..., tuple[Risks, Ints]], study: Study, top: Any, is_lone: bool
) -> tuple[Risks, LossSums, Ints]:
    """Return the first pass's risks, the sums, and its nodes. See `losses.Window`."""
    always, faults = study.examined.always, study.examined.size_ends()[-1]
    window = Window(0, faults, -1 if top is None else top, always, is_lone)
    sums = LossSums(window)
    sums.add(Losses.harmless(always))
    risks, second = one_pass(study._replace(window=window), sums)
    while sums.close_window(faults):
        one_pass(study._replace(window=sums.window), sums)
    return risks, sums, second


def _study_demands(
    demands: Demands,
    roots: Ints,
    members: Rows,
    workers: Workers,
    study: Study,
    sums: LossSums,
) -> tuple[Risks, Ints]:
    source, target, volume, cutoff = demands
    risks = Risks.allocate(len(volume))
    count = min(4 * _TASKS, -(-len(roots) // _GROUPS_IN_A_BATCH))
    parts = np.array_split(np.arange(len(roots)), count) if count else []
    chosen, allowance = list(map(members.take, parts)), cost_of_a_tree(study.network)
    columns = source, target, volume, np.nextafter(cutoff, np.inf)
    batches = [
        DemandBatch._make([s, *(c[i] for c in columns), allowance]) for s, i in chosen
    ]
    given_up: list[int] = []
    results = workers.map(study_batch, study, batches, "batches")
    for i, (done, found, losses) in enumerate(results):
        keep = done.repeat(chosen[i].lengths())
        found = picked(found, keep)
        merge_risks(risks, chosen[i].indices[keep], found, study.tolerance)
        sums.absorb(losses)
        given_up += parts[i][~done].tolist()

    groups = []
    for i in given_up:
        backwards, own = bool(flag_of(roots[i])), members.row(i)
        node = int(number_of(roots[i]))
        ends = source[own] ^ target[own] ^ node
        group = DemandGroup(node, backwards, ends, volume[own], cutoff[own])
        groups.append((own, group))
    return study_by_trees(groups, risks, workers, study_group, study, sums)


def study_access(
    study: Study,
    facilities: list[int],
    demands: Demands,
    inbound: bool,
    top: int | None,
    workers: Workers,
) -> tuple[Risks, LossSums, Ints]:
    """Do the same from each source to its nearest facility, and return that too."""
    study, (nodes, _, volume, cutoff) = rooted_at(study, facilities, inbound), demands
    group = DemandGroup(study.network.nodes - 1, False, nodes, volume, cutoff)
    groups = [(np.arange(len(nodes), dtype=np.int32), group)]
    one_pass = partial(study_by_trees, groups, len(nodes), workers, study_group)
    return in_passes(one_pass, study, top, True)


def rooted_at(study: Study, facilities: list[int], inbound: bool) -> Study:
    """Add a last node, from which routes run through a facility to all others."""
    network = study.network.reversed() if inbound else study.network
    rooted, faults, *_ = under_one_root(network, study.faults, facilities)
    node_colors = Rows.joined([study.node_colors, Rows.empty(1)])
    return study._replace(network=rooted, faults=faults, node_colors=node_colors)


def cost_of_a_tree(network: Network) -> int:
    """Estimate the work of growing and repairing one, with the calls from Python."""
    return 12 * network.arcs + 30_000


def choose_roots(network: Network, source: Ints, target: Ints) -> Ints:
    """Choose an end of each demand, and few in all. A directed target is `flagged`."""
    out, into = flagged(source, False), flagged(target, network.directed)
    busy = np.bincount(np.concatenate([out, into]))
    at_target = (busy[into] > busy[out]) | ((busy[into] == busy[out]) & (into < out))
    choices = out, into, np.where(at_target, into, out)
    return min(choices, key=lambda roots: np.count_nonzero(np.bincount(roots)))


def study_by_trees(
    groups: list[tuple[Ints, DemandGroup]],
    known: Risks | int,
    workers: Workers,
    study_one: Callable[..., tuple[Ints, Risks, LossSums, Ints]],
    study: Study,
    sums: LossSums,
) -> tuple[Risks, Ints]:
    """Study groups, given with their demands. Return each route's second node too.

    `known` are the risks so far, or else how many demands there are.
    """
    risks = Risks.allocate(known) if isinstance(known, int) else known
    second = ints(len(risks.chance), NONE)
    if not groups:
        return risks, second
    parts = -(-_TASKS // len(groups)) if study.examined.numbering.most > 1 else 1
    tasks = [g._replace(share=(i, parts)) for _, g in groups for i in range(parts)]
    results = workers.map(study_one, study, tasks, "trees")
    for i, (routed, found, losses, after_root) in enumerate(results):
        demands = groups[i // parts][0][routed]
        merge_risks(risks, demands, found, study.tolerance)
        sums.absorb(losses)
        second[demands] = after_root
    return risks, second
