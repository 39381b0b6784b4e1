"""Find the volume that is lost in a scenario, once some upgrades are bought.

To protect edges only shortens the list of those that fail. So each *variant* of a
scenario, with some of its edges protected, is a color of its own, and one demand report
covers any number of them. To build edges changes the shortest-path trees, so each set
of those takes another report.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._fault_sets.examined import Examined
from .._fault_sets.numbering import Numbering
from .._reports.demands import choose_roots, cost_of_a_tree, study_demands
from .._reports.losses import LOST
from .._reports.probabilities import Probabilities
from .._reports.tally import Study
from .._runtime.compile import kernel
from .._runtime.progress import ProgressCallback, silent
from .._runtime.workers import Workers
from .._search.network import Faults
from .._search.rows import NONE, Floats, Ints, Rows, offsets
from .instance import Instance

_BATCH = 1 << 20  # failing edges in one report
_MOST_REMEMBERED = 1 << 20  # variants
_WORTH_THREADS = 1 << 24  # work

#: A scenario, and a bit for each of its protections that is bought.
Variant = tuple[int, int]


class Query(NamedTuple):
    built: frozenset[int]  # the upgrades that are bought and build something
    variants: list[Variant]


class Evaluator:
    """Memoizes the losses, and counts its `work`."""

    def __init__(self, instance: Instance, workers: Workers) -> None:
        self.instance, self.work, self._workers = instance, 0, workers
        self.roots = choose_roots(instance.network, *instance.demands[:2])
        self.tree_count = len(np.unique(self.roots))
        self._known: dict[frozenset[int], dict[Variant, float]] = defaultdict(dict)

    def losses(
        self, queries: list[Query], on_progress: ProgressCallback = silent
    ) -> list[Floats]:
        """Return the lost volume of each variant, query by query."""
        if sum(map(len, self._known.values())) > _MOST_REMEMBERED:
            self._known.clear()
        new: dict[frozenset[int], dict[Variant, None]] = defaultdict(dict)
        for built, variants in queries:
            known = self._known[built]
            new[built].update(dict.fromkeys(v for v in variants if v not in known))
            self.work += 3000 + 50 * len(variants)
        batches, before = list(self._batches(new)), self.work
        for batch in batches:
            self.work += self._work_of(batch)
        # Threads share out the batches of one tree, or else the trees of one batch.
        alone = Workers(1)
        threads = self._workers if self.work - before > _WORTH_THREADS else alone
        outer, inner = (threads, alone) if self.tree_count == 1 else (alone, threads)
        results = outer.map(_lost_volumes, (self.instance, inner), batches)
        for i, lost in enumerate(results):
            built, variants = batches[i]
            self._known[built].update(zip(variants, lost.tolist(), strict=True))
            on_progress((i + 1) / len(batches))
        return [
            np.array(list(map(self._known[built].__getitem__, variants)), float)
            for built, variants in queries
        ]

    def _batches(
        self, new: dict[frozenset[int], dict[Variant, None]]
    ) -> Iterator[Query]:
        for built, variants in new.items():
            ends = offsets(32 + self._sizes(listed := list(variants)))[:-1] // _BATCH
            firsts = np.unique(ends, return_index=True)[1].tolist()
            for first, end in zip(firsts, [*firsts[1:], len(listed)], strict=False):
                yield Query(built, listed[first:end])

    def _sizes(self, variants: list[Variant]) -> Ints:
        scenario = np.array([scenario for scenario, _ in variants], np.int64)
        indptr = self.instance.failing.indptr
        return indptr[scenario + 1] - indptr[scenario]

    def _work_of(self, batch: Query) -> int:
        repairs = int((100 + 8 * self._sizes(batch.variants)).sum())
        return 200_000 + self.tree_count * (
            repairs + cost_of_a_tree(self.instance.network)
        )


def _lost_volumes(
    shared: tuple[Instance, Workers], batch: Query, on_progress: ProgressCallback
) -> Floats:
    (instance, workers), count = shared, len(batch.variants)
    network, build = instance.network, instance.upgrades.build
    exists = (build == NONE) | np.isin(build, list(batch.built))
    network = network if exists.all() else network.restricted(exists)
    edges = _still_failing(instance, batch.variants)
    no_nodes, no_colors, unlisted = (
        Rows.empty(size) for size in (count, network.nodes, 0)
    )
    examined = Examined(Numbering.build(count, 1), unlisted)
    study = Study(
        network,
        Faults(edges, no_nodes, edges.transposed(network.edges)),
        no_colors,
        examined,
        Probabilities.build(None, examined),
        instance.tolerance,
    )
    risks, sums = study_demands(study, instance.demands, None, workers)
    rows, stranded = sums.worst.rows(), risks.distance == np.inf
    lost = np.full(count, instance.demands.volume[stranded].sum())
    lost[rows.fault] += rows.values[:, LOST]
    return lost


def _still_failing(instance: Instance, variants: list[Variant]) -> Rows:
    scenario = np.array([scenario for scenario, _ in variants], np.int32)
    edges, protections = (
        rows.indptr[scenario + 1] - rows.indptr[scenario]
        for rows in (instance.failing, instance.protections)
    )
    widths = (protections + 7) // 8
    packed = bytearray().join(
        bits.to_bytes(width, "little")
        for (_, bits), width in zip(variants, widths.tolist(), strict=True)
    )
    bought = Rows(offsets(widths), np.frombuffer(packed, np.uint8))
    left = Rows.empty(len(scenario), edges.sum())
    _list_failing(instance.failing, instance.protection, scenario, bought, left)
    return Rows(left.indptr, left.indices[: left.indptr[-1]])


@kernel
def _list_failing(
    failing: Rows, protection: Ints, scenario: Ints, bought: Rows, left: Rows
) -> None:
    used = 0
    for row in range(len(scenario)):
        for slot in range(
            failing.indptr[scenario[row]], failing.indptr[scenario[row] + 1]
        ):
            bit = protection[slot]
            byte = 0 if bit == NONE else bought.indices[bought.indptr[row] + (bit >> 3)]
            if not (byte >> (bit & 7)) & 1:
                left.indices[used] = failing.indices[slot]
                used += 1
        left.indptr[row + 1] = used
