"""Plain annealing of metrics, as a rival to a capacity plan.

Each of 12,000 trials scales one or two metrics at random, and routes all traffic anew
under each cut. It scores whole and fractional modules alike.
"""

import numpy as np
from numba import njit


@njit
def worst_loads(ends, metric, volume):
    """Return each link's greatest load, with any one link cut or none."""
    size, worst = len(volume), np.zeros(len(ends))
    for cut in range(-1, len(ends)):
        distance = np.full((size, size), np.inf)
        np.fill_diagonal(distance, 0)
        for link, (u, v) in enumerate(ends):
            if link != cut:
                distance[u, v] = distance[v, u] = metric[link]
        length = distance.copy()
        for via in range(size):
            for u in range(size):
                to_via = distance[u, via]
                for v in range(size):
                    distance[u, v] = min(distance[u, v], to_via + distance[via, v])
        near = [np.flatnonzero((row > 0) & (row < np.inf)) for row in length]
        load = np.zeros((size, size))
        for target in range(size):
            left, flow = distance[target], volume[:, target].copy()
            for u in np.argsort(-left)[:-1]:
                ways = 0
                for v in near[u]:
                    ways += left[u] == length[u, v] + left[v] < np.inf
                for v in near[u]:
                    if left[u] == length[u, v] + left[v] < np.inf:
                        load[u, v] += flow[u] / ways
                        flow[v] += flow[u] / ways
        for link, (u, v) in enumerate(ends):
            worst[link] = max(worst[link], load[u, v], load[v, u])
    return worst


def plain_annealing(G, demand, module, max_utilization, max_changes, trials=12_000):
    """Return the fewest modules that it finds. The nodes of `G` are 0, 1, 2, ..."""
    rng, ends, volume = (
        np.random.default_rng(0),
        np.array(G.edges),
        np.zeros([len(G)] * 2),
    )
    volume[tuple(zip(*demand, strict=True))] = list(demand.values())
    today, capacity = (
        np.array([value for *_, value in G.edges(data=name)], float)
        for name in ("weight", "capacity")
    )

    def judged(metric):
        needed = worst_loads(ends, metric, volume) / max_utilization
        modules = ((needed - capacity) / module - 1e-9).clip(0)
        return (np.ceil(modules).sum() + modules.sum()) / 2, np.ceil(modules).sum()

    metric, (score, fewest) = today, judged(today)
    for temperature in np.geomspace(1, 0.03, trials):
        trial = metric.copy()
        for link in rng.integers(len(ends), size=rng.integers(1, 3)):
            trial[link] = np.clip(round(trial[link] * rng.lognormal(0, 0.5)), 1, 65_535)
        while len(changed := np.flatnonzero(trial != today)) > (max_changes or 1e9):
            link = rng.choice(changed)
            trial[link] = today[link]
        new, modules = judged(trial)
        if new <= score + rng.exponential(temperature):
            metric, score, fewest = trial, new, min(fewest, modules)
    return int(fewest)
