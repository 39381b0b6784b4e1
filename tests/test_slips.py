"""An ordinary slip gives the right result or an error, and never a false all-clear."""

import copy
import io
import math
import pickle
import re
from datetime import timedelta

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import nx_cft
from nx_cft import EdgeFault, MultiFault, NodeFault
from tests import graphs

TRIPS = {("h", "a"): 100}


def town(weight="weight", color="color", cls=nx.Graph):
    G = nx.Graph()
    G.add_edge("h", "a", **{weight: 5, "gbps": 200, color: "flood"})
    G.add_edges_from([("h", "b"), ("b", "a")], **{weight: 20, "gbps": 50})
    return cls(G)


def report(G=None, **options):
    return nx_cft.cft_demand_report(town() if G is None else G, TRIPS, **options)


def plan(G, **options):
    return nx_cft.cft_upgrade_plan(G, TRIPS, **{"cutoff": 30} | options)


def advised(error):
    """Return the option and the callable that an error ends with, or shows."""
    option, code = re.search(
        r"(\w+)=(lambda .*?)(\. [A-Z].*)?$", str(error.value)
    ).groups()[:2]
    return {option: eval(code)}


def test_weights_count_by_default():
    assert report().demands[0].worst_distance == 40
    assert report(weight=None).demands[0].worst_distance == 2
    assert report(town("minutes"), weight="weight").demands[0].worst_distance == 2


@pytest.mark.parametrize("method", ["landmark", "suffix", "sampling"])
def test_the_methods_of_the_paper_count_hops(method):
    def call(G, **options):
        if method == "sampling":
            return nx_cft.cft_pairwise_preserver(G, TRIPS, method=method, **options)
        return nx_cft.cft_distance_preserver(G, "h", method=method, **options)

    with pytest.raises(ValueError, match="weight=None"):
        call(town())
    assert call(town(), weight=None).size() == call(town("minutes")).size() == 3


@pytest.mark.parametrize("minutes", [int, str, lambda m: timedelta(minutes=m)])
def test_a_cutoff_does_not_count_hops_unasked(minutes):
    G = town("minutes")
    for *_, data in G.edges(data=True):
        data["minutes"] = minutes(data["minutes"])
        del data["gbps"]
    for call in [
        lambda **o: report(G, **o),
        lambda **o: nx_cft.cft_access_report(G, "h", **o),
        lambda **o: nx_cft.cft_nearest_facilities(G, "h", **o),
        lambda **o: plan(G, protect=True, **o),
        lambda **o: nx_cft.draw_preserver(G, sources="h", ax=Figure().subplots(), **o),
    ]:
        with pytest.raises(ValueError, match=r"weight='minutes'.*weight=None"):
            call(cutoff=30)
        call(cutoff=30, weight=None)


def test_numbers_that_the_call_uses_are_no_lengths():
    G = nx.Graph([("h", "a", {"color": 7, "price": 3, "lit": True, "name": "Elm"})])
    assert plan(G, protect=True, cost="price").saved == 100


@pytest.mark.parametrize(
    "call",
    [
        lambda G: report(G, weight="typo"),
        lambda G: report(G, edge_color="typo"),
        lambda G: report(G, node_color="typo"),
        lambda G: nx_cft.cft_load_report(G, TRIPS, capacity="typo"),
        lambda G: nx_cft.cft_access_report(G, "h", population="typo"),
        lambda G: nx_cft.cft_distance_preserver(G, "h", cost="typo"),
        lambda G: plan(G, protect=True, cost="typo"),
        lambda G: plan(G, protect=True, build="typo"),
        lambda G: plan(G, protect="typo"),
        lambda G: nx_cft.describe(G, weight="typo"),
        lambda G: nx_cft.draw_preserver(G, pos="typo"),
    ],
)
def test_an_attribute_that_occurs_nowhere(call):
    G = town()
    G.nodes["a"]["gbps"] = 1
    with pytest.raises(ValueError, match=r"has the attribute 'typo'.*'gbps'"):
        call(G)


def test_a_number_that_one_edge_lacks():
    G = town()
    del G.edges["b", "a"]["weight"]
    with pytest.raises(ValueError, match=r"1 of 3 edges have no 'weight'.*'a', 'b'"):
        report(G)
    G = town()
    del G.edges["b", "a"]["gbps"]
    with pytest.raises(ValueError, match="1 of 3 edges have no 'gbps'"):
        nx_cft.cft_load_report(G, TRIPS, capacity="gbps")
    with pytest.raises(ValueError, match="1 of 3 edges have no 'gbps'"):
        plan(G, protect=True, cost="gbps")
    G.edges["b", "a"]["gbps"] = None
    assert nx_cft.cft_load_report(G, TRIPS, capacity="gbps").faults[0].overloaded == 1


def test_groups_under_another_name():
    G = town(color="srlg")
    with pytest.raises(ValueError, match=r"nothing can fail.*'srlg'.*edge_color"):
        nx_cft.cft_distance_preserver(G, "h")
    assert nx_cft.cft_distance_preserver(G, "h", edge_color="srlg").size() == 3
    assert nx_cft.cft_distance_preserver(G, "h", edge_color=None).size() == 2
    assert nx_cft.cft_distance_preserver(G, "h", max_faults=0).size() == 2
    assert nx_cft.cft_link_loads(G, TRIPS)["h", "a"] == 100
    with pytest.warns(UserWarning, match="nothing can fail") as caught:
        report(nx.Graph([("h", "a", {"weight": 2})]))
    assert caught[0].filename == __file__


def test_a_view_may_have_dropped_every_color():
    dry = nx_cft.without_color(town(color="srlg"), "flood", edge_color="srlg")
    assert report(dry, edge_color="srlg").demands[0].worst_distance == 40
    with pytest.raises(ValueError, match="nothing can fail"):
        report(dry)


@pytest.mark.parametrize(
    "fault", ["L37", EdgeFault("h", "x"), NodeFault("x"), MultiFault(["flood", "L37"])]
)
def test_a_drain_of_what_is_not_there(fault):
    with pytest.raises(ValueError, match=r"has no color.*missing_ok"):
        nx_cft.without_color(town(), fault)
    assert nx_cft.without_color(town(), fault, missing_ok=True).has_edge("h", "b")


def test_a_view_lacks_a_fault_of_its_graph():
    dry = nx_cft.without_color(town(), "flood")
    for fault in "flood", EdgeFault("a", "h"):
        assert nx_cft.without_color(dry, fault).size() == 2
        with pytest.raises(ValueError, match="missing_ok"):
            nx_cft.without_color(dry.copy(), fault)


def test_events_that_are_no_colors():
    for events in {"flod": 0.1}, {MultiFault(["flood", "fire"]): 0.1}:
        with pytest.raises(ValueError, match=r"no color 'f.*'flood' is no event"):
            report(frequency=events)
    with pytest.raises(ValueError, match="no color 'flood'; it has none"):
        report(town(color="srlg"), frequency={"flood": 0.1}, single_faults="links")
    found = report(frequency={"flood": 0.1, "far away": 0.5}, cutoff=30)
    assert [(row.color, row.lost) for row in found.faults] == [
        ("flood", 100),
        ("far away", 0),
    ]


@pytest.mark.parametrize(
    ("own", "named"), [("10", 10), (10, "10"), ("10", 10.0), ("2.5", 2.5)]
)
def test_a_number_finds_its_text(own, named):
    G = nx.MultiGraph([("h", "a", own, {"color": own, "road": own})])
    assert report(G, frequency={named: 0.5}).expected_lost == 50
    assert report(G, probability={named: 0.5}).expected_lost == 50
    assert report(G, faults=[named]).faults[0][:2] == (own, 100)
    assert not nx_cft.without_color(G, EdgeFault("a", "h", named)).size()
    assert plan(G, protect="road", cost={named: 3}).cost == 3


def test_defaults_of_a_file():
    G = town()
    G.graph["edge_default"] = {"weight": 20, "color": "rail"}
    G.graph["node_default"] = {"people": 3}
    del G.edges["h", "b"]["weight"]
    file = io.BytesIO()
    G.nodes["a"]["people"] = 4
    nx.write_graphml(G, file)
    G = nx.read_graphml(io.BytesIO(file.getvalue()))
    found = nx_cft.cft_access_report(G, "h", population="people")
    assert [row[:2] for row in found.faults] == [("rail", 3), ("flood", 0)]
    assert found.demands[1].worst_distance == 40
    assert "weight" not in G.edges["h", "b"]


def test_a_unit_on_one_side_only():
    timed, half_hour = town(), timedelta(minutes=30)
    for *_, data in timed.edges(data=True):
        data["weight"] = data["price"] = timedelta(minutes=data["weight"])
    assert report(timed, cutoff=half_hour).faults[0].lost == 100
    assert report(timed, cutoff=lambda s, t, seconds: 2 * seconds).faults[0].lost == 100
    for call in [
        lambda: report(cutoff=half_hour),
        lambda: report(cutoff=lambda *_: half_hour),
        lambda: report(timed, cutoff=30),
        lambda: nx_cft.is_cft_preserver(town(), town(), slack=half_hour),
        lambda: plan(timed, protect=True, cutoff=None, cost="price", budget=9),
    ]:
        with pytest.raises(ValueError, match="unit of one kind to both"):
            call()


def test_quantities_are_converted():
    units, G = pytest.importorskip("pint").UnitRegistry(), town()
    for *_, data in G.edges(data=True):
        data["weight"] *= units.minute
    assert report(G, cutoff=0.5 * units.hour).faults[0].lost == 100
    assert report(G, cutoff=0.7 * units.hour).faults[0].lost == 0
    with pytest.raises(ValueError, match="cannot be compared"):
        report(G, cutoff=30 * units.km)


def test_probabilities_that_mislead():
    for chance in 0.9995, {"flood": 0.9995}:
        with pytest.raises(ValueError, match="availability"):
            report(probability=chance)
    assert report(probability=lambda _: 0.75, cutoff=9).expected_lost == pytest.approx(
        75
    )
    G, rules = nx.path_graph(9), {"single_faults": "edges"}
    with pytest.raises(ValueError, match=r"0\.894.*max_faults.*frequency"):
        nx_cft.cft_demand_report(G, [(0, 8)], probability=0.4, **rules)
    found = nx_cft.cft_demand_report(G, {(0, 8): 100}, probability=0.1, **rules)
    assert "Expected: 38.3 to 57 lost, at least 0 added length" in str(found)


def test_a_utilization_that_misleads():
    with pytest.raises(ValueError, match="share of the capacity"):
        nx_cft.cft_load_report(town(), TRIPS, max_utilization=0.8)
    with pytest.raises(ValueError, match=r"percentage; pass 0\.8"):
        nx_cft.cft_load_report(town(), TRIPS, capacity="gbps", max_utilization=80)


def test_circuits_and_routers_in_one_run():
    G = nx.MultiDiGraph([("h", "a", 1), ("a", "h", 2)])
    demand = {("h", "a"): 100, ("a", "h"): 100}
    found = nx_cft.cft_demand_report(G, demand, single_faults=["links", "nodes"])
    faults = EdgeFault("h", "a", 1), NodeFault("h"), NodeFault("a")
    assert [row[:2] for row in found.faults] == [(fault, 200) for fault in faults]
    frame = found.to_pandas()
    assert frame.loc[0, ["source", "target", "key"]].tolist() == ["h", "a", 1]
    assert frame.node.fillna("").tolist() == ["", "h", "a"]
    with pytest.raises(ValueError, match='"edges" or "links", and not both'):
        nx_cft.cft_demand_report(G, demand, single_faults=["links", "both"])


def test_rows_of_loads_and_plans_can_be_joined():
    loads = nx_cft.cft_load_report(
        town(), TRIPS, faults=[EdgeFault("a", "h")], single_faults="edges"
    )
    for frame in loads.to_pandas("faults"), plan(town(), protect=True).to_pandas():
        assert frame.loc[0, ["source", "target"]].tolist() == ["h", "a"]


@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize(
    "rules",
    [
        {"edge_color": "srlg", "frequency": {"flood": 0.1}},
        {"edge_color": lambda u, v, data: data.get("srlg"), "probability": 0.1},
        {"faults": [EdgeFault("h", "a")], "single_faults": "links"},
    ],
)
def test_the_graph_of_a_plan_is_upgraded(cls, rules):
    G = town(color="srlg", cls=cls)
    found = plan(G, protect=True, **rules)
    assert found.before.faults[0].lost == 100
    stored = pickle.loads(pickle.dumps(found)).graph
    for H in found.graph, found.graph.copy(), copy.deepcopy(found.graph), stored:
        assert report(H, cutoff=30, **rules) == found.after
        assert found.after.faults[0].lost == 0
    assert nx.utils.graphs_equal(G, town(color="srlg", cls=cls))
    with pytest.raises(ValueError, match="nothing can fail"):
        report(found.graph)


def test_a_second_plan_starts_from_the_first():
    G = town()
    G.add_edge("h", "c", weight=1, new="bypass")
    G.add_edge("c", "a", weight=9)
    first = plan(G, build="new")
    assert (first.saved, plan(first.graph, build="new").harm) == (100, 0)


@pytest.mark.parametrize("singles", [None, "edges", "links"])
@pytest.mark.parametrize("protect", [True, "color"])
def test_a_two_way_road_is_paid_for_once(singles, protect):
    G = town(cls=nx.MultiDiGraph)
    nx.set_edge_attributes(G, 100, "price")
    G.edges["a", "h", 0]["price"] = 80
    rules = {"faults": ["flood"], "single_faults": singles, "budget": 150}
    found = plan(G, protect=protect, cost="price", **rules)
    assert (found.cost, found.saved, len(found.protected)) == (100, 100, 2)


@pytest.mark.parametrize(
    ("price", "cost"),
    [
        ("$640,000.00 ", 640_000),
        ("$640,000", 640_000),
        ("1.500,50 \u20ac", 1500.5),
        ("\xa3 12", 12),
    ],
)
def test_money(price, cost):
    G = town()
    G.edges["h", "a"]["price"] = price
    assert plan(G, protect="color", cost="price").cost == cost


@pytest.mark.parametrize(
    "prices", [["$1.500"] * 3, ["1,500 \u20ac"] * 3, ["$1", "$2", "\xa33"]]
)
def test_money_in_doubt(prices):
    G = town()
    nx.set_edge_attributes(G, dict(zip(G.edges, prices, strict=True)), "price")
    with pytest.raises(ValueError, match="has cost"):
        plan(G, protect=True, cost="price")


def test_lists_of_ids():
    G = town(cls=nx.DiGraph)
    G.edges["h", "a"]["osmid"], G.edges["a", "h"]["osmid"] = [16, 8], [8, 16]
    for key in (16, 8), frozenset([8, 16]):
        found = plan(G, protect="osmid", cost={key: 2})
        assert found.ranking == [nx_cft.Upgrade((8, 16), 2, 100)]
    for other in 8, [8, 9]:
        G.edges["h", "b"]["osmid"] = other
        with pytest.raises(ValueError, match="two upgrades") as error:
            plan(G, protect="osmid")
        assert plan(G, **advised(error)).steps[0].name == (8, 16)


@pytest.mark.parametrize(
    ("old", "new"),
    [("existing", "candidate"), ("FALSE", "TRUE"), (False, True), (0, 1), (None, True)],
)
def test_a_status_is_no_name(old, new):
    G = town()
    nx.set_edge_attributes(G, dict.fromkeys(G.edges, old), "status")
    G.add_edge("h", "c", weight=1, status=new)
    G.add_edge("c", "a", weight=9, status=old)
    with pytest.raises(ValueError, match="seems to be a status") as error:
        plan(G, build="status")
    assert plan(G, **advised(error)).built == [("h", "c")]


def test_the_likeliest_flood_is_the_cause():
    G = nx.Graph([("h", "a", {"color": ["100 y", "10 y"]})])
    for rules in (
        {"frequency": {"100 y": 0.01, "10 y": 0.09}},
        {"probability": {"100 y": 0.01, "10 y": 0.09}},
    ):
        assert report(G, **rules).to_pandas("demands").cut_off_by[0] == "10 y"


def test_top_keeps_the_fault_that_loses_traffic():
    G = town()
    G.add_edge("a", "farm", weight=1, color="slide", gbps=10)
    demand = TRIPS | {("h", "farm"): 1}
    found = nx_cft.cft_load_report(G, demand, capacity="gbps", top=1)
    assert [row[:2] for row in found.faults] == [("flood", 0), ("slide", 1)]


@pytest.mark.filterwarnings("ignore:.*have no route")
def test_every_header_says_what_is_left_out():
    G, demand = town(), TRIPS | {("h", "isle"): 7}
    G.add_node("isle")
    for result in [
        nx_cft.cft_demand_report(G, demand),
        nx_cft.cft_load_report(G, demand),
        nx_cft.cft_upgrade_plan(G, demand, protect=True),
    ]:
        assert str(result).splitlines()[1:4] == [
            "Routes measured by 'weight'",
            "2 of 3 edges cannot fail",
            "No route even with no fault: 1 demand, of volume 7",
        ]


@pytest.mark.parametrize("scale", [1, 0.5, math.pi])
def test_results_hold_plain_numbers(scale):
    G = town()
    for *_, data in G.edges(data=True):
        data["weight"] = np.array(data["weight"] * scale)[()]
    rules, half = {"single_faults": "edges"}, G.edge_subgraph([("h", "a")])
    for result in [
        nx_cft.cft_diverse_paths(G, "h", "a", **rules),
        nx_cft.CFTDistanceOracle(G, "h").distance("h", "a", "flood"),
        nx_cft.cft_fault_impact(G, "h"),
        nx_cft.cft_edge_detours(G),
        nx_cft.cft_nearest_facilities(G, "h"),
        nx_cft.cft_size_lower_bound(G, "h"),
        list(nx_cft.cft_violations(G, half, "h")),
        nx_cft.cft_load_report(G, TRIPS, capacity="weight"),
        vars(plan(G, protect=True, cost="weight", probability=0.1, cutoff=20))
        | {"graph": 0},
    ]:
        assert b"numpy" not in pickle.dumps(result)


def test_a_map_does_not_guess_the_direction():
    G, ax = town(cls=nx.DiGraph), Figure().subplots()
    rules = {"sources": "h", "fault": "flood", "ax": ax}
    nx_cft.draw_preserver(G, **rules)
    G.remove_edge("a", "b")
    with pytest.raises(ValueError, match=r"cuts off 'a' .*direction"):
        nx_cft.draw_preserver(G, **rules)
    nx_cft.draw_preserver(G, direction="to", **rules)
    assert ax.get_legend().get_texts()[-1].get_text() == "cut off (1)"


def test_two_maps_on_shared_axes():
    figure, file = Figure(), io.BytesIO()
    left, right = figure.subplots(1, 2, sharex=True, sharey=True)
    nx_cft.draw_preserver(town(), ax=left, with_labels=True)
    nx_cft.draw_loads(town(), nx_cft.cft_load_report(town(), TRIPS), ax=right)
    figure.savefig(file)
    assert file.getvalue().startswith(b"\x89PNG")


def test_read_nodes_clears_the_cache_of_conversions():
    G = town()
    G.__networkx_cache__["backends"] = "stale"
    nx_cft.read_nodes(G, io.StringIO("node,site\nh,x\na,y\nb,y"), color="site")
    assert not G.__networkx_cache__
