"""Choose the edges for given pairs, with a stretch or under several faults.

Each pair goes through the outages that hit its routes, and buys a route wherever the
subgraph's is too long. Then chains of edges are dropped, as far as their users agree.
"""

from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from ..core.network import DROPPED, Faults, Network
from ..core.routes import Finder
from ..core.rows import Floats, Ints, Mask, Rows, indices, ints
from ..outages.agenda import (
    FAILS,
    HOLDS,
    UNFINISHED,
    Agenda,
    abandon,
    advance,
    has_room,
)
from ..outages.probing import Probe, propose_found, route_now
from ..outages.stack import depth
from ..pairs.chains import chain_leaders
from ..pairs.preserver import distinct_faults, minimal_pairwise
from ..runtime.compile import inline, kernel, step
from ..runtime.outlook import stage
from ..runtime.workers import (
    Beat,
    Workers,
    part_of,
    progress_of_one,
    silent,
    slices,
    work_through,
)
from ..whatif.headroom import excess_allowed
from .allowance import Allowance

_MOST_FLAGS = 1 << 25  # in `uses`
_PRUNING_WORK = 500_000_000
_DEAR = 4.0  # a new edge counts as so many margins longer, if the route stays in budget


class _Walk(NamedTuple):
    agenda: Agenda
    own: Finder  # in the subgraph
    true: Finder
    thrifty: Finder  # a new edge weighs more, so that routes prefer the kept ones
    source: Ints
    target: Ints
    margin: float
    floor: Floats  # by depth: at most the true distance
    chain: Ints  # by edge; empty while edges are bought
    uses: Mask  # at ``chain * width + pair % width``
    width: int


def budgeted_pairwise(
    network: Network,
    faults: Faults,
    pairs: Ints,
    margin: float | None,
    workers: Workers,
) -> Mask:
    """Flag the edges of a preserver: with a `margin`, a part of the exact one."""
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    if not network.directed:
        pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    if faults.most == 1 or not len(pairs):
        kept = minimal_pairwise(network, faults, pairs, workers)
    else:
        with progress_of_one(workers.progress) as beat:
            kept = _choose(network, faults, pairs, network.noise, beat)
    if margin is not None and kept.any():
        with progress_of_one(workers.progress) as beat:
            kept = _choose(network.restricted(kept), faults, pairs, margin, beat)
    return kept


def _choose(
    network: Network, faults: Faults, pairs: Ints, margin: float, beat: Beat
) -> Mask:
    faults = distinct_faults(network, faults, pairs.ravel())
    true, agenda = Probe.allocate(network, faults)
    dropped = np.full(network.edges, DROPPED, np.uint8)
    own = true._replace(blocked=dropped, route=true.route.copy())
    dear = network.weight * (1 + (min(_DEAR * margin, 8.0) or 2.0**-30))
    thrifty = true._replace(network=network._replace(weight=dear), route=own.route)
    source, target = pairs.T.copy()
    unused = ints(0), np.zeros(0, np.bool_), 1
    floor = np.zeros(faults.most + 1)
    walk = _Walk(agenda, own, true, thrifty, source, target, margin, floor, *unused)

    distance, everyone = np.empty(len(pairs)), np.arange(len(pairs))
    work_through(partial(_measure, walk, distance), everyone, network.arcs, silent)
    order = np.argsort(distance, kind="stable")
    work_through(
        partial(_serve, walk, True), order, network.arcs, part_of(beat, 0, 0.4)
    )

    edges = indices(own.blocked == 0)
    leaders, chain = np.unique(
        chain_leaders(network, edges, pairs.ravel()), return_inverse=True
    )
    chains = Rows.grouped(chain, edges, len(leaders))
    width = max(1, min(len(pairs), _MOST_FLAGS // (chains.size + 1)))
    small = Finder.allocate(network.restricted(own.blocked == 0))
    walk = walk._replace(
        own=own._replace(forward=small.forward, backward=small.backward),
        chain=ints(network.edges, 0),
        uses=np.zeros(chains.size * width, np.bool_),
        width=width,
    )
    walk.chain[edges] = chain
    note_uses = partial(_serve, walk, False)
    work_through(note_uses, order, network.arcs, part_of(beat, 0.4, 0.5))
    todo, pair = np.argsort(-chains.lengths(), kind="stable"), 0
    allowance, budgets = (
        Allowance(_PRUNING_WORK, part_of(beat, 0.5, 1)),
        slices(network.arcs),
    )
    with stage() as trials:
        while len(todo) and allowance.left > 0:
            done, pair, work = _drop_chains(walk, chains, todo, pair, next(budgets))
            todo = todo[done:]
            trials.done = 1 - len(todo) / chains.size
            allowance.spend(work)
    if len(todo):  # its trial may be unfinished
        own.blocked[chains.row(todo[0])] = 0
    return own.blocked == 0


@kernel
def _measure(walk: _Walk, distance: Floats, pairs: Ints, budget: int) -> int:
    done = 0
    while done < len(pairs) and budget > 0:
        ends = walk.source[pairs[done]], walk.target[pairs[done]]
        distance[pairs[done]], _, work = route_now(
            walk.true, walk.agenda, ends, 0.0, inf
        )
        done, budget = done + 1, budget - work
    return done


@kernel
def _serve(walk: _Walk, may_buy: bool, pairs: Ints, budget: int) -> int:
    done = 0
    while done < len(pairs) and budget > 0:
        verdict, work = _is_served(walk, pairs[done], may_buy, budget)
        if verdict == FAILS:  # by rounding; its walk was cut short, so it may use any
            for slot in range(pairs[done] % walk.width, len(walk.uses), walk.width):
                walk.uses[slot] = True
        done, budget = done + (verdict != UNFINISHED), budget - work
    return done


@kernel
def _drop_chains(
    walk: _Walk, chains: Rows, todo: Ints, pair: int, budget: int
) -> tuple[int, int, int]:
    """Drop each chain that its users can do without. The first is tried from `pair` on.

    Returns the chains done, the pair to go on from, and the work.
    """
    done = work = 0
    while done < len(todo) and work < budget:
        chain, verdict = todo[done], HOLDS
        _set_dropped(walk, chains, chain, DROPPED)
        while verdict == HOLDS and pair < len(walk.source):
            if walk.uses[chain * walk.width + pair % walk.width]:
                if work >= budget:
                    return done, pair, work
                verdict, more = _is_served(walk, pair, False, budget - work)
                work += more
            if verdict == UNFINISHED:
                return done, pair, work
            pair += 1
        if verdict == FAILS:
            _set_dropped(walk, chains, chain, 0)
        done, pair, work = done + 1, 0, work + 1 + pair // 8
    return done, pair, work


@inline
def _set_dropped(walk: _Walk, chains: Rows, chain: int, flag: int) -> None:
    for slot in range(chains.start[chain], chains.start[chain + 1]):
        walk.own.blocked[chains.items[slot]] = flag


@step
def _is_served(walk: _Walk, pair: int, may_buy: bool, budget: int) -> tuple[int, int]:
    """Go through a pair's outages. Return the verdict, and the work done.

    A route within budget stays so under any further color that is not on it.
    """
    agenda, own, floor = walk.agenda, walk.own, walk.floor
    ends, work = (walk.source[pair], walk.target[pair]), 0
    while work < budget:
        level = depth(agenda.outage)
        floor[level] = floor[level - 1] if level else 0.0
        longest = floor[level] + excess_allowed(walk.margin, floor[level])
        length, size, more = route_now(own, agenda, ends, longest, inf)
        work += more
        if length > longest:
            floor[level], true_size, more = route_now(walk.true, agenda, ends, 0.0, inf)
            work += more
            excess = length - floor[level] if floor[level] < inf else 0.0
            if excess > excess_allowed(walk.margin, floor[level]):
                if not may_buy:
                    abandon(agenda)
                    return FAILS, work
                size, more = _buy(walk, ends, floor[level], true_size)
                work += more
        for i in range(size if len(walk.chain) else 0):
            walk.uses[walk.chain[own.route[i]] * walk.width + pair % walk.width] = True
        if has_room(agenda):
            propose_found(own, agenda, size)
        if not advance(agenda):
            return HOLDS, work
    return UNFINISHED, work


@inline
def _buy(
    walk: _Walk, ends: tuple[int, int], expected: float, true_size: int
) -> tuple[int, int]:
    """Keep a thrifty route if it is within budget, or else the true one just found.

    It becomes the subgraph's last route. Returns its number of edges, and the work.
    """
    own, weight = walk.own, walk.own.network.weight
    _, size, work = route_now(walk.thrifty, walk.agenda, ends, 0.0, inf)
    length = 0.0 if size else inf
    for i in range(size):
        length += weight[own.route[i]]
    if length - expected > excess_allowed(walk.margin, expected):
        size = true_size
        for i in range(size):
            own.route[i] = walk.true.route[i]
    for i in range(size):
        edge = own.route[i]
        own.blocked[edge], walk.thrifty.network.weight[edge] = 0, weight[edge]
    return size, work
