"""Group demands by a common end, study each group the cheaper way, and add up."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from .._runtime.workers import Workers
from .._search.network import Network, under_one_root
from .._search.packing import flag_of, flagged, number_of
from .._search.rows import NONE, Floats, Ints, Rows, ints
from .by_route import DemandBatch, study_batch
from .by_tree import DemandGroup, study_group
from .losses import Losses, LossSums, Window
from .tally import Risks, Study, merge_risks

T = TypeVar("T")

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
    roots, group = np.unique(root, return_inverse=True)
    members = Rows.grouped(group, np.arange(len(group)), len(roots))
    one_pass = partial(_study_demands, demands, roots, members, workers)
    return in_passes(one_pass, study, top, False)


def in_passes(
    one_pass: Callable[[Study, LossSums], T],
    study: Study,
    top: int | None,
    is_lone: bool,
) -> tuple[T, LossSums]:
    """Return what the first pass returns, and the sums. See `losses.Window`."""
    always, faults = study.examined.always, study.examined.size_ends()[-1]
    window = Window(0, faults, -1 if top is None else top, always, is_lone)
    sums = LossSums(window)
    sums.add(Losses.harmless(always))
    result = one_pass(study._replace(window=window), sums)
    while sums.close_window(faults):
        one_pass(study._replace(window=sums.window), sums)
    return result, sums


def _study_demands(
    demands: Demands,
    roots: Ints,
    members: Rows,
    workers: Workers,
    study: Study,
    sums: LossSums,
) -> Risks:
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
        found = Risks._make(column[keep] for column in found)
        merge_risks(risks, chosen[i].indices[keep], found, study.tolerance)
        sums.absorb(losses)
        given_up += parts[i][~done].tolist()

    groups = []
    for i in given_up:
        backwards, own = bool(flag_of(roots[i])), members.row(i)
        node = int(number_of(roots[i]))
        ends = source[own] ^ target[own] ^ node
        groups.append(
            (own, DemandGroup(node, backwards, ends, volume[own], cutoff[own]))
        )
    study_by_trees(study, groups, workers, risks, sums)
    return risks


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
    everyone = np.arange(len(nodes), dtype=np.int32)
    groups = [
        (everyone, DemandGroup(study.network.nodes - 1, False, nodes, volume, cutoff))
    ]

    def one_pass(study: Study, sums: LossSums) -> tuple[Risks, Ints]:
        risks = Risks.allocate(len(nodes))
        return risks, study_by_trees(study, groups, workers, risks, sums)

    (risks, nearest), sums = in_passes(one_pass, study, top, True)
    return risks, sums, nearest


def rooted_at(study: Study, facilities: list[int], inbound: bool) -> Study:
    """Add a last node, from which routes run through a facility to all others."""
    network = study.network.reversed() if inbound else study.network
    rooted, faults, _, _ = under_one_root(network, study.faults, facilities)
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
    study: Study,
    groups: list[tuple[Ints, DemandGroup]],
    workers: Workers,
    risks: Risks,
    sums: LossSums,
    study_one: Callable[..., tuple[Ints, Risks, LossSums, Ints]] = study_group,
) -> Ints:
    """Study groups, given with their demands. Return each route's second node."""
    second = ints(len(risks.chance), NONE)
    if not groups:
        return second
    parts = -(-_TASKS // len(groups)) if study.examined.numbering.most > 1 else 1
    tasks = [
        group._replace(share=(i, parts)) for _, group in groups for i in range(parts)
    ]
    results = workers.map(study_one, study, tasks, "trees")
    for i, (routed, found, losses, after_root) in enumerate(results):
        demands = groups[i // parts][0][routed]
        merge_risks(risks, demands, found, study.tolerance)
        sums.absorb(losses)
        second[demands] = after_root
    return second
