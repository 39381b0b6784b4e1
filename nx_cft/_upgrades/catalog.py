"""Read the upgrades off the edges: their names, and what each costs."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._graph.accidents import check_names
from .._graph.colors import colors_in
from .._graph.gate import ColoredGraph
from .._graph.links import number_links
from .._graph.lookalikes import hint_among, other_spellings
from .._graph.palette import EdgeFault, Palette, in_fixed_order
from .._graph.quantities import NO_UNIT, Numbers, Rule, read_numbers
from .._graph.topology import MISSING, EdgeData, absent, attribute_names, edge_values
from .._graph.upgraded import BUILT, marked
from .._graph.weights import Units, as_whole_numbers, read_edge_numbers
from .._search.packing import pair_keys
from .._search.rows import NONE, Floats, Ints, Mask, flatnonzero, ints
from .instance import Upgrades

_COST = Rule("a non-negative number, or None for what cannot be had")


#: What a column of statuses says of an edge that is no upgrade.
_STATUSES = {"no", "false", "existing"}


class Catalog(NamedTuple):
    names: list[Hashable]
    upgrades: Upgrades
    units: Units  # of the costs
    unit: Any  # of those, as in `Numbers`


def read_catalog(graph: ColoredGraph, build: Any, protect: Any, cost: Any) -> Catalog:
    if build is None and protect is None:
        raise ValueError("name the upgrades with build, protect or both")
    if build is True:
        raise ValueError(
            "build must be an attribute name or a callable, which tells the new edges "
            "from those that exist, not True"
        )
    numbers: dict[Hashable, int] = {}
    builds = _numbered(graph, "build", build, numbers)
    builds[marked(graph.data, BUILT)] = NONE
    if protect is True:
        links = _links(graph, None)
        each = links.all_names(np.arange(links.size))
        found = [numbers.setdefault(link, len(numbers)) for link in each]
        protects = np.array(found, np.int32)[links.link_of]
    else:
        protects = _numbered(graph, "protect", protect, numbers)
        is_summed = cost is not None and not hasattr(cost, "items")
        links = _links(graph, ((builds != NONE) | (protects != NONE)) & is_summed)
    if not numbers:
        raise ValueError(
            "the graph has no upgrade, as no edge has a name for build or protect. "
            f"Edge attributes: {attribute_names(graph.data.forward)}"
        )
    names = list(numbers)
    _check_overlap(names, builds, "build", build)
    _check_overlap(names, protects, "protect", protect)
    costs, *units = _costs(graph, links, names, (builds, protects), cost)
    names = [tuple(name) if isinstance(name, _Several) else name for name in names]
    return Catalog(names, Upgrades(builds, protects, costs), *units)


def _links(graph: ColoredGraph, needed: Mask | None) -> Palette:
    """Return a palette with a fault for each link."""
    topology, links = graph.topology, graph.palette.links
    if topology.directed and links is None:
        links = number_links(topology, graph.data, needed)
    return Palette(topology, [], True, False, links)


class _Several(tuple):
    """A name that was given as a list."""


def _name(value: Any) -> Hashable:
    """Read a value as for colors, but take several as one name. None is a blank."""
    if len(members := colors_in(value)) > 1:
        members = in_fixed_order(set(members))
    return _Several(members) if len(members) > 1 else next(iter(members), None)


def _numbered(
    graph: ColoredGraph, option: str, attribute: Any, numbers: dict[Hashable, int]
) -> Ints:
    """Return the upgrade of each edge, and add new names to `numbers`."""
    data = graph.data.forward
    upgrade = ints(len(data), NONE)
    if attribute is None:
        return upgrade
    values = edge_values(graph.topology, data, attribute)
    given = [edge for edge, value in enumerate(values) if value is not MISSING]
    if data and not given:
        raise absent(option, attribute, "edge", data)
    names: dict[Hashable, None] = {}
    for edge in given:
        try:
            if (name := _name(values[edge])) is not None:
                upgrade[edge] = numbers.setdefault(name, len(numbers))
                names[name] = None
        except TypeError:
            raise TypeError(
                f"edge {graph.topology.edge(edge)!r} has the {option} name "
                f"{values[edge]!r}; a name must be hashable, or a flat list"
            ) from None
    if names and not callable(attribute):
        is_on_all = bool((upgrade != NONE).all()) and not graph.data.graph.get(BUILT)
        _check_status(list(names), is_on_all, option, attribute)
        check_names(list(names), option, attribute)
    return upgrade


def _check_status(
    names: list[Any], is_on_all: bool, option: str, attribute: Any
) -> None:
    """Refuse an attribute that says whether an edge is an upgrade, and not which."""
    words = {name: str(name).casefold() for name in names}
    spelled = set(words.values())
    is_status = not _STATUSES.isdisjoint(spelled) or (is_on_all and {*names} == {0, 1})
    if is_status or (option == "build" and (is_on_all or spelled == {"true"})):
        likely = [name for name in names if words[name] not in {*_STATUSES, "0", "0.0"}]
        is_new = f"data.get({attribute!r}) == {(likely or names)[-1]!r}"
        raise ValueError(
            f"{attribute!r} holds {', '.join(map(repr, names[:3]))}"
            f"{' on every edge' * is_on_all}, so it seems to be a status, and not the "
            f"name of an upgrade. As {option}, pass a callable that gives None for an "
            f"edge that is no upgrade, such as {option}=lambda u, v, data: "
            f"[frozenset((u, v))] if {is_new} else None"
        )


def _check_overlap(names: list[Any], used: Ints, option: str, attribute: Any) -> None:
    """Refuse a list among the `used` names that shares a member with another name."""
    own = [] if attribute is True or callable(attribute) else np.unique(used).tolist()
    lists = [names[i] for i in own if i != NONE and isinstance(names[i], _Several)]
    holders = defaultdict(list)
    for name in names if lists else ():
        for member in name if isinstance(name, _Several) else [name]:
            holders[member].append(name)
    for name in lists:
        for other in (o for member in name for o in holders[member] if o != name):
            other = list(other) if isinstance(other, _Several) else other
            raise ValueError(
                f"{attribute!r} holds {list(name)!r} and {other!r}, so an edge may be "
                "in two upgrades, but it can be in only one. To make each distinct "
                "list an upgrade of its own, as for OSMnx's ids, pass "
                f"{option}=lambda u, v, data: data.get({attribute!r}). Otherwise let "
                "the callable choose one name for each edge"
            )


def _costs(
    graph: ColoredGraph, links: Palette, names: list[Any], used: Any, cost: Any
) -> tuple[Floats, Units, Any]:
    builds, protects = used  # by edge
    if cost is None:
        return np.ones(len(names)), Units(), NO_UNIT
    if hasattr(cost, "items"):
        found = _by_name(links, names, cost)
    else:
        edges = flatnonzero((builds != NONE) | (protects != NONE))
        found = _by_edge(graph, edges, cost)
    if (found.values[found.values < np.inf] > 1e290).any():
        raise ValueError("a cost is above 1e290; use None for what cannot be had")
    costs, units = as_whole_numbers(found.values)
    if not hasattr(cost, "items"):
        upgrade = np.r_[builds[edges], protects[edges]] + 1  # so that NONE is 0
        link = np.tile(links.link_of[edges], 2)
        keys = pair_keys(upgrade, link)
        _, first, part = np.unique(keys, return_index=True, return_inverse=True)
        dearer = np.zeros(len(first))  # of the arcs that an upgrade has of a link
        np.maximum.at(dearer, part, np.tile(costs, 2))
        costs = np.bincount(upgrade[first], dearer, len(names) + 1)[1:].astype(float)
    return costs, units._replace(integral=found.integers is not None), found.unit


def _by_edge(graph: ColoredGraph, edges: Ints, cost: Any) -> Numbers:
    """Read only these edges, since the others need no cost."""
    topology, (forward, backward, attributes) = graph.topology, graph.data

    def some(values: Any) -> Any:
        return values and list(map(values.__getitem__, edges.tolist()))

    tail, head = topology.tail[edges], topology.head[edges]
    part = replace(topology, tail=tail, head=head, keys=some(topology.keys))
    data = EdgeData(some(forward), some(backward), attributes)
    return read_edge_numbers(part, data, "cost", cost)


def _by_name(links: Palette, names: list[Hashable], cost: Any) -> Numbers:
    given, known = dict[Hashable, Any](), set(names)
    for key, value in cost.items():
        name = _name(key)
        twins = [_name(list(key))] if isinstance(key, tuple) else other_spellings(name)
        if isinstance(key, EdgeFault) and (link := links.find(key)) != NONE:
            twins = [links.name(link)]  # whose ends may be in the other order
        name = next((twin for twin in [name, *twins] if twin in known), name)
        if name in given and given[name] != value and name in known:
            raise ValueError(f"cost has two values for the upgrade {name!r}")
        given[name] = value
    if lacking := [name for name in names if name not in given]:
        raise ValueError(
            f"cost lacks {len(lacking):,} of the {len(names):,} upgrades, such as "
            f"{lacking[0]!r}{hint_among(lacking[0], list(given))}"
        )
    values = [given[name] for name in names]
    return read_numbers(values, _COST, lambda i: f"the cost of {names[i]!r} is")
