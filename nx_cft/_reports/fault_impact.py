"""Which fault hurts most."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._dispatch import dispatchable
from .._graph.gate import ColoredGraph, SingleFaults, convert
from .._graph.topology import Attribute
from .._runtime.host import no_collection
from .._runtime.workers import Workers
from .._search.rows import Ints, flatnonzero, picked
from .impact import Harm, total_harm
from .records import records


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
    return _rows(graph, *total_harm(graph.problem(sources), workers))


@no_collection()
def _rows(graph: ColoredGraph, harm: Harm, source: Ints) -> list[FaultImpact]:
    order = np.lexsort((-harm.increase, -harm.lengthened, -harm.disconnected))
    harm, source = picked(harm, order), source[order]
    worst: list[Any] = [None] * len(order)
    rows, node = flatnonzero(harm.lengthened > 0), graph.topology.nodes.__getitem__
    ends = (map(node, end[rows].tolist()) for end in (source, harm.target))
    for row, pair in zip(rows.tolist(), zip(*ends, strict=True), strict=True):
        worst[row] = pair
    return records(
        FaultImpact,
        graph.palette.all_names(order),
        harm.disconnected.tolist(),
        harm.lengthened.tolist(),
        graph.units.numbers(harm.increase),
        worst,
    )
