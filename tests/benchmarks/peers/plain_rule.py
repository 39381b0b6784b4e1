"""A plain greedy rule in SciPy for the streets to raise, as a rival to a plan.

It draws 50 harmed places, routes each by time plus a small multiple of the price, and
buys the route that saves most for its price.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra


def plain_rule(G, frequency, budget, penalty=None, cutoff=np.inf):
    """Return what it saves. `G` has the attributes of the flooded Coquimbo."""
    rng, number = np.random.default_rng(0), {node: i for i, node in enumerate(G)}
    arcs, price = list(G.edges(data=True)), G.graph["price"]
    tail, head = (np.array([number[arc[end]] for arc in arcs]) for end in (0, 1))
    streets = {name: i for i, name in enumerate(price)}
    street = np.array([streets.get(data.get("street"), -1) for *_, data in arcs])
    price = np.array([*price.values(), np.inf])
    dry = np.array([data["weight"] for *_, data in arcs])
    people = np.array([n or 0 for _, n in G.nodes(data="population")])
    sites = [number[site] for site in G.graph["facilities"]]

    def factor(data, flood):
        closed = flood in (data.get("color") or ())
        return np.inf if closed else (data.get("slowdown") or {}).get(flood, 1)

    factors = [np.array([factor(arc[2], flood) for arc in arcs]) for flood in frequency]
    wet = [np.where(own < np.inf, dry * own.clip(max=1e9), np.inf) for own in factors]
    # Of parallel arcs, the shortest counts.
    pairs, pair = np.unique(head * len(G) + tail, return_inverse=True)

    def search(lengths):
        least = np.full(len(pairs), np.inf)
        np.minimum.at(least, pair, lengths)
        matrix = csr_array((least, np.divmod(pairs, len(G))), (len(G), len(G)))
        found = dijkstra(matrix, True, sites, True, min_only=True)
        return found[0], found[1], lengths == least[pair]

    today = search(dry)[0]

    def harms(raised):
        """Return them by flood and place."""
        found = np.array([search(np.where(raised[street], dry, w))[0] for w in wet])
        each = found > cutoff if penalty is None else np.minimum(found - today, penalty)
        return each * people * np.array(list(frequency.values()))[:, None]

    def routes(flood, raised):
        """Yield, for a place, the streets to raise on its way."""
        needs = (wet[flood] > dry) & ~raised[street]
        share = price[street] / np.bincount(street + 1)[street + 1]
        _, parent, is_least = search(dry + np.where(needs, rate * share, 0))
        taken = np.flatnonzero(is_least & (parent[tail] == head))
        onward = dict(zip(tail[taken].tolist(), taken.tolist(), strict=True))

        def route(place):
            bought = set()
            while place in onward:
                arc, place = onward[place], head[onward[place]]
                bought |= {street[arc]} if needs[arc] else set()
            return tuple(sorted(bought))

        return route

    raised, rate = np.zeros(len(price), bool), 1e-5
    start = (now := harms(raised)).sum()
    while now.any():
        drawn = rng.choice(now.size, 50, p=now.ravel() / now.sum())
        floods, places = np.divmod(drawn, len(G))
        route = {flood: routes(flood, raised) for flood in set(floods)}
        best = 0, raised, now, 0
        for some in {route[f](v) for f, v in zip(floods, places, strict=True)} - {()}:
            if (cost := price[list(some)].sum()) <= budget:
                more = raised | np.isin(np.arange(len(price)), some)
                saved = now.sum() - (left := harms(more)).sum()
                best = max(best, (saved / cost, more, left, cost), key=lambda b: b[0])
        if not best[0]:
            break
        raised, now, budget = best[1], best[2], budget - best[3]
    return start - now.sum()
