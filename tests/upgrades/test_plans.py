"""Plans among more upgrades than are tried in full; names, costs and results."""

import dataclasses
import itertools
import math
import pickle
import random

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_cft
from nx_cft import EdgeFault, Upgrade, cft_upgrade_plan
from tests import graphs


def flooded_tree(seed):
    """Only the leaves have people, so a link saves no one alone."""
    rng = random.Random(seed)
    G = nx.Graph((rng.randrange(max(0, v - 4), v), v) for v in range(1, 40))
    for *_, data in G.edges(data=True):
        data.update(color="flood", km=rng.randint(1, 9))
    return G, {v: rng.randint(1, 99) for v in G if v and G.degree(v) == 1}


def best_subtree(G, people, budget, node=0, parent=None):
    """Return the most people for each budget, by dynamic programming."""
    best = [people.get(node, 0)] * (budget + 1)
    for child in set(G[node]) - {parent}:
        below, km = best_subtree(G, people, budget, child, node), G[node][child]["km"]
        best = [
            max([best[b], *(best[b - km - x] + below[x] for x in range(b - km + 1))])
            for b in range(budget + 1)
        ]
    return best


@pytest.mark.parametrize("seed", range(3))
def test_routes_that_help_only_as_a_whole(seed, compiled):
    G, people = flooded_tree(seed)
    best, rules = best_subtree(G, people, 110, 0), {"protect": True, "cost": "km"}
    for budget in 45, 110:
        plan = cft_upgrade_plan(
            G, facilities=0, population=people, budget=budget, **rules
        )
        assert plan.saved == best[budget] > 0
        # A route is bought from the facility outwards.
        reached = {0}
        for step in plan.steps:
            assert step.name.u in reached
            reached.add(step.name.v)


def test_a_route_that_is_neither_the_cheapest_nor_the_shortest(compiled):
    G = nx.Graph()
    for lane, (km, price) in enumerate([(1, 9), (2, 5), (3, 4), (4, 1)]):
        inner = [(lane, i) for i in range(4)]
        nx.add_path(G, ["s", *inner, "t"], color="flood", km=km, price=price)
    rules = {"protect": True, "cost": "price", "weight": "km"}
    for cutoff, cost in (5, 45), (14, 25), (15, 20), (None, 5):
        plan = cft_upgrade_plan(G, [("s", "t")], cutoff=cutoff, budget=cost, **rules)
        assert [step.saved for step in plan.steps] == [0, 0, 0, 0, 1]
        assert cft_upgrade_plan(G, [("s", "t")], cutoff=cutoff, **rules).cost == cost


def test_a_large_upgrade_beats_the_best_bargain(compiled):
    G = nx.star_graph(12)
    nx.set_edge_attributes(G, "flood", "color")
    people, cost = {1: 900, 2: 20} | dict.fromkeys(range(3, 13), 1), {}
    for node in people:
        cost[EdgeFault(node, 0)] = 100 if node == 1 else 1
    rules = {"population": people, "protect": True, "cost": cost, "budget": 100}
    assert cft_upgrade_plan(G, facilities=0, **rules).saved == 900


def test_a_bargain_that_a_later_step_makes_useless_goes(compiled):
    G = nx.Graph([(0, leaf, {"road": leaf}) for leaf in range(3, 13)])
    G.add_edges_from([(0, 1, {"road": "lane"}), (0, 2, {"road": "ring"})])
    G.add_edge(2, 1, road="ring")
    nx.set_edge_attributes(G, "flood", "color")
    cost = dict.fromkeys(range(3, 13), 1) | {"lane": 0, "ring": 50}
    plan = cft_upgrade_plan(G, facilities=0, protect="road", cost=cost)
    assert [step.name for step in plan.steps] == [*range(3, 13), "ring"]


@pytest.mark.parametrize("seed", range(3))
def test_the_best_three_links_against_double_cuts(seed, compiled):
    G, rng = nx.cycle_graph(9), random.Random(seed)
    offers = rng.sample(sorted(nx.non_edges(G)), 13)
    demand = {pair: rng.randint(1, 50) for pair in itertools.combinations(G, 2)}
    cuts = list(itertools.combinations(G.edges, 2))

    def harm(links):
        total = 0
        for cut in cuts:
            rest = nx.Graph([*links, *(e for e in G.edges if e not in cut)])
            part = {v: min(c) for c in nx.connected_components(rest) for v in c}
            total += sum(
                n for (s, t), n in demand.items() if part.get(s, s) != part.get(t, t)
            )
        return total

    least = min(map(harm, itertools.combinations(offers, 3)))
    H = nx.Graph((*e, {"color": e}) for e in G.edges)
    H.add_edges_from((*e, {"new": e}) for e in offers)
    plan = cft_upgrade_plan(H, demand, build="new", budget=3, max_faults=2)
    assert plan.harm - plan.saved == least == harm(plan.built)


def village():
    G = nx.Graph()
    G.add_edge(0, 1, color="flood", road="a", price=0.1)
    G.add_edge(1, 2, color="flood", road="b", price=0.2)
    G.add_edge(0, 3, color="slide", road="c", price=4)
    G.add_edge(2, 3, new="d", price=7)
    G.add_edge(3, 4)
    return G


def village_plan(G=None, **more):
    rules = {"protect": "road", "build": "new", "cost": "price"} | more
    return cft_upgrade_plan(G or village(), {(0, 2): 90, (4, 0): 5}, **rules)


def test_a_budget_is_met_to_the_cent():
    plan = village_plan(budget=0.3)
    assert plan.steps == [Upgrade("a", 0.1, 0), Upgrade("b", 0.2, 90)]
    assert (plan.cost, plan.harm, plan.saved, plan.savable) == (0.3, 95, 90, 95)
    assert not village_plan(budget=0.29999).steps


def test_an_empty_plan_says_why():
    for options, reason in [
        ({"budget": 0}, "budget is too small"),
        ({"faults": []}, "No harm to save"),
        ({"cost": dict.fromkeys("abcd")}, "No upgrade saves any of today's harm, 95"),
    ]:
        plan = village_plan(**options)
        assert (plan.steps, plan.saved, plan.cost) == ([], 0, 0)
        assert plan.after == plan.before
        assert reason in str(plan)
        assert list(plan.to_pandas()) == ["name", "cost", "saved"]


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"budget": -1}, "budget .* -1"),
        ({"budget": math.nan}, "budget .* nan"),
        ({"cost": {"a": 1, "b": 1, "c": -2, "d": 1}}, "cost of 'c' is -2"),
        ({"cost": pd.Series([1, math.nan, 1, 1], [*"abcd"])}, "cost of 'b' is nan"),
        (
            {"cost": {"a": 1, "b": 1, "C": 1, "d": 1}},
            "lacks 1 of the 4 .* 'c', but it has 'C'",
        ),
        ({"cost": lambda u, v, data: -1}, r"edge \(0, 1\) has cost -1"),
        ({"cost": pd.Series(range(5), [*"abcda"])}, "two values for the upgrade 'a'"),
        ({"facilities": 0}, "either demand or facilities"),
        ({"population": {0: 1}}, "population .* facilities"),
        ({"build": None, "protect": None}, "build, protect or both"),
        ({"build": True}, "not True"),
        ({"build": lambda *_: None, "protect": None}, "no upgrade.* build.* 'road'"),
    ],
)
def test_bad_options(options, pattern):
    with pytest.raises(ValueError, match=pattern):
        village_plan(**options)


def test_neither_demand_nor_facilities():
    with pytest.raises(ValueError, match="either demand or facilities"):
        cft_upgrade_plan(village(), protect=True)


def test_forms_of_names():
    G = village()
    G.edges[0, 1]["road"], G.edges[1, 2]["road"] = ["Elm", "Oak"], "['Elm', 'Oak']"
    G.edges[0, 3]["road"] = np.array(["Ash"])
    for blank in None, math.nan, pd.NA, " ", []:
        G.edges[3, 4].update(road=blank, new=blank)
        steps = village_plan(G).steps
        assert steps == [Upgrade(("Elm", "Oak"), 0.3, 90), Upgrade("Ash", 4, 5)]
    G.edges[3, 4]["road"] = {"a": 1}
    with pytest.raises(TypeError, match=r"edge \(3, 4\) has the protect name"):
        village_plan(G)


def test_doubtful_names_and_costs():
    for change, pattern in [
        ({"new": "no", "price": 1}, "'no', so it seems to be a status"),
        ({"new": "None", "price": 1}, "'None', which looks like a blank"),
        ({"road": "a;b", "price": 1}, "'a;b' and 'a'"),
        ({"road": "e"}, "1 of 5 edges have no 'price'"),
    ]:
        G = village()
        G.edges[3, 4].update(change)
        with pytest.raises(ValueError, match=pattern):
            village_plan(G)
    assert village_plan(build=lambda *edge: "all", cost=None).built == list(
        village().edges
    )


def test_a_demand_with_no_route_today_counts_with_no_fault_too():
    G = nx.Graph([(0, 1, {"color": "duct"})])
    plan = cft_upgrade_plan(G, {(0, 1): 8}, build=lambda *_: "link", probability=0.25)
    assert (plan.harm, plan.saved) == pytest.approx((8, 6))


def test_a_rare_fault_is_not_lost_beside_a_common_one():
    G = nx.Graph([(0, 1, {"color": "a"}), (0, 2, {"color": "b"})])
    rules = {"protect": True, "frequency": {"a": 1, "b": 1e-30}}
    plan = cft_upgrade_plan(G, facilities=0, **rules)
    assert [step.saved for step in plan.steps] == [1, 1e-30]


def slowed_town_plan(**more):
    G = nx.Graph([("h", "a", {"weight": 5, "slow": {"rain": 3}, "road": "Elm"})])
    rules = {"protect": "road", "slowdown": "slow", "frequency": {"rain": 0.5}}
    return cft_upgrade_plan(G, {("h", "a"): 100}, **rules, **more)


def test_a_plan_that_finds_only_delays_names_the_penalty():
    assert not slowed_town_plan().steps
    assert "only delay the demands" in str(slowed_town_plan())
    assert "penalty" in str(slowed_town_plan())
    assert slowed_town_plan(penalty=60).steps == [Upgrade("Elm", 1, 500)]
    assert slowed_town_plan(penalty=4).saved == 200


@pytest.mark.parametrize("penalty", [0, -1, math.inf, math.nan])
def test_a_bad_penalty(penalty):
    with pytest.raises(ValueError, match="penalty"):
        slowed_town_plan(penalty=penalty)


def test_a_stored_plan_with_a_penalty_still_opens():
    plan = pickle.loads(graphs.stored("upgrade_plan_penalty"))
    assert plan == slowed_town_plan(penalty=60)
    assert "a loss counts as 60" in str(plan)
    later = nx_cft.cft_demand_report(plan.graph, [("h", "a")], slowdown="slow")
    assert later.demands[0].worst_distance == 5


@pytest.mark.parametrize("seed", range(3))
def test_delay_that_only_a_whole_route_saves(seed, compiled):
    """Each link is slowed by more than the penalty, so the best plan is known."""
    G, people = flooded_tree(seed)
    rules = {"protect": True, "cost": "km", "budget": 45, "population": people}
    slowed = {"edge_color": None, "slowdown": lambda *_: {"flood": 50}, "weight": None}
    plan = cft_upgrade_plan(G, facilities=0, penalty=7, **rules, **slowed)
    assert plan.saved == 7 * best_subtree(G, people, 45)[45]


def test_a_plan_for_a_view_pickles():
    plan = village_plan(nx.restricted_view(village(), [], [(2, 3)]), build=None)
    again = pickle.loads(pickle.dumps(plan))
    assert (again, list(again.graph.edges)) == (plan, list(plan.graph.edges))


@pytest.mark.parametrize("name", ["upgrade_plan", "upgrade_plan_marked"])
def test_a_stored_plan_still_opens(name):
    plan, fresh = pickle.loads(graphs.stored(name)), village_plan(budget=7)
    assert plan == fresh
    demand = {(0, 2): 90, (4, 0): 5}
    assert nx_cft.cft_demand_report(plan.graph, demand) == plan.after
    assert plan.protected == [(0, 1), (0, 3), (1, 2)]
    assert list(plan.graph.edges) == [*plan.protected, (3, 4)]
    assert (
        str(plan).splitlines()[0]
        == "UpgradePlan: 3 of 4 upgrades, for a cost of 4.3 of 7"
    )
    assert plan.to_pandas("ranking").name.tolist() == ["d", "c", "a", "b"]
    assert b"numpy" not in pickle.dumps(dataclasses.replace(fresh, graph=None))
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.steps[0].saved = 1


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_each_edge_is_drawn_in_its_role(cls):
    G = village()
    G.add_edges_from(
        [(0, 5, {"new": "e", "price": 1}), (0, 4, {"new": "f", "price": 9})]
    )
    G.add_edge(5, 6, color="flood", new="g", road="h", price=1)
    G, pos = cls(G), {v: (v, v**2) for v in G}
    rules = {"build": "new", "protect": "road", "cost": "price", "facilities": 0}
    people = {2: 90, 6: 80}
    plan = cft_upgrade_plan(G, population=people, **rules)
    figure, ax = plt.subplots()
    assert nx_cft.draw_upgrades(G, plan, pos, ax=ax, with_labels=True) is ax
    drawn = {
        item.get_label().partition(" (")[0]: {
            tuple(sorted(line[[0, -1], 0].round())) for line in item.get_segments()
        }
        for item in ax.collections
        if hasattr(item, "get_segments")
    }
    assert drawn == {
        "unchanged": {(3, 4)},
        "not protected": {(0, 3)},
        "not built": {(2, 3), (0, 4)},
        "protected": {(0, 1), (1, 2)},
        "built": {(0, 5)},
        "built and protected": {(5, 6)},
    }
    assert ax.get_legend().get_texts()[-1].get_text() == "facility"
    with pytest.raises(nx.NetworkXError, match=r"the plan has the edge \(0, 5"):
        nx_cft.draw_upgrades(cls(village()), plan, ax=ax)
    plt.close(figure)
