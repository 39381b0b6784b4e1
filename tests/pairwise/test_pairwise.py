import itertools
import random
from contextlib import contextmanager
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given

import nx_cft
from nx_cft._checks import violations
from nx_cft._pairwise import corridors, routing, sampling, tracing, tracing_by_repair
from nx_cft._pairwise import preserver as pairwise
from nx_cft._walks import local_search
from tests import graphs, reference
from tests.benchmarks.inputs import shapes
from tests.strategies import (
    FOR_THE_PAPER,
    cases,
    colored_graphs,
    one_of,
)


def some_pairs(G, seed, most=6):
    rng = random.Random(seed)
    return [tuple(rng.choices(list(G), k=2)) for _ in range(rng.randint(1, most))]


@given(
    cases(
        nx_cft.cft_pairwise_preserver,
        colored_graphs(most_nodes=20),
        stretch=1,
        max_faults=1,
    )
)
def test_keeps_each_distance(in_both_modes, case):
    H = case.keeping(in_both_modes(case.edges))
    assert reference.violations(case.plain, H, **case.promise) == {}


@given(cases(nx_cft.cft_pairwise_preserver) | cases(nx_cft.cft_single_pair_preserver))
def test_keeps_any_promise_at_no_more_than_the_exact_cost(in_both_modes, case):
    H = case.keeping(in_both_modes(case.edges))
    assert reference.violations(case.plain, H, **case.promise) == {}
    assert H.size("cost") <= case.keeping(case.edges(stretch=1)).size("cost")


WHOLE = colored_graphs(weights=["small", "zero", "unusable"], most_nodes=10)


@given(
    cases(nx_cft.cft_pairwise_preserver, WHOLE)
    | cases(nx_cft.cft_single_pair_preserver, WHOLE)
)
def test_no_edge_can_go(compiled, case):
    assert reference.spare_edges(case.plain, case(), **case.promise) == []


@contextmanager
def as_if_far(lazily, by_repairs):
    """Treat the pairs of a small graph like those on a long strip."""
    with pytest.MonkeyPatch.context() as patch:
        if lazily:
            patch.setattr(pairwise, "_VOLUME", (0, -1))
        if by_repairs:
            patch.setattr(tracing_by_repair, "_PER_ARC", 0)
            patch.setattr(tracing_by_repair, "_LEAST", 0)
        yield


FAR_WAYS = [(True, False), (False, True), (True, True)]
EXACT = {"stretch": 1, "max_faults": 1}


@given(
    cases(nx_cft.cft_pairwise_preserver, colored_graphs(most_nodes=20), **EXACT),
    one_of(*FAR_WAYS),
)
def test_far_pairs_keep_each_distance(in_both_modes, case, way):
    with as_if_far(*way):
        H = case.keeping(in_both_modes(case.edges))
    assert reference.violations(case.plain, H, **case.promise) == {}


@given(cases(nx_cft.cft_pairwise_preserver, WHOLE, **EXACT), one_of(*FAR_WAYS))
def test_no_edge_of_far_pairs_can_go(compiled, case, way):
    with as_if_far(*way):
        assert reference.spare_edges(case.plain, case(), **case.promise) == []


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("seed", range(24))
def test_strips(seed):
    rng = random.Random(seed)
    G = shapes.lattice(14, rng.choice([2, 3, 4]))
    G = G.to_directed() if rng.random() < 0.3 else G
    graphs.with_weights(G, seed, rng.choice([1, 1, 2, 3]))
    shapes.scattered(G, rng.choice([1, 2, 3]))
    pairs = [(rng.randrange(4), len(G) - 1 - rng.randrange(4)), *some_pairs(G, seed, 1)]
    with as_if_far(*FAR_WAYS[seed % 3]):
        H = nx_cft.cft_pairwise_preserver(G, pairs, weight="weight")
    assert reference.violations(G, H, pairs=pairs, weight="weight") == {}
    assert reference.spare_edges(G, H, pairs=pairs, weight="weight") == []


@pytest.mark.parametrize("last", [1, 2], ids=["corner", "side"])
@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("kind", ["edges", "nodes", "weighted"])
def test_the_work_on_a_strip_grows_with_its_length(kind, width, last, monkeypatch):
    monkeypatch.setattr(pairwise, "_WORK", (10, 0))
    monkeypatch.setattr(pairwise, "_VOLUME", (4, 0))
    monkeypatch.setattr(tracing_by_repair, "_LEAST", 0)
    work = []

    def count(module, name, measure):
        call = getattr(module, name)

        def counted(*args):
            result = call(*args)
            work.append(measure(args, result))
            return result

        monkeypatch.setattr(module, name, counted)

    count(tracing, "search_back", lambda _, result: result[1])
    count(tracing_by_repair, "repair", lambda _, result: result)
    count(tracing_by_repair, "_list_corridor", lambda *_: 8)
    count(violations, "repair", lambda _, result: result)
    count(
        routing,
        "cheapest_path",
        lambda a, _: a[0].darts[0][a[2] + 1] - a[0].darts[0][a[2]],
    )

    def total(length):
        G = shapes.lattice(length, width)
        if kind == "weighted":
            graphs.with_weights(G)
        work.clear()
        target = len(G) - (1 if last == 1 else width)
        faults = "nodes" if kind == "nodes" else "edges"
        weight = "weight" if kind == "weighted" else None
        nx_cft.cft_single_pair_preserver(
            G, 0, target, single_faults=faults, weight=weight
        )
        return sum(work)

    assert total(600) < 5 * total(200)


@pytest.mark.parametrize("rules", [{"stretch": 2}, {"max_faults": 2}])
def test_the_last_chains_are_tried_too(rules, monkeypatch):
    """The first pair buys an edge that those of the others replace."""
    monkeypatch.setattr(local_search, "_WORK", 0)
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 2), (0, 2, 1), (1, 2, 1)], cost=3)
    G.edges[0, 1]["cost"] = 1
    G.add_edge(2, 3, weight=5, cost=1, color=["a", "b"])
    pairs, rules = [(0, 1), (0, 3), (1, 3)], {"weight": "weight", **rules}
    H = nx_cft.cft_pairwise_preserver(G, pairs, cost="cost", **rules)
    assert reference.spare_edges(G, H, pairs=pairs, **rules) == []


@pytest.mark.parametrize(
    "G", [nx.grid_2d_graph(6, 7), nx.cycle_graph(30), nx.ladder_graph(15)]
)
def test_corridors_that_outgrow_their_room(G, monkeypatch):
    monkeypatch.setattr(pairwise, "room_for_constraints", lambda network: 2)
    G, pairs = graphs.in_groups(G.copy()), some_pairs(G, 0, 5)
    H = nx_cft.cft_pairwise_preserver(G, pairs)
    assert reference.violations(G, H, pairs=pairs) == {}
    assert reference.spare_edges(G, H, pairs=pairs) == []


@pytest.mark.parametrize(
    "G",
    [
        nx.gnp_random_graph(60, 0.1, seed=0),
        nx.gnp_random_graph(50, 0.1, seed=0, directed=True),
        nx.grid_2d_graph(8, 8),
        nx.barabasi_albert_graph(80, 3, seed=0),
    ],
)
def test_keeps_no_more_than_a_path_per_pair_and_color(G):
    G, pairs = graphs.in_groups(G.copy()), some_pairs(G, 0, 20)
    union = G.__class__()
    for color in [None, *reference.all_colors(G)]:
        rest = reference.minus(G, color)
        for pair in pairs:
            if nx.has_path(rest, *pair):
                nx.add_path(union, nx.shortest_path(rest, *pair))
    H = nx_cft.cft_pairwise_preserver(G, pairs)
    assert H.number_of_edges() <= union.number_of_edges()


def test_no_edge_can_go_even_without_local_search(monkeypatch):
    monkeypatch.setattr(corridors, "_MOST_ROUNDS", 0)
    G = graphs.in_groups(nx.hypercube_graph(5))
    pairs = [(u, tuple(1 - bit for bit in u)) for u in list(G)[:6]]
    H = nx_cft.cft_pairwise_preserver(G, pairs)
    assert reference.violations(G, H, pairs=pairs) == {}
    assert reference.spare_edges(G, H, pairs=pairs) == []


def test_a_long_ring_has_only_two_kinds_of_fault(compiled):
    G = graphs.in_groups(nx.cycle_graph(50_000))
    assert nx_cft.cft_single_pair_preserver(G, 0, 20_000).number_of_edges() == 50_000


def test_a_tie_on_the_four_cycle():
    G = nx.cycle_graph(4)
    G.edges[0, 1]["color"] = "c"
    assert nx_cft.cft_single_pair_preserver(G, 0, 1).number_of_edges() == 4


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("most", [1, 4, 1000])
def test_restoration_lemma(k, most):
    """A replacement path is k + 1 fault-free shortest paths and k edges."""
    most_pieces = 0
    for seed in range(6):
        G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 9))
        graphs.with_weights(G, seed, most)
        edges = list(G.edges)
        random.Random(seed).shuffle(edges)
        nx.set_edge_attributes(G, {e: i // k for i, e in enumerate(edges)}, "color")
        distance = dict(nx.all_pairs_dijkstra_path_length(G))
        H = nx_cft.cft_single_pair_preserver(G, 0, 8, weight="weight")
        for color in reference.all_colors(G):
            if not nx.has_path(reference.minus(G, color), 0, 8):
                continue
            path = nx.dijkstra_path(reference.minus(H, color), 0, 8)
            pieces, first = 1, 0
            for last in range(1, len(path)):
                length = nx.path_weight(G, path[first : last + 1], "weight")
                if length > distance[path[first]][path[last]]:
                    pieces, first = pieces + 1, last  # that edge joins two pieces
            most_pieces = max(most_pieces, pieces)
    assert 2 <= most_pieces <= k + 1


@given(
    cases(
        nx_cft.cft_pairwise_preserver,
        colored_graphs(most_nodes=16),
        method="sampling",
        **FOR_THE_PAPER,
    ),
    one_of(sampling.long_path_threshold, lambda *_: 2, lambda *_: 3.5),
)
def test_sampling(in_both_modes, case, threshold):
    with patch.object(sampling, "long_path_threshold", threshold):
        H = case.keeping(in_both_modes(case.edges))
    assert reference.violations(case.plain, H, **case.promise) == {}


def test_sampling_needs_its_short_half(monkeypatch):
    G, pairs = graphs.in_groups(nx.gnp_random_graph(60, 0.3, seed=0)), [(0, 1), (2, 3)]
    H = nx_cft.cft_pairwise_preserver(G, pairs, method="sampling", seed=0)
    assert reference.violations(G, H, pairs=pairs) == {}
    assert H.number_of_edges() < G.number_of_edges() / 10
    monkeypatch.setattr(sampling, "_hit_and_miss", lambda *_: False)
    H = nx_cft.cft_pairwise_preserver(G, pairs, method="sampling", seed=0)
    assert reference.violations(G, H, pairs=pairs)


def test_sampling_when_the_formula_gives_a_threshold_below_two():
    G = nx.complete_graph(12)
    nx.set_node_attributes(G, {node: node for node in G}, "color")
    pairs = list(itertools.permutations(G, 2))
    assert sampling.long_path_threshold(12, len(pairs), 1) == 2
    H = nx_cft.cft_pairwise_preserver(G, pairs, method="sampling", seed=0)
    assert reference.violations(G, H, pairs=pairs) == {}


@pytest.mark.parametrize("seed", range(10))
def test_sampling_with_many_colors_on_an_edge(seed, monkeypatch):
    """The only detour has 32 colors, and a sample must miss them all."""
    monkeypatch.setattr(sampling, "long_path_threshold", lambda *_: 5)
    G = nx.cycle_graph(5)
    for i, (*_, data) in enumerate(G.edges(data=True)):
        data["color"] = list(range(8 * i, 8 * i + 8))
    H = nx_cft.cft_pairwise_preserver(G, [(0, 1)], method="sampling", seed=seed)
    assert H.number_of_edges() == 5


@pytest.mark.parametrize("method", ["auto", "sampling"])
def test_no_pairs(method):
    G = graphs.in_groups(nx.path_graph(3))
    for graph, pairs in [(G, []), (G, [(1, 1)]), (nx.Graph(), [])]:
        assert not nx_cft.cft_pairwise_preserver(graph, pairs, method=method).edges


def test_bad_input():
    G = graphs.in_groups(nx.path_graph(3))
    with pytest.raises(nx.NodeNotFound, match="target 7"):
        nx_cft.cft_single_pair_preserver(G, 0, 7)
    with pytest.raises(ValueError, match=r"cannot honor weight.*weight=None"):
        nx_cft.cft_pairwise_preserver(
            G, [(0, 1)], method="sampling", weight=lambda *_: 2
        )
    with pytest.raises(ValueError, match="seed must be"):
        nx_cft.cft_pairwise_preserver(G, [(0, 1)], method="sampling", seed="x")
