"""`stretch`, `nearest` and `max_faults`, alone and together, against plain NetworkX."""

import itertools
import math
import os
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import nx_cft
from nx_cft._engine.pairs import buying
from nx_cft._engine.runtime import workers
from nx_cft._engine.stretch import preserver as stretched
from nx_cft._engine.stretch import pruning, trials
from nx_cft._engine.whatif import bypass
from tests import graphs, reference
from tests.reference import edge_list

SEEDS = range(int(os.environ.get("NX_CFT_SEEDS", 72)))
POSITIVE = ["hops", "small", "float", "decimal", "roots", "unusable"]


def draw(seed, weights=tuple(graphs.WEIGHTS), most_nodes=10, without=()):
    """Return a random generator, a graph, its sources, and options."""
    rng = random.Random(seed)
    options = {
        "stretch": rng.choice([1, 1.15, 1.25, 1.5, 2, 3]),
        "nearest": rng.random() < 0.4,
        "max_faults": rng.choice([0, 1, 1, 2, 2, 3]),
    }
    kind = graphs.CLASSES[seed % 4], rng.choice(graphs.COLORINGS)
    size = most_nodes if options["max_faults"] < 3 else min(most_nodes, 6)
    G, sources, options["weight"] = graphs.random_case(
        seed, *kind, weights[seed // 4 % len(weights)], size
    )
    return rng, G, sources, {k: v for k, v in options.items() if k not in without}


def some_edges(rng, G):
    share = rng.choice([0.5, 0.8, 0.95])
    return reference.keeping(G, [e for e in edge_list(G) if rng.random() < share])


def plain(fault):
    return fault.colors if isinstance(fault, nx_cft.MultiFault) else fault


def assert_is_nearest(G, sources, case, weight):
    rest = reference.minus(G, plain(case.color), weight)
    own = reference.distances(rest, case.source, weight)[case.target]
    assert case.source in sources
    best = reference.nearest_distances(rest, sources, weight)[case.target]
    assert own == pytest.approx(best, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_preserver_is_valid_and_no_dearer_than_the_exact_one(seed, in_both_modes):
    rng, G, sources, options = draw(seed, most_nodes=14)
    for *_, data in G.edges(data=True):
        data["price"] = rng.choice([0, 1, 2, 7])
    cost = rng.choice([None, "price"])

    def build(**more):
        return nx_cft.cft_distance_preserver(G, sources, cost=cost, **options | more)

    H = reference.keeping(G, in_both_modes(lambda: edge_list(build())))
    assert not reference.violations(G, H, sources, **options)
    assert nx_cft.is_cft_preserver(G, H, sources, **options)
    assert H.size(cost) <= build(stretch=1).size(cost)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_edge_can_go(seed):
    rng, G, sources, options = draw(seed, POSITIVE, 8)
    cost = rng.choice([None, None, lambda u, v, _: (u + v) % 3])
    H = nx_cft.cft_distance_preserver(G, sources, cost=cost, **options)
    assert not reference.violations(G, H, sources, **options)
    assert not reference.spare_edges(G, H, sources, **options)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("work", [1, 21_000, 70_000])
def test_it_is_valid_with_little_or_no_pruning(seed, work, monkeypatch):
    monkeypatch.setattr(stretched, "_LEAST_WORK", work)
    monkeypatch.setattr(stretched, "_PER_ARC", 0)
    _, G, sources, options = draw(seed, most_nodes=20)
    H = nx_cft.cft_distance_preserver(G, sources, **options)
    assert not reference.violations(G, H, sources, **options)


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("seed", range(4))
def test_hasty_trials_alone_are_valid_and_find_nearly_all(seed, monkeypatch):
    G, sources = graphs.in_groups(graphs.road(300, seed)), [0, 7][: 1 + seed % 2]
    options = {"stretch": 1.25, "weight": "weight"}

    def build():
        return nx_cft.cft_distance_preserver(G, sources, **options)

    fewest = build().size()
    monkeypatch.setattr(stretched, "pruned", lambda job, kept, _: kept)
    H = build()
    assert not reference.violations(G, H, sources, **options)
    monkeypatch.setattr(pruning, "_MOST_ROUNDS", 0)
    assert H.size() - fewest < (build().size() - fewest) / 4


@pytest.mark.parametrize("seed", SEEDS)
def test_pairs(seed, in_both_modes):
    rng, G, _, options = draw(seed, most_nodes=12, without=["nearest"])
    pairs = [tuple(rng.choices(list(G), k=2)) for _ in range(rng.randint(1, 5))]

    def build(**more):
        if len(pairs) == 1:
            return nx_cft.cft_single_pair_preserver(G, *pairs[0], **options | more)
        return nx_cft.cft_pairwise_preserver(G, pairs, **options | more)

    H = reference.keeping(G, in_both_modes(lambda: edge_list(build())))
    assert not reference.violations(G, H, pairs=pairs, **options)
    assert H.size() <= build(stretch=1).size()
    if all(w in (None, 1, 2, 3) for *_, w in G.edges(data="weight")):
        assert not reference.spare_edges(G, H, pairs=pairs, **options)


@pytest.mark.parametrize("seed", SEEDS[:24])
def test_a_walk_through_the_outages_can_pause_anywhere(seed, monkeypatch):
    rng, G, sources, options = draw(seed, most_nodes=12, without=["nearest"])
    pairs, plan = [tuple(rng.sample(list(G), 2)) for _ in range(3)], some_edges(rng, G)

    def results():
        return (
            edge_list(nx_cft.cft_distance_preserver(G, sources, **options)),
            edge_list(nx_cft.cft_pairwise_preserver(G, pairs, **options)),
            edge_list(H := nx_cft.cft_spanner(G, **options)),
            [nx_cft.is_cft_preserver(G, F, **options) for F in (H, plan)],
        )

    expected = results()
    for module in (bypass, buying, trials, workers):
        monkeypatch.setattr(module, "slices", lambda size: itertools.repeat(1))
    assert results() == expected


def greedy(G, stretch, weight, max_faults):
    """Return the edges of the greedy spanner, for distinct weights."""
    H = reference.keeping(G, [])
    faults = [frozenset(), *reference.color_sets(G, max_faults)]
    for edge in sorted(edge_list(G), key=lambda edge: G.edges[edge][weight]):
        alone, longest = reference.keeping(G, [edge]), stretch * G.edges[edge][weight]
        if any(
            reference.distances(reference.minus(H, down), edge[0], weight).get(
                edge[1], math.inf
            )
            > longest
            for down in faults
            if reference.minus(alone, down).size()
        ):
            H.add_edge(*edge, **G.edges[edge])
    return H


@pytest.mark.parametrize("seed", SEEDS)
def test_the_spanner_is_valid(seed, in_both_modes):
    _, G, _, options = draw(seed, without=["nearest"])
    edges = in_both_modes(lambda: edge_list(nx_cft.cft_spanner(G, **options)))
    assert not reference.violations(G, reference.keeping(G, edges), **options)
    assert nx_cft.is_cft_preserver(G, reference.keeping(G, edges), **options)


@pytest.mark.parametrize("seed", range(24))
def test_the_spanner_is_the_greedy_one(seed):
    _, G, _, options = draw(seed, ["float"], 8, without=["nearest"])
    H, expected = nx_cft.cft_spanner(G, **options), greedy(G, **options)
    assert H.size() == expected.size()
    assert all(H.has_edge(*edge) for edge in edge_list(expected))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("scope", ["sources", "pairs", "all"])
def test_the_checker_reports_exactly_the_true_violations(seed, scope, in_both_modes):
    without = [] if scope == "sources" else ["nearest"]
    rng, G, sources, options = draw(seed, most_nodes=9, without=without)
    H, options["slack"] = some_edges(rng, G), rng.choice([0, 0, 0, 1])
    if scope == "sources":
        options["sources"] = sources
    elif scope == "pairs":
        options["pairs"] = [tuple(rng.choices(list(G), k=2)) for _ in range(6)]
    found = in_both_modes(lambda: list(nx_cft.cft_violations(G, H, **options)))
    expected = reference.violations(G, H, **options)
    assert len(found) == len(expected)
    assert nx_cft.is_cft_preserver(G, H, **options) == (not expected)
    for case in found:
        source = None if options.get("nearest") else case.source
        lengths = expected.pop((source, case.target, plain(case.color)))
        assert case[3:] == pytest.approx(lengths, rel=1e-9, abs=0)
        if options.get("nearest"):
            assert_is_nearest(G, sources, case, options["weight"])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_minimum_and_its_bound(seed):
    rng, G, sources, options = draw(seed, ["hops", "small"], 6, without=["stretch"])
    G = reference.keeping(G, edge_list(G)[:11])
    G.nodes[sources[0]].setdefault("color", 0)
    for *_, data in G.edges(data=True):
        data["price"] = rng.randint(1, 4)
    cost = rng.choice([None, "price"])
    H = nx_cft.cft_distance_preserver(
        G, sources, method="optimal", cost=cost, **options
    )
    assert not reference.violations(G, H, sources, **options)
    assert nx_cft.cft_size_lower_bound(G, sources, **options) <= H.size()
    spare = reference.spare_edges(G, G, sources, **options)
    for size in range(len(spare) + 1):
        for dropped in itertools.combinations(spare, size):
            F = reference.keeping(G, set(edge_list(G)) - set(dropped))
            if F.size(cost) < H.size(cost):
                assert reference.violations(G, F, sources, **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_witnesses(seed):
    _, G, sources, options = draw(seed, most_nodes=7, without=["stretch"])
    witnesses = nx_cft.cft_edge_witnesses(G, sources, **options)
    for edge in edge_list(G):
        H = reference.keeping(G, set(edge_list(G)) - {edge})
        broken = reference.violations(G, H, sources, **options)
        assert (edge in witnesses) == bool(broken)
        if broken:
            case = witnesses[edge]
            source = None if options["nearest"] else case.source
            assert (source, case.target, plain(case.color)) in broken
            if options["nearest"]:
                assert_is_nearest(G, sources, case, options["weight"])
    H = nx_cft.cft_distance_preserver(G, sources, **options)
    bound = nx_cft.cft_size_lower_bound(G, sources, **options)
    assert 0 <= bound <= H.size()


BUILDERS = {
    "distance": lambda G, **o: nx_cft.cft_distance_preserver(G, 0, **o),
    "pairs": lambda G, **o: nx_cft.cft_pairwise_preserver(G, [(0, 1), (0, 2)], **o),
    "spanner": lambda G, stretch=1, **o: nx_cft.cft_spanner(G, stretch, **o),
}
CALLS = BUILDERS | {
    "one pair": lambda G, **o: nx_cft.cft_single_pair_preserver(G, 0, 1, **o),
    "violations": lambda G, **o: nx_cft.cft_violations(G, G, 0, **o),
    "check": lambda G, **o: nx_cft.is_cft_preserver(G, G, **o),
}
EXACT_CALLS = {
    "bound": lambda G, **o: nx_cft.cft_size_lower_bound(G, 0, **o),
    "witnesses": lambda G, **o: nx_cft.cft_edge_witnesses(G, 0, **o),
}


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
@pytest.mark.parametrize("unit", [1, 10**12, 0.1, 1 / 3, math.pi])
@pytest.mark.parametrize(
    "stretch", [1.15, Fraction(23, 20), Decimal("1.15"), np.float32(1.15)]
)
def test_a_route_on_the_limit_is_within_budget(build, unit, stretch):
    for second, edges in ((55, 2), (56, 3)):
        G = nx.Graph()
        G.add_weighted_edges_from([(0, 1, 60 * unit), (1, 2, second * unit)])
        G.add_edge(0, 2, weight=100 * unit, color="duct")
        options = {"stretch": stretch, "weight": "weight"}
        assert build(G, **options).size() == edges
        for sources in (0, None):
            is_valid = nx_cft.is_cft_preserver(G, nx.path_graph(3), sources, **options)
            assert is_valid == (edges == 2)


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
def test_an_endless_stretch_keeps_reachability(build):
    G = graphs.in_groups(graphs.with_weights(nx.complete_graph(9)))
    H = build(G, stretch=math.inf, weight="weight")
    assert H.size() < build(G, weight="weight").size()
    assert not reference.violations(G, H, pairs=[(0, 1), (0, 2)], stretch=100)


def test_a_stretch_uses_the_links_that_are_built():
    G = nx.Graph()
    G.add_edges_from([(0, 1), (1, 2)], price=0)
    G.add_edge(0, 2, price=5, color="duct")
    assert (
        nx_cft.cft_distance_preserver(G, 0, stretch=2, cost="price").size("price") == 0
    )


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("stretch", [0.99, -1, math.nan, "1.5", None, [2], 2j])
def test_a_bad_stretch(call, stretch):
    with pytest.raises(ValueError, match="stretch must be a number of at least 1"):
        call(graphs.in_groups(nx.cycle_graph(4)), stretch=stretch)


@pytest.mark.parametrize("name", CALLS | EXACT_CALLS)
def test_max_faults_at_its_edges(name):
    call, G = (CALLS | EXACT_CALLS)[name], nx.cycle_graph(200)
    for bad in (-1, 1.5, "2", None):
        with pytest.raises(ValueError, match="max_faults must be an integer"):
            call(G, max_faults=bad, single_faults="edges")
    with pytest.raises(ValueError, match="2,601,668,490 combinations"):
        call(G, max_faults=5, single_faults="edges")
    call(G, max_faults=0)  # with no warning that nothing can fail


@pytest.mark.parametrize(
    ("method", "option"),
    [
        ("suffix", {"stretch": 2}),
        ("landmark", {"stretch": 2}),
        ("suffix", {"nearest": True}),
        ("landmark", {"max_faults": 0}),
        ("sampling", {"max_faults": 2}),
        ("sampling", {"stretch": 2}),
    ],
)
def test_an_option_that_a_method_cannot_honor(method, option):
    build = BUILDERS["pairs" if method == "sampling" else "distance"]
    with pytest.raises(
        ValueError, match=f"honor {next(iter(option))}; use .*'auto' or 'optimal'"
    ):
        build(graphs.in_groups(nx.cycle_graph(4)), method=method, **option)


def test_nearest_needs_sources():
    G = graphs.in_groups(nx.cycle_graph(4))
    for scope in ({}, {"sources": 0, "pairs": [(0, 1)]}):
        with pytest.raises(ValueError, match="needs sources, and takes no pairs"):
            nx_cft.cft_violations(G, G, nearest=True, **scope)


@pytest.mark.parametrize("max_faults", [0, 1, 2])
@pytest.mark.parametrize("stretch", [1, 2])
def test_nothing_to_keep(max_faults, stretch):
    options = {"stretch": stretch, "max_faults": max_faults, "single_faults": "both"}
    for G in (nx.Graph(), nx.empty_graph(3), nx.Graph([(2, 3), (0, 0), (1, 1)])):
        for sources in ([], [node for node in (0, 1) if node in G]):
            H = nx_cft.cft_distance_preserver(G, sources, nearest=True, **options)
            assert not H.size()
            assert nx_cft.is_cft_preserver(G, H, sources, nearest=True, **options)
            pairs = list(itertools.product(sources, sources))
            assert not nx_cft.cft_pairwise_preserver(G, pairs, **options).size()
        assert nx_cft.is_cft_preserver(G, nx_cft.cft_spanner(G, **options), **options)


SHAPES = [
    lambda rng: graphs.road(150, rng.randrange(999)),
    lambda rng: nx.grid_2d_graph(rng.choice([2, 3, 9]), 20),
    lambda rng: nx.newman_watts_strogatz_graph(160, 2, 0.04, seed=rng),
    lambda rng: nx.barabasi_albert_graph(80, 3, seed=rng),
]


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 4])
def test_deep_graphs(seed):
    """Here the trees have several levels of blocks, and long chains."""
    rng, _, _, options = draw(seed, ["small"])
    options["max_faults"] = rng.choice([1, 2])
    G = SHAPES[seed % 4](rng)
    G = G.to_directed() if rng.random() < 0.3 else G
    graphs.with_weights(G, seed, rng.choice([None, 1, 5]))
    palette = range(40 if options["max_faults"] == 1 else 9)
    for *_, data in rng.sample([*G.edges.data(), *G.nodes.data()], 2 * len(palette)):
        data["color"] = rng.choice(palette)
    sources = rng.sample(list(G), rng.randint(1, 3))
    H = nx_cft.cft_distance_preserver(G, sources, **options)
    assert not reference.violations(G, H, sources, **options)
    for edge in rng.sample(edge_list(H), 3):
        F = reference.keeping(G, set(edge_list(H)) - {edge})
        expected = reference.violations(G, F, sources, **options)
        assert (
            0 < len(expected) == len([*nx_cft.cft_violations(G, F, sources, **options)])
        )
    del options["nearest"]
    pairs = [tuple(rng.sample(list(G), 2)) for _ in range(3)]
    H = nx_cft.cft_pairwise_preserver(G, pairs, **options)
    assert not reference.violations(G, H, pairs=pairs, **options)
