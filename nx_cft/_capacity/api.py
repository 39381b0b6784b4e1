"""The capacity to add, and the metrics that make it least."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.links import number_links
from .._graph.notices import whole_number
from .._graph.quantities import NO_UNIT, amount_in
from .._graph.topology import Attribute
from .._graph.upgraded import copy_in_order
from .._graph.weights import read_capacities, read_edge_numbers
from .._loads.api import load_report
from .._loads.peaks import allowed_loads
from .._reports.options import read_max_utilization
from .._reports.records import records
from .._reports.scenarios import Scenarios, read_scenarios
from .._reports.trips import Trips
from .._runtime.workers import Workers
from .._search.rows import Floats, Ints, flatnonzero
from .annealing import Prices
from .result import CapacityPlan, LinkPlan
from .search import tuned
from .sizing import Backbone, worst_latencies

_MOST_TOTAL = 2**52  # of the metrics, times the nodes: beyond it, ties are not exact


@dispatchable("G")
def cft_capacity_plan(
    G: nx.Graph,
    demand: Any,
    *,
    capacity: Any,
    module: Any = None,
    cost: Any = None,
    max_utilization: float = 1,
    max_changes: int | None = 0,
    latency: Attribute = None,
    max_latency: Any = None,
    faults: Any = None,
    max_faults: int = 1,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> CapacityPlan:
    """Find the cheapest capacity to add, so that no fault overloads any arc.

    Traffic is routed as in :func:`cft_link_loads`. With `max_changes`, the plan also
    moves it by new metrics. Every figure is exact, and for today's metrics so is the
    least cost. New metrics are a good choice, and not proven the best.

    Parameters
    ----------
    G : NetworkX graph
    {demand}
    capacity : str, callable or number
        What an edge can carry today in each direction, as for :func:`cft_load_report`.
    module : number, optional
        Capacity is added in multiples of this, or by default in any amount. An arc and
        its opposite are one link, and get the same.
    cost : number, str or callable, default 1
        The price of a module, or else of a unit: one for all, an attribute name, or a
        callable ``(u, v, data)``. A link has the price of its dearer arc.
    max_utilization : number, default 1
        The share of its capacity that an arc may carry, such as 0.8.
    max_changes : int or None, default 0
        How many edges may get a new metric, from 1 to 65,535. None sets no limit.
    {latency}
    max_latency : number or callable, optional
        No demand's worst latency may rise above this, or above today's worst if that is
        greater. A callable ``(source, target, latency)`` gets the fault-free one.
    {examined}
    {no_transit}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    CapacityPlan
        None of its new metrics can be undone for free.

    Raises
    ------
    ValueError
        If metrics may change but are not whole numbers, a price is not finite, `module`
        or `max_utilization` is 0, or only one of `latency` and `max_latency` is given.
        Also as for :func:`cft_load_report`.

    See Also
    --------
    cft_load_report, cft_upgrade_plan, draw_loads

    Notes
    -----
    Choosing metrics is NP-hard. The search is simulated annealing for a fixed amount of
    work, so the plan is the same on every run. It holds the distances to all targets
    under each fault; if those would take over 130 MB, only under the worst faults.

    Examples
    --------
    One new metric makes two routes tie, and the traffic splits.

    >>> G = nx.Graph([("a", "b"), ("b", "c"), ("a", "c")])
    >>> rules = {"capacity": 50, "module": 10, "max_faults": 0}
    >>> nx_cft.cft_capacity_plan(G, {("a", "c"): 100}, **rules).cost
    5
    >>> nx_cft.cft_capacity_plan(G, {("a", "c"): 100}, max_changes=1, **rules)
    CapacityPlan: a cost of 0 with 1 new metric, and 5 without
    Routes measured in hops
    3 of 3 edges cannot fail
    edge    weight  new_weight  capacity  added  cost
    a -> c       1           2        50      0     0
    """
    if capacity is None:
        raise ValueError("give a capacity, which may be 0")
    if (latency is None) != (max_latency is None):
        raise ValueError("give latency and max_latency together")
    workers = Workers.checked(n_jobs, progress)
    quiet = workers._replace(progress=False)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    scenarios = read_scenarios(graph.palette, faults, max_faults)
    trips, topology = Trips.between(graph, demand, no_transit), graph.topology
    most_changes, unit = _read_max_changes(graph, max_changes), trips.volumes.unit
    today, units = read_capacities(topology, graph.data, capacity, unit)
    most = read_max_utilization(max_utilization, True)
    step = 1.0 if module is None else amount_in(unit, "module", module, "the demand")
    if not 0 < most * step < math.inf:
        raise ValueError("module and max_utilization must be finite and above 0")
    link, price = _read_prices(graph, 1 if cost is None else cost)
    edge = topology.arcs()[2]
    allowed = allowed_loads(today[edge], most)
    prices = Prices(link[edge], allowed, price, most * step, module is not None)

    with workers.tracker(1, "plan") as tracker:
        before = load_report(trips, scenarios, (today, units), most, None, quiet)
        timed = _with_limits(trips, latency, max_latency, scenarios, quiet)
        backbone = Backbone(trips, scenarios, prices, quiet, timed)
        plan = untuned = backbone.sized(graph.lengths)
        if most_changes and untuned.cost:
            plan = tuned(backbone, untuned, most_changes, partial(tracker.update, 0))
        added, planned = step * plan.modules[link], backbone.routed_by(plan.metrics)
        is_tuned = plan.metrics != graph.lengths
        if is_tuned.any() and graph.weight is None:
            planned = replace(planned, graph=replace(planned.graph, weight="weight"))
        units = units._replace(integral=units.integral and not (added % 1).any())
        grown = today + added, units
        after = load_report(planned, scenarios, grown, most, None, quiet, warns=False)
        tracker.update(0, 1.0)

    paid = np.zeros(len(link))
    paid[np.unique(link, return_index=True)[1]] = price * plan.modules
    changed = flatnonzero(is_tuned | (added > 0))
    changed = changed[np.argsort(-paid[changed], kind="stable")]
    weights = [graph.units.numbers(own) for own in (graph.lengths, plan.metrics)]
    links = records(
        LinkPlan,
        *topology.arc_columns(changed * (1 if topology.directed else 2)),
        *([own[i] for i in changed] for own in weights),
        *(map(_plain, own[changed].tolist()) for own in (today, added, paid)),
    )
    H, edges = copy_in_order(G), topology.edges(np.arange(len(link)))
    twins = (d.get("weight", ...) == d.get(graph.weight) for d in graph.data.forward)
    if is_tuned.any() and all(twins):  # as `read_links` makes them
        _write(H, edges, "weight", "weight", weights[1], is_tuned)
    _write(H, edges, graph.weight, "weight", weights[1], is_tuned)
    capacities = units.numbers(today + added)
    if not isinstance(unit, str | None):  # a quantity's
        capacities = [value * unit for value in capacities]
    _write(H, edges, capacity, "capacity", capacities, added > 0)
    costs = _plain(plan.cost), _plain(untuned.cost)
    return CapacityPlan(links, *costs, before, after, H)


def _read_max_changes(graph: ColoredGraph, max_changes: Any) -> int:
    edges = len(graph.lengths)
    most = edges if max_changes is None else whole_number("max_changes", max_changes, 0)
    usable = graph.lengths[graph.lengths < np.inf]
    is_plain = graph.unit is None or graph.unit is NO_UNIT
    is_whole = is_plain and graph.units.scale == 1 and not graph.units.noise
    if most and not is_whole:
        raise ValueError(
            "to change metrics, today's must be plain whole numbers. Round them, or "
            "pass the routers' own as weight"
        )
    if most and usable.sum() * len(graph.topology.nodes) > _MOST_TOTAL:
        raise ValueError("the metrics are too large to change; scale them down")
    return min(most, edges)


def _read_prices(graph: ColoredGraph, cost: Any) -> tuple[Ints, Floats]:
    """Return the link of each edge, and the price of each link."""
    topology, link = graph.topology, np.arange(len(graph.lengths), dtype=np.int32)
    attribute = (lambda *_: cost) if hasattr(cost, "__float__") else cost
    given = read_edge_numbers(topology, graph.data, "cost", attribute).values
    if (lacks := given == np.inf).any():
        edge = topology.edge(int(lacks.argmax()))
        raise ValueError(f"edge {edge!r} has no finite cost")
    link = number_links(topology, graph.data) if topology.directed else link
    price = np.zeros(link.max(initial=-1) + 1)
    np.maximum.at(price, link, given)
    return link, price


def _with_limits(
    trips: Trips, latency: Attribute, most: Any, scenarios: Scenarios, workers: Workers
) -> Trips | None:
    if latency is None:
        return None
    timed = trips.measured_by(latency)
    limits = timed.limits("max_latency", most, workers)
    today = worst_latencies(timed, scenarios, workers)[0]
    today *= 1 + timed.graph.units.tolerance
    return replace(timed, longest=np.maximum(today, limits))


def _write(
    H: nx.Graph, edges: list[Any], named: Any, name: str, values: list[Any], is_new: Any
) -> None:
    """Set the new values under the attribute `named`, or else all as `name`."""
    is_named = isinstance(named, str)
    for i in flatnonzero(is_new | (not is_named)).tolist():
        H.edges[edges[i]][named if is_named else name] = values[i]


def _plain(number: float) -> float:
    return int(number) if number.is_integer() else number
