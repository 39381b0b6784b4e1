"""What to build or protect, within a budget."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._graph.coloring import read_coloring, read_kinds
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.quantities import amount_in
from .._graph.topology import Attribute, read_topology
from .._graph.upgraded import upgraded_copy
from .._reports.scenarios import read_scenarios
from .._reports.trips import Trips
from .._runtime.workers import Workers
from .._search.rows import NONE, Floats, Ints, Mask, flatnonzero
from .catalog import read_catalog
from .harm import harm_to_save, read_penalty
from .result import Upgrade, UpgradePlan
from .search import choose_upgrades

_ROUNDING = 2.0**-44  # of a sum of floats


@dispatchable("G")
def cft_upgrade_plan(
    G: nx.Graph,
    demand: Any = None,
    *,
    facilities: Any = None,
    population: Any = None,
    direction: str = "to",
    build: Attribute = None,
    protect: Attribute = None,
    cost: Any = None,
    budget: float | None = None,
    penalty: Any = None,
    faults: Any = None,
    probability: Any = None,
    frequency: Any = None,
    cutoff: Any = None,
    slowdown: Attribute = None,
    max_faults: int = 1,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> UpgradePlan:
    """Choose what to build or protect, so as to save the most harm within a budget.

    *Harm* is the volume without a route, summed over the examined faults, each weighted
    by its frequency or probability, or else by 1. A demand counts whether or not it has
    a route with no fault, and with `probability`, no fault is a case too. With a
    `penalty`, delay counts as well.

    Every figure of the plan is exact. The choice is a good one, and the best if there
    are at most 8 upgrades.

    Parameters
    ----------
    G : NetworkX graph
        Today's network, with the edges that could be built.
    {demand}
    {facilities}
    {population}
    {direction}
    build : str, callable or None, default None
        An attribute name or a callable ``(u, v, data)``. It gives the name of the
        upgrade without which an edge does not exist, or a blank for one that does. A
        list is one name, in any order. A new edge fails with its own colors.
    protect : str, callable, True or None, default None
        The same for the upgrade after which an edge no longer fails or slows, unless
        one of its ends fails. True makes each link an upgrade, named by its
        :class:`EdgeFault`.
    cost : str, callable, mapping or None, default None
        An attribute name or a callable ``(u, v, data)``, summed over an upgrade's
        links; or a mapping by name. An arc and its opposite are one link, at the cost
        of the dearer. What costs None or infinity cannot be had. By default each
        upgrade costs 1.
    budget : number or None, default None
        The most to spend. With None, save all that can be saved, as cheaply as can be
        found.
    penalty : number, optional
        Count delay too, so that harm is in volume times length. Under a fault, a demand
        counts its distance less today's fault-free one, but at most `penalty`, which is
        also what it counts when lost. A shorter route counts below 0. A demand with no
        route today counts `penalty` until it is served, and then 0.
    {examined}
    {probability}
    cutoff : number or callable, optional
        The longest route that still serves; a longer one is no route. A callable
        ``(source, target, distance)`` is given today's distance with no fault, which
        is ``math.inf`` if there is no route.
    {slowdown}
    {no_transit}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    UpgradePlan
        It has no steps if there is no harm to save, or the budget is too small.

    Raises
    ------
    ValueError
        If there is not just one of `demand` and `facilities`, `G` has no upgrade, a
        cost or the budget is negative or NaN, or an upgrade lacks its cost. If
        an attribute holds a status in place of names, or lists that overlap. Also as
        for :func:`cft_demand_report`.

    See Also
    --------
    draw_upgrades, cft_demand_report, cft_access_report, cft_load_report

    Notes
    -----
    The problem is NP-hard, as it holds the budgeted prize-collecting Steiner tree. The
    search buys the upgrades of a whole route at a time, by what they save for their
    cost. It then drops some and spends again, for a fixed amount of work, so the plan
    is the same on every run. Capacities play no part: check `graph` with a load report.

    An upgrade is judged by updating the shortest-path trees under each harmful fault
    that it touches. A new edge touches them all.

    Examples
    --------
    A flood takes both roads to the town, and neither helps alone.

    >>> G = nx.Graph()
    >>> G.add_edge("hospital", "ford", color="flood", road="High St", km=2)
    >>> G.add_edge("ford", "town", color="flood", road="Mill Rd", km=1)
    >>> G.add_edge("hospital", "farm", color="flood", road="Farm Ln", km=1)
    >>> people = {"town": 900, "farm": 4}
    >>> rules = {"protect": "road", "cost": "km", "budget": 3}
    >>> nx_cft.cft_upgrade_plan(G, facilities="hospital", population=people, **rules)
    UpgradePlan: 2 of 3 upgrades, for a cost of 3 of 3
    Routes measured in hops
    0 of 3 edges cannot fail
    Saves 900 of today's harm, 904: 99.6%, where all upgrades would save 100.0%
    upgrade  cost  saved  saved so far
    High St     2      0             0
    Mill Rd     1    900           900
    """
    if (demand is None) == (facilities is None):
        raise ValueError("give either demand or facilities, and not both")
    if demand is not None and population is not None:
        raise ValueError("population goes with facilities, not with demand")
    workers = Workers.checked(n_jobs, progress)
    quiet = workers._replace(progress=False)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, slowdown, may_be_plain=not max_faults)
    faults = list(faults) if isinstance(faults, Iterator) else faults
    examined = faults, max_faults, probability, frequency
    scenarios = read_scenarios(graph.palette, *examined)
    names, upgrades, money, currency = read_catalog(graph, build, protect, cost)
    budget = math.inf if budget is None else budget
    budget = amount_in(currency, "budget", budget, "the cost")
    if demand is None:
        whole = Trips.of_access(G, graph, facilities, population, direction, no_transit)
    else:
        whole = Trips.between(graph, demand, no_transit)
    today = whole.without(upgrades.build != NONE)
    today = today.within(cutoff, quiet, True, build, protect, cost)
    whole = replace(whole, cutoff=today.cutoff, longest=today.longest)
    if penalty is not None:
        penalty = read_penalty(graph, penalty, build, protect, cost)

    with workers.tracker(1, "plan") as tracker:
        risks, sums, target = today.examine(scenarios, None, quiet)
        task = whole, today, scenarios, upgrades, penalty
        instance, harm, units = harm_to_save(*task, risks, sums)
        limit = budget if money.integral else budget * money.scale * (1 + _ROUNDING)
        choice = choose_upgrades(instance, limit, quiet, partial(tracker.update, 0))

        is_built = np.isin(upgrades.build, choice.steps)
        exists = is_built | (upgrades.build == NONE)
        is_protected = exists & np.isin(upgrades.protect, choice.steps)
        masks = map(flatnonzero, (is_built, is_protected, ~exists))
        built, protected, unbuilt = map(graph.topology.edges, masks)
        H = upgraded_copy(G, built, protected, unbuilt)
        options = node_color, edge_color, read_kinds(single_faults), slowdown
        planned = _as_later_read(graph, exists, H, options)
        upgraded = replace(whole, graph=planned)
        same = read_scenarios(planned.palette, *examined)
        after = upgraded.written(same, *upgraded.examine(same, None, quiet))
        tracker.update(0, 1.0)

    def rows(chosen: Any, saved: Floats) -> list[Upgrade]:
        costs = money.numbers(upgrades.cost[chosen])
        own = [names[i] for i in chosen]
        return list(map(Upgrade, own, costs, units.numbers(saved)))

    harm = units.number(harm)
    most = math.inf if penalty is not None and (upgrades.build != NONE).any() else harm
    order, edges = _ranked(choice.alone, upgrades.cost), graph.topology.edges
    spent = money.number(math.fsum(upgrades.cost[choice.steps]))
    plan = UpgradePlan(
        steps=rows(choice.steps, choice.saved),
        ranking=rows(order, choice.alone[order]),
        harm=harm,
        saved=min(units.number(math.fsum(choice.saved)), most),
        cost=min(spent, budget),
        savable=min(units.number(choice.savable), most),
        before=today.written(scenarios, risks, sums, target),
        after=after,
        graph=H,
        built=built,
        protected=protected,
    )
    is_passed_over = exists & ~is_protected & (upgrades.protect != NONE)
    vars(plan).update(
        _unprotected=tuple(edges(flatnonzero(is_passed_over))),
        _facilities=tuple(graph.topology.nodes[i] for i in whole.facilities or ()),
        _budget=budget,
        _penalty=penalty and penalty / graph.units.scale,
    )
    return plan


def _as_later_read(
    graph: ColoredGraph, exists: Mask, H: nx.Graph, options: tuple[Any, Any, Any, Any]
) -> ColoredGraph:
    """Read the faults of the upgraded `H` as any report will. Keep the units."""
    topology, data = read_topology(H)
    coloring = read_coloring(H, topology, data, *options, is_checked=True)
    if graph.slowdowns and coloring.slowdowns:
        still_slow = flatnonzero(exists)[coloring.slowdowns.colors.lengths() > 0]
        is_kept = np.isin(graph.slowdowns.colors.owners(), still_slow)
        slowdowns = coloring.slowdowns._replace(values=graph.slowdowns.values[is_kept])
        coloring = coloring._replace(slowdowns=slowdowns)
    kept = replace(graph, topology=topology, data=data, lengths=graph.lengths[exists])
    return replace(kept, **coloring._asdict())


def _ranked(saved: Floats, cost: Floats) -> Ints:
    with np.errstate(all="ignore"):
        return np.lexsort((cost, -saved, -np.where(saved > 0, saved / cost, 0.0)))
