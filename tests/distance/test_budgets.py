"""`stretch`, `nearest` and `max_faults`, alone and together, against plain NetworkX."""

import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import nx_cft
from nx_cft._checks import bypass
from nx_cft._distance.stretch import preserver as stretched
from nx_cft._distance.stretch import pruning, trials
from nx_cft._runtime import workers
from nx_cft._walks import buying
from tests import graphs, reference
from tests.reference import edge_list
from tests.strategies import cases, one_of


@given(
    cases(nx_cft.cft_distance_preserver, stretch=one_of(1.15, 1.5, 3)),
    one_of(1, 21_000, 70_000),
)
def test_it_is_valid_with_little_or_no_pruning(compiled, case, work):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stretched, "_LEAST_WORK", work)
        patch.setattr(stretched, "_PER_ARC", 0)
        assert not reference.violations(case.plain, case(), **case.promise)


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("seed", range(4))
def test_local_trials_alone_are_valid_and_find_nearly_all(seed, compiled, monkeypatch):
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


@pytest.mark.usefixtures("compiled")
def test_a_long_search_goes_on_only_while_it_gains(compiled, monkeypatch):
    G, rounds = graphs.in_groups(graphs.road(300)), []
    grown = pruning.grown
    monkeypatch.setattr(pruning, "grown", lambda *a: rounds.append(1) or grown(*a))
    monkeypatch.setattr(stretched, "_TO_GO_ON", (0, 0))
    options = {"stretch": 1.25, "weight": "weight"}
    nx_cft.cft_distance_preserver(G, 0, **options)
    assert len(rounds) > 1
    rounds.clear()
    monkeypatch.setattr(pruning, "_PER_EDGE", 0)
    H = nx_cft.cft_distance_preserver(G, 0, **options)
    assert len(rounds) == 1
    assert not reference.violations(G, H, [0], **options)


@given(cases(nx_cft.cft_violations, nearest=False, slack=0))
def test_a_walk_through_the_fault_sets_can_pause_anywhere(compiled, case):
    def results():
        builders = (
            nx_cft.cft_distance_preserver,
            nx_cft.cft_pairwise_preserver,
            nx_cft.cft_spanner,
        )
        plans = [case.H, *map(case.call, builders)]
        check = partial(case.call, nx_cft.is_cft_preserver, sources=None, pairs=None)
        return [(edge_list(H), check(H=H)) for H in plans]

    expected = results()
    with pytest.MonkeyPatch.context() as patch:
        for module in (bypass, buying, trials, workers):
            patch.setattr(module, "slices", lambda size: itertools.repeat(1))
        assert results() == expected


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


@pytest.mark.parametrize("stretch", [0.99, -1, math.nan, "1.5", None, [2], 2j])
def test_a_bad_stretch(stretch):
    with pytest.raises(ValueError, match="stretch must be a number of at least 1"):
        nx_cft.cft_spanner(graphs.in_groups(nx.cycle_graph(4)), stretch)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_each_function_checks_its_stretch(call):
    with pytest.raises(ValueError, match="stretch must be a number of at least 1"):
        call(graphs.in_groups(nx.cycle_graph(4)), stretch=None)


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
@pytest.mark.parametrize("seed", range(18))
def test_deep_graphs(seed, compiled):
    """Here the trees have several levels of blocks, and long chains."""
    rng = random.Random(seed)
    options = {
        "stretch": rng.choice([1, 1.15, 1.25, 1.5, 2, 3]),
        "nearest": rng.random() < 0.4,
        "max_faults": rng.choice([1, 2]),
        "weight": "weight",
    }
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
