"""What each link must carry, with no fault and under every fault."""

from collections.abc import Hashable
from itertools import repeat
from typing import Any

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._graph.gate import SingleFaults, convert, convert_for_fault
from .._graph.topology import Attribute, Edge, Node
from .._graph.weights import Units, read_capacities
from .._reports.options import describe_routes, read_max_utilization, read_top
from .._reports.printing import demand_text
from .._reports.records import records
from .._reports.scenarios import Scenarios, read_scenarios
from .._reports.trips import Trips
from .._routing.problem import Capacities, LoadProblem
from .._runtime.host import no_collection
from .._runtime.workers import Workers
from .._search.rows import NONE, Floats, flatnonzero
from .batches import LoadResults, study_loads
from .load_report import FaultLoad, LinkLoad, LoadReport
from .one_fault import loads_under
from .peaks import Peaks, allowed_loads, utilizations

_STRANDED = "load no link"


@dispatchable("G")
def cft_link_loads(
    G: nx.Graph,
    demand: Any,
    *,
    fault: Hashable = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> dict[Edge, float]:
    """Return the load on each arc, with no fault or under one.

    Traffic follows shortest routes, as in OSPF and IS-IS. At each node, what is bound
    for one target splits equally over the edges that lead on along a shortest route,
    each parallel edge counting as one. Capacity does not steer it. Among equally short
    routes, only those with the fewest edges of length 0 count, unlike in OSPF; see
    :doc:`/loads`.

    Parameters
    ----------
    G : NetworkX graph
    {demand}
    {fault}
    {no_transit}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    dict
        A load for every arc: ``(u, v)``, or ``(u, v, key)`` in a multigraph. An
        undirected edge has two, one for each direction of travel. A demand that the
        fault cuts off loads nothing.

    Raises
    ------
    NodeNotFound
        If an end of a demand, or a node of `no_transit`, is not in `G`.
    ValueError
        If a volume is negative or not finite, or `G` has no color `fault`.

    See Also
    --------
    cft_link_demands, cft_load_report, draw_loads

    Notes
    -----
    Among equally short routes, only those with the fewest edges of length 0 count,
    which rules out loops. Float weights with up to nine decimals tie as they do on
    paper; others tie if the routes agree to a relative 1.5e-11. It takes one search for
    each distinct target, or two with a `fault`.

    Examples
    --------
    >>> G = nx.cycle_graph("abcd")
    >>> G.edges["a", "b"]["color"] = "duct"
    >>> loads = nx_cft.cft_link_loads(G, {("a", "c"): 10})
    >>> loads["a", "b"], loads["a", "d"], loads["d", "a"]
    (5.0, 5.0, 0.0)
    >>> nx_cft.cft_link_loads(G, {("a", "c"): 10}, fault="duct")["a", "d"]
    10.0
    """
    workers = Workers.checked(n_jobs, progress)
    colors = node_color, edge_color, single_faults
    graph = convert_for_fault(G, fault, colors, weight)
    trips = Trips.between(graph, demand, no_transit)
    job = load_problem(trips, read_scenarios(graph.palette, [fault]))
    load, _, stranded = loads_under(job, workers)
    trips.warn_of(stranded, _STRANDED)
    arcs = graph.topology.arc_names(np.arange(len(load)))
    return dict(zip(arcs, load.tolist(), strict=True))


@dispatchable("G")
def cft_link_demands(
    G: nx.Graph,
    demand: Any,
    arc: Edge,
    *,
    fault: Hashable = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> dict[tuple[Node, Node], float]:
    """Return whose traffic is on an arc, with no fault or under one.

    Transport models call this select-link analysis. Traffic is routed as in
    :func:`cft_link_loads`, at about the same cost.

    Parameters
    ----------
    G : NetworkX graph
    {demand}
    arc : tuple
        ``(u, v)``, or ``(u, v, key)`` in a multigraph: an edge in the direction of
        travel, such as a fault's `busiest`.
    {fault}
    {no_transit}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    dict
        ``{(source, target): volume}`` for the demands that use the arc, with the part
        of each that does, largest first. It adds up to the arc's load.

    Raises
    ------
    NetworkXError
        If `arc` is not in `G`, or lacks the key that tells it from a parallel one.
    NodeNotFound
        If an end of a demand, or a node of `no_transit`, is not in `G`.
    ValueError
        If a volume is negative or not finite, or `G` has no color `fault`.

    See Also
    --------
    cft_link_loads, cft_load_report

    Examples
    --------
    >>> G = nx.cycle_graph("abcd")
    >>> demand = {("a", "c"): 10, ("a", "b"): 7, ("b", "a"): 3}
    >>> nx_cft.cft_link_demands(G, demand, ("a", "b"))
    {('a', 'b'): 7.0, ('a', 'c'): 5.0}
    """
    workers = Workers.checked(n_jobs, progress)
    colors = node_color, edge_color, single_faults
    graph = convert_for_fault(G, fault, colors, weight)
    number = graph.topology.arc_number(arc)
    trips = Trips.between(graph, demand, no_transit)
    job = load_problem(trips, read_scenarios(graph.palette, [fault]))
    _, volume, stranded = loads_under(job, workers, number)
    trips.warn_of(stranded, _STRANDED)
    on_it = np.argsort(-volume, kind="stable")[: np.count_nonzero(volume)]
    ends = trips.names(trips.source[on_it]), trips.names(trips.target[on_it])
    return dict(zip(zip(*ends, strict=True), volume[on_it].tolist(), strict=True))


@dispatchable("G")
def cft_load_report(
    G: nx.Graph,
    demand: Any,
    *,
    capacity: Any = None,
    max_utilization: float = 1,
    faults: Any = None,
    max_faults: int = 1,
    top: int | None = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = "weight",
    n_jobs: int | None = None,
    progress: bool = False,
) -> LoadReport:
    """Report the worst load on each arc, and the fullest arc under each fault.

    Traffic is routed as in :func:`cft_link_loads`: on shortest routes, split equally at
    ties, and whatever the capacities are.

    Parameters
    ----------
    G : NetworkX graph
    {demand}
    {capacity}
    {examined}
    top : int or None, default None
        Keep only so many of the rows of ``.faults`` with the highest peaks, and so many
        of those that lose most. All else still covers every fault.
    {no_transit}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    LoadReport
        A demand that has no route to begin with loads nothing, counts in no fault's
        row, and draws a warning.

    Raises
    ------
    NodeNotFound
        If an end of a demand, or a node of `no_transit`, is not in `G`.
    ValueError
        If a volume, a capacity or a fault is invalid, or there are too many
        combinations.
    MemoryError
        If the rows would not fit in memory. Pass `top`.

    See Also
    --------
    cft_demand_report, draw_loads

    Notes
    -----
    Each distinct target has one shortest-path tree. It is repaired for each fault that
    cuts an arc with a load, and only the changes in load are followed. So the time
    grows with how many loads the faults change; on a ring, or a grid in hops, each
    changes many. Several colors are repaired together only for a target whose traffic
    meets more than one of them. Otherwise their changes add up, and as a load can fall
    as well as rise, that sum is read for every combination. Memory grows with the
    graph, the demand and the rows that are kept, and with several faults also with the
    changes under all single ones.

    Examples
    --------
    >>> G = nx.DiGraph([("a", "b"), ("b", "d"), ("a", "c"), ("c", "d")])
    >>> G.edges["a", "b"]["color"] = "duct"
    >>> nx_cft.cft_load_report(G, {("a", "d"): 60}, capacity=50)
    LoadReport: 4 arcs, 0 overloaded with no fault and 2 at worst
    Routes measured in hops
    3 of 4 edges cannot fail
    arc     load  worst_load  capacity  worst_utilization  worst_fault
    a -> c    30          60        50             120.0%         duct
    c -> d    30          60        50             120.0%         duct
    a -> b    30          30        50              60.0%     no fault
    b -> d    30          30        50              60.0%     no fault
    1 fault: 1 with overloads, 0 with losses
    color  lost  overloaded    peak  busiest
    duct      0           2  120.0%   a -> c
    """
    workers, top = Workers.checked(n_jobs, progress), read_top(top)
    colors = node_color, edge_color, single_faults
    graph = convert(G, *colors, weight, may_be_plain=not max_faults)
    scenarios = read_scenarios(graph.palette, faults, max_faults)
    trips = Trips.between(graph, demand, no_transit)
    most, units = read_max_utilization(max_utilization, capacity is not None), Units()
    if capacity is not None:
        given = graph.topology, graph.data, capacity, trips.volumes.unit
        capacity, units = read_capacities(*given)
    return load_report(trips, scenarios, (capacity, units), most, top, workers)


def load_report(
    trips: Trips,
    scenarios: Scenarios,
    capacities: tuple[Floats | None, Units],
    most: float,
    top: int | None,
    workers: Workers,
    warns: bool = True,
) -> LoadReport:
    """The `capacities` are by edge, and `most` is the share of them that is allowed."""
    (capacity, units), topology, limits = capacities, trips.graph.topology, None
    if capacity is not None:
        capacity = capacity[topology.arcs()[2]]
        limits = Capacities(capacity, allowed_loads(capacity, most))
    job = load_problem(trips, scenarios, limits)
    found, totals = study_loads(job, limits is not None, top, workers)
    trips.warn_of(found.stranded & warns, _STRANDED)
    counts = Units(trips.volumes.integral)
    links = _link_rows(scenarios, found, capacity, units)
    faults = _fault_rows(scenarios, found.peaks, capacity, counts)
    report = LoadReport(links, faults)
    report._totals, report._routes = tuple(totals), describe_routes(trips.graph)
    report._max_utilization = most
    if (stranded := found.stranded).any():
        volume = counts.number(trips.volumes.values[stranded].sum())
        text = demand_text(int(stranded.sum()), volume)
        report._routes += f"\nNo route even with no fault: {text}"
    return report


def load_problem(
    trips: Trips, scenarios: Scenarios, limits: Capacities | None = None
) -> LoadProblem:
    (network, faults, *_), demands = trips.transit, trips.demands()[0]
    return LoadProblem.build(network, faults, scenarios.examined, demands[:3], limits)


@no_collection()
def _link_rows(
    scenarios: Scenarios, found: LoadResults, capacity: Floats | None, units: Units
) -> list[LinkLoad]:
    topology, (load, _, (worst, fault), _) = scenarios.palette.topology, found
    use = worst if capacity is None else utilizations(worst, capacity)
    tail, head, edge = topology.arcs()  # an undirected loop is one either way round
    arcs = flatnonzero((tail != head) | (np.diff(edge, prepend=NONE) > 0))
    arcs = arcs[np.lexsort((-worst[arcs], -use[arcs]))]
    limited: Any = [repeat(None)] * 3
    if capacity is not None:
        usual_use = utilizations(load, capacity)[arcs]
        limited = units.numbers(capacity[arcs]), usual_use.tolist(), use[arcs].tolist()
    loads = load[arcs].tolist(), worst[arcs].tolist()
    blamed = scenarios.blamed(fault[arcs])
    return records(LinkLoad, *topology.arc_columns(arcs), *loads, blamed, *limited)


@no_collection()
def _fault_rows(
    scenarios: Scenarios, peaks: Peaks, capacity: Floats | None, counts: Units
) -> list[FaultLoad]:
    arcs, places = np.unique(peaks.busiest, return_inverse=True)
    busiest = [None] if NONE in arcs else scenarios.palette.topology.arc_names(arcs)
    names, lost = scenarios.names(peaks.fault), counts.numbers(peaks.lost)
    overloaded = repeat(None) if capacity is None else peaks.overloaded.tolist()
    peak_at = map(busiest.__getitem__, places.tolist())
    return records(FaultLoad, names, lost, overloaded, peaks.peak.tolist(), peak_at)
