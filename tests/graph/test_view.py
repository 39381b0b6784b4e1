import copy
import pickle
import random

import networkx as nx
import pytest

import nx_cft
from tests import graphs, reference
from tests.reference import edge_list


def assert_same(H, model):
    """Compare all that can be read, in its order."""
    assert type(H) is type(model)
    assert nx.is_frozen(H)
    assert list(H.nodes(data=True)) == list(model.nodes(data=True))
    assert (len(H), len(H.adj), H.size()) == (len(model), len(model.adj), model.size())
    assert edge_list(H) == edge_list(model)
    assert list(H.edges(data=True)) == list(model.edges(data=True))
    assert list(H.degree(weight="weight")) == list(model.degree(weight="weight"))
    assert nx.utils.graphs_equal(H.copy(), model.copy())
    for side in ["succ", "pred"] if H.is_directed() else ["adj"]:
        for node in model:
            row, wanted = getattr(H, side)[node], getattr(model, side)[node]
            assert (list(row), row) == (list(wanted), wanted)
            assert len(row) == len(list(wanted))  # its own counts hidden bundles
    for u in range(-1, 16):
        assert (u in H, u in H.adj) == (u in model, u in model.adj)
        for v in range(-1, 16):
            assert H.has_edge(u, v) == model.has_edge(u, v)
            assert u not in H or H.number_of_edges(u, v) == model.number_of_edges(u, v)
            assert H.get_edge_data(u, v) == model.get_edge_data(u, v)
    some = list(model)[1:]
    assert edge_list(H.subgraph(some)) == edge_list(model.subgraph(some))


def model_of(G, edges, hidden=()):
    kept = {*edges, *((v, u, *key) for u, v, *key in edges if not G.is_directed())}
    return nx.subgraph_view(
        G, filter_node=lambda v: v not in hidden, filter_edge=lambda *e: e in kept
    )


def views(G, sources, weight):
    """Yield views of `G`, each beside the same one from NetworkX."""
    edges = edge_list(nx_cft.cft_distance_preserver(G, sources, weight=weight))
    yield nx_cft.cft_distance_preserver(G, sources, weight=weight), model_of(G, edges)
    for color in reference.all_colors(G)[:2]:
        rest = reference.minus(G, color)
        model = model_of(G, edge_list(rest), set(G) - set(rest))
        yield nx_cft.without_color(G, color), model


@pytest.mark.parametrize("read_first", [False, True])
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_it_behaves_as_a_subgraph_view_while_the_graph_changes(cls, read_first):
    for seed in range(5):
        G, sources, weight = graphs.random_case(seed, cls, "both", "small")
        pairs, rng = list(views(G, sources, weight)), random.Random(seed)
        for H, model in pairs if read_first else []:
            assert_same(H, model)
        G.add_edges_from((15, node, {"weight": 1}) for node in list(G)[:3])
        G.add_edges_from((u, v, {"weight": 7}) for u, v, *_ in edge_list(G)[::4])
        G.remove_edges_from(rng.sample(edge_list(G), 4))
        G.remove_node(rng.choice(list(G)))
        for H, model in pairs:
            assert_same(H, model)
            assert all(H.edges[edge] is G.edges[edge] for edge in edge_list(H))


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_it_pickles(cls):
    G, sources, weight = graphs.random_case(1, cls, "both", "small")
    for H, model in views(G, sources, weight):
        assert_same(pickle.loads(pickle.dumps(H)), model)
        assert_same(H, model)
        assert_same(pickle.loads(pickle.dumps(H)), model)
        assert_same(copy.deepcopy(H), model)


def stored_case(cls):
    G = cls(name="stored")
    G.add_edge("s", "a", weight=1, color="x")
    G.add_edge("s", "b", weight=1, color="y")
    G.add_edge("a", "b", weight=1)
    G.add_edge("a", 7, weight=1)
    G.add_edge("s", 7, weight=9)
    if G.is_multigraph():
        G.add_edge("s", "a", "slow", weight=5)
    G.nodes["b"]["color"] = "y"
    return G


@pytest.mark.parametrize(("name", "count"), [("filtered", 2), ("listed", 8)])
def test_stored_views_still_open(name, count):
    """The first file is from release 0.1.0, whose views were NetworkX's own."""
    stored = pickle.loads(graphs.stored(f"views_{name}"))
    assert len(stored) == count
    for H in stored:
        G = stored_case(type(H))
        if "b" in H:
            expected = nx_cft.cft_distance_preserver(G, "s", weight="weight")
            assert nx_cft.is_cft_preserver(G, H, "s", weight="weight")
        else:
            expected = reference.minus(G, "y")
        assert H.graph == {"name": "stored"}
        assert list(H.nodes(data=True)) == list(expected.nodes(data=True))
        assert list(H.edges(data=True)) == list(expected.edges(data=True))
