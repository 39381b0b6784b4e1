"""The names of all faults: the graph's own colors, then single elements."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from .._engine.core.rows import NONE, Ints
from .colors import colors_in, plain
from .lookalikes import twin_of
from .topology import Node, Topology


@dataclass(frozen=True)
class EdgeFault:
    """The failure of one edge alone, usable wherever a color is.

    Parameters
    ----------
    u, v : node
        The ends of the edge, in either order if the graph is undirected.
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


@dataclass(eq=False)
class Palette:
    """Maps colors to numbers and back. Single faults are made only on need."""

    topology: Topology
    names: list[Hashable]
    single_edges: bool
    single_nodes: bool

    @property
    def first_node_fault(self) -> int:
        return len(self.names) + self.single_edges * len(self.topology.tail)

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
            return EdgeFault(*self.topology.edge(number - len(self.names)))
        return NodeFault(self.topology.nodes[number - self.first_node_fault])

    def all_names(self, numbers: Ints) -> list[Hashable]:
        name = self.name if self.size > len(self.names) else self.names.__getitem__
        return list(map(name, numbers.tolist()))

    def number(self, color: Hashable) -> int:
        """Return the number of a color that the caller named, or NONE for None."""
        if color is None:
            return NONE
        if (number := self.find(color)) == NONE:
            raise ValueError(
                f"the graph has no color {color!r}{self.hint(color)}; color_classes "
                "lists those it has"
            )
        return number

    def hint(self, color: Hashable) -> str:
        """Name a color that looks like one that the graph lacks, if there is any."""
        twin = twin_of(color, self.names)
        return "" if twin is None else f", but it has {twin!r}"

    def find(self, color: Hashable) -> int:
        """Return the number of `color`, or NONE if the graph lacks it."""
        if not isinstance(color := plain(color), Hashable):
            raise TypeError(f"expected one color, not {color!r}")
        if color in self._numbers:
            return self._numbers[color]
        if isinstance(color, str):  # it may be a printed list, as the graph has it
            found = [self._numbers.get(name, NONE) for name in colors_in(color)]
            if len(found) > 1 and max(found) != NONE:
                raise ValueError(f"{color!r} is read as several colors; name one")
            return max(found, default=NONE)
        index = self.topology.index
        if isinstance(color, NodeFault) and self.single_nodes and color.node in index:
            return self.first_node_fault + index[color.node]
        if isinstance(color, EdgeFault) and self.single_edges:
            edges = self.topology.edges_between(color.u, color.v)
            if (keys := self.topology.keys) is not None and color.key is not None:
                edges = [edge for edge in edges if keys[edge] == color.key]
            if len(edges) > 1:
                raise ValueError(f"{color!r} needs a key: there are parallel edges")
            if edges:
                return len(self.names) + edges[0]
        return NONE
