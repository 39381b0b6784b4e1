"""Upgrade plans: their time, and how much they save."""

import itertools
import math
import random
from functools import partial

import networkx as nx
import numpy as np
import topohub
from scipy.sparse.csgraph import floyd_warshall

import nx_cft

from .bench_reports import quietly
from .inputs import instances
from .measure import best_times, peak_bytes, table, timed
from .peers.plain_rule import plain_rule

#: What the best plan saves on the flood of Beira, as proved by an integer program.
BEIRA = {1500: 19_479.06, 4000: 35_540.23, 10_000: 58_278}


def with_candidates(name):
    """Return a backbone with 30 new links out of the 90 shortest, and its demand."""
    G = nx.node_link_graph(topohub.get(f"sndlib/{name}"), edges="edges")

    def km(ends):
        (x0, y0), (x1, y1) = (G.nodes[node]["pos"] for node in ends)
        east = (x1 - x0) * math.cos(math.radians(y0 + y1) / 2)
        return 1 + round(111 * math.hypot(east, y1 - y0))

    for ends in random.Random(0).sample(sorted(nx.non_edges(G), key=km)[:90], 30):
        G.add_edge(*ends, new=ends)
    for u, v, data in G.edges(data=True):
        data.update(weight=km((u, v)), color=(u, v))
    rows = G.graph["demands"].items()
    return G, {(s, t): volume for s, row in rows for t, volume in row.items()}


def best_three(G, demand):
    """Try all triples, on the distance matrix of each cut."""
    today = nx.to_numpy_array(G, nonedge=np.inf)
    new = [(u, v, today[u, v]) for u, v, name in G.edges(data="new") if name]
    for u, v, _ in new:
        today[u, v] = today[v, u] = np.inf
    cuts, volume = [], np.zeros_like(today)
    for u, v in G.edges:
        cuts.append(today.copy())
        cuts[-1][u, v] = cuts[-1][v, u] = np.inf
    start, limit = (
        np.array(list(map(floyd_warshall, cuts))),
        1.25 * floyd_warshall(today),
    )
    volume[tuple(zip(*demand, strict=True))] = list(demand.values())
    cut_of = {edge: i for i, edge in enumerate(G.edges)}

    def least(lengths, links, count):
        harm = ((lengths > limit).sum(axis=0) * volume).sum()
        for i, (u, v, km) in enumerate(links if count else ()):
            by = lengths[:, :, u, None] + km + lengths[:, None, v, :]
            by[cut_of[u, v]] = np.inf
            shorter = np.minimum(lengths, np.minimum(by, by.transpose(0, 2, 1)))
            harm = min(harm, least(shorter, links[:i], count - 1))
        return harm

    return least(start, [], 0) - least(start, new, 3)


def plain_greedy(harm, costs, budget):
    """Try each upgrade in a report, buy the best, and repeat. Return the saving."""
    bought, start = set(), harm(set())
    now = start
    while True:
        best = 0, None, now
        for name, cost in costs.items():
            if name not in bought and cost <= budget:
                left = harm(bought | {name})
                best = max(best, ((now - left) / cost, name, left), key=lambda b: b[0])
        if not best[0]:
            return start - now
        bought, budget, now = bought | {best[1]}, budget - costs[best[1]], best[2]


def harm_if_protected(G, name_of, rules):
    def harm(bought):
        def color(u, v, data):
            return None if name_of(u, v, data) in bought else data.get("color")

        report = quietly(nx_cft.cft_access_report, G, edge_color=color, **rules)()
        return sum(row.lost for row in report.faults)

    return harm


def costs_of(G, name_of):
    costs = {}
    for u, v, data in G.edges(data=True):
        if (name := name_of(u, v, data)) is not None:
            costs[name] = costs.get(name, 0) + data["weight"]
    return costs


def with_slowed_links(G, seed):
    """Let three floods slow 24 of the 200 busiest links. Return options and names."""
    rng, trips = random.Random(seed), [tuple(row) for row in G.graph["demand"]]
    loads = nx_cft.cft_load_report(G, trips, max_faults=0).links
    busy = sorted(loads, key=lambda link: -link.load)
    colors = (G.edges[link.source, link.target].get("color") for link in busy)
    names = rng.sample(list(dict.fromkeys(filter(None, colors)))[:200], 24)
    periods = {"10-year": 10, "50-year": 50, "200-year": 200}
    factors = {name: sorted(rng.uniform(1, 12) for _ in periods) for name in names}
    for *_, data in G.edges(data=True):
        own = factors.get(data.get("color"), ())
        data["link"] = data["color"] if own else None
        data["slowdown"] = dict(zip(periods, own, strict=False))
    frequency = nx_cft.event_frequencies(periods)
    rules = {"demand": trips, "edge_color": None, "slowdown": "slowdown"}
    return rules | {"frequency": frequency}, names


@table
def upgrades(options):
    """The share of the best saving, beside the plain greedy loop over reports."""

    def row(name, report, plan, loop, best):
        plan()
        (yardstick,) = best_times(report, rounds=9)
        (seconds, found), (slow, saved) = timed(plan), timed(loop)
        return {
            "job": name,
            "plan, % of the best": f"{100 * found.saved / best:.1f}",
            "loop, % of the best": f"{100 * saved / best:.1f}",
            "plan, reports": seconds / yardstick,
            "plan, seconds": seconds,
            "loop, seconds": slow,
        }

    for G in instances.from_files(options, "beira_flood"):
        for i, (*_, data) in enumerate(G.edges(data=True)):
            data["link"] = i if data.get("color") else None
        rules = {"facilities": G.graph["facilities"], "population": "population"}
        rules["weight"] = "weight"
        harm = harm_if_protected(G, name := lambda u, v, data: data["link"], rules)
        plan = partial(nx_cft.cft_upgrade_plan, G, protect=name, cost="weight", **rules)
        for budget, best in BEIRA.items():
            loop = partial(plain_greedy, harm, costs_of(G, name), budget)
            report = quietly(nx_cft.cft_access_report, G, **rules)
            within = partial(plan, budget=budget)
            yield row(f"Beira, {budget:,} m", report, within, loop, best)

    for G in instances.from_files(options, "anaheim"):
        for seed in range(2):
            rules, names = with_slowed_links(G, seed)
            report = partial(nx_cft.cft_demand_report, G, **rules)

            def harm(bought, report=report):
                def slowdown(u, v, data):
                    return None if data["link"] in bought else data["slowdown"]

                return report(slowdown=slowdown).expected_added_length

            best = harm(()) - min(map(harm, itertools.combinations(names, 3)))
            how = {"protect": "link", "budget": 3, "penalty": 120}
            plan = partial(nx_cft.cft_upgrade_plan, G, **how, **rules)
            loop = partial(plain_greedy, harm, dict.fromkeys(names, 1), 3)
            name = f"Anaheim {seed + 1}, 3 of 24 links"
            yield row(name, report, plan, loop, best)

    for backbone in "nobel-eu", "cost266", "germany50":
        G, demand = with_candidates(backbone)
        costs = {name: 1 for *_, name in G.edges(data="new") if name}
        today = nx.restricted_view(G, [], costs)
        km = dict(nx.all_pairs_dijkstra_path_length(today))
        rules = {"weight": "weight", "cutoff": lambda s, t, _, km=km: 1.25 * km[s][t]}

        def harm(bought, G=G, costs=costs, demand=demand, rules=rules):
            H = nx.restricted_view(G, [], costs.keys() - bought)
            report = nx_cft.cft_demand_report(H, demand, **rules)
            return sum(row.lost for row in report.faults)

        plan = partial(nx_cft.cft_upgrade_plan, G, demand, build="new", budget=3)
        jobs = partial(plan, **rules), partial(plain_greedy, harm, costs, 3)
        report = partial(nx_cft.cft_demand_report, today, demand, **rules)
        yield row(f"{backbone}, 3 of 30 links", report, *jobs, best_three(G, demand))


@table
def flood_plans(options):
    """Plans against five floods that close and slow, beside a plain rule in SciPy."""
    for G in instances.from_files(options, "coquimbo_floods"):
        frequency = nx_cft.event_frequencies(G.graph["return_periods"])
        rules = {"facilities": G.graph["facilities"], "population": "population"}
        rules["frequency"] = frequency
        how = {"protect": "street", "cost": G.graph["price"], "slowdown": "slowdown"}
        plan = partial(nx_cft.cft_upgrade_plan, G, **how, **rules)
        plan(budget=1, penalty=1), plan(budget=1)
        for (kind, value), budget in itertools.product(
            [("penalty", 120), ("cutoff", 20)], [300_000, 10**6, 3 * 10**6, 10**7]
        ):
            cutoff = value if kind == "cutoff" else None
            report = partial(
                quietly, nx_cft.cft_access_report, G, cutoff=cutoff, **rules
            )
            closed, slowed = best_times(report(), report(slowdown="slowdown"), rounds=5)
            harm = {"budget": budget, kind: value}
            seconds, found = timed(partial(plan, **harm))
            slow, saved = timed(partial(plain_rule, G, frequency, **harm))
            yield {
                "harm": f"{kind}={value}",
                "budget": budget,
                "plan saves": round(found.saved),
                "rule saves": round(saved),
                "plan, reports": seconds / slowed,
                "plan, seconds": seconds,
                "rule, seconds": slow,
                "report, over one with no slowdown": slowed / closed,
            }


@table
def upgrade_times(options):
    """A plan for 50 km on Coquimbo with 400 floods, in access reports."""
    for streets in instances.from_files(options, "coquimbo_streets"):
        G, sites = instances.flooded(streets)
        for name, name_of, more in [
            ("each street", lambda u, v, data: data["street"], {}),
            ("each street, cutoff 5 km", lambda u, v, d: d["street"], {"cutoff": 5000}),
            ("each link", lambda u, v, data: (min(u, v), max(u, v)), {}),
        ]:
            rules = {"facilities": sites, "weight": "weight"} | more
            how = {"protect": name_of, "cost": "weight", "budget": 50_000}
            plan = partial(nx_cft.cft_upgrade_plan, G, **how, **rules)
            megabytes = peak_bytes(plan) / 1e6
            report = quietly(nx_cft.cft_access_report, G, **rules)
            (yardstick,), (seconds, found) = best_times(report, rounds=5), timed(plan)
            yield {
                "upgrade": name,
                "upgrades": len(found.ranking),
                "steps": len(found.steps),
                "seconds": seconds,
                "reports": seconds / yardstick,
                "peak MB": megabytes,
            }
