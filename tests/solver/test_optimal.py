import itertools
import math
import random
import re
import sys
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_cft
from nx_cft._distance import minimum as optimal
from nx_cft._solver import row_generation
from nx_cft._walks import cuts
from tests import graphs, reference
from tests.reference import edge_list
from tests.strategies import CLEAR, cases, colored_graphs, one_of


def tiny_case(seed, cls, coloring, weights):
    """Return a dense graph with many ties, and costs."""
    rng = random.Random(f"{seed} {cls.__name__} {coloring}")
    G = cls()
    for layers in ([0], [1, 2, 3]), ([1, 2, 3], [4, 5]), ([1], [2, 3]), ([4], [5]):
        G.add_edges_from(e for e in itertools.product(*layers) if rng.random() < 0.9)
    G.add_edge(0, 1)
    count = 2 if coloring == "several" else 1
    for *_, data in G.edges(data=True):
        data["cost"] = rng.choice([0, 1, 2, 3.5])
        data["weight"] = graphs.WEIGHTS[weights](rng) if weights != "hops" else 1
        if coloring != "nodes":
            data["color"] = rng.sample(range(9), count)
    for _, data in G.nodes(data=True) if coloring != "edges" else []:
        data["color"] = rng.randrange(9)
    return G, [0, 4][: 1 + seed % 2]


def least(G, sources, price, **rules):
    """Search all subgraphs that are valid, each reached by dropping edges in order."""
    edges = edge_list(G)
    best, stack = math.inf, [(set(edges), 0)]
    while stack:
        kept, first = stack.pop()
        bound = sum(price(e) for e in edges[:first] if e in kept)
        H = reference.keeping(G, kept)
        if bound < best and not reference.violations(
            G, H, sources, weight="weight", **rules
        ):
            best = min(best, sum(map(price, kept)))
            stack += [(kept - {e}, i + 1) for i, e in enumerate(edges) if i >= first]
    return best


def least_by_routes(G, sources=None, pairs=None, nearest=False, **rules):
    """List each case's good routes as bits, and try every subset of the edges."""
    edges = edge_list(G)
    bit = {e: 1 << i for i, e in enumerate(edges)}
    bit |= {} if G.is_directed() else {(v, u, *k): b for (u, v, *k), b in bit.items()}
    subsets = np.arange(1 << len(edges))
    starts = [sources] if nearest else [[source] for source in sources or []]
    wanted = [([s], t) for s, t in pairs or []] + list(itertools.product(starts, G))
    for down in [frozenset(), *reference.color_sets(G, rules["max_faults"])]:
        rest = reference.minus(G, down, "weight")
        for roots, target in wanted:
            routes = [
                (sum(G.edges[e]["weight"] for e in path), sum(map(bit.get, path)))
                for root in roots
                if root in rest and target in rest and target not in roots
                for path in nx.all_simple_edge_paths(rest, root, target)
            ]
            if routes:
                longest = rules["stretch"] * min(routes)[0] * (1 + 1e-12)
                good = [r for length, r in routes if not length > longest]  # or NaN
                subsets = subsets[np.any([subsets & r == r for r in good], axis=0)]
    costs = (G.edges[e]["cost"] * (subsets & bit[e] > 0) for e in edges)
    return min(sum(costs, np.zeros(len(subsets))))


TINY = colored_graphs(weights=CLEAR, most_nodes=7, most_edges=15)


@given(
    cases(nx_cft.cft_distance_preserver, TINY, method="optimal")
    | cases(nx_cft.cft_pairwise_preserver, TINY, method="optimal")
    | cases(nx_cft.cft_single_pair_preserver, TINY, method="optimal"),
    one_of(None, "short cuts", "no relaxation"),
    st.integers(20, 120),
)
def test_equals_exhaustive_search(case, handicap, work):
    minimum, answers = least_by_routes(case.plain, **case.promise), []
    plans = [case(method="auto"), case()]

    def unaided(task, _, seconds):
        """With every edge as its first plan, the loop alone must find the minimum."""
        answers.append(row_generation.cheapest(task, task.usable, seconds))
        return answers[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(optimal, "cheapest", unaided)
        patch.setattr("nx_cft._pairwise.plan.cheapest", unaided)
        if handicap == "short cuts" and case.stretch < 3:
            arcs = case.G.size() * (1 if case.G.is_directed() else 2)
            patch.setattr(cuts, "_LEAST_WORK", work - 16 * arcs)
        elif handicap == "no relaxation":  # so that the first answers are not valid
            patch.setattr(row_generation._Pool, "tighten_relaxation", lambda _: 0.0)
        plans.append(case())
    for H in plans:
        assert reference.violations(case.plain, H, **case.promise) == {}
    auto, *proven = (case.keeping(edge_list(H)).size("cost") for H in plans)
    assert proven == [minimum, minimum]
    assert answers[0].bound == pytest.approx(minimum)
    assert auto >= minimum


@given(cases(nx_cft.cft_size_lower_bound, TINY))
def test_no_plan_is_below_the_bound(case):
    assert 0 <= case() <= least_by_routes(case.plain, stretch=1, **case.promise)


def backbone(name):
    import topohub

    return graphs.in_groups(nx.node_link_graph(topohub.get(name), edges="edges"))


@pytest.mark.parametrize("cost", [None, "dist"])
@pytest.mark.parametrize("stretch", [2, math.inf])
def test_the_default_is_near_the_minimum_on_a_backbone(stretch, cost, compiled):
    G = backbone("sndlib/germany50")
    pairs = [(0, 33), (7, 41), (12, 27), (3, 48), (20, 45), (16, 30)]
    rules = {"weight": "dist", "stretch": stretch}
    for plan, promise in [
        (partial(nx_cft.cft_pairwise_preserver, G, pairs), {"pairs": pairs}),
        (partial(nx_cft.cft_distance_preserver, G, [5, 38]), {"sources": [5, 38]}),
    ]:
        auto, best = (plan(method=m, cost=cost, **rules) for m in ("auto", "optimal"))
        assert reference.violations(G, auto, **promise, **rules) == {}
        assert reference.violations(G, best, **promise, **rules) == {}
        assert best.size(cost) <= auto.size(cost) <= 1.04 * best.size(cost)


def test_both_modes_prove_the_same_plan(in_both_modes):
    G = graphs.in_groups(graphs.with_weights(nx.petersen_graph(), most=4))
    rules = {"weight": "weight", "stretch": 1.5, "method": "optimal"}
    edges = in_both_modes(
        lambda: edge_list(nx_cft.cft_single_pair_preserver(G, 0, 7, **rules))
    )
    assert len(edges) == least(G, None, lambda _: 1, pairs=[(0, 7)], stretch=1.5)


@pytest.mark.parametrize("stretch", [1, 2])
def test_pairs_out_of_time(stretch, compiled):
    G = graphs.in_groups(nx.hypercube_graph(4))
    plan = partial(
        nx_cft.cft_single_pair_preserver, G, (0,) * 4, (1,) * 4, stretch=stretch
    )
    with pytest.warns(UserWarning, match="its size is 8 against a bound of 0"):
        H = plan(method="optimal", time_limit=0)
    assert edge_list(H) == edge_list(plan())


@pytest.mark.parametrize("stretch", [1, 1.5])
@pytest.mark.parametrize("max_faults", [1, 2])
def test_pairs_use_what_is_built_on_a_large_graph(stretch, max_faults, compiled):
    """It is too large for the local search."""
    G = graphs.in_groups(nx.grid_2d_graph(4, 1500))
    rules = {"stretch": stretch, "max_faults": max_faults}
    plan = partial(nx_cft.cft_single_pair_preserver, G, (0, 20), (3, 32), **rules)
    luck = {edge: random.Random(str(edge)).random() for edge in map(frozenset, G.edges)}
    built = plan(cost=lambda u, v, _: 0.01 + luck[frozenset((u, v))] ** 4)
    H = plan(cost=lambda u, v, _: 1 - built.has_edge(u, v))
    assert set(H.edges) <= set(built.edges)
    assert set(plan().edges) - set(built.edges)


def test_a_stretch_lets_pairs_use_a_built_detour(compiled):
    G = nx.grid_2d_graph(4, 1500)
    nx.add_path(G, [(0, 0), *((1, i) for i in range(11)), (0, 10)], cost=0)
    H = nx_cft.cft_single_pair_preserver(
        G,
        (0, 0),
        (0, 10),
        stretch=1.2,
        max_faults=0,
        cost=lambda *e: e[2].get("cost", 1),
    )
    assert [cost for *_, cost in H.edges(data="cost")] == [0] * 12


def test_an_infinite_stretch_takes_any_route_for_one_of_length_0():
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 0), (0, 2, 1), (2, 1, 1)])
    rules = {"weight": "weight", "stretch": math.inf, "max_faults": 0}
    H = nx.restricted_view(G, [], [(0, 1)])
    assert nx_cft.is_cft_preserver(G, H, 0, **rules)
    assert nx_cft.is_cft_preserver(G, H, pairs=[(0, 1)], **rules)
    assert nx_cft.is_cft_preserver(G, H, **rules)


@pytest.mark.parametrize("weights", ["hops", "zero", "tiny", "roots"])
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiDiGraph])
def test_the_lower_bound_is_one(cls, coloring, weights):
    for seed in range(2):
        G, sources = tiny_case(seed, cls, coloring, weights)
        bound = nx_cft.cft_size_lower_bound(G, sources, weight="weight")
        assert type(bound) is int
        assert 3 <= bound <= least(G, sources, lambda edge: 1)


@pytest.mark.parametrize("seed", range(6))
def test_the_solver_finds_what_greedy_misses(seed, monkeypatch, compiled):
    G = graphs.in_groups(nx.gnp_random_graph(40, 0.3, seed=seed))
    H = nx_cft.cft_distance_preserver(G, range(4), method="optimal")
    assert reference.violations(G, H, range(4)) == {}
    minimum = H.number_of_edges()
    assert 0.85 * minimum <= nx_cft.cft_size_lower_bound(G, range(4)) <= minimum
    auto = nx_cft.cft_distance_preserver(G, range(4)).number_of_edges()
    assert minimum <= auto <= 1.05 * minimum
    # With all edges as its first guess, the solver alone must find as few.
    monkeypatch.setattr(optimal, "solve", lambda d, _: d.members.indices >> 1)
    H = nx_cft.cft_distance_preserver(G, range(4), method="optimal")
    assert H.number_of_edges() == minimum


def with_close_costs(base):
    G, rng = nx.gnm_random_graph(9, 20, 3), random.Random(3)
    for *_, data in G.edges(data=True):
        data["cost"] = base + rng.randrange(10)
    rules = {"single_faults": "edges", "stretch": 2, "method": "optimal"}
    return G, partial(nx_cft.cft_distance_preserver, G, 0, cost="cost", **rules)


@pytest.mark.parametrize("base", [10**7, 10**9, 9 * 10**9, 10**7 + 0.5])
def test_costs_that_are_large_and_close(base, compiled):
    G, plan = with_close_costs(base)
    assert plan().size("cost") == 10 * base + 60
    # One that is far dearer, and of no use, must not blur the others.
    G.add_edge(*min(nx.non_edges(G)), cost=None, weight=100)
    assert plan(weight=lambda *e: e[2].get("weight", 1)).size("cost") == 10 * base + 60


def test_whole_costs_beyond_the_stated_total_draw_a_warning(compiled):
    G, plan = with_close_costs(10**13)
    with pytest.warns(UserWarning, match=r"up to a total of 10\*\*11"):
        assert len(plan().edges) == 10
    for *_, data in G.edges(data=True):  # a common factor does not count
        data["cost"] = (data["cost"] % 10 + 1000) * 10**12
    assert plan().size("cost") == 10_060 * 10**12


def test_a_solver_error_is_not_the_time_limit(solver_ends):
    solver_ends("kSolveError")
    G, plan = with_close_costs(1)
    with pytest.warns(
        UserWarning, match=r"^the solver failed \(Solve error\)\. The preserver"
    ):
        H = plan(time_limit=1)
    assert nx_cft.is_cft_preserver(G, H, 0, single_faults="edges", stretch=2)


@pytest.mark.parametrize("limit", [0, 1])
def test_time_limit(limit, compiled, solver_ends):
    solver_ends("kTimeLimit")
    G = graphs.in_groups(nx.convert_node_labels_to_integers(nx.hypercube_graph(8)))
    sources = [0, 37, 100, 201]
    with pytest.warns(UserWarning, match="time limit") as caught:
        H = nx_cft.cft_distance_preserver(
            G, sources, method="optimal", time_limit=limit
        )
    assert 0 < float(re.search(r"gap of (.*)%", str(caught[0].message))[1]) <= 5
    assert nx_cft.is_cft_preserver(G, H, sources)
    assert len(H.edges) <= len(nx_cft.cft_distance_preserver(G, sources).edges)


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_too_many_zero_weights_void_the_proof(cls, monkeypatch):
    monkeypatch.setattr(optimal, "_FLAT_WORK", 1)
    G = cls([(0, 1), (0, 2), (1, 2), (2, 1), (2, 3), (3, 2), (1, 3), (3, 1)])
    for u, v, data in G.edges(data=True):
        data["weight"] = int(0 in (u, v))
    rules = {"weight": "weight", "max_faults": 0}
    with pytest.warns(UserWarning, match="may not be the minimum"):
        H = nx_cft.cft_distance_preserver(
            G, 0, method="optimal", cost="weight", **rules
        )
    assert reference.violations(G, H, [0], **rules) == {}


@pytest.mark.parametrize("method", ["auto", "optimal"])
def test_a_built_link_is_free(method):
    G = graphs.in_groups(nx.complete_graph(8), 1)
    ring = nx.cycle_graph(range(1, 8))

    def cost(u, v, data):
        return 0 if ring.has_edge(u, v) else 5

    H = nx_cft.cft_distance_preserver(G, 0, method=method, cost=cost)
    assert H.size(weight=None) < 14
    assert sum(cost(*edge) for edge in H.edges(data=True)) == 35


def test_bad_options(monkeypatch):
    G = graphs.in_groups(nx.path_graph(3))
    with pytest.raises(ValueError, match=r"edge \(0, 1\) has cost -1"):
        nx_cft.cft_distance_preserver(G, 0, cost=lambda *_: -1)
    with pytest.raises(ValueError, match="'sampling' cannot honor cost"):
        nx_cft.cft_pairwise_preserver(G, [(0, 2)], method="sampling", cost="cost")
    with pytest.raises(ValueError, match="'auto' cannot honor time_limit"):
        nx_cft.cft_single_pair_preserver(G, 0, 2, time_limit=1)
    with pytest.raises(ValueError, match="one of 'auto', 'optimal', not 'sampling'"):
        nx_cft.cft_single_pair_preserver(G, 0, 2, method="sampling")
    with pytest.raises(ValueError, match="time_limit must be"):
        nx_cft.cft_distance_preserver(G, 0, method="optimal", time_limit=-1)
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(ImportError, match=r"nx-cft\[optimal\]"):
        nx_cft.cft_distance_preserver(G, 0, method="optimal")
