import math
import random

import networkx as nx
import pytest
from hypothesis import given

import nx_cft
from nx_cft import cft_edge_detours
from nx_cft._detours import detours
from tests import graphs, reference
from tests.reference import edge_list
from tests.strategies import cases, colored_graphs


def slow_detours(G, weight):
    result = {}
    for edge in reference.edge_list(G):
        lengths = []
        for color in reference.colors_of(G.edges[edge]) or [None]:
            rest = reference.minus(G, color, weight)
            rest.remove_edges_from([edge])
            lengths.append(
                reference.distances(rest, edge[0], weight).get(edge[1], math.inf)
            )
        result[edge] = max(lengths)
    return pytest.approx(result, rel=1e-9)


@given(cases(nx_cft.cft_edge_detours, colored_graphs(most_nodes=14)))
def test_equals_the_reference(in_both_modes, case):
    found = in_both_modes(case)
    assert found == slow_detours(case.plain, "weight")
    assert list(found) == edge_list(case.G)


@given(cases(nx_cft.cft_edge_detours, colored_graphs(most_nodes=10)))
def test_when_every_node_is_a_hub(in_both_modes, monkeypatch, case):
    monkeypatch.setattr(detours, "NEARBY", 0)
    monkeypatch.setattr(detours, "_TREE", 0)
    assert in_both_modes(case) == slow_detours(case.plain, "weight")


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_edges_between_two_hubs_take_no_second_search(cls, monkeypatch, compiled):
    search, limits = detours._search, []
    monkeypatch.setattr(
        detours, "_search", lambda *args: limits.append(args[1]) or search(*args)
    )
    found = cft_edge_detours(cls(nx.complete_bipartite_graph(2, 3000)), n_jobs=2)
    assert (set(found.values()), limits) == ({3}, [detours.NEARBY])


@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("tree", [0, 10**6])
def test_long_chains_when_every_search_is_put_off(cls, seed, tree, monkeypatch):
    monkeypatch.setattr(detours, "NEARBY", 0)
    monkeypatch.setattr(detours, "_TREE", tree)
    G, rng = nx.cycle_graph(24), random.Random(seed)
    nx.add_path(G, [3, *range(24, 32), rng.choice([3, 15, 40])])
    G = cls(G)
    for *_, data in G.edges(data=True):
        data["weight"] = rng.choice([0.3, 1 / 3, 2, 1e9, *[None] * (seed > 9)])
        data["color"] = rng.sample(range(25), rng.choice([0, 1, 1, 2]))
    G.nodes[rng.randrange(32)]["color"] = 1
    assert cft_edge_detours(G, weight="weight") == slow_detours(G, "weight")


@pytest.mark.parametrize(
    "G",
    [nx.cycle_graph(3000), nx.path_graph(3000).to_directed(), nx.ladder_graph(1500)],
)
def test_a_thin_graph_takes_few_long_searches(G, monkeypatch, compiled):
    search, endless = detours._search, []

    def counted(*args):
        endless.extend(args[0].edge if args[1] > 10**9 else [])
        return search(*args)

    monkeypatch.setattr(detours, "_search", counted)
    is_ladder = G.number_of_edges() == 4498
    found = cft_edge_detours(
        G, edge_color=lambda u, v, _: min(u, v) % 1500 if is_ladder else None
    )
    assert len(endless) <= 1
    assert found[700, 701] == (2999 if G.number_of_edges() == 3000 else math.inf)


def test_an_unusable_edge_in_two_groups_has_a_far_detour(monkeypatch):
    monkeypatch.setattr(detours, "NEARBY", 0)
    G = nx.cycle_graph(50)
    nx.set_edge_attributes(G, 1, "weight")
    G.edges[0, 1].update(weight=None, color=["a", "b"])
    assert cft_edge_detours(G, weight="weight")[0, 1] == 49


def test_alone_or_with_the_group():
    G = nx.MultiGraph([(0, 1, {"color": "a"}), (0, 1, {"color": "a"}), (1, 1)])
    assert cft_edge_detours(G) == {
        (0, 1, 0): math.inf,
        (0, 1, 1): math.inf,
        (1, 1, 0): 0,
    }
    assert cft_edge_detours(G, single_faults="both") == cft_edge_detours(G)
    nx.set_edge_attributes(G, cft_edge_detours(G, edge_color=None), "detour")
    assert [d for *_, d in G.edges(data="detour")] == [1, 1, 0]
    assert cft_edge_detours(nx.Graph()) == {}
