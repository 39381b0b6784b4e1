"""Both reports, field by field, against a search for every set of colors."""

import math
import random
import warnings
from datetime import timedelta
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given

import nx_cft
from nx_cft import cft_access_report, cft_demand_report
from nx_cft._reports import by_tree, demands, slopes
from nx_cft._search import climbs
from tests import graphs, reference
from tests.reference import as_set, colors_of
from tests.strategies import CLEAR, cases, colored_graphs, one_of

from .top import assert_is_top_of


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-13)


def access_lengths(nodes, facilities, direction, weight):
    def lengths(rest):
        if rest.is_directed() and direction == "to":
            rest = rest.reverse()
        found = [reference.distances(rest, f, weight) for f in facilities]
        return [
            min((d.get(v, math.inf) for d in found), default=math.inf) for v in nodes
        ]

    return lengths


def check(
    report,
    G,
    weight,
    unlimited,
    ends,
    volumes,
    sets,
    chances,
    every_row=False,
    cutoff=None,
    rates=None,
):
    """`unlimited` measures all demands in a graph, and `ends` are the nodes of each.

    `cutoff` has a number for each demand, and `rates` one for each of the `sets`.
    """

    def chance(down):
        if rates is not None:
            return rates[sets.index(down)]
        return math.prod(p if c in down else 1 - p for c, p in (chances or {}).items())

    def if_asked(value):
        return None if chances is None and rates is None else close(value)

    def lengths(rest):
        found = zip(unlimited(rest), cutoff or [math.inf] * len(ends), strict=True)
        return [d if d <= most * (1 + 1e-9) else math.inf for d, most in found]

    base = lengths(reference.minus(G, None, weight))
    always = 1 if rates is None else sum(rates)
    rows, unavailable = {}, [always * (d == math.inf) for d in base]
    spared, losing = [{frozenset(): d} for d in base], [[] for _ in base]
    expected_lost = expected_added = 0
    for down in sets:
        lost = at_ends = delayed = added = greatest = 0
        for i, length in enumerate(lengths(reference.minus(G, down, weight))):
            dead = any(down.intersection(colors_of(G.nodes[v])) for v in ends[i])
            if not dead:
                spared[i][down] = length
            if length == math.inf > base[i]:
                lost, at_ends = lost + volumes[i], at_ends + volumes[i] * dead
                unavailable[i] += chance(down)
                losing[i].append(down)
            elif length > base[i] * (1 + 1e-9) and volumes[i]:
                delayed += volumes[i]
                added += volumes[i] * (length - base[i])
                greatest = max(greatest, length - base[i])
        expected_lost += chance(down) * lost
        expected_added += chance(down) * added
        if every_row or len(down) == 1 or lost or delayed:
            values = lost, at_ends, delayed, added, greatest
            rows[down] = *map(close, values), if_asked(chance(down))
    assert {as_set(row.color): row[1:] for row in report.faults} == rows
    assert len(report.faults) == len(rows)
    order = [(row.lost, row.added_length) for row in report.faults]
    assert order == sorted(order, reverse=True)
    if rates is None:
        assert all(len(getattr(row.color, "colors", "ab")) > 1 for row in report.faults)
    assert report.expected_lost == if_asked(expected_lost)
    assert report.expected_added_length == if_asked(expected_added)

    assert len(report.demands) == len(base)
    frame = report.to_pandas("demands")
    cut_off_by = frame.cut_off_by.fillna("")
    for i, row in enumerate(report.demands):
        worst = max(spared[i].values())
        assert (row.volume, row.distance) == close((volumes[i], base[i]))
        assert row.worst_distance == close(worst)
        assert row.unavailability == if_asked(unavailable[i])
        causes = [down for down, length in spared[i].items() if length == close(worst)]
        assert as_set(row.worst_fault) in causes
        assert size(as_set(row.worst_fault)) == min(map(size, causes))
        most = max(map(chance, losing[i]), default=0)
        likeliest = [down for down in losing[i] if chance(down) >= most * (1 - 1e-9)]
        fewest = min(map(size, likeliest), default=0)
        names = [{*map(str, down)} for down in likeliest if size(down) == fewest]
        assert {*cut_off_by[i].split(" + ")} in (names or [{""}])
        if chances is not None or rates is not None:
            delays = [
                (down, d - base[i]) for down, d in spared[i].items() if d < math.inf
            ]
            expected = sum(chance(down) * d for down, d in delays if d > 1e-9 * base[i])
            assert frame.expected_increase[i] == close(expected)
    if chances is None:
        assert report.unexamined is None
    else:
        assert report.unexamined == close(1 - sum(map(chance, [frozenset(), *sets])))


def size(down):
    return len(down - {"elsewhere"})


@pytest.fixture(params=["by route", "by tree", "either"])
def way(request, monkeypatch):
    allowance = {"by route": 10**6, "by tree": 0, "either": 2500}[request.param]
    monkeypatch.setattr(demands, "cost_of_a_tree", lambda network: allowance)
    monkeypatch.setattr(by_tree, "BUFFER", 7)


def length_in(rest, source, target, closed):
    inside = (
        rest.subgraph(set(rest) - set(closed) | {source, target}) if closed else rest
    )
    return reference.distances(inside, source, "weight").get(target, math.inf)


def cutoffs(cutoff, ends, distances):
    if callable(cutoff):
        return [cutoff(e[0], None, d) for e, d in zip(ends, distances, strict=True)]
    return [math.inf if cutoff is None else cutoff] * len(ends)


def check_case(case, report, lengths, ends, volumes):
    """Hold the report without `top` to the reference, and `report` to that one."""
    whole, chances = case(top=None), case.probability
    if chances is not None and not isinstance(chances, dict):
        chances = dict.fromkeys(reference.all_colors(case.plain), chances)
    rates = None if case.frequency is None else list(case.frequency.values())
    faults = case.examined, chances, case.faults is not None or rates is not None
    cutoff = cutoffs(
        case.cutoff, ends, lengths(reference.minus(case.plain, None, "weight"))
    )
    check(whole, case.plain, "weight", lengths, ends, volumes, *faults, cutoff, rates)
    assert_is_top_of(report, whole, case.top)
    assert report.expected_lost == whole.expected_lost
    assert report.expected_added_length == whole.expected_added_length


GRAPHS = colored_graphs(weights=CLEAR, most_nodes=10)


@given(cases(nx_cft.cft_demand_report, GRAPHS), one_of(10**6, 2500))
def test_demand_report(in_both_modes, case, cost_of_a_tree):
    with patch.object(demands, "cost_of_a_tree", lambda network: cost_of_a_tree):
        report, pairs = in_both_modes(case), list(case.demand)
        assert [row[:2] for row in report.demands] == pairs

        def lengths(rest):
            return [length_in(rest, *pair, case.no_transit) for pair in pairs]

        check_case(case, report, lengths, pairs, list(case.demand.values()))


@given(cases(nx_cft.cft_access_report, GRAPHS))
def test_access_report(in_both_modes, case):
    report, order = in_both_modes(case), 1 if case.direction == "to" else -1
    people = dict.fromkeys(case.G, 1) if case.population is None else case.population
    assert [row.source for row in report.demands] == list(people)

    def length(rest, node, facility):
        return length_in(rest, *(node, facility)[::order], case.no_transit)

    def lengths(rest):
        return [min(length(rest, v, f) for f in set(case.facilities)) for v in people]

    check_case(case, report, lengths, [[v] for v in people], list(people.values()))
    whole = reference.minus(case.plain, None, "weight")
    for row in report.demands:
        assert (row.target in case.facilities) == (row.distance < math.inf)
        assert length(whole, *row[:2]) == close(row.distance)


@given(cases(nx_cft.cft_nearest_facilities, GRAPHS))
def test_nearest_facilities(in_both_modes, case):
    found, order = in_both_modes(case), 1 if case.direction == "to" else -1
    whole, rest = (
        reference.minus(case.plain, as_set(f), "weight") for f in (None, case.fault)
    )

    def lengths(G, v):
        pairs = {f: (v, f)[::order] for f in case.facilities}
        return {f: length_in(G, *pair, case.no_transit) for f, pair in pairs.items()}

    assert list(found) == list(case.G)
    for node, (facility, distance) in found.items():
        [most] = cutoffs(case.cutoff, [[node]], [min(lengths(whole, node).values())])
        now = lengths(rest, node)
        if min(now.values()) < math.inf and min(now.values()) <= most * (1 + 1e-9):
            assert distance == close(min(now.values())) == now[facility]
        else:
            assert (facility, distance) == (None, math.inf)


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_two_faults_on_long_chains(cls, compiled):
    """The way round a ring is read off the tree, which therefore may not climb."""
    G = nx.cycle_graph(300)
    nx.add_path(G, [0, *range(300, 460), 150])
    G = cls(G)
    for color, ends in enumerate(
        [(0, 1), (10, 11), (60, 61), (120, 121), (200, 201), (400, 401)]
    ):
        G.add_edges_from([ends, ends[::-1]], color=color)
    chances, people = dict.fromkeys(range(6), 0.01), [5, 30, 100, 140, 250]
    report = cft_access_report(
        G, 0, population=dict.fromkeys(people, 1), max_faults=2, probability=chances
    )
    lengths, sets = access_lengths(people, [0], "to", None), reference.color_sets(G, 2)
    check(report, G, None, lengths, [[v] for v in people], [1] * 5, sets, chances)


@pytest.mark.filterwarnings("ignore:.*have no route")
@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("has_cutoff", [False, True])
def test_rings_on_which_the_repair_climbs(
    cls, seed, has_cutoff, monkeypatch, in_both_modes
):
    for module in climbs, slopes:
        monkeypatch.setattr(module, "WORTH_A_CLIMB", 3 + seed % 3)
    G, rng = nx.cycle_graph(30), random.Random(seed)
    for _ in range(seed % 4):  # a spur, or a ring on the ring
        first, new = (
            rng.randrange(len(G)),
            range(len(G), len(G) + rng.choice([1, 2, 9])),
        )
        nx.add_path(G, [first, *new, *[first] * rng.randint(0, 1)])
    G = cls(G)
    G.add_edges_from(rng.sample(list(G.edges()), 3))
    for *_, data in G.edges(data=True):
        data["weight"] = graphs.WEIGHTS[["small", "roots", "zero"][seed % 3]](rng)
        data["color"] = rng.sample(range(70), rng.choice([0, 1, 1, 2]))
    G.nodes[rng.randrange(1, 30)]["color"] = 70
    people = {v: rng.choice([0, 1, 30]) for v in G if rng.random() < 0.8}
    chances = dict.fromkeys(reference.all_colors(G), 0.001)
    options = {"population": people, "probability": chances, "weight": "weight"}
    limits = {v: rng.choice([rng.uniform(5, 50), 30, math.inf]) for v in people}
    if has_cutoff:
        options["cutoff"] = lambda node, facility, distance: limits[node]
    report = in_both_modes(lambda: cft_access_report(G, 0, **options))
    lengths, ends = access_lengths(people, [0], "to", "weight"), [[v] for v in people]
    sets, volumes = reference.color_sets(G, 1), list(people.values())
    cutoff = list(limits.values()) if has_cutoff else None
    check(report, G, "weight", lengths, ends, volumes, sets, chances, cutoff=cutoff)


@pytest.mark.filterwarnings("ignore:.*have no route")
def test_what_a_callable_cutoff_is_given():
    G, asked = nx.Graph([(0, 1, {"km": 0.5, "color": "a"}), (1, 2, {"km": 2})]), []
    G.add_node(3)
    options = {"weight": "km", "cutoff": lambda *given: asked.append(given) or 9}
    cft_access_report(G, 0, **options)
    cft_demand_report(G, [(2, 1), (3, 1)], **options)
    assert asked == [(0, 0, 0), (1, 0, 0.5), (2, 0, 2.5), (2, 1, 2)]


@pytest.mark.parametrize(
    ("direct", "detour", "cutoff", "lost"),
    [
        (100, 115, lambda s, t, d: 1.15 * d, 0),  # which is 114.99999999999999
        (100, 116, 115.9, 1),
        (2**50, 2**50 + 1, 2**50, 1),
        (0.1, 0.1 + 0.2, 0.3, 0),
        (math.e, math.pi, math.pi * (1 - 1e-10), 0),
        (math.e, math.pi, math.pi * (1 - 1e-8), 1),
        (timedelta(minutes=1), timedelta(minutes=11), timedelta(minutes=10), 1),
    ],
)
def test_a_route_on_the_cutoff(direct, detour, cutoff, lost, way):
    G = nx.MultiGraph([(0, 1, {"w": direct, "color": "a"}), (0, 1, {"w": detour})])
    report = cft_demand_report(G, [(0, 1)], weight="w", cutoff=cutoff)
    assert (report.faults[0].lost, report.faults[0].delayed) == (lost, 1 - lost)


def test_a_ring_takes_linear_work(monkeypatch):
    repair, work = by_tree.repair, []
    monkeypatch.setattr(by_tree, "repair", lambda *a: work.append(repair(*a)) or 1)
    report = cft_access_report(nx.cycle_graph(1001), 0, single_faults="edges")
    assert report.faults[0].added_length == 500**2
    assert sum(work) < 100 * 1001


def test_a_small_volume_beside_a_huge_one(way):
    G = nx.star_graph(3)
    demand = {(0, 1): 1e18, (0, 2): 0.001, (0, 3): 1e18}
    report = cft_demand_report(G, demand, single_faults="edges")
    assert report.faults[-1][:2] == (nx_cft.EdgeFault(0, 2), 0.001)


def test_tiny_probabilities_keep_their_digits():
    G = nx.cycle_graph(4)
    options = {"single_faults": "edges", "probability": 1e-12, "max_faults": 2}
    report = cft_demand_report(G, [(0, 2)], **options)
    assert report.unexamined == pytest.approx(4e-36, rel=1e-9, abs=0)
    assert report.demands[0].unavailability == pytest.approx(4e-24, rel=1e-9, abs=0)
    assert cft_demand_report(G, [(0, 2)], **options | {"max_faults": 9}).unexamined == 0


def test_colors_that_are_nearly_always_down(way):
    """The chance that none is down is too small for a float."""
    G = nx.Graph((v, v + 1, {"color": v}) for v in range(22))
    rules = {"probability": lambda _: 1 - 2e-16, "population": {22: 0}}
    report = cft_access_report(G, 0, max_faults=22, **rules)
    assert (report.demands[0].unavailability, report.unexamined) == close((1, 0))
    with pytest.raises(ValueError, match="probability of 1, a set"):
        cft_access_report(G, 0, max_faults=21, **rules)
    for size in range(2, 23):
        rules = {
            "faults": [nx_cft.MultiFault(range(size))],
            "probability": rules["probability"],
        }
        report = cft_access_report(G.subgraph(range(size + 1)), 0, **rules)
        assert 1 >= report.faults[0].probability == close(1)


def test_numbers_beyond_a_machine_word(compiled):
    G = nx.Graph([(0, 1, {"color": "a"})])
    huge = {"top": 2**63, "cutoff": 10**400, "max_faults": 2**63}
    assert cft_access_report(G, 0, **huge).faults == cft_access_report(G, 0).faults
    assert len(nx_cft.cft_load_report(G, [(0, 1)], top=2**70).faults) == 1
    assert nx_cft.cft_flow_preserver(G, 0, 2**70).size() == 1
    assert nx_cft.is_cft_preserver(G, G, slack=10**400, stretch=10**400)
    assert nx_cft.neighborhood_cover(G, 2**70)[0].kernel == {0, 1}


def test_without_probability_and_with_integers():
    report = cft_access_report(nx.cycle_graph(5), 0, single_faults="edges")
    assert report.unexamined is None
    assert {type(value) for row in report.faults for value in row[1:-1]} == {int}
    assert {row[-1] for row in report.faults + report.demands} == {None}
    assert report.demands[1] == (1, 0, 1, 1, 4, nx_cft.EdgeFault(0, 1), None)


def test_demands_without_a_route_draw_one_warning():
    G = nx.Graph([(0, 1, {"color": "a"}), (2, 3)])
    for call, pattern in [
        (lambda: cft_demand_report(G, [(0, 1), (0, 2), (1, 3)]), "2 of 3 .* 0 and 2"),
        (lambda: cft_access_report(G, 0), "2 of 4 .* 2 and a facility"),
        (lambda: cft_access_report(G, []), "4 of 4"),
        (lambda: cft_access_report(G, [0, 2], cutoff=0), "2 of 4 .* within the cutoff"),
    ]:
        with pytest.warns(UserWarning, match=pattern) as caught:
            report = call()
        assert len(caught) == 1
        assert report.demands[-1][3:6] == (math.inf, math.inf, None)


def test_with_no_faults_it_is_no_news_that_nothing_can_fail():
    G = nx.path_graph(2)
    assert cft_access_report(G, 0, max_faults=0).demands[1].distance == 1
    assert cft_demand_report(G, [(0, 1)], max_faults=0).demands[0].distance == 1
    assert nx_cft.cft_load_report(G, [(0, 1)], max_faults=0).links[0].load == 1


def test_nothing_to_report():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert cft_access_report(nx.Graph(), []) == nx_cft.FaultReport([], [], None)
        plain = cft_demand_report(nx.path_graph(2), [(0, 1)], probability=0.5)
    assert plain == nx_cft.FaultReport([], [(0, 1, 1, 1, 1, None, 0.0)], 0.0)
    G = nx.Graph([(0, 1, {"color": "a"})])
    assert cft_demand_report(G, {}).faults == [("a", 0, 0, 0, 0, 0, None)]
    assert cft_demand_report(
        G, [(0, 1)], faults=[], probability=0.25
    ).unexamined == close(0.25)


def test_too_many_combinations():
    G = nx.path_graph(1001)
    for most, count in (3, "166,667,500"), (10**9, r"more than 10\*\*30"):
        with pytest.raises(
            ValueError, match=f"1,000 colors makes {count} combinations"
        ):
            cft_access_report(G, 0, single_faults="edges", max_faults=most)
