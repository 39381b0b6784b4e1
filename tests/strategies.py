"""Hypothesis strategies: one for colored graphs, and one for the options of a call.

`cases` draws a value for every parameter that a function has. So options meet in all
combinations, and a new one needs an entry in `OPTIONS` before any test passes.
"""

import inspect
import math
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from unittest.mock import patch

import networkx as nx
from hypothesis import assume, note
from hypothesis import strategies as st

from nx_cft import EdgeFault, MultiFault, NodeFault
from tests import reference
from tests.graphs import CLASSES
from tests.reference import colors_of, edge_list


def one_of(*values):
    """The first is the plainest, and a value that is repeated is more likely."""
    return st.sampled_from(values)


WEIGHTS = {
    "small": st.integers(1, 3),
    "zero": one_of(1, 0, 0, 2),
    "decimal": one_of(0.1, 0.2, 0.3),
    "logs": st.integers(2, 500).map(lambda n: math.log(n + math.pi)),
    "roots": one_of(1, 2**0.5, 1 / 3, 2 / 3),
    "unusable": one_of(1, 1, 2, 2, None, math.inf),
    "huge": one_of(1, 2, 2**45, 2**45 + 1),
    "tiny": one_of(1.0, 1.0, 2.0, 0.0, 1e-300, 1e-17, 3e-17),
    "near ties": one_of(1000 / 3, 1000 / 3, 1e-9, 2e-9, 1000 / 3 + 3e-9, 0, 1e-13),
    "close": st.integers(10**7, 10**7 + 9),
    "any": st.floats(0, 1e12),
}
#: With these, no two routes differ by about the tolerance for floats, or by rounding.
CLEAR = ["small", "zero", "decimal", "logs", "roots", "unusable"]
POSITIVE = ["small", "decimal", "logs", "roots", "unusable"]


@st.composite
def colored_graphs(
    draw, classes=CLASSES, weights=WEIGHTS, most_nodes=12, most_edges=60
):
    """Draw a graph whose edges have a "weight", a "cost" and a "capacity".

    It may be dense, deep, a ring or disconnected, and have loops and parallel edges.
    Each node links to earlier ones, so a failure shrinks by losing its last nodes.
    """
    G = draw(st.sampled_from(classes))()
    size = 1 + max(draw(st.integers(0, most_nodes - 1)) for _ in range(2))
    color = st.integers(0, draw(one_of(2, size, 2 * size, 2 * size)))
    some, several = st.none() | color, st.lists(color, max_size=3)
    on_nodes, on_edges = draw(
        one_of(
            (st.none(), color),
            (st.none(), some),
            (color, st.none()),
            (some, color),
            (some, several),
        )
    )
    data = st.fixed_dictionaries(
        {
            "color": on_edges,
            "weight": WEIGHTS[draw(st.sampled_from(list(weights)))],
            "cost": draw(one_of(*[one_of(1, 0, 2, 3.5, 7)] * 2, WEIGHTS["close"])),
            "capacity": one_of(7, 0, 1, 9.5, 40, 40, math.inf),
        }
    )
    has_ring, is_two_way = draw(st.booleans()), draw(st.booleans())
    links, reach = draw(one_of(3, 3, 6, 1, 0)), draw(one_of(size, size, 2, 3))

    def link(u, v):
        attributes = draw(data)
        for ends in [(u, v), (v, u)][: 1 + (is_two_way and G.is_directed())]:
            if G.number_of_edges() < most_edges:
                G.add_edge(*ends, **attributes)

    for node in range(size):
        G.add_node(node, color=draw(on_nodes))
        if node and (has_ring or not links):
            link(node - 1, node)
        earlier = one_of(*range(max(0, node - reach), node + 1), *range(node)[-reach:])
        others = st.lists(earlier, min_size=min(node, links // 3), max_size=links)
        for other in draw(others) if node else []:
            link(*draw(one_of((other, node), (other, node), (node, other))))
    if has_ring:
        link(size - 1, 0)
    for _ in range(0 if links else draw(st.integers(0, 2))):
        link(draw(node_of(G)), draw(node_of(G)))
    for *_, key, attributes in (
        G.edges(keys=True, data=True) if G.is_multigraph() else ()
    ):
        attributes["way"] = key  # so that no two keys look crossed
    return G


def node_of(G):
    return st.sampled_from(list(G))


def nodes_of(G, least=1):
    return st.lists(node_of(G), min_size=least, max_size=3)


def pairs_of(G, most=6):
    return st.lists(st.tuples(node_of(G), node_of(G)), min_size=1, max_size=most)


def _demands(G, _):
    """Few nodes are an end of many, as only those share a tree."""
    volume, busy = one_of(1, 0, 7, 2.5, 0.1), one_of(*list(G)[:2], list(G)[-1])
    pair = st.tuples(node_of(G), busy) | st.tuples(busy, node_of(G))
    return st.dictionaries(pair, volume, min_size=min(len(G), 3), max_size=12)


def _subgraphs(G, _):
    edges = edge_list(G)
    dropped = st.sets(st.sampled_from(edges)) if edges else st.just(set())
    return dropped.map(
        lambda out: reference.keeping(G, [e for e in edges if e not in out])
    )


def _colors(G, chosen):
    return reference.all_colors(as_read(G, chosen))


def _max_faults(G, chosen):
    """The reference searches under every set, so there may not be many."""
    if chosen.get("faults") is not None or chosen.get("frequency") is not None:
        return 1
    colors = len(_colors(G, chosen))
    return one_of(*(m for m in (1, 1, 1, 2, 2, 0, 3) if math.comb(colors, m) < 125))


def _fault(G, chosen):
    if not (colors := _colors(G, chosen)):
        return st.none()
    color = st.sampled_from(colors)
    return color | st.lists(color, min_size=2, max_size=4).map(MultiFault)


def _frequency(G, chosen):
    """An event may have a color that the graph lacks, if all its own are events."""
    fault, rate = _fault(G, chosen), one_of(0.1, 0, 0.002, 3)
    events = st.lists(fault, max_size=6, unique_by=reference.as_set)
    if 0 < len(named := [c for c in _colors(G, chosen) if isinstance(c, int)]) < 7:
        mixed = fault.map(lambda f: MultiFault([f, "elsewhere"]))
        events |= mixed.map(lambda event: [event, "elsewhere", *named])
    by_event = events.flatmap(
        lambda own: st.fixed_dictionaries(dict.fromkeys(own, rate))
    )
    return one_of(False, False, True).flatmap(lambda on: by_event if on else st.none())


def _faults(G, chosen):
    if chosen.get("frequency") is not None:
        return None
    listed = st.lists(_fault(G, chosen).filter(lambda f: f is not None), max_size=6)
    return st.booleans().flatmap(
        lambda is_listed: (
            st.none() | listed if is_listed and _colors(G, chosen) else st.none()
        )
    )


def _probability(G, chosen):
    if chosen.get("frequency") is not None:
        return None
    colors = _colors(G, chosen)
    high = 0.5 if chosen.get("faults") is not None else 0.4 / max(len(colors), 1)
    chance = one_of(high / 8, 0, 0.001, high)  # most of the chance must be examined
    return st.none() | chance | st.fixed_dictionaries(dict.fromkeys(colors, chance))


def _arc(G, _):
    edges = edge_list(G)
    back = [] if G.is_directed() else [(v, u, *key) for u, v, *key in edges]
    return st.sampled_from(edges + back) if edges else st.nothing()


def _detour(source, target, distance):
    return 1.5 * distance


def _by_source(source, target, distance):
    return distance + source % 4 - 1 if distance >= 1 else 1


def _single_faults(G, chosen):
    """Something must be able to fail, unless the options say that nothing can."""
    kinds = "edges", "links", "nodes", "both", ["links", "nodes"]
    if chosen["edge_color"] and not _colors(G, chosen):
        return one_of(*kinds)
    return one_of(*[None] * 6, *kinds)


def _color_by_call(*element):
    return element[-1]["color"]


def _weight_by_call(u, v, data):
    return data["weight"]


class SlowedByCapacity(dict):
    """A slowdown that a failing test can print."""

    def __call__(self, u, v, data):
        return self.get(data["capacity"])


_FACTORS = st.dictionaries(st.integers(0, 3), one_of(2, 1.5, 3, 1, 10, math.inf))
_SLOWDOWNS = st.fixed_dictionaries(dict.fromkeys([7, 0, 1, 40], _FACTORS))

#: A strategy, or a function of the graph and the options before it that returns one.
OPTIONS = {
    "node_color": one_of("color", "color", _color_by_call, None),
    "edge_color": one_of(*["color"] * 6, _color_by_call, None),
    "slowdown": st.none() | _SLOWDOWNS.map(SlowedByCapacity),
    "single_faults": _single_faults,
    "weight": one_of(None, "weight", "weight", _weight_by_call),
    "latency": None,
    "max_latency": None,
    "module": one_of(None, 1, 4, 2.5),
    "max_changes": one_of(0, 1, 2, None),
    "build": one_of("new", None),
    "protect": lambda G, chosen: one_of(
        "harden", True, *[None] * bool(chosen["build"])
    ),
    "budget": one_of(2, None, 1, 3, 0, 0.3, 5.5, 9),
    "penalty": one_of(None, None, 5, 1, 2.5, 100),
    "cost": one_of(None, "cost"),
    "capacity": one_of(None, "capacity", "capacity", 9),
    "H": _subgraphs,
    "source": lambda G, _: node_of(G),
    "target": lambda G, _: node_of(G),
    "sources": lambda G, _: nodes_of(G),
    "facilities": lambda G, _: nodes_of(G),
    "no_transit": lambda G, _: st.just([]) | nodes_of(G, 0),
    "pairs": lambda G, _: pairs_of(G),
    "demand": _demands,
    "population": lambda G, _: (
        st.none() | st.dictionaries(node_of(G), one_of(1, 0, 30, 2.5))
    ),
    "direction": one_of("to", "from"),
    "stretch": one_of(1, 1, 1, 1.15, 1.25, 1.5, 2, 3, math.inf),
    "slack": one_of(0, 0, 0, 1, 2),
    "nearest": st.booleans(),
    "shortest_first": st.booleans(),
    "cutoff": one_of(
        None, None, 1, 2, 3, 4, 0, 0.3, 0.6, 2.5, 7, 11, math.inf, _detour, _by_source
    ),
    "max_utilization": lambda G, chosen: (
        one_of(1, 0.8, 0, 2) if chosen["capacity"] else 1
    ),
    "arc": _arc,
    "fault": lambda G, chosen: st.none() | _fault(G, chosen),
    "frequency": _frequency,
    "faults": _faults,
    "max_faults": _max_faults,
    "probability": _probability,
    "top": one_of(None, None, 0, 1, 3, 10),
    "seed": st.integers(0, 99),
    "n_jobs": one_of(*[None] * 7, 2),
}
#: These keep their default, unless a test gives them.
NOT_DRAWN = {
    "G",
    "method",
    "missing_ok",
    "time_limit",
    "progress",
    "thresholds",
    "landmarks",
    "cover",
}
#: What the methods of the paper take.
FOR_THE_PAPER = {"weight": None, "cost": None, "stretch": 1, "max_faults": 1}


@st.composite
def options(draw, G, function, given):
    """Draw the arguments of `function`. Those that are `given` replace the usual."""
    names = set(list(inspect.signature(function).parameters)[1:])
    names -= NOT_DRAWN | {"backend", "backend_kwargs"}
    assert names <= OPTIONS.keys(), "add the new option to tests/strategies.py"
    chosen = {}
    for name, how in (OPTIONS | given).items():
        if name in names | given.keys():
            how = how(G, chosen) if callable(how) else how
            chosen[name] = draw(how) if isinstance(how, st.SearchStrategy) else how
    return chosen


def as_read(G, chosen):
    """Return the graph that the options describe, with plain attributes throughout.

    Each element has a list as its "color", and each edge a "weight" and a "cost".
    """
    plain, singles = G.copy(), chosen.get("single_faults") or []
    singles = ["edges", "nodes"] if singles == "both" else singles
    for node, data in plain.nodes(data=True):
        own = colors_of(data) if chosen["node_color"] else []
        data["color"] = own + [NodeFault(node)] * ("nodes" in singles)
    seen = set()
    for edge in edge_list(plain):
        data, opposite = plain.edges[edge], (edge[1], edge[0], *edge[2:])
        name = opposite if "links" in singles and opposite in seen else edge
        seen.add(edge)
        own = colors_of(data) if chosen["edge_color"] else []
        data["color"] = own + [EdgeFault(*name)] * (singles not in ([], "nodes"))
        if chosen.get("slowdown") is not None:
            data["slow"] = chosen["slowdown"](*edge[:2], data) or {}
        data |= {what: 1 for what in ("weight", "cost") if chosen.get(what) is None}
    return plain


#: With these, a small graph takes the turns that only a large one would.
AS_IF_LARGE = {
    "_search.climbs.WORTH_A_CLIMB": 2,
    "_loads.batches._LONGEST_TASK": 20,
    "_capacity.search._ROOM": 0,
    "_capacity.search._FEWEST_FAULTS": 2,
    "_walks.local_search._WORK": 0,
    "_pairwise.preserver.room_for_constraints": lambda network: 2,
    "_reports.by_tree.BUFFER": 7,
    "_reports.demands.cost_of_a_tree": lambda network: 0,
    "_detours.detours.NEARBY": 0,
    "_reports.losses._ROOM": 9,
    "_reports.slopes.WORTH_A_CLIMB": 2,
    "_upgrades.bundles._MOST_SCENARIOS": 3,
    "_upgrades.bundles._MOST_REMEMBERED": 5,
    "_upgrades.evaluation._WORTH_THREADS": 2000,
    "_upgrades.greedy._GROWTH": 2,
    "_upgrades.search._LEAST_WORK": 1_000_000,
    "_upgrades.search._FEW_SETS": 0,
    "_upgrades.selection._AT_ONCE": 100,
    "_distance.exact.preserver.room_for_constraints": lambda network: 8,
}


class Case:
    """A call of a function. Its options read as attributes."""

    def __init__(self, function, G, chosen, is_large):
        self.function, self.G, self.options = function, G, chosen
        self.is_large = is_large

    def __getattr__(self, name):
        if name not in vars(self).get("options", ()):
            raise AttributeError(name)
        return self.options[name]

    def __call__(self, **more):
        return self.call(self.function, **more)

    def call(self, function, **more):
        """Call any function on the graph, with those of the options that it takes."""
        takes = inspect.signature(function).parameters
        chosen = {name: value for name, value in self.options.items() if name in takes}
        with ExitStack() as stack:
            for name, value in AS_IF_LARGE.items() if self.is_large else ():
                stack.enter_context(patch(f"nx_cft.{name}", value))
            result = function(self.G, **chosen | more)
            return list(result) if isinstance(result, Iterator) else result

    def edges(self, **more):
        return edge_list(self(**more))

    @cached_property
    def plain(self):
        """The graph for the reference."""
        return as_read(self.G, self.options)

    def keeping(self, edges):
        return reference.keeping(self.plain, edges)

    @property
    def promise(self):
        """The options of `reference.violations`."""
        names = "sources", "pairs", "slack", "stretch", "nearest", "max_faults"
        rules = {name: self.options[name] for name in names if name in self.options}
        if "target" in self.options:
            rules["pairs"] = [(self.source, self.target)]
        return rules | {"weight": "weight"}

    @property
    def examined(self):
        """The frozensets of colors that a report examines."""
        if (events := self.options.get("frequency")) is not None:
            return list(map(reference.as_set, events))
        if self.faults is None:
            return reference.color_sets(self.plain, self.max_faults)
        return list(dict.fromkeys(map(reference.as_set, self.faults)))


@st.composite
def cases(draw, function, graphs=None, **given):
    """Draw a `Case`, on one of the `graphs`."""
    G = draw(colored_graphs() if graphs is None else graphs)
    case = Case(function, G, draw(options(G, function, given)), draw(st.booleans()))
    if "single_faults" in given and case.edge_color:  # something must be able to fail
        assume(_colors(G, case.options))
    shown = {
        k: edge_list(v) if isinstance(v, nx.Graph) else v
        for k, v in case.options.items()
    }
    note(f"{type(G).__name__}, nodes {list(G.nodes(data='color'))}")
    note("\n".join(map(str, G.edges(data=True))))
    note(f"{function.__name__}, {shown}, as if large: {case.is_large}")
    return case
