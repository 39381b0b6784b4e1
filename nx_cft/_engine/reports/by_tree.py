"""Study the demands that share an end, by repairing that end's tree."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..core.bitset import after
from ..core.climbs import Climbs
from ..core.network import Network, other_end
from ..core.offers import Damage
from ..core.repair import cuts_watched, parent_edge_now, repair, restore
from ..core.rows import NONE, Floats, Ints, indices, offsets
from ..core.runs import shift_at
from ..core.tree import Tightness, Tree, grow_tree
from ..outages.agenda import Agenda, advance, has_room, propose
from ..outages.stack import WHOLE
from ..runtime.compile import inline, kernel, step
from ..runtime.workers import Beat, slices
from .tally import (
    UNWRITTEN,
    Losses,
    LossSums,
    Risks,
    Study,
    Tally,
    charge,
    open_outcome,
    write_rows,
)

_BUFFER = 1 << 15  # rows


class Fan(NamedTuple):
    """Demands between one `root` and their `ends`."""

    root: int
    backwards: bool  # they run to the root
    ends: Ints
    volume: Floats
    share: tuple[int, int] = (0, 1)  # of the outages: a part, and how many there are


class _Ends(NamedTuple):
    """The demands that have a route, by the position of their far end."""

    position: Ints
    before: Ints  # how many come before each position
    walked: Ints  # by position: the last walk that passed; 0 holds the count of walks
    furthest: float


def study_fan(study: Study, fan: Fan, beat: Beat) -> tuple[Ints, Risks, Losses, Ints]:
    """Return the demands that have a route, their risks, and the losses.

    Last comes, for each of them, the node after the root on its fault-free route.
    """
    network = study.network.reversed() if fan.backwards else study.network
    study = study._replace(network=network)
    tree = grow_tree(network, fan.root, Tightness.sufficient(network))
    position = tree.position[fan.ends]
    demands = indices(position != NONE)
    demands = demands[np.argsort(position[demands], kind="stable")]
    position = position[demands]
    distance = tree.distance[position]
    before = offsets(np.bincount(position, minlength=tree.size))
    walked = np.zeros(tree.size, np.int64)
    ends = _Ends(position, before, walked, float(distance.max(initial=0)))
    agenda = study.agenda(fan.share)
    damage = Damage.allocate(network, agenda.outage.failing, tree)
    if agenda.most <= 1:  # a route cannot be read off a tree that has climbed
        damage = damage._replace(climbs=_climbs_past_no_end(network, tree, before))
    tally, sums = (
        Tally.allocate(study, fan.volume[demands], distance, _BUFFER),
        LossSums(),
    )
    total, unfinished, budgets = 1, len(demands) > 0, slices(network.arcs)
    while unfinished:
        unfinished = _study_outages(
            study, tree, damage, ends, agenda, tally, next(budgets)
        )
        sums.add(tally.take_rows())
        total = max(total, agenda.left)
        beat(1 - agenda.left / total)
    tops = np.r_[0, 1 + indices(tree.parents() == 0)]
    second = tree.node[tops[tops.searchsorted(position, "right") - 1]]
    return demands, tally.by_demand(), sums.total(), second


def _climbs_past_no_end(network: Network, tree: Tree, before: Ints) -> Climbs:
    """A climb gets the shift wrong of the nodes on it, and of their side branches."""
    parent = tree.parents()
    is_largest = tree.subtree_end[1:] == tree.subtree_end[parent]
    skips_an_end = is_largest & (before[1:-1] > before[parent])
    allowed = np.ones(network.edges, np.bool_)
    allowed[tree.parent_edge[1:][skips_an_end]] = False
    return Climbs.along_chains(network, tree, allowed)


@kernel
def _study_outages(
    study: Study,
    tree: Tree,
    damage: Damage,
    ends: _Ends,
    agenda: Agenda,
    tally: Tally,
    budget: int,
) -> bool:
    """Go on with the agenda. Tell whether any of it is left."""
    while budget > 0:
        if not tally.state[UNWRITTEN]:
            budget -= _study_outage(study, tree, damage, ends, agenda, tally)
        if not write_rows(tally, study, agenda):
            break
        if not advance(agenda):
            return False
    return True


@step
def _study_outage(
    study: Study, tree: Tree, damage: Damage, ends: _Ends, agenda: Agenda, tally: Tally
) -> int:
    outage, runs, work = agenda.outage, damage.runs, 8
    if outage.node_is_down[tree.node[0]]:
        open_outcome(tally, study, agenda)
        charge(tally, 0, len(ends.position), inf, True)
        return work
    matters = cuts_watched(tree, damage, WHOLE, ends.before)
    if matters:
        work += repair(tree, damage, WHOLE)
    if has_room(agenda):
        work += _propose_routes(study, tree, damage, ends, agenda)
    if matters:
        open_outcome(tally, study, agenda)
        first = after(runs.starts, 0)
        while first < len(tree.node):
            end = after(runs.starts, first)
            if runs.shift[first] > 0.0 and ends.before[first] < ends.before[end]:
                # A node that fails is a run of its own.
                at_ends = outage.node_is_down[tree.node[first]] > 0
                _charge_run(tally, tree, ends, first, end, runs.shift[first], at_ends)
            first = end
        restore(damage, WHOLE)
    return work + outage.failing.start[WHOLE + 1]


@inline
def _charge_run(
    tally: Tally,
    tree: Tree,
    ends: _Ends,
    first: int,
    end: int,
    shift: float,
    at_ends: bool,
) -> None:
    if shift > tally.tolerance * ends.furthest:
        charge(tally, ends.before[first], ends.before[end], shift, at_ends)
        return
    for demand in range(ends.before[first], ends.before[end]):
        if shift > tally.tolerance * tree.distance[ends.position[demand]]:
            charge(tally, demand, demand + 1, shift, at_ends)


@inline
def _propose_routes(
    study: Study, tree: Tree, damage: Damage, ends: _Ends, agenda: Agenda
) -> int:
    """Propose the colors of the ends, and those on the routes. Return the work."""
    walked, work = ends.walked, len(agenda.barred) + len(ends.position)
    walked[0] += 1
    propose(agenda, study.node_colors, tree.node[0])
    for demand in range(len(ends.position)):
        here = ends.position[demand]
        propose(agenda, study.node_colors, tree.node[here])
        if shift_at(damage.runs, here) < inf:
            while walked[here] != walked[0]:
                walked[here], edge = walked[0], parent_edge_now(tree, damage.runs, here)
                propose(agenda, study.faults.colors, edge)
                here = tree.position[other_end(study.network, edge, tree.node[here])]
                work += 4
    return work
