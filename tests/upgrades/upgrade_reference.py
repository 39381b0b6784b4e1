"""The harm of a set of upgrades, by a NetworkX search for every fault and demand."""

import math
from functools import cache
from itertools import combinations

from nx_cft import EdgeFault
from tests import reference
from tests.reports.test_reports import length_in


class Reference:
    """It reads the options of a `Case`."""

    def __init__(self, case):
        self.case, self.G = case, case.plain
        self.builds, self.protects, self.costs = {}, {}, {}
        dearer = {}
        for edge in reference.edge_list(self.G):
            data, opposite = case.G.edges[edge], (edge[1], edge[0], *edge[2:])
            self.builds[edge] = data["new"] if case.build else None
            name = data["harden"] if case.protect else None
            link = EdgeFault(*(opposite if opposite in self.protects else edge))
            self.protects[edge] = link if case.protect is True else name
            for name in {self.builds[edge], self.protects[edge]} - {None}:
                dearer[name, link] = max(dearer.get((name, link), 0), data["cost"])
        for (name, _), price in dearer.items():
            total = self.costs.get(name, 0) + price
            self.costs[name] = 1 if case.cost is None else total
        if isinstance(case.cost, dict):
            self.costs = {name: case.cost[name] for name in self.costs}

        if case.demand is None:
            people = case.population
            people = dict.fromkeys(self.G, 1) if people is None else people
            order = 1 if case.direction == "to" else -1
            self.volumes, self.sources = list(people.values()), list(people)
            self.routes = [[(v, f)[::order] for f in case.facilities] for v in people]
        else:
            self.volumes, self.routes = case.demand.values(), [[p] for p in case.demand]
            self.sources = [source for source, _ in case.demand]
        today = zip(self.sources, self.lengths(self.graph(()), None), strict=True)
        limit = math.inf if case.cutoff is None else case.cutoff
        self.cutoffs = [
            limit(v, None, d) if callable(limit) else limit for v, d in today
        ]
        self.today = self.served(self.graph(()), None)
        self.harm = cache(self._harm)

    def graph(self, bought):
        exists = [e for e, name in self.builds.items() if name in (None, *bought)]
        H = reference.keeping(self.G, exists)
        for edge in exists:
            if self.protects[edge] in bought:
                H.edges[edge].update(color=[], slow={})
        return H

    def lengths(self, H, down):
        rest, closed = reference.minus(H, down, "weight"), self.case.no_transit
        return [min(length_in(rest, *p, closed) for p in ends) for ends in self.routes]

    def weights(self):
        case = self.case
        if case.frequency is not None:
            return dict(zip(case.examined, case.frequency.values(), strict=True))
        if (chances := case.probability) is None:
            return dict.fromkeys(case.examined, 1)
        if not isinstance(chances, dict):
            chances = dict.fromkeys(reference.all_colors(self.G), chances)
        return {
            down: math.prod(p if c in down else 1 - p for c, p in chances.items())
            for down in [frozenset(), *case.examined]
        }

    def served(self, H, down):
        rows = zip(self.lengths(H, down), self.cutoffs, strict=True)
        return [d if d <= most * (1 + 1e-9) else math.inf for d, most in rows]

    def lost(self, H, down):
        """List the volume that each demand loses."""
        rows = zip(self.volumes, self.served(H, down), strict=True)
        return [v * (d == math.inf) for v, d in rows]

    def delayed(self, H, down):
        """List each demand's volume times its delay, which the penalty bounds."""
        penalty = self.case.penalty

        def delay(length, today):
            if length == math.inf:
                return penalty
            if today == math.inf or math.isclose(length, today, rel_tol=1e-9):
                return 0
            return min(length - today, penalty)

        delays = map(delay, self.served(H, down), self.today)
        return [v * d for v, d in zip(self.volumes, delays, strict=True)]

    def _harm(self, bought):
        """List it by fault and demand, so that a difference keeps its digits."""
        H, harms = self.graph(bought), self.delayed if self.case.penalty else self.lost
        return [w * v for f, w in self.weights().items() for v in harms(H, f)]

    def saved(self, bought, before=()):
        harms = self.harm(frozenset(before)), self.harm(frozenset(bought))
        return math.fsum(old - new for old, new in zip(*harms, strict=True))

    def affordable(self, budget):
        """Yield each set within the budget, with its cost."""
        for size in range(len(self.costs) + 1):
            for names in combinations(self.costs, size):
                cost = math.fsum(self.costs[name] for name in names)
                if cost < math.inf and cost <= budget * (1 + 1e-12):
                    yield names, cost
