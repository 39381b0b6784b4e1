"""Study the demands that share an end, by repairing that end's tree."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..core.bitset import after
from ..core.offers import Damage
from ..core.repair import cuts_watched, repair, restore
from ..core.rows import NONE, Floats, Ints, indices, offsets
from ..core.tree import Tightness, grow_tree
from ..outages.agenda import advance, has_room, propose
from ..outages.scouting import Scout, forget_routes, propose_route
from ..outages.stack import WHOLE
from ..runtime.compile import inline, kernel, step
from ..runtime.workers import Beat, part_of, slices
from .losses import LossSums
from .slopes import Slopes, charge_slope, climbs_and_slopes
from .tally import (
    UNWRITTEN,
    Risks,
    Study,
    Tally,
    charge,
    is_done_with,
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
    furthest: float


class _Scene(NamedTuple):
    study: Study
    scout: Scout
    ends: _Ends
    tally: Tally
    slopes: Slopes


def study_fan(study: Study, fan: Fan, beat: Beat) -> tuple[Ints, Risks, LossSums, Ints]:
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
    ends = _Ends(position, before, float(distance.max(initial=0)))
    agenda, sums = study.agenda(fan.share), LossSums(study.window)
    tally = Tally.allocate(study, fan.volume[demands], distance, _BUFFER)
    floor = study.tolerance * ends.furthest
    # A route cannot be read off a tree that has climbed.
    climbs, slopes = climbs_and_slopes(
        network, tree, position, tally, floor if agenda.most <= 1 else inf
    )
    damage = Damage.allocate(network, agenda.outage.failing, tree)
    damage = damage._replace(climbs=climbs)
    scout = Scout.allocate(network, tree, damage, agenda, before[1:] > before[:-1])
    scene = _Scene(study, scout, ends, tally, slopes)
    beat = part_of(beat, 0.2, 1)  # the start went to the tree and its routes
    unfinished, budgets = len(demands) > 0, slices(network.arcs)
    while unfinished:
        unfinished = _study_outages(scene, next(budgets))
        sums.add(tally.take_rows())
        beat(agenda.share_done if unfinished else 1.0)
    risks = tally.risks.by_demand(study.tolerance)
    slopes.add_to(risks, study.tolerance)
    tops = np.r_[0, 1 + indices(tree.parents() == 0)]
    second = tree.node[tops[tops.searchsorted(position, "right") - 1]]
    return demands, risks, sums.merged(), second


@kernel
def _study_outages(scene: _Scene, budget: int) -> bool:
    """Go on with the agenda. Tell whether any of it is left."""
    study, agenda, tally = scene.study, scene.scout.agenda, scene.tally
    while budget > 0:
        if is_done_with(study, agenda):
            budget -= 4
        else:
            if not tally.state[UNWRITTEN]:
                budget -= _study_outage(scene)
            if not write_rows(tally, study, agenda):
                break
        if not advance(agenda):
            return False
    return True


@step
def _study_outage(scene: _Scene) -> int:
    study, scout, ends, tally, _ = scene
    tree, damage, agenda = scout.tree, scout.damage, scout.agenda
    work = 8 + agenda.outage.failing.start[WHOLE + 1]
    if agenda.outage.node_is_down[tree.node[0]]:
        open_outcome(tally, study, agenda)
        charge(tally, 0, len(ends.position), inf, True)
        return work
    matters = cuts_watched(tree, damage, WHOLE, ends.before)
    if matters:
        work += repair(tree, damage, WHOLE)
    if has_room(agenda):
        work += _propose_routes(scene)
    if matters:
        open_outcome(tally, study, agenda)
        first = after(damage.runs.starts, 0)
        while first < len(tree.node):
            end = after(damage.runs.starts, first)
            if damage.runs.shift[first] > 0.0 and ends.before[first] < ends.before[end]:
                _charge_run(scene, first, end)
            first = end
        restore(damage, WHOLE)
    return work


@inline
def _charge_run(scene: _Scene, first: int, end: int) -> None:
    _, scout, ends, tally, slopes = scene
    tree, damage, agenda = scout.tree, scout.damage, scout.agenda
    shift = damage.runs.shift[first]
    if shift > tally.tolerance * ends.furthest:
        stop = charge_slope(tally, slopes, tree, damage, ends.before, first, end)
        # A node that fails is a run of its own.
        at_ends = agenda.outage.node_is_down[tree.node[first]] > 0
        charge(tally, ends.before[first], stop, shift, at_ends)
        return
    for demand in range(ends.before[first], ends.before[end]):
        if shift > tally.tolerance * tree.distance[ends.position[demand]]:
            charge(tally, demand, demand + 1, shift, False)


@inline
def _propose_routes(scene: _Scene) -> int:
    """Propose the colors of the ends, and those on the routes. Return the work."""
    study, scout, ends, _, _ = scene
    tree, agenda = scout.tree, scout.agenda
    work = len(agenda.barred)
    forget_routes(scout)
    propose(agenda, study.node_colors, tree.node[0])
    for demand in range(len(ends.position)):
        propose(agenda, study.node_colors, tree.node[ends.position[demand]])
        work += propose_route(scout, ends.position[demand], len(tree.node))
    return work
