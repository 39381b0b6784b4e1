"""Name the source and the fault of the cases that the checker finds."""

from collections.abc import Hashable, Iterator
from functools import cached_property

from .._fault_sets.numbering import Numbering
from .._graph.gate import ColoredGraph
from .._search.network import Problem
from .._search.rows import Ints
from .._search.tree import Tree, grow_tree
from .nearest import nearest_sources


class CaseNames:
    def __init__(self, graph: ColoredGraph, problem: Problem) -> None:
        self.graph, self._problem = graph, problem
        self._numbering = Numbering.build(graph.palette.size, problem.faults.most)

    def __call__(
        self, sources: Ints, targets: Ints, fault_sets: Ints
    ) -> Iterator[tuple[Hashable, Hashable, Hashable]]:
        """Yield each source, target and fault. A root gives way to a nearest source."""
        if self._problem.added:
            sources = nearest_sources(self._problem, self._tree, targets, fault_sets)
        node = self.graph.topology.nodes.__getitem__
        faults = self.graph.palette.name_sets(self._numbering.sets(fault_sets))
        ends = map(node, sources.tolist()), map(node, targets.tolist())
        return zip(*ends, faults, strict=True)

    @cached_property
    def _tree(self) -> Tree:
        return grow_tree(self._problem.network, self._problem.sources[0])
