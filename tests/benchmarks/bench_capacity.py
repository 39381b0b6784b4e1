"""Capacity plans and latency reports: their time, and how much a plan buys."""

import itertools
import math
import random
from functools import partial

import networkx as nx
import topohub

import nx_cft

from .measure import best_times, peak_bytes, table, timed
from .peers.plain_annealing import plain_annealing


def backbone(name):
    G = nx.node_link_graph(topohub.get(name), edges="edges")
    for u, v, data in G.edges(data=True):
        data.update(weight=round(data["dist"]) + 1, color=(u, v), ms=data["dist"] / 200)
    return G


def outgrown(name):
    """Size a backbone for 80% under any cut, and let its traffic grow unevenly."""
    G, demand = backbone(name), {}
    for source, row in G.graph["demands"].items():
        for target, volume in row.items():
            for pair in (source, target), (target, source):
                demand[pair] = demand.get(pair, 0) + volume
    demand = demand or dict.fromkeys(itertools.permutations(G, 2), 1)
    links = nx_cft.cft_load_report(G, demand).links
    module = max(link.worst_load for link in links) / 8
    for link in links:
        data, count = G[link.source][link.target], link.worst_load / 0.8 / module
        least = module * max(1, math.ceil(count - 1e-9))
        data["capacity"] = max(data.get("capacity", 0), least)
    rng = random.Random(5)
    growth = {node: rng.uniform(1, 1.8) for node in G}
    demand = {
        (s, t): v * math.sqrt(growth[s] * growth[t]) for (s, t), v in demand.items()
    }
    return G, demand, {"module": module, "max_utilization": 0.8}


@table
def capacity(options):
    """Modules to add, beside plain annealing, and the time in load reports."""
    nx_cft.precompile()
    for name in "polska", "nobel-us", "janos-us", "nobel-eu", "cost266", "germany50":
        G, demand, rules = outgrown(f"sndlib/{name}")
        plan = partial(
            nx_cft.cft_capacity_plan, G, demand, capacity="capacity", **rules
        )
        report = partial(nx_cft.cft_load_report, G, demand, capacity="capacity")
        (yardstick,) = best_times(report, rounds=9)
        for changes in 10, None:
            seconds, found = timed(partial(plan, max_changes=changes))
            yield {
                "backbone": name,
                "changes": changes or "any",
                "today's metrics": found.untuned_cost,
                "plan": found.cost,
                "plain annealing": plain_annealing(
                    G, demand, **rules, max_changes=changes
                ),
                "plan, seconds": seconds,
                "plan, load reports": seconds / yardstick,
            }


@table
def large_backbone(options):
    """All pairs of AS 3356 under every cut, in load reports."""
    G, demand, rules = outgrown("caida/2024-08/3356")
    report = partial(nx_cft.cft_load_report, G, demand)
    latency = partial(nx_cft.cft_demand_report, G, demand, latency="ms")
    plan = partial(nx_cft.cft_capacity_plan, G, demand, capacity="capacity", **rules)
    yardstick, _ = best_times(report, latency, rounds=3)
    for name, job in [
        ("latency", latency),
        ("capacity plan", plan),
        ("capacity plan, 10 changes", partial(plan, max_changes=10)),
    ]:
        seconds, found = timed(job)
        yield {
            "job": name,
            "modules": getattr(found, "cost", ""),
            "seconds": seconds,
            "load reports": seconds / yardstick,
            "peak MB": peak_bytes(job) / 1e6,
        }
