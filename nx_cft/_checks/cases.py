"""Name the source and the fault of the cases that the checker finds."""

from collections.abc import Hashable, Iterator
from functools import cached_property

from .._fault_sets.numbering import Numbering
from .._graph.gate import ColoredGraph
from .._search.network import Problem
from .._search.rows import Ints
from .nearest import NearestSources


class CaseNames:
    def __init__(self, graph: ColoredGraph, problem: Problem) -> None:
        self._graph, self._problem = graph, problem
        self._numbering = Numbering.build(graph.palette.size, problem.faults.most)

    @cached_property
    def _nearest(self) -> NearestSources:
        return NearestSources(self._problem.network, self._problem.faults)

    def __call__(
        self, sources: Ints, targets: Ints, fault_sets: Ints
    ) -> Iterator[tuple[Hashable, Hashable, Hashable]]:
        """Yield each source, target and fault. A root gives way to a nearest source."""
        if self._problem.added:
            sources = self._nearest(targets, fault_sets)
        node = self._graph.topology.nodes.__getitem__
        faults = self._graph.palette.name_sets(self._numbering.sets(fault_sets))
        ends = map(node, sources.tolist()), map(node, targets.tolist())
        return zip(*ends, faults, strict=True)
