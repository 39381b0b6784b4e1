"""The names of all faults: the graph's own colors, then single elements, and sets."""

from collections.abc import Hashable, Iterable, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count, islice
from numbers import Real
from typing import Any

import numpy as np

from .._fault_sets.numbering import Numbering
from .._search.rows import NONE, Ints, Rows, flatnonzero
from .colors import colors_in, plain, stable_key
from .lookalikes import hint_among, other_spellings
from .notices import whole_number
from .topology import Node, Topology

#: The most sets of colors that `max_faults` may stand for, if it is above 1.
MOST_COMBINATIONS = 10**8


@dataclass(frozen=True)
class EdgeFault:
    """The failure of one edge alone, usable wherever a color is.

    Parameters
    ----------
    u, v : node
        The ends of the edge, in either order if the graph is undirected. So too with
        ``single_faults="links"``, under which it takes the opposite arc along.
    key : hashable, optional
        Which of several parallel edges fails.

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> list(nx_cft.without_color(G, nx_cft.EdgeFault(1, 0)).edges)
    [(0, 3), (1, 2), (2, 3)]
    """

    u: Node
    v: Node
    key: Hashable = None


@dataclass(frozen=True)
class NodeFault:
    """The failure of one node alone, usable wherever a color is.

    Parameters
    ----------
    node : node

    Examples
    --------
    >>> list(nx_cft.without_color(nx.path_graph(3), nx_cft.NodeFault(1)))
    [0, 2]
    """

    node: Node


@dataclass(frozen=True, init=False, repr=False, slots=True)
class MultiFault:
    """Several colors that are down together, usable wherever a color is.

    Results name one color alone as itself, and never as a `MultiFault`.

    Parameters
    ----------
    colors : iterable of colors
        They may include :class:`EdgeFault` and :class:`NodeFault` values. The
        attribute of this name is a frozenset.

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> G.edges[0, 1]["color"], G.edges[2, 3]["color"] = "north", "south"
    >>> both = nx_cft.MultiFault(["south", "north"])
    >>> both
    MultiFault(['north', 'south'])
    >>> list(nx_cft.without_color(G, both).edges)
    [(0, 3), (1, 2)]
    """

    colors: frozenset[Hashable]

    def __init__(self, colors: Iterable[Hashable]) -> None:
        is_text = isinstance(colors, str | bytes)
        if is_text or not isinstance(colors, Iterable | MultiFault):
            raise TypeError(f"MultiFault takes a list of colors, not {colors!r}")
        given = [colors] if isinstance(colors, MultiFault) else map(plain, colors)
        members = frozenset(chain.from_iterable(map(colors_of_fault, given)))
        object.__setattr__(self, "colors", members)

    def __repr__(self) -> str:
        return f"MultiFault({colors_of_fault(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return MultiFault, (colors_of_fault(self),)


def colors_of_fault(fault: Hashable) -> list[Hashable]:
    """List the colors that are down, in a fixed order."""
    if not isinstance(fault, MultiFault):
        return [] if fault is None else [fault]
    return in_fixed_order(fault.colors)


def in_fixed_order(names: Set[Hashable]) -> list[Hashable]:
    """Put the numbers first, by value."""
    numbers: Any = {name for name in names if isinstance(name, Real)}
    return [*sorted(numbers), *sorted(names - numbers, key=stable_key)]


@dataclass(eq=False)
class Palette:
    """Maps colors to numbers and back. Single faults are made only on need."""

    topology: Topology
    names: list[Hashable]
    single_edges: bool
    single_nodes: bool
    links: Ints | None = None  # by arc, if it is one single fault with its opposite

    @cached_property
    def link_of(self) -> Ints:
        """Number the single fault of each edge, in the order of the edges."""
        if self.links is None:
            return np.arange(len(self.topology.tail), dtype=np.int32)
        return self.links

    @cached_property
    def _edge_of_link(self) -> Ints:
        """The first edge of each link, which names it."""
        seen = np.maximum.accumulate(self.link_of)
        return flatnonzero(np.diff(seen, prepend=NONE) > 0)

    @property
    def first_node_fault(self) -> int:
        return len(self.names) + (len(self._edge_of_link) if self.single_edges else 0)

    @property
    def size(self) -> int:
        return self.first_node_fault + self.single_nodes * len(self.topology.nodes)

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return dict(zip(self.names, count()))

    def name(self, number: int) -> Hashable:
        """Return the color with that number, or None for no fault."""
        if number < len(self.names):
            return None if number == NONE else self.names[number]
        if number < self.first_node_fault:
            edge = self._edge_of_link[number - len(self.names)]
            return EdgeFault(*self.topology.edge(edge))
        return NodeFault(self.topology.nodes[number - self.first_node_fault])

    def all_names(self, numbers: Ints) -> list[Hashable]:
        name = self.name if self.size > len(self.names) else self.names.__getitem__
        return list(map(name, numbers.tolist()))

    def name_sets(self, sets: Rows) -> list[Hashable]:
        """Name each set of colors: None, the color itself, or a `MultiFault`."""
        used, places = np.unique(sets.indices, return_inverse=True)
        members = map(self.all_names(used).__getitem__, places.tolist())
        if (sets.lengths() == 1).all():
            return list(members)
        names: list[Hashable] = []
        for size in sets.lengths().tolist():
            if size > 1:
                names.append(object.__new__(MultiFault))  # its members need no check
                colors = frozenset(islice(members, size))
                object.__setattr__(names[-1], "colors", colors)
            else:
                names.append(next(members) if size else None)
        return names

    def members(self, fault: Hashable) -> list[Hashable]:
        """List the colors of a fault. A graph may use a `MultiFault` as one color."""
        is_own = isinstance(fault, MultiFault) and fault in self._numbers
        return [fault] if is_own else colors_of_fault(fault)

    def numbers(self, fault: Hashable) -> list[int]:
        """Return the sorted numbers of the colors of a fault that the caller named."""
        return sorted(set(map(self.number, self.members(fault))))

    def number(self, color: Hashable) -> int:
        """Return the number of a color that the caller named."""
        if (number := self.find(color)) == NONE:
            raise ValueError(self.about_lacking(color))
        return number

    def about_lacking(self, color: Hashable) -> str:
        cure = self._cure(color)
        return f"the graph has no color {color!r}{self.hint(color)}; {cure}"

    def _cure(self, color: Hashable) -> str:
        if isinstance(color, NodeFault) and not self.single_nodes:
            return 'pass single_faults="nodes"'
        if isinstance(color, EdgeFault) and not self.single_edges:
            return 'pass single_faults="edges"'
        if isinstance(color, EdgeFault | NodeFault):
            return "check its nodes and its key"
        if not self.names:
            return "it has none, so name their attribute as edge_color or node_color"
        if isinstance(color, tuple) and "color" in getattr(color, "_fields", ()):
            return "of a row, pass its .color"
        if isinstance(color, tuple | frozenset) and self._numbers.keys() >= {*color}:
            return "for colors that are down together, use MultiFault"
        return "color_classes lists those it has"

    def hint(self, color: Hashable) -> str:
        """Name a color that looks like one that the graph lacks, if there is any."""
        return hint_among(color, self.names)

    def find(self, color: Hashable) -> int:
        """Return the number of `color`, or NONE if the graph lacks it."""
        if not isinstance(color := plain(color), Hashable):
            raise TypeError(
                f"expected one color, not {color!r}; for colors that are down "
                "together, use MultiFault"
            )
        if color in self._numbers:
            return self._numbers[color]
        for twin in filter(self._numbers.__contains__, other_spellings(color)):
            return self._numbers[twin]
        if isinstance(color, str):  # it may be a printed list, as the graph has it
            found = [self._numbers.get(name, NONE) for name in colors_in(color)]
            if len(found) > 1 and max(found) != NONE:
                raise ValueError(f"{color!r} is read as several colors; name one")
            return max(found, default=NONE)
        index = self.topology.index
        if isinstance(color, NodeFault) and self.single_nodes and color.node in index:
            return self.first_node_fault + index[color.node]
        if isinstance(color, EdgeFault) and self.single_edges:
            between, keys = self.topology.edges_between, self.topology.keys
            edges = between(color.u, color.v)
            back = [] if self.links is None else between(color.v, color.u)
            if keys is None or color.key is None:
                edges += back
            else:  # keys may be crossed, so the named direction comes first
                spelled, edges = [color.key, *other_spellings(color.key)], edges + back
                edges = [e for key in spelled for e in edges if keys[e] == key][:1]
            if len(links := set(self.link_of[edges].tolist())) > 1:
                raise ValueError(f"{color!r} needs a key: there are parallel edges")
            if links:
                return len(self.names) + links.pop()
        return NONE


def combinations(palette: Palette, max_faults: Any) -> Numbering:
    """Number all sets of up to `max_faults` colors, or refuse so many."""
    colors = palette.size
    most = min(whole_number("max_faults", max_faults, 0), colors)
    if most > 1 and (count := _too_many(colors, most)):
        raise ValueError(
            f"max_faults={max_faults} with {colors:,} colors makes {count} "
            f"combinations, and the limit is {MOST_COMBINATIONS:,}. Lower max_faults, "
            "merge colors, or give a report its scenarios as faults="
        )
    return Numbering.build(colors, most)


def _too_many(colors: int, most: int) -> str:
    """Return the count of the sets as text, if it is over the limit."""
    total, sets = 0, 1
    for size in range(most):
        sets = sets * (colors - size) // (size + 1)
        total += sets
        if total > 10**30:
            return "more than 10**30"
    return f"{total:,}" if total > MOST_COMBINATIONS else ""
