"""Whom each fault harms, by how much, and how likely."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._graph.gate import ColoredGraph, SingleFaults, convert, convert_for_fault
from .._graph.quantities import Rule, read_numbers
from .._graph.topology import Attribute, Node
from .._runtime.host import no_collection
from .._runtime.workers import Workers
from .._search.rows import Ints, flatnonzero, picked
from .fault_report import FaultReport
from .impact import Harm, total_harm
from .options import read_top
from .records import records
from .scenarios import read_scenarios
from .trips import Trips


@dispatchable("G")
def cft_demand_report(
    G: nx.Graph,
    demand: Any,
    *,
    faults: Any = None,
    probability: Any = None,
    frequency: Any = None,
    cutoff: Any = None,
    slowdown: Attribute = None,
    latency: Attribute = None,
    max_faults: int = 1,
    top: int | None = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> FaultReport:
    """Report the volume that each fault loses and delays, and each demand's risk.

    Every demand takes a shortest surviving route. For what the links then carry, see
    :func:`cft_load_report`.

    Parameters
    ----------
    G : NetworkX graph
    {demand}
    {examined}
    {top}
    {probability}
    {cutoff}
    {slowdown}
    {latency}
    {no_transit}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    FaultReport
        A demand that has no route to begin with counts in no fault's row, and draws a
        warning.

    Raises
    ------
    NodeNotFound
        If an end of a demand is not in `G`.
    ValueError
        If a volume is negative or not finite, a probability, frequency, cutoff or
        fault is invalid, or there are too many combinations.
    MemoryError
        If the rows would not fit in memory. Pass `top`.

    See Also
    --------
    cft_access_report, cft_edge_detours, cft_load_report

    Notes
    -----
    Demands that share an end share one shortest-path tree, which is repaired once for
    each color on their routes. A demand between nearby nodes is searched for locally.
    A second color is tried only if it lies on a route that the first one left. Memory
    grows with the graph and the rows of the report. With float weights, a relative
    increase of 1e-9 or less counts as none.

    Examples
    --------
    >>> G = nx.cycle_graph("abcd")
    >>> G.edges["a", "b"]["color"] = "duct"
    >>> G.add_edge("d", "e", color="ferry")
    >>> nx_cft.cft_demand_report(G, {("a", "b"): 500, ("a", "e"): 20})
    FaultReport: 2 demands, of volume 520
    Routes measured in hops
    3 of 5 edges cannot fail
    2 faults: 1 with losses, 1 with delays only
    color  lost  delayed  added_length  max_increase
    ferry    20        0             0             0
    duct      0      500         1,000             2
    """
    if latency is not None and slowdown is not None:
        raise ValueError("give latency or slowdown, and not both")
    workers, top = Workers.checked(n_jobs, progress), read_top(top)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, slowdown, may_be_plain=not max_faults)
    examined = faults, max_faults, probability, frequency
    scenarios = read_scenarios(graph.palette, *examined)
    trips = Trips.between(graph, demand, no_transit).measured_by(latency)
    return trips.within(cutoff, workers, False, latency).report(scenarios, top, workers)


@dispatchable("G")
def cft_access_report(
    G: nx.Graph,
    facilities: Any,
    *,
    population: Any = None,
    direction: str = "to",
    faults: Any = None,
    probability: Any = None,
    frequency: Any = None,
    cutoff: Any = None,
    slowdown: Attribute = None,
    max_faults: int = 1,
    top: int | None = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> FaultReport:
    """Report how each fault changes the way to the nearest surviving facility.

    Parameters
    ----------
    G : NetworkX graph
    {facilities}
    {population}
    {direction}
    {examined}
    {top}
    {probability}
    {cutoff}
    {slowdown}
    {no_transit}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    FaultReport
        Each demand's `source` is the node, and its `target` a nearest facility with no
        fault. A node that reaches none counts in no fault's row, and draws a warning.
        Only a demand's own node counts for ``lost_at_ends``.

    Raises
    ------
    NodeNotFound
        If a facility, or a node of `population`, is not in `G`.
    ValueError
        If a population is negative or not finite, a probability, frequency, cutoff or
        fault is invalid, or there are too many combinations.
    MemoryError
        If the rows would not fit in memory. Pass `top`.

    See Also
    --------
    cft_demand_report, cft_nearest_facilities

    Notes
    -----
    It costs as much as one source of :func:`cft_fault_impact`, however many facilities
    there are. So more than one thread helps only if `max_faults` is above 1.

    Examples
    --------
    >>> G = nx.path_graph(["clinic", "town", "village", "farm", "hospital"])
    >>> G.edges["clinic", "town"]["color"] = "flood"
    >>> report = nx_cft.cft_access_report(
    ...     G, ["clinic", "hospital"], population={"town": 900, "farm": 4}
    ... )
    >>> report.faults[0].delayed
    900
    >>> town = report.demands[0]
    >>> town.target, town.distance, town.worst_distance, town.worst_fault
    ('clinic', 1, 3, 'flood')
    """
    workers, top = Workers.checked(n_jobs, progress), read_top(top)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, slowdown, may_be_plain=not max_faults)
    examined = faults, max_faults, probability, frequency
    scenarios = read_scenarios(graph.palette, *examined)
    trips = Trips.of_access(G, graph, facilities, population, direction, no_transit)
    return trips.within(cutoff, workers).report(scenarios, top, workers)


@dispatchable("G")
def cft_nearest_facilities(
    G: nx.Graph,
    facilities: Any,
    *,
    fault: Hashable = None,
    direction: str = "to",
    cutoff: Any = None,
    slowdown: Attribute = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> dict[Node, tuple[Node, float]]:
    """Return each node's nearest facility and its distance, with no fault or under one.

    This is one row of :func:`cft_access_report` in full, ready for a map.

    Parameters
    ----------
    G : NetworkX graph
    {facilities}
    {fault}
    {direction}
    {cutoff}
    {slowdown}
    {no_transit}
    {colors}
    {weight}
    {one_thread}
    {progress}

    Returns
    -------
    dict
        ``(facility, distance)`` for every node. It is ``(None, math.inf)`` for a node
        that has failed, or has no facility within reach.

    Raises
    ------
    NodeNotFound
        If a facility, or a node of `no_transit`, is not in `G`.
    ValueError
        If a cutoff is negative or NaN, or `G` has no color `fault`.

    See Also
    --------
    cft_access_report, draw_preserver

    Examples
    --------
    >>> G = nx.path_graph(["hospital", "village", "farm", "mill", "clinic"])
    >>> G.nodes["village"]["color"] = "flood"
    >>> doctors = ["hospital", "clinic"]
    >>> nearest = nx_cft.cft_nearest_facilities(G, doctors, fault="flood")
    >>> nearest["village"], nearest["farm"]
    ((None, inf), ('clinic', 2))
    """
    workers = Workers.checked(n_jobs, progress)
    colors = node_color, edge_color, single_faults
    graph = convert_for_fault(G, fault, colors, weight, slowdown)
    dead, failed = graph.failing(down := graph.palette.numbers(fault))
    trips = Trips.of_access(G, graph, facilities, None, direction, no_transit)
    trips = replace(trips.within(cutoff, workers), graph=graph.slowed(down))
    trips = trips.without(failed, dead)
    distance, facility = trips.distances(workers)
    rows = zip(trips.names(facility), graph.units.numbers(distance), strict=True)
    return dict(zip(graph.topology.nodes, rows, strict=True))


def event_frequencies(return_periods: Any) -> dict[Hashable, float]:
    """Return how often each of the nested events of one hazard counts, for `frequency`.

    The expected loss is the area under the losses over their chance of exceedance.
    These are its weights by the trapezoid rule. It has no loss below the commonest
    event, and the rarest one's loss beyond that.

    Parameters
    ----------
    return_periods : mapping or Series
        The return period of each event, in years.

    Returns
    -------
    dict
        The frequency of each event, in a year.

    Raises
    ------
    ValueError
        If a period is below 1 or not finite, or two events have the same.

    Examples
    --------
    >>> nx_cft.event_frequencies({"10-year flood": 10, "200-year flood": 200})
    {'10-year flood': 0.0475, '200-year flood': 0.0525}
    """
    if not hasattr(return_periods, "items") or hasattr(return_periods, "columns"):
        raise TypeError("return_periods must map each event to its years")
    items = list(return_periods.items())
    rule = Rule("a number of years, of at least 1", 1e300, "refused", 1)
    years = read_numbers(
        [period for _, period in items],
        rule,
        lambda i: f"the return period of {items[i][0]!r} is",
    ).values
    if len(set(years)) < len(years) or len(dict(items)) < len(items):
        raise ValueError(
            "two events have one return period, or one name. For several hazards, "
            "join the frequencies of each"
        )
    exceeded = np.sort(1 / years)[::-1]
    bounds = np.r_[exceeded[:1], (exceeded[:-1] + exceeded[1:]) / 2, 0.0]
    shares = -np.diff(bounds)[years.argsort().argsort()]
    return {e: float(f"{x:.15g}") for (e, _), x in zip(items, shares, strict=True)}


class FaultImpact(NamedTuple):
    """What the failure of one color does to the source-target pairs.

    Only pairs that were connected, and whose two ends survive, are counted.

    Attributes
    ----------
    color : hashable
    disconnected : int
        The pairs that are left without a path.
    lengthened : int
        The pairs that are left with a longer one.
    max_increase : number
        The most by which it is longer, or 0.
    worst_pair : (source, target) or None
        A pair with that increase.

    Examples
    --------
    >>> G = nx.cycle_graph(5)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> row = nx_cft.cft_fault_impact(G, 0)[0]
    >>> row.disconnected, row.lengthened, row.max_increase, row.worst_pair
    (0, 2, 3, (0, 1))
    """

    color: Hashable
    disconnected: int
    lengthened: int
    max_increase: float
    worst_pair: tuple[Hashable, Hashable] | None


@dispatchable("G")
def cft_fault_impact(
    G: nx.Graph,
    sources: Any,
    *,
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> list[FaultImpact]:
    """Report what each color's failure does to the distances from `sources`.

    Parameters
    ----------
    G : NetworkX graph
    {sources}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    list of FaultImpact
        One per color, worst first: by `disconnected`, then `lengthened`, then
        `max_increase`. The list can go straight into ``pandas.DataFrame``.

    See Also
    --------
    cft_demand_report, cft_access_report
        These weigh each pair by its volume.
    CFTDistanceOracle

    Notes
    -----
    It takes one search per source, and then repairs only what each color disturbs.
    With float weights, a relative increase of 1e-9 or less counts as none.

    Examples
    --------
    >>> G = nx.cycle_graph(5)
    >>> G.edges[0, 1]["color"] = "duct"
    >>> worst = nx_cft.cft_fault_impact(G, 0)[0]
    >>> worst.color, worst.lengthened, worst.max_increase, worst.worst_pair
    ('duct', 2, 3, (0, 1))
    """
    workers = Workers.checked(n_jobs, progress)
    graph = convert(G, node_color, edge_color, single_faults, weight)
    return _impact_rows(graph, *total_harm(graph.problem(sources), workers))


@no_collection()
def _impact_rows(graph: ColoredGraph, harm: Harm, source: Ints) -> list[FaultImpact]:
    order = np.lexsort((-harm.increase, -harm.lengthened, -harm.disconnected))
    harm, source = picked(harm, order), source[order]
    worst: list[Any] = [None] * len(order)
    rows, node = flatnonzero(harm.lengthened > 0), graph.topology.nodes.__getitem__
    ends = (map(node, end[rows].tolist()) for end in (source, harm.target))
    for row, pair in zip(rows.tolist(), zip(*ends, strict=True), strict=True):
        worst[row] = pair
    counts = harm.disconnected.tolist(), harm.lengthened.tolist()
    names, increase = graph.palette.all_names(order), graph.units.numbers(harm.increase)
    return records(FaultImpact, names, *counts, increase, worst)
