"""Capacity plans, against a count of the modules from a routing in plain NetworkX."""

import dataclasses
import io
import itertools
import math
import operator
import pickle

import networkx as nx
import pytest
from hypothesis import given

from nx_cft import LinkPlan, cft_capacity_plan, cft_load_report, read_links
from tests import graphs, reference
from tests.loads.load_reference import route, slowest
from tests.reports.test_latency import whole_ms
from tests.strategies import Case, as_read, cases, colored_graphs, one_of

pytestmark = pytest.mark.filterwarnings("ignore:.*have no route")


def close(value):
    return pytest.approx(value, rel=1e-8, abs=1e-9)


def needs(G, demand, sets, module, most=1, no_transit=()):
    """Return the modules to add to each link, which is a frozenset of its edges."""
    loads = [route(G, demand, down, "weight", no_transit)[0] for down in [None, *sets]]
    found = {}
    for edge in reference.edge_list(G):
        arcs = [a for a in (edge, (edge[1], edge[0], *edge[2:])) if a in loads[0]]
        excess = max(
            own[arc] / most - G.edges[arc]["capacity"] for own in loads for arc in arcs
        )
        count = max(0, excess - 1e-10)
        found[frozenset(arcs)] = math.ceil(count / module) if module else count
    return found


def total(G, modules, priced):
    return sum(
        count * (max(G.edges[arc]["cost"] for arc in link) if priced else 1)
        for link, count in modules.items()
    )


@given(
    cases(
        cft_capacity_plan,
        colored_graphs(weights=["small", "zero"], most_nodes=6, most_edges=9),
        capacity="capacity",
        max_utilization=one_of(1, 0.8, 0.1),
        latency=one_of(None, whole_ms),
        max_latency=lambda G, chosen: one_of(0, 4, 7) if chosen["latency"] else None,
    )
)
def test_every_figure(in_both_modes, monkeypatch, case):
    monkeypatch.setattr("nx_cft._capacity.search._EFFORT", 20_000)
    plan, G = in_both_modes(case), case.plain
    rules = case.demand, case.examined, case.module, case.max_utilization

    def cost(H):
        return total(G, needs(H, *rules, case.no_transit), case.cost)

    def latencies(H):
        under = [reference.minus(H, f, "weight") for f in [None, *case.examined]]
        for pair in case.demand:
            own = [slowest(R, *pair, case.latency, case.no_transit) for R in under]
            yield max((ms for ms in own if ms < math.inf), default=0)

    limits = [max(ms, case.max_latency) for ms in latencies(G)] if case.latency else []

    def is_quick(H):
        return all(ms <= most for most, ms in zip(limits, latencies(H), strict=False))

    rows = {row[: 2 + G.is_multigraph()]: row for row in plan.links}
    changed = [edge for edge, row in rows.items() if row.new_weight != row.weight]
    tuned = G.copy()
    nx.set_edge_attributes(tuned, {e: rows[e].new_weight for e in changed}, "weight")
    assert plan.untuned_cost == close(cost(G))
    assert plan.untuned_cost >= plan.cost == close(cost(tuned))
    assert plan.cost == close(sum(row.cost for row in plan.links))
    assert len(changed) <= (math.inf if case.max_changes is None else case.max_changes)
    assert is_quick(tuned)
    for edge in changed:
        assert rows[edge].new_weight in range(1, 65_536)
        undone = tuned.copy()
        undone.edges[edge]["weight"] = rows[edge].weight
        assert cost(undone) > plan.cost or not is_quick(undone)

    for link, count in needs(tuned, *rules, case.no_transit).items():
        for edge in link & set(reference.edge_list(G)):
            added = rows[edge].added if edge in rows else 0
            assert added == close(count * (case.module or 1))
    planned = as_read(plan.graph, case.options | {"weight": "weight"})
    assert not any(needs(planned, *rules, case.no_transit).values())
    assert plan.before == case.call(cft_load_report)
    later = Case(cft_load_report, plan.graph, case.options, False)
    assert plan.after == later(weight="weight")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("max_latency", [None, 0])
def test_one_change_is_the_best_one(seed, max_latency, compiled):
    G = nx.connected_watts_strogatz_graph(7, 4, 0.4, seed=seed)
    for i, (*_, data) in enumerate(G.edges(data=True)):
        data.update(weight=2 + (i + seed) % 3, capacity=[7, 1, 9.5][i % 3], color=i)
    demand = {(0, 3): 20, (1, 5): 13, (6, 2): 8}
    sets = reference.color_sets(G, 1)[:4]
    rules = {"capacity": "capacity", "module": 2, "faults": range(4)}
    timed = {} if max_latency is None else {"latency": whole_ms, "max_latency": 0}

    def latencies(H):
        under = [reference.minus(H, down, "weight") for down in [None, *sets]]
        return [max(slowest(R, *pair, whole_ms) for R in under) for pair in demand]

    costs, limits = [], latencies(G)
    for edge, metric in itertools.product(G.edges, range(1, 11)):
        H = G.copy()
        H.edges[edge]["weight"] = metric
        if not timed or all(map(operator.le, latencies(H), limits)):
            costs.append(total(H, needs(H, demand, sets, 2), False))
    plan = cft_capacity_plan(G, demand, max_changes=1, **rules, **timed)
    assert plan.cost == min(costs)


def spur():
    G = nx.Graph()
    nx.add_cycle(G, "abc", gbps=50, metric=1, price=3)
    G.add_edge("c", "d", gbps=50, metric=1, price=3, color="duct")
    return G


def spur_plan(G=None, **more):
    rules = {"capacity": "gbps", "weight": "metric", "module": 10, "cost": "price"}
    return cft_capacity_plan(G or spur(), {("a", "d"): 100}, **rules | more)


def test_a_stored_plan_still_opens():
    plan, G = pickle.loads(graphs.stored("capacity_plan")), spur()
    assert plan == spur_plan(G, max_changes=None)
    assert nx.utils.graphs_equal(G, spur())
    assert plan.links == [
        LinkPlan("c", "d", None, 1, 1, 50, 50, 15),
        LinkPlan("a", "c", None, 1, 2, 50, 0, 0),
    ]
    assert plan.graph.edges["a", "c"]["metric"] == 2
    assert plan.graph.edges["c", "d"]["gbps"] == 100
    assert "a cost of 15 with 1 new metric, and 30 without" in str(plan)
    assert "cut off: up to 100, under duct" in str(plan)
    assert plan.to_pandas().cost.sum() == 15
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.cost = 0


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"weight": lambda *_: 1.5, "max_changes": 1}, "whole numbers"),
        ({"weight": lambda *_: 2**50, "max_changes": 1}, "too large"),
        ({"max_changes": -1}, "max_changes"),
        ({"module": 0}, "above 0"),
        ({"max_utilization": 0}, "above 0"),
        ({"max_utilization": 80}, "percentage"),
        ({"cost": math.inf}, "no finite cost"),
        ({"cost": "Price"}, "'Price'"),
        ({"capacity": None}, "give a capacity"),
        ({"latency": "metric"}, "together"),
        ({"max_latency": 5}, "together"),
        ({"latency": "metric", "max_latency": -1}, "max_latency must"),
    ],
)
def test_what_cannot_be_honored_is_refused(options, pattern):
    with pytest.raises(ValueError, match=pattern):
        spur_plan(**options)


def test_a_new_metric_is_also_the_weight_of_a_table():
    text = "source,target,metric,capacity\na,c,1,50\na,b,1,50\nb,c,1,50"
    numbers = {"weight": "metric", "numbers": "capacity", "color": None}
    G = read_links(io.StringIO(text), **numbers)
    rules = {"weight": "metric", "module": 10, "max_faults": 0, "max_changes": 1}
    H = cft_capacity_plan(G, {("a", "c"): 100}, capacity="capacity", **rules).graph
    assert H["a"]["c"][0]["metric"] == H["a"]["c"][0]["weight"] == 2
