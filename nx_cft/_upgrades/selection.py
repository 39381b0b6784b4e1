"""A *plan*: a set of bought upgrades, with what it loses in each scenario."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._runtime.progress import ProgressCallback, part_of, silent
from .._search.rows import NONE, Floats, Ints, Rows, flatnonzero
from .evaluation import Evaluator, Query

#: Upgrades that are bought together.
Bundle = tuple[int, ...]

_AT_ONCE = 1 << 17  # variants


class Selection:
    """It starts empty. To *flip* an upgrade is to buy it, or to drop it if bought."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.instance = evaluator, evaluator.instance
        build, _, cost = self.instance.upgrades
        protections = self.instance.protections
        self._builders = frozenset(np.unique(build[build != NONE]).tolist())
        # By upgrade: the scenarios in which it protects an edge, and its bit in each.
        self._scenarios = protections.transposed(len(cost))
        place = (
            np.arange(len(protections.indices))
            - protections.indptr[protections.owners()]
        )
        self._places = Rows.grouped(protections.indices, place, len(cost))

        self.bought: dict[int, None] = {}  # in order
        self.built: frozenset[int] = frozenset()
        self.bits = [0] * protections.size  # by scenario; see `evaluation.Variant`
        touched = self._scenarios.lengths()
        touched[list(self._builders)] = protections.size
        #: Those that change any scenario, and can be had.
        self.relevant = (touched > 0) & (cost < math.inf)
        #: The share of the scenarios that one of those changes, on average.
        self.density = (1 + touched.sum()) / (
            1 + (touched > 0).sum() * protections.size
        )
        (self.loss,) = evaluator.losses([Query(self.built, list(enumerate(self.bits)))])
        self._least = self.flipped(flatnonzero(self.relevant).tolist()).loss

    @property
    def cost(self) -> float:
        return math.fsum(self.instance.upgrades.cost[list(self.bought)].tolist())

    def savable(self) -> Floats:
        """Return the harm, by scenario, that more upgrades could still save."""
        return self._savings(slice(None), self.loss, self._least)

    def advantage_over(self, other: "Selection") -> float:
        return float(self._savings(slice(None), other.loss, self.loss).sum())

    def flipped(self, upgrades: Sequence[int]) -> "Selection":
        new = self._copy()
        query = new._flip(upgrades)
        (new.loss[_scenarios_of(query)],) = self.evaluator.losses([query])
        return new

    def gains(
        self,
        bundles: Sequence[Sequence[int]],
        matters: Callable[[int, Sequence[int]], bool] | None = None,
        on_progress: ProgressCallback = silent,
    ) -> Floats:
        """Return what it saves to flip each bundle alone.

        A scenario is skipped unless the bundle ``matters(scenario, bundle)``.
        """

        def query(bundle: Sequence[int]) -> Query:
            built, variants = self._query(bundle)
            kept = [v for v in variants if matters is None or matters(v[0], bundle)]
            return Query(built, kept)

        found = self._evaluated(map(query, bundles), len(bundles), on_progress)
        return np.array([self._savings(s, self.loss[s], x).sum() for s, x in found])

    def gains_in_turn(self, upgrades: Sequence[int]) -> Floats:
        """Return what it saves to flip each upgrade, after those before it."""
        new, gains = self._copy(), []
        queries = (new._flip([upgrade]) for upgrade in upgrades)
        for scenarios, loss in self._evaluated(queries, len(upgrades), silent):
            gains.append(self._savings(scenarios, new.loss[scenarios], loss).sum())
            new.loss[scenarios] = loss
        return np.array(gains)

    def pruned(self) -> "Selection":
        """Drop what can go without loss, the dearest first.

        One that is needed stays so while others go, as long as those lose nothing.
        """
        plan, cost = self, self.instance.upgrades.cost
        spare = sorted(self.bought, key=cost.__getitem__)[::-1]
        while True:
            gains = plan.gains([[upgrade] for upgrade in spare])
            if not (spare := [spare[i] for i in flatnonzero(gains == 0)]):
                return plan
            count = int(np.append(plan.gains_in_turn(spare) < 0, True)[1:].argmax()) + 1
            plan, spare = plan.flipped(spare[:count]), spare[count + 1 :]

    def _copy(self) -> "Selection":
        new = copy.copy(self)
        new.bought, new.bits = self.bought.copy(), self.bits.copy()
        new.loss = self.loss.copy()
        return new

    def _query(self, upgrades: Sequence[int]) -> Query:
        """List the variants of the scenarios that it would change to flip these."""
        built = self.built ^ self._builders.intersection(upgrades)
        bits = {} if built == self.built else dict(enumerate(self.bits))
        for upgrade in upgrades:
            rows = self._scenarios.row(upgrade), self._places.row(upgrade)
            for scenario, place in zip(*(row.tolist() for row in rows), strict=True):
                bits[scenario] = bits.get(scenario, self.bits[scenario]) ^ (1 << place)
        return Query(built, list(bits.items()))

    def _flip(self, upgrades: Sequence[int]) -> Query:
        """Change all but `loss`, for which the query is."""
        self.built, variants = query = self._query(upgrades)
        for scenario, bits in variants:
            self.bits[scenario] = bits
        for upgrade in upgrades:
            if upgrade in self.bought:
                del self.bought[upgrade]
            else:
                self.bought[upgrade] = None
        return query

    def _evaluated(
        self, queries: Iterator[Query], count: int, on_progress: ProgressCallback
    ) -> Iterator[tuple[Ints, Floats]]:
        """Yield the scenarios and the losses of `count` queries, in bounded memory."""
        some, size = [], 0
        for done, query in enumerate(queries, 1):
            some.append(query)
            size += 1 + len(query.variants)
            if size >= _AT_ONCE or done == count:
                stage = part_of(on_progress, (done - len(some)) / count, done / count)
                losses = self.evaluator.losses(some, stage)
                yield from zip(map(_scenarios_of, some), losses, strict=True)
                some, size = [], 0

    def _savings(self, scenarios: Ints | slice, old: Floats, new: Floats) -> Floats:
        is_real = abs(old - new) > self.instance.noise * old
        return self.instance.weight[scenarios] * (old - new) * is_real


def _scenarios_of(query: Query) -> Ints:
    return np.array([scenario for scenario, _ in query.variants], np.int64)
