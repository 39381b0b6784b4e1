"""List, size by size and in batches, the fault sets that can matter to some node.

For one node, a further color matters only if it lies on the route that the others left.
So each fault set branches just for the nodes that it touches, and far apart
faults are never combined. A fault set can come up in several ways, so a bit marks each.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._runtime.compile import for_each
from .._runtime.progress import ProgressCallback, part_of
from .._runtime.workers import work_through
from .._search.network import Faults, Network
from .._search.relaxation import Damage
from .._search.repair import repair, restore
from .._search.rows import NONE, Ints, Mask, Rows, holds, ints
from .._search.tree import Tree
from .branching import Branching, abandon, branch_count
from .numbering import Numbering, number_of_set
from .tree_branching import TreeBranching, branch_nearby

_SPAN = 1 << 18  # bytes of marks that are read at once
_VOLUME = 1 << 18  # edges in the rows of a batch


class FaultSetBatch(NamedTuple):
    """Fault sets as if they were colors: row i of `failing` is set ``numbers[i]``."""

    numbers: Ints
    failing: Rows
    sets: Rows

    @property
    def rows(self) -> Ints:
        return np.arange(len(self.numbers), dtype=np.int32)


class FaultSetsBySize:
    """The fault sets of two or more colors, for the `wanted` nodes of one tree."""

    def __init__(
        self,
        network: Network,
        faults: Faults,
        tree: Tree,
        wanted: Mask,
        question: int,
        blocked: Ints | None = None,
        *,
        everywhere: bool = False,
    ) -> None:
        self._faults, self._everywhere = faults, everywhere
        self._numbering = Numbering.build(faults.edges.size, faults.most)
        damage = Damage.allocate(network, faults.edges, tree, blocked)
        branching = Branching.allocate(faults, network.nodes, 0)
        self._brancher = TreeBranching.allocate(
            network, tree, damage, branching, wanted, question
        )
        self._widened: list[Ints] = []
        colors, most, _ = self._numbering
        sizes = [math.comb(colors, j + 1) for j in range(most)]
        self._firsts = np.cumsum([NONE, 1, *sizes]).tolist()
        self._marks = np.zeros(self._firsts[-1] // 8 + 1, np.uint8)

    def widen(self, numbers: Ints) -> None:
        """Ask for every fault set that adds one color to one of these."""
        self._widened.append(np.unique(numbers))

    def batches(self, on_progress: ProgressCallback) -> Iterator[FaultSetBatch]:
        for size in range(1, self._numbering.most + 1):
            first, end = self._firsts[size - 1 : size + 1]
            share = end / self._firsts[-1]
            waiting = part_of(on_progress, share, share)
            smaller = self._marked(size - 1) if size > 1 else [ints(1, NONE)]
            for batch in self._batched(smaller):
                self._branch(batch, size == 1 or self._everywhere, False, waiting)
            widened = [part[(first <= part) & (part < end)] for part in self._widened]
            for batch in self._batched(widened):
                self._branch(batch, False, True, waiting)
            for batch in self._batched(self._marked(size) if size > 1 else []):
                yield batch
                on_progress(int(batch.numbers[-1]) / self._firsts[-1])

    def _marked(self, size: int) -> Iterator[Ints]:
        first, end = self._firsts[size : size + 2]
        for byte in range(first // 8, end // 8 + 1, _SPAN):
            bits = np.unpackbits(self._marks[byte : byte + _SPAN], bitorder="little")
            numbers = 8 * byte + bits.nonzero()[0]
            yield numbers[(first <= numbers) & (numbers < end)]

    def _batched(self, lists: Iterable[Ints]) -> Iterator[FaultSetBatch]:
        edges, bound = self._faults.edges, self._faults.colors.size
        for numbers in lists:
            sets = self._numbering.sets(numbers)
            volume = sets.sums(edges.lengths()[sets.indices]).cumsum()
            splits = np.flatnonzero(np.diff(volume // max(_VOLUME, bound))) + 1
            parts = np.split(np.arange(len(numbers)), splits)
            for rows in filter(len, parts):
                chosen = sets.take(rows)
                yield FaultSetBatch(numbers[rows], edges.unions(chosen, bound), chosen)

    def _branch(
        self,
        batch: FaultSetBatch,
        everywhere: bool,
        every_color: bool,
        on_progress: ProgressCallback,
    ) -> None:
        damage = self._brancher.damage._replace(failing=batch.failing)
        brancher = self._brancher._replace(damage=damage)
        buffers = self._marks, ints(self._numbering.most)
        fixed = brancher, self._numbering, batch.sets, *buffers, everywhere, every_color
        work_through(_mark(*fixed), batch.rows, brancher.network.arcs, on_progress)


@for_each
def _mark(
    brancher: TreeBranching,
    numbering: Numbering,
    sets: Rows,
    marks: Ints,
    colors: Ints,
    everywhere: bool,
    every_color: bool,
    row: int,
) -> int:
    """Mark one of the `sets` with each further color."""
    branching, count, work = brancher.branching, numbering.colors, 0
    if not every_color:
        work += repair(brancher.tree, brancher.damage, row)
        work += branch_nearby(brancher, row, everywhere)
        restore(brancher.damage, row)
        count = branch_count(branching)
    size = sets.indptr[row + 1] - sets.indptr[row]
    for i in range(size):
        colors[i] = sets.indices[sets.indptr[row] + i]
    for i in range(count):
        colors[size] = i if every_color else branching.branches[i]
        if not holds(sets, row, colors[size]):
            number = number_of_set(numbering, colors, size + 1)
            marks[number // 8] |= 1 << number % 8
    abandon(branching)
    return work + count
