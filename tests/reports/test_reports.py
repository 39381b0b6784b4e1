"""Both reports, field by field, against a search for every set of colors."""

import math
import random
import warnings

import networkx as nx
import pytest

import nx_cft
from nx_cft import MultiFault, cft_access_report, cft_demand_report
from nx_cft._engine.core import climbs
from nx_cft._engine.reports import by_tree, demands, slopes
from tests import graphs, reference
from tests.reference import as_set, colors_of

pytestmark = pytest.mark.filterwarnings("ignore:.*more often down than up")

WEIGHTS = ["hops", "small", "zero", "decimal", "float", "roots", "unusable"]


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-13)


def pair_lengths(pairs, weight):
    def lengths(rest):
        found = {s: reference.distances(rest, s, weight) for s in {s for s, _ in pairs}}
        return [found[s].get(t, math.inf) for s, t in pairs]

    return lengths


def access_lengths(nodes, facilities, direction, weight):
    def lengths(rest):
        if rest.is_directed() and direction == "to":
            rest = rest.reverse()
        found = [reference.distances(rest, f, weight) for f in facilities]
        return [
            min((d.get(v, math.inf) for d in found), default=math.inf) for v in nodes
        ]

    return lengths


def check(report, G, weight, lengths, ends, volumes, sets, chances, every_row=False):
    """`lengths` measures all demands in a graph, and `ends` are the nodes of each."""

    def chance(down):
        return math.prod(p if c in down else 1 - p for c, p in chances.items())

    base = lengths(reference.minus(G, None, weight))
    rows, unavailable = {}, [float(d == math.inf) for d in base]
    spared = [{frozenset(): d} for d in base]
    for down in sets:
        lost = at_ends = delayed = added = greatest = 0
        for i, length in enumerate(lengths(reference.minus(G, down, weight))):
            dead = any(down.intersection(colors_of(G.nodes[v])) for v in ends[i])
            if not dead:
                spared[i][down] = length
            if length == math.inf > base[i]:
                lost, at_ends = lost + volumes[i], at_ends + volumes[i] * dead
                unavailable[i] += chance(down)
            elif length > base[i] * (1 + 1e-9) and volumes[i]:
                delayed += volumes[i]
                added += volumes[i] * (length - base[i])
                greatest = max(greatest, length - base[i])
        if every_row or len(down) == 1 or lost or delayed:
            rows[down] = close((lost, at_ends, delayed, added, greatest, chance(down)))
    assert {as_set(row.color): row[1:] for row in report.faults} == rows
    assert len(report.faults) == len(rows)
    order = [(row.lost, row.added_length) for row in report.faults]
    assert order == sorted(order, reverse=True)
    assert not any(len(getattr(row.color, "colors", "ab")) < 2 for row in report.faults)

    assert len(report.demands) == len(base)
    for i, row in enumerate(report.demands):
        worst = max(spared[i].values())
        assert (row.volume, row.distance) == close((volumes[i], base[i]))
        assert (row.worst_distance, row.unavailability) == close(
            (worst, unavailable[i])
        )
        causes = [down for down, length in spared[i].items() if length == close(worst)]
        assert as_set(row.worst_fault) in causes
        assert len(as_set(row.worst_fault)) == min(map(len, causes))
    assert report.unexamined == close(1 - sum(map(chance, [frozenset(), *sets])))


def case(seed, cls, coloring):
    rng = random.Random(f"{seed} {cls.__name__} {coloring}")
    G, sources, weight = graphs.random_case(
        seed, cls, coloring, WEIGHTS[seed % len(WEIGHTS)], most_nodes=9
    )
    colors = reference.all_colors(G)
    chances = {color: rng.choice([0, 0.001, 0.05, 0.6]) for color in colors}
    most = rng.choice([0, 1, 1, 2, 2, 2, 3 if len(colors) < 9 else 2, None])
    options = {"max_faults": most, "probability": chances, "weight": weight}
    if most is None:
        sets = {
            frozenset(rng.choices(colors, k=rng.randint(1, 4))): 0 for _ in range(6)
        }
        options["faults"] = list(map(MultiFault, sets))
        del options["max_faults"]
    else:
        sets = reference.color_sets(G, most)
    return G, sources, rng, options, (list(sets), chances, most is None)


@pytest.fixture(params=["by route", "by tree", "either"])
def way(request, monkeypatch):
    allowance = {"by route": 10**6, "by tree": 0, "either": 2500}[request.param]
    monkeypatch.setattr(demands, "cost_of_a_tree", lambda network: allowance)
    monkeypatch.setattr(by_tree, "_BUFFER", 7)


@pytest.mark.filterwarnings("ignore:.*have no route")
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_demand_report(cls, coloring, way, in_both_modes):
    for seed in range(14):
        G, sources, rng, options, faults = case(seed, cls, coloring)
        pairs = [(rng.choice(sources), rng.choice(list(G))) for _ in range(10)]
        pairs = [
            pair[:: rng.choice([1, 1, -1] if seed % 2 else [-1])] for pair in pairs
        ]
        demand = {pair: rng.choice([0, 1, 7, 2.5]) for pair in pairs}
        report = in_both_modes(lambda: cft_demand_report(G, demand, **options))  # noqa: B023
        assert [row[:2] for row in report.demands] == list(demand)
        lengths, volumes = (
            pair_lengths(demand, options["weight"]),
            list(demand.values()),
        )
        check(report, G, options["weight"], lengths, list(demand), volumes, *faults)


@pytest.mark.filterwarnings("ignore:.*have no route")
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_access_report(cls, coloring, in_both_modes):
    for seed in range(21):
        G, facilities, rng, options, faults = case(seed, cls, coloring)
        people = {v: rng.choice([0, 1, 30]) for v in G if rng.random() < 0.8}
        direction, weight = rng.choice(["to", "from"]), options["weight"]
        options.update(population=people, direction=direction)
        report = in_both_modes(lambda: cft_access_report(G, facilities, **options))  # noqa: B023
        assert [row.source for row in report.demands] == list(people)
        lengths = access_lengths(people, facilities, direction, weight)
        ends = [[v] for v in people]
        check(report, G, weight, lengths, ends, list(people.values()), *faults)
        for row in report.demands:
            nearest = [] if row.target is None else [row.target]
            measure = access_lengths([row.source], nearest, direction, weight)
            assert measure(reference.minus(G, None, weight)) == close([row.distance])
            assert (row.target in facilities) == (row.distance < math.inf)


@pytest.mark.filterwarnings("ignore:.*have no route")
@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize("seed", range(8))
def test_rings_on_which_the_repair_climbs(cls, seed, monkeypatch, in_both_modes):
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
    report = in_both_modes(lambda: cft_access_report(G, 0, **options))
    lengths, ends = access_lengths(people, [0], "to", "weight"), [[v] for v in people]
    sets = reference.color_sets(G, 1)
    check(report, G, "weight", lengths, ends, list(people.values()), sets, chances)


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
    ]:
        with pytest.warns(UserWarning, match=pattern) as caught:
            report = call()
        assert len(caught) == 1
        assert report.demands[-1][3:6] == (math.inf, math.inf, None)


def test_a_probability_that_may_be_an_availability():
    G = nx.Graph([(0, 1, {"color": "a"}), (1, 2, {"color": "b"})])
    for given in 0.9995, {"a": 0.001, "b": 0.9995}, lambda color: 0.9995:
        with pytest.warns(UserWarning, match="0.9995.* availability") as caught:
            cft_access_report(G, 0, probability=given)
        assert len(caught) == 1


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


def test_forms_of_faults():
    G = nx.Graph([(0, 1, {"color": "ab"}), (1, 2, {"color": ("a", "b")})])

    def rows(faults):
        report = cft_demand_report(G, [(0, 1)], faults=faults, probability=0.25)
        return [row.color for row in report.faults], report.unexamined

    assert rows("ab") == rows(["ab", MultiFault(["ab"])]) == (["ab"], close(0.25))
    assert rows(("a", "b"))[0] == [("a", "b")]
    assert rows([None, "ab"]) == (["ab", None], close(0.25))
    with pytest.raises(TypeError, match=r"use MultiFault\(\['ab'\]\)"):
        rows([["ab"]])


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"faults": ["A"]}, "no color 'A', but it has 'a'"),
        ({"faults": [MultiFault(["a", "z"])]}, "no color 'z'"),
        ({"faults": ["a"], "max_faults": 1}, "either faults or max_faults"),
        ({"max_faults": -1}, "max_faults must be an integer of at least 0"),
        ({"max_faults": 1.5}, "max_faults must be an integer"),
        ({"probability": 1}, "at least 0 and below 1"),
        ({"probability": math.nan}, "probability is nan"),
        ({"probability": lambda color: None}, "probability of 'a' is None"),
        ({"probability": {"a": 0.1, 7: -0.1}}, "probability of 7 is -0.1"),
        (
            {"probability": {"a": 0.1, "7": 0.1}},
            "lacks 1 of the 2 .* 7, but it has '7'",
        ),
        ({"direction": "both"}, "direction must be one of 'to', 'from'"),
    ],
)
def test_bad_options(options, pattern):
    G = nx.Graph([(0, 1, {"color": "a"}), (1, 2, {"color": 7})])
    with pytest.raises(ValueError, match=pattern):
        cft_access_report(G, 0, **options)


@pytest.mark.parametrize(
    ("fault", "cure"),
    [
        (nx_cft.NodeFault(0), 'single_faults="nodes"'),
        (nx_cft.EdgeFault(0, 1), 'single_faults="edges"'),
        (("x", "y"), "use MultiFault"),
        (nx_cft.FaultLoss("x", 1, 0, 0, 0, 0, None), r"pass its \.color"),
        (("x", "z"), "color_classes lists"),
    ],
)
def test_an_unknown_fault_gets_its_cure(fault, cure):
    G = nx.Graph([(0, 1, {"color": "x"}), (1, 2, {"color": "y"})])
    with pytest.raises(ValueError, match=cure):
        nx_cft.cft_access_report(G, 0, faults=[fault])
