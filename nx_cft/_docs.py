"""Describe each shared option once, for all the docstrings that have it."""

import re
import textwrap
from typing import TypeVar

T = TypeVar("T")

_PARAMETERS = {
    "sources": """\
sources : node or iterable of nodes
    A value that is itself a node of the graph is that one node. A mapping or Series
    of truth values stands for the nodes that are true.""",
    "colors": """\
node_color, edge_color : str, callable or None, default "color"
    Where the colors are: an attribute name, a callable ``(node, data)`` or
    ``(u, v, data)``, or None for no colors. A list, set or array is several
    colors. An element without a color never fails.
single_faults : {"edges", "links", "nodes", "both"} or a list of them, optional
    Let each such element also fail alone. "links" is as "edges", but in a digraph
    an arc and its opposite fail as one.""",
    "weight": """\
weight : str, callable or None, default "weight"
    The length of an edge: an attribute name, a callable ``(u, v, data)``, or
    None to count hops, as the default does if no edge has a weight. It may not be
    negative or missing. A length of None or infinity makes the edge unusable.""",
    "stretch": """\
stretch : number, default 1
    How many times longer than in `G`, under the same fault, a distance may be. It is
    at least 1. A route of exactly that length is within the budget.""",
    "nearest": """\
nearest : bool, default False
    Let the sources act as one: only the distance from the nearest one that survives
    counts.""",
    "max_faults": """\
max_faults : int, default 1
    How many colors may be down at once; 0 means none. Above 1, there may be at most
    $10^8$ sets of up to that many colors.""",
    "cost": """\
cost : str, callable or None, default None
    For ``"auto"`` and ``"optimal"``: look for the least total cost in place
    of the fewest edges. It is read like a weight. A cost of 0 marks a link
    that is free to keep, and None or infinity one to avoid if at all possible.""",
    "time_limit": """\
time_limit : float or None, default None
    For ``"optimal"``: after this many seconds in the solver, return the best
    preserver found, which is never worse than ``"auto"``, and warn with the gap.""",
    "demand": """\
demand : mapping, iterable, Series or DataFrame
    ``{(source, target): volume}``, ``{source: {target: volume}}``, or rows of
    ``(source, target)`` or ``(source, target, volume)``. The volume defaults to 1,
    and repeats add up. A demand runs one way. A Series or DataFrame is read by the
    names of its columns, levels or axes: source, origin or from; target, destination
    or to; and volume, demand, trips, traffic, flow or count.""",
    "examined": """\
faults : list of colors and MultiFault, optional
    Examine just these, and give each a row.
max_faults : int, default 1
    Examine every set of up to this many colors, of which there may be at most
    $10^8$. Beside `faults`, it must be 1.""",
    "top": """\
top : int or None, default None
    Keep only so many of the worst rows of ``.faults``, and so bound the memory. All
    else, the printed totals too, still covers every fault.""",
    "probability": """\
probability : number, mapping or callable, optional
    The chance that a color is down, each independently: one for all, a mapping
    that holds every color, or a callable ``(color)``. It is at least 0 and below 1.
    One above 0.5 is probably an availability, and only a callable may give it.
frequency : mapping or Series, optional
    How often each fault strikes, say in a year: events that come one at a time,
    such as floods. These are then the faults examined, so it goes with none of
    `faults`, `probability` and a `max_faults` other than 1. An event that is no color
    of `G` does no harm, but is refused unless every color is an event.""",
    "cutoff": """\
cutoff : number or callable, optional
    The longest route that still serves; a longer one is no route. A callable
    ``(source, target, distance)`` is given the distance with no fault, and returns
    that demand's cutoff. It has a unit if the weights have one.""",
    "slowdown": """\
slowdown : str or callable, optional
    An attribute name or a callable ``(u, v, data)`` that gives ``{color: factor}``:
    while that color is down, the edge is so many times as long. A factor is at least
    1, and ``math.inf`` closes the edge. Of several, the greatest counts.""",
    "latency": """\
latency : str or callable, optional
    A second attribute name or callable ``(u, v, data)``. Routes are then chosen by
    `weight`, as in :func:`cft_link_loads`, and measured by this: a demand's distance is
    the greatest latency among its equally short routes.""",
    "fault": """\
fault : hashable, optional
    What is down: a color, an :class:`EdgeFault`, a :class:`NodeFault` or a
    :class:`MultiFault`.""",
    "facilities": """\
facilities : node or iterable of nodes
    Hospitals, depots or data centers, any of which will do. One that fails is just
    not there.""",
    "population": """\
population : str, mapping, callable or None, default None
    The volume of each node: an attribute name, a mapping or Series by node, or a
    callable ``(node, data)``. A node without one, or with None, has no demand. By
    default every node counts 1.""",
    "direction": """\
direction : {"to", "from"}, default "to"
    In a digraph, whether routes run to the facility or from it.""",
    "capacity": """\
capacity : str, callable, number or None, default None
    What an edge can carry in each direction, in the unit of the demand: an
    attribute name, a callable ``(u, v, data)``, or one number for all. A value of None
    or infinity is unlimited. With no `capacity`, there are only loads.
max_utilization : number, default 1
    An arc is overloaded above this share of its capacity, such as 0.8.""",
    "no_transit": """\
no_transit : node or iterable of nodes, default ()
    A route may start or end at these, but not pass through them: zone centroids,
    routers with the overload bit.""",
    "pos": """\
pos : mapping, array or str, optional
    Two coordinates for each node: by node, in the order of `G`, or in the node
    attribute of that name. By default they are the nodes' own; see the notes.""",
    "axes": """\
ax : matplotlib Axes, optional
    The default is the current one. A legend or a color bar takes some of its room.
with_labels : bool, default False
    Write each node's name beside it.""",
    "table": """\
table : path, open file or DataFrame
    A CSV file or a workbook, which may have a title above its header. The named
    levels of a DataFrame's index count as columns.""",
    "nodetype": """\
nodetype : callable or None, default None
    Converts the names of the nodes, which are otherwise text.""",
    "dialect": """\
ignore : str or iterable of str, default ()
    Columns that have no bearing on the others, although they may seem to.
encoding : str, optional
    That of a CSV file, if it is not UTF-8, UTF-16 with its mark, or Windows-1252.
decimal : {None, ".", ","}, default None
    The decimal mark; the other one then separates thousands. By default the numbers
    must show which it is.
sheet : str or int, optional
    Which sheet of a workbook to read, if several may be the table.""",
    "seed": """\
seed : int, random.Random, NumPy generator or None, default None
    For the paper's methods, which sample. The others are deterministic.""",
    "n_jobs": """\
n_jobs : int or None, default None
    How many threads to use, with joblib's meaning. The result does not
    depend on it.""",
    "one_thread": """\
n_jobs : int or None, default None
    Accepted so that one set of options serves every call. Each step here depends on
    the last, so one thread does the work.""",
    "progress": """\
progress : bool, default False
    Show a progress bar.""",
    "on": """\
on : {"edges", "nodes"}, default "edges"
    What carries the colors.""",
    "view": """\
H : NetworkX graph
    A frozen view of `G` with all its nodes. Call ``H.copy()`` if `G` will
    change.""",
    "paper": """\
.. [1] M. Parter and A. Petruschka, "Color Fault-Tolerant Distance Preservers:
   Õptimal Size in Conditionally Õptimal Time", ICALP 2026, LIPIcs 374,
   article 146. doi:10.4230/LIPIcs.ICALP.2026.146, arXiv:2504.17868.""",
}


def documented(target: T) -> T:
    """Replace each docstring line of the form ``{name}`` with the shared text."""
    if target.__doc__:
        target.__doc__ = re.sub(
            r"^( *)\{([a-z_]+)\}$",
            lambda match: textwrap.indent(_PARAMETERS[match[2]], match[1]),
            target.__doc__,
            flags=re.MULTILINE,
        )
    return target
