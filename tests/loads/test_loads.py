"""Link loads, field by field, against a routing from scratch for each set of colors."""

import math
import random
from functools import partial
from itertools import pairwise

import networkx as nx
import pytest
import topohub
from hypothesis import given

import nx_cft
from nx_cft import EdgeFault, MultiFault, cft_link_loads, cft_load_report
from nx_cft._loads import batches, superposition
from nx_cft._routing import rerouting
from tests import graphs, reference
from tests.reference import as_set
from tests.reports.top import assert_is_top_of
from tests.strategies import CLEAR, cases, colored_graphs

from .load_reference import route

SNDLIB = """abilene atlanta brain cost266 dfn-bwin dfn-gwin di-yuan france geant
germany50 giul39 india35 janos-us janos-us-ca newyork nobel-eu nobel-germany nobel-us
norway pdh pioro40 polska sun ta1 ta2 zib54"""

pytestmark = pytest.mark.filterwarnings("ignore:.*have no route")


def close(value):
    return pytest.approx(value, rel=1e-10, abs=0)


def arc_of(row):
    return row[:2] if row.key is None else row[:3]


def check(
    report,
    G,
    demand,
    sets,
    weight=None,
    no_transit=(),
    limited=False,
    listed=False,
    most=1,
):
    usual, routed = route(G, demand, frozenset(), weight, no_transit)
    under = {down: route(G, demand, down, weight, no_transit) for down in sets}
    limit = {arc: G.edges[arc]["capacity"] if limited else 1 for arc in usual}

    def use(arc, load):
        return load and (load / limit[arc] if limit[arc] else math.inf)

    assert sorted(map(arc_of, report.links)) == sorted(usual)
    for row in report.links:
        arc = arc_of(row)
        cases = {frozenset(): usual[arc]} | {d: under[d][0][arc] for d in sets}
        worst = max(cases.values())
        assert (row.load, row.worst_load) == close((usual[arc], worst))
        causes = [d for d, load in cases.items() if load * (1 + 1e-9) >= worst]
        assert as_set(row.worst_fault) in causes
        assert len(as_set(row.worst_fault)) == min(map(len, causes))
        uses = limit[arc], use(arc, usual[arc]), use(arc, worst)
        assert row[6:] == (close(uses) if limited else (None,) * 3)
    order = [(row.worst_utilization or 0, row.worst_load) for row in report.links]
    assert order == sorted(order, reverse=True)

    blamed, rows = {as_set(row.worst_fault) for row in report.links}, {}
    lost = {d: sum(demand[pair] for pair in routed - under[d][1]) for d in sets}
    for down, (loads, _) in under.items():
        uses = {arc: use(arc, load) for arc, load in loads.items()}
        over = sum(v > most * (1 + 1e-9) for v in uses.values()) if limited else None
        parts = [lost[part] for part in lost if part < down]
        is_new = lost[down] > max(parts, default=0) * (1 + 1e-9)
        if listed or len(down) == 1 or over or down in blamed or is_new:
            rows[down] = lost[down], over, uses
    assert len(report.faults) == len(rows)
    assert {as_set(row.color) for row in report.faults} == set(rows)
    for row in report.faults:
        lost, over, uses = rows[as_set(row.color)]
        assert (row.lost, row.overloaded) == (close(lost), over)
        peak = close(max(uses.values(), default=0))
        assert row.peak == peak
        assert uses[row.busiest] == peak if uses else row.busiest is None
    peaks = [row.peak for row in report.faults]
    assert peaks == sorted(peaks, reverse=True)


GRAPHS = colored_graphs(weights=[*CLEAR, "huge"], most_nodes=10)


@given(cases(nx_cft.cft_load_report, GRAPHS))
def test_load_report(in_both_modes, case):
    G, whole = case.plain, case(top=None)
    if isinstance(case.capacity, int):
        nx.set_edge_attributes(G, case.capacity, "capacity")
    limited, listed = case.capacity is not None, case.faults is not None
    rules = "weight", case.no_transit, limited, listed, case.max_utilization
    check(whole, G, case.demand, case.examined, *rules)
    assert_is_top_of(in_both_modes(case), whole, case.top)


@given(cases(nx_cft.cft_link_loads, GRAPHS))
def test_link_loads(in_both_modes, case):
    down = as_set(case.fault)
    expected, _ = route(case.plain, case.demand, down, "weight", case.no_transit)
    assert in_both_modes(case) == close(expected)


@given(
    cases(
        nx_cft.cft_load_report,
        colored_graphs(
            weights=["near ties", "tiny", "any"], most_nodes=8, most_edges=20
        ),
        top=None,
    )
)
def test_near_ties_are_decided_alike_for_one_fault_and_for_all(compiled, case):
    under = [
        case.call(cft_link_loads, fault=MultiFault(f)) for f in [(), *case.examined]
    ]
    for row in case().links:
        worst = max(loads[arc_of(row)] for loads in under)
        assert row.worst_load == pytest.approx(worst, rel=1e-10, abs=1e-12)


def test_a_tiny_edge_that_brings_no_progress_under_a_fault():
    G, w = nx.Graph([(2, 3, {"color": "c"})]), 1000 / 3
    edges = [(0, 1, w), (0, 2, 1e-9), (0, 3, w), (1, 3, 1e-9), (2, 3, w)]
    G.add_weighted_edges_from(edges)
    rows = cft_load_report(G, {(1, 2): 1}, weight="weight").links
    assert (1, 0, None, 0.5, 1, "c") in [row[:6] for row in rows]
    assert cft_link_loads(G, {(1, 2): 1}, weight="weight", fault="c")[1, 0] == 1


@given(cases(nx_cft.cft_link_demands, GRAPHS))
def test_link_demands(in_both_modes, case):
    rules, found = (as_set(case.fault), "weight", case.no_transit), in_both_modes(case)
    alone = {p: route(case.plain, {p: v}, *rules)[0] for p, v in case.demand.items()}
    assert found == close({p: at[case.arc] for p, at in alone.items() if at[case.arc]})
    assert list(found.values()) == sorted(found.values(), reverse=True)


@pytest.mark.parametrize(
    ("arc", "error", "pattern"),
    [
        ((1, 0), nx.NetworkXError, r"arc \(1, 0\) is not in"),
        (("1", 2), nx.NetworkXError, "but the graph has the int 1"),
        ((1, 2, 5), nx.NetworkXError, r"arc \(1, 2, 5\) is not in"),
        ((0, 1), nx.NetworkXError, "needs a key"),
        (7, ValueError, "not 7"),
    ],
)
def test_an_arc_that_is_not_there(arc, error, pattern):
    G = nx.MultiDiGraph([(0, 1), (0, 1), (1, 2)])
    assert nx_cft.cft_link_demands(G, [(0, 2)], (1, 2)) == {(0, 2): 1}
    with pytest.raises(error, match=pattern):
        nx_cft.cft_link_demands(G, [(0, 2)], arc)


LENGTHS = {
    "ties": [1, 1, 2],
    "zeros": [0, 0, 1, 2],
    "only zeros": [0],
    "zeros and thirds": [0.0, 1 / 3, 2 / 3, 1.0, 2**0.5],
    "zeros and huge": [0, 1, 1, 2**45],
}


def mesh(seed, lengths, cls=nx.Graph, sides=(5, 7)):
    """Return a grid with holes, deep enough for faults to move whole subtrees."""
    rng = random.Random(seed)
    G = cls(nx.convert_node_labels_to_integers(nx.grid_2d_graph(*sides)))
    G.remove_edges_from(rng.sample(list(G.edges), G.size() // 10))
    for *_, data in G.edges(data=True):
        data.update(weight=rng.choice(lengths), color=rng.randrange(25), capacity=6)
    targets = rng.sample(list(G), 2)
    sources = rng.sample(list(G), rng.choice([2, 5, len(G)]))
    return G, {(s, t): rng.randint(1, 5) for s in sources for t in targets}


@pytest.mark.parametrize("lengths", LENGTHS)
@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_deeper_graphs(cls, lengths, in_both_modes):
    for seed in range(5):
        G, demand = mesh(seed, LENGTHS[lengths], cls)
        report = in_both_modes(lambda: cft_load_report(G, demand, weight="weight"))  # noqa: B023
        check(report, G, demand, reference.color_sets(G, 1), "weight")
        arc, load = report.links[0][:2], report.links[0].load
        users = nx_cft.cft_link_demands(G, demand, arc, weight="weight")
        assert sum(users.values()) == close(load)


@pytest.mark.parametrize("lengths", LENGTHS)
@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(("most", "colors"), [(2, 25), (3, 9)])
def test_several_faults_on_deeper_graphs(most, colors, cls, lengths, compiled):
    for seed in range(2):
        G, demand = mesh(seed, LENGTHS[lengths], cls, (4, 6))
        for *_, data in G.edges(data=True):
            data["color"] = data["color"] % (colors + 3) % colors
        report = cft_load_report(G, demand, weight="weight", max_faults=most)
        check(report, G, demand, reference.color_sets(G, most), "weight")


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_colors_that_cut_the_same_chains(cls, in_both_modes):
    for seed in range(8):
        rng, G = random.Random(seed), cls()
        for i, (u, v) in enumerate(nx.complete_graph(4).edges):
            path = [u, *range(10 * i + 4, 10 * i + 4 + rng.randrange(4)), v]
            for way in [path, path[::-1]][: 1 + G.is_directed()]:
                for arc in pairwise(way):
                    if rng.random() < 0.95:
                        G.add_edge(
                            *arc, weight=rng.randrange(3), color=rng.randrange(12)
                        )
        demand = {tuple(rng.sample(list(G), 2)): rng.randint(1, 9) for _ in range(3)}
        call = partial(cft_load_report, G, demand, weight="weight", max_faults=2)
        check(in_both_modes(call), G, demand, reference.color_sets(G, 2), "weight")


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_lengths_that_rounding_swallows_make_no_loop(cls, in_both_modes):
    """Which of such routes tie is open, but all that is sent must arrive."""
    for seed in range(20):
        G, (target, *_), weight = graphs.random_case(seed, cls, "edges", "tiny")
        demand = {(v, "sink"): 1 for v in G}
        G.add_edge(target, "sink", weight=1.0)
        report = in_both_modes(lambda: cft_load_report(G, demand, weight=weight))  # noqa: B023
        for row in report.faults:
            _, routed = route(G, demand, frozenset([row.color]), weight)
            assert row.peak == close(len(routed))


@pytest.mark.parametrize("name", SNDLIB.split())
def test_the_loads_that_topohub_publishes(name, compiled):
    G = nx.node_link_graph(topohub.get(f"sndlib/{name}"), edges="edges")
    rows = [(s, t, v) for s, row in G.graph["demands"].items() for t, v in row.items()]
    loads = cft_link_loads(G, rows + [(t, s, v) for s, t, v in rows])
    scale = 100 / max(loads.values())
    for link in topohub.get(f"sndlib/{name}")["edges"]:
        u, v = link["source"], link["target"]
        published = link["ecmp_fwd"]["org"], link["ecmp_bwd"]["org"]
        found = scale * loads[u, v], scale * loads[v, u]
        assert found == pytest.approx(published, abs=0.005 + 1e-9)


@pytest.mark.parametrize("max_faults", [1, 2])
def test_no_digit_depends_on_the_batches(max_faults, monkeypatch, compiled):
    G, demand = mesh(1, [1, 1, 2], sides=(8, 9))
    demand = {(s, t): 1 / (1 + s + t) for s in G for t in range(0, 72, 7)}
    options = {"weight": "weight", "capacity": 1.5, "max_faults": max_faults}
    whole, calls = cft_load_report(G, demand, **options), []
    batch = batches._study_batch
    monkeypatch.setattr(
        batches, "_study_batch", lambda *a: calls.append(1) or batch(*a)
    )
    monkeypatch.setattr(batches, "_ROOM", 0)
    monkeypatch.setattr(batches, "_ROOM_PER_ARC", 0)
    monkeypatch.setattr(batches, "_LONGEST_TASK", 100)
    assert cft_load_report(G, demand, **options) == whole
    assert len(calls) > 2 * max_faults**3
    assert cft_load_report(G, demand, n_jobs=3, **options) == whole
    loads = cft_link_loads(G, demand, weight="weight")
    assert {row[:2]: row.load for row in whole.links} == loads


def test_a_small_volume_outlives_a_huge_one():
    G = nx.DiGraph([(0, 2, {"color": "huge"}), (1, 2), (2, 3), (3, 4), (3, 5)])
    for target in 4, 5:  # beside it on the way to one target, and to two
        report = cft_load_report(G, {(0, 4): 1e18 / 3, (1, target): 0.001})
        assert report.faults[0].peak == close(0.001)


def test_a_small_volume_outlives_two_huge_ones_that_fail_apart():
    G = nx.DiGraph([(0, 3, {"color": "a"}), (1, 3, {"color": "b"}), (2, 3), (3, 4)])
    demand = {(0, 4): 1e18 / 3, (1, 4): 1e18 / 7, (2, 4): 0.001}
    report = cft_load_report(
        G, demand, max_faults=2, capacity=lambda u, v, _: 1 if v == 4 else math.inf
    )
    assert report.faults[-1].color == MultiFault(["a", "b"])
    assert report.faults[-1].peak == close(0.001)


@pytest.mark.parametrize("huge", [10**13, 10**14, 1e17 / 3])
@pytest.mark.parametrize("small", ["is lost", "is diverted"])
def test_a_small_change_that_a_huge_load_hides_until_it_fails_too(small, huge):
    G = nx.DiGraph([(0, 2, {"color": "huge"}), (1, 2), (2, 3), (3, 4)])
    G.add_edge(1, 2 if small == "is lost" else 4, color="small")
    nx.set_edge_attributes(G, 0.5, "capacity")
    report = cft_load_report(
        G, {(0, 4): huge, (1, 4): 1}, capacity="capacity", max_faults=2
    )
    both = [row for row in report.faults if isinstance(row.color, MultiFault)]
    expected = {"is lost": (0, 0), "is diverted": (3, 2)}[small]
    assert all((row.overloaded, row.peak) == expected for row in both)
    assert both or small == "is lost"  # a loss that adds only rounding makes no row


def test_a_load_that_just_fits_is_no_overload():
    G = nx.Graph([(0, 2), (1, 2), (2, 3), (3, 4, {"color": "spur"})])
    report = cft_load_report(G, {(0, 3): 0.1, (1, 3): 0.2}, capacity=0.3)
    assert report.links[0].load > 0.3
    assert report.faults[0].overloaded == 0


def test_a_second_fault_can_relieve_an_arc():
    G = nx.cycle_graph(4)
    G.add_edge(4, 0)
    report = cft_load_report(
        G, {(4, 1): 9}, single_faults="edges", max_faults=2, capacity=5
    )
    rows = {row.color: row for row in report.faults}
    assert rows[EdgeFault(0, 1)].overloaded == 4
    assert MultiFault([EdgeFault(0, 1), EdgeFault(0, 4)]) not in rows
    assert "15 faults: 7 with overloads, 8 with losses" in str(report)


def test_a_third_color_that_has_no_load_under_one_fault():
    G = nx.MultiGraph()
    for length in range(4):
        G.add_edge(0, 1, weight=1 + length, color=length)
    report = cft_load_report(G, {(0, 1): 5}, weight="weight", max_faults=3)
    check(report, G, {(0, 1): 5}, reference.color_sets(G, 3), "weight")


def test_a_combination_that_loses_traffic_has_a_row():
    options = {"single_faults": "edges", "max_faults": 2, "capacity": 100}
    report = cft_load_report(nx.cycle_graph(4), {(0, 2): 60}, **options)
    assert "4 with losses" in str(report)
    assert [row.lost for row in report.faults if row.lost] == [60] * 4


def test_one_pair_on_a_strip_takes_linear_work(monkeypatch):
    G = graphs.with_weights(nx.grid_2d_graph(400, 3))
    update, work = rerouting.update_next_hops, []
    monkeypatch.setattr(
        rerouting, "update_next_hops", lambda *a: work.append(1) or update(*a)
    )
    cft_load_report(G, [((0, 0), (399, 2))], single_faults="edges", weight="weight")
    assert 400 < len(work) < 20 * 400


@pytest.mark.parametrize("single_faults", ["edges", "nodes"])
@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_one_pair_on_a_path_takes_a_few_repairs(cls, single_faults, monkeypatch):
    divert, repairs = superposition.divert, []
    monkeypatch.setattr(
        superposition, "divert", lambda *a: repairs.append(1) or divert(*a)
    )
    G = cls(nx.path_graph(300))
    report = cft_load_report(G, [(10, 290)], single_faults=single_faults)
    assert sum(row.lost for row in report.faults) == 280 + (single_faults == "nodes")
    assert 0 < len(repairs) < 5


def test_faults_that_do_not_interact_are_not_repaired_together(monkeypatch):
    G, divert, sizes = nx.Graph(), superposition.divert, []
    for leaf in range(1, 21):
        nx.add_cycle(G, [0, leaf, -leaf])

    def counted(target, sets, row):
        sizes.append(sets.indptr[row + 1] - sets.indptr[row])
        return divert(target, sets, row)

    monkeypatch.setattr(superposition, "divert", counted)
    demand = [(leaf, 0) for leaf in range(1, 21)]
    cft_load_report(G, demand, single_faults="edges", max_faults=2)
    assert sizes.count(2) == 20  # each direct link with its own detour


def test_demands_without_a_route_draw_one_warning():
    G = nx.Graph([(0, 1, {"color": "a"}), (2, 3)])
    for call, more in (cft_load_report, {}), (cft_link_loads, {"fault": "a"}):
        with pytest.warns(UserWarning, match="2 of 3 .* 0 and 2.* no link") as caught:
            call(G, [(0, 1), (0, 2), (1, 3)], **more)
        assert len(caught) == 1


def test_nothing_to_carry():
    assert cft_load_report(nx.Graph(), {}) == nx_cft.LoadReport([], [])
    assert cft_link_loads(nx.Graph([(0, 0)]), [(0, 0)]) == {(0, 0): 0}
    G = nx.Graph()
    G.add_node(0, color="site")
    assert cft_load_report(G, {(0, 0): 3}).faults == [("site", 3, None, 0, None)]
    G.add_edge(0, 1)
    assert cft_load_report(G, {}, capacity=1).faults == [("site", 0, 0, 0, (0, 1))]
    assert cft_load_report(G, [(0, 1)], faults=[]).links[0][:6] == (
        0,
        1,
        None,
        1,
        1,
        None,
    )
