"""Draw what a plan builds, protects and passes over."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from .._docs import documented
from .._graph.gate import convert
from .._graph.notices import require
from .._graph.topology import Edge, Topology
from .._search.rows import Mask
from .._upgrades.result import UpgradePlan
from .canvas import Canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A name, a color from Okabe and Ito's palette, a width and a style, bottom first.
_ROLES: list[tuple[str, str, float, Any]] = [
    ("unchanged", "#8C8C8C", 0.7, "solid"),
    ("not protected", "#E69F00", 0.7, "solid"),
    ("not built", "#CC79A7", 0.6, "dotted"),
    ("protected", "#0072B2", 2.2, "solid"),
    ("built", "#009E73", 2.2, (0, (2.2, 0.6))),
    ("built and protected", "#000000", 2.2, (0, (2.2, 0.6))),
]


@documented
def draw_upgrades(
    G: nx.Graph,
    plan: UpgradePlan,
    pos: Any = None,
    *,
    ax: "Axes | None" = None,
    with_labels: bool = False,
) -> "Axes":
    """Draw the edges that a plan builds or protects, and those that it passes over.

    It needs matplotlib. What is bought is wide, and dashed if it is new. What stays
    unbuilt is dotted. Facilities are stars.

    Parameters
    ----------
    G : NetworkX graph
        The graph that the plan was made for, with all the edges that could be built.
    plan : UpgradePlan
    {pos}
    {axes}

    Returns
    -------
    matplotlib Axes

    Raises
    ------
    NetworkXError
        If `plan` has an edge that `G` lacks, or `pos` gives some node no position.

    Notes
    -----
    Coordinates and geometries are found as in :func:`draw_preserver`.

    Examples
    --------
    >>> G = nx.path_graph(4)
    >>> G.add_edges_from([(0, 2, {"new": "short"}), (0, 3, {"new": "long"})])
    >>> plan = nx_cft.cft_upgrade_plan(G, [(0, 3)], build="new", single_faults="edges")
    >>> ax = nx_cft.draw_upgrades(G, plan, with_labels=True)
    """
    require("matplotlib.pyplot", "draw_upgrades", "draw")
    if not isinstance(plan, UpgradePlan):
        raise TypeError(f"plan must be an UpgradePlan, not a {type(plan).__name__}")
    graph = convert(G, None, None, None)
    topology = graph.topology
    lists = plan.graph.edges, plan._unprotected, plan.protected, plan.built
    exists, passed, protected, built = (_flagged(topology, some) for some in lists)
    roles = [built & protected, built, protected, ~exists, passed]
    role = np.select(roles, [5, 4, 3, 2, 1])
    canvas = Canvas(G, graph, pos, role, ax)
    scale = float(np.clip(16 / max(len(role), 1) ** 0.5, 0.5, 1.8))
    for i, (name, color, width, style) in enumerate(_ROLES):
        if count := np.count_nonzero(role == i):
            look = {"color": color, "linestyle": style, "label": f"{name} ({count:,})"}
            canvas.entry(linewidth=1.5 * width, **look)
            chosen, layer = canvas.curves.drawn(role == i), 1 + i / 10 + (i > 2)
            width *= max(scale, 0.9) if i > 1 else scale
            canvas.lines(chosen, linewidth=width, zorder=layer, **look)
            canvas.heads(chosen, 0.03 + 0.04 * width, color=color, zorder=layer)
    facilities = set(plan._facilities)
    starred = np.array([node in facilities for node in topology.nodes], np.bool_)
    canvas.nodes({"facility": starred})
    canvas.finish(dict(enumerate(topology.nodes)) if with_labels else {})
    return canvas.ax


def _flagged(topology: Topology, edges: Iterable[Edge]) -> Mask:
    flags = np.zeros(len(topology.tail), np.bool_)
    flags[topology.edge_numbers(edges, "the plan has the edge")] = True
    return flags
