"""What each link must carry, with no fault and under every fault."""

from collections.abc import Hashable
from itertools import repeat
from typing import Any

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._docs import documented
from .._engine.core.rows import NONE, Floats, Ints, indices
from .._engine.loads.peaks import Peaks, utilizations
from .._engine.loads.study import Findings, Job, loads_under, study_loads
from .._engine.outages.examined import Examined
from .._engine.runtime.workers import Workers
from .._graph.gate import ColoredGraph, SingleFaults, convert, convert_for_fault
from .._graph.topology import Attribute, Edge, Topology
from .._graph.weights import Units, read_capacities
from .._tables.demand import read_volumes
from .load_report import FaultLoad, LinkLoad, LoadReport
from .options import ONE, fault_names, read_examined, read_top, warn_of_stranded
from .records import records
from .transit import read_transit

_STRANDED = "load no link"


@dispatchable("G")
@documented
def cft_link_loads(
    G: nx.Graph,
    demand: Any,
    *,
    fault: Hashable = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> dict[Edge, float]:
    """Return the load on each arc, with no fault or under one.

    Traffic follows shortest routes, as in OSPF and IS-IS. At each node, what is bound
    for one target splits equally over the edges that lead on along a shortest route,
    each parallel edge counting as one. Capacity does not steer it.

    Parameters
    ----------
    G : NetworkX graph
    {demand}
    fault : hashable, optional
        A color, an :class:`EdgeFault`, a :class:`NodeFault` or a :class:`MultiFault`.
        A demand that it cuts off loads nothing.
    {no_transit}
    {colors}
    {weight}
    {n_jobs}
    {progress}

    Returns
    -------
    dict
        A load for every arc: ``(u, v)``, or ``(u, v, key)`` in a multigraph. An
        undirected edge has two, one for each direction of travel.

    Raises
    ------
    NodeNotFound
        If an end of a demand, or a node of `no_transit`, is not in `G`.
    ValueError
        If a volume is negative or not finite, or `G` has no color `fault`.

    See Also
    --------
    cft_load_report, draw_loads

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
    graph = convert_for_fault(G, fault, node_color, edge_color, single_faults, weight)
    examined = read_examined(graph.palette, [fault], ONE)
    source, target, volumes = read_volumes(graph.topology, demand)
    job = _job(graph, examined, no_transit, source, target, volumes.values, None)
    load, stranded = loads_under(job, workers)
    warn_of_stranded(graph.topology, source, target, stranded, _STRANDED)
    arcs = graph.topology.arc_names(np.arange(len(load)))
    return dict(zip(arcs, load.tolist(), strict=True))


@dispatchable("G")
@documented
def cft_load_report(
    G: nx.Graph,
    demand: Any,
    *,
    capacity: Any = None,
    faults: Any = None,
    max_faults: int = ONE,
    top: int | None = None,
    no_transit: Any = (),
    node_color: Attribute = "color",
    edge_color: Attribute = "color",
    single_faults: SingleFaults = None,
    weight: Attribute = None,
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
    capacity : str, callable, number or None, default None
        What an edge can carry in each direction, in the unit of the demand: an
        attribute name, a callable ``(u, v, data)``, or one number for all. An edge
        without one is unlimited, with a warning. With None, the report is of loads
        alone.
    {examined}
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
    changes many. With several faults, every combination is tried, since a second fault
    can lower a load as well as raise it. Memory grows with the graph, the demand and
    the rows that are kept.

    Examples
    --------
    >>> G = nx.DiGraph([("a", "b"), ("b", "d"), ("a", "c"), ("c", "d")])
    >>> G.edges["a", "b"]["color"] = "duct"
    >>> nx_cft.cft_load_report(G, {("a", "d"): 60}, capacity=50)
    LoadReport: 4 arcs, 0 overloaded with no fault and 2 at worst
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
    examined = read_examined(graph.palette, faults, max_faults)
    source, target, volumes = read_volumes(graph.topology, demand)
    limits, units = None, Units()
    if capacity is not None:
        limits, units = read_capacities(
            graph.topology, graph.data, capacity, volumes.unit
        )
        limits = limits[graph.topology.arcs()[2]]
    job = _job(graph, examined, no_transit, source, target, volumes.values, limits)
    found, totals = study_loads(job, limits is not None, top, workers)
    warn_of_stranded(graph.topology, source, target, found.stranded, _STRANDED)
    report = LoadReport(
        _link_rows(graph, examined, found, limits, units),
        _fault_rows(graph, examined, found.peaks, limits, Units(volumes.integral)),
    )
    report._totals = tuple(totals)
    return report


def _job(
    graph: ColoredGraph,
    examined: Examined,
    no_transit: Any,
    source: Ints,
    target: Ints,
    volume: Floats,
    capacity: Floats | None,
) -> Job:
    transit = read_transit(graph, no_transit)
    demands = *transit.ends(source, target), volume
    return Job.build(transit.network, transit.faults, examined, demands, capacity)


def _link_rows(
    graph: ColoredGraph,
    examined: Examined,
    found: Findings,
    capacity: Floats | None,
    units: Units,
) -> list[LinkLoad]:
    load, (worst, fault) = found.load, found.worst
    use = worst if capacity is None else utilizations(worst, capacity)
    arcs = _distinct_arcs(graph.topology)
    arcs = arcs[np.lexsort((-worst[arcs], -use[arcs]))]
    limited: Any = [repeat(None)] * 3
    if capacity is not None:
        usual_use = utilizations(load, capacity)
        limited = (
            units.numbers(capacity[arcs]),
            usual_use[arcs].tolist(),
            use[arcs].tolist(),
        )
    return records(
        LinkLoad,
        *graph.topology.arc_columns(arcs),
        load[arcs].tolist(),
        worst[arcs].tolist(),
        fault_names(graph.palette, examined, fault[arcs]),
        *limited,
    )


def _distinct_arcs(topology: Topology) -> Ints:
    """An undirected loop is the same either way round."""
    tail, head, edge = topology.arcs()
    return indices((tail != head) | (np.diff(edge, prepend=NONE) > 0))


def _fault_rows(
    graph: ColoredGraph,
    examined: Examined,
    peaks: Peaks,
    capacity: Floats | None,
    counts: Units,
) -> list[FaultLoad]:
    arcs, places = np.unique(peaks.busiest, return_inverse=True)
    busiest = [None] if NONE in arcs else graph.topology.arc_names(arcs)
    return records(
        FaultLoad,
        graph.palette.name_sets(examined.sets(peaks.fault)),
        counts.numbers(peaks.lost),
        repeat(None) if capacity is None else peaks.overloaded.tolist(),
        peaks.peak.tolist(),
        map(busiest.__getitem__, places.tolist()),
    )
