import networkx as nx
import numpy as np
import pytest

import nx_cft
from nx_cft._graph import topology
from tests import graphs, reference
from tests.reference import edge_list


def test_mixed_labels_loops_and_keys():
    G = nx.MultiGraph()
    nx.add_cycle(G, [1, "a", (2, 3), frozenset([4]), 2.5], color="ring")
    G.add_edge(1, "a", key=("any", 0), color="spare")
    G.add_edge(1, 1, key="loop")
    H = nx_cft.cft_distance_preserver(G, [1, "a"])
    assert reference.violations(G, H, [1, "a"]) == {}
    assert not H.has_edge(1, 1)


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_empty_graph_and_no_sources(cls):
    assert len(nx_cft.cft_distance_preserver(cls(), [])) == 0
    assert list(nx_cft.cft_distance_preserver(nx.empty_graph(2, cls), 0)) == [0, 1]
    G, _, _ = graphs.random_case(0, cls)
    assert edge_list(nx_cft.cft_distance_preserver(G, [])) == []


def test_a_source_that_is_iterable_is_one_node():
    G = nx.DiGraph([((0, 1), "a"), (0, "b"), (1, "c")])
    options = {"single_faults": "edges"}
    assert edge_list(nx_cft.cft_distance_preserver(G, (0, 1), **options)) == [
        ((0, 1), "a")
    ]
    for sources in ([0, 1], iter([0, 1]), np.array([0, 1])):
        H = nx_cft.cft_distance_preserver(G, sources, **options)
        assert edge_list(H) == [(0, "b"), (1, "c")]


@pytest.mark.parametrize("sources", [9, [0, 9], "01", None, [[0]]])
def test_missing_source(sources):
    with pytest.raises(nx.NodeNotFound):
        nx_cft.cft_distance_preserver(graphs.in_groups(nx.path_graph(3)), sources)


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_views_are_accepted(cls):
    G, _, weight = graphs.random_case(2, cls, "both", "small")
    part = G.subgraph(list(G)[1:])
    one_way = nx.subgraph_view(G, filter_edge=lambda u, v, *_: u < v)
    both_ways = (one_way if G.is_directed() else G).to_undirected(as_view=True)
    views = [part, G.to_directed(as_view=True), both_ways]
    for view in [*views, nx.reverse_view(G)] if G.is_directed() else views:
        sources = list(view)[:2]
        H = nx_cft.cft_distance_preserver(view, sources, weight=weight)
        assert reference.violations(view, H, sources, weight=weight) == {}


def test_same_edges_under_any_hash_seed(run_python):
    script = """
        import networkx as nx, nx_cft
        G = nx.relabel_nodes(nx.gnp_random_graph(60, 0.4, seed=1), str)
        for i, (u, v, data) in enumerate(G.edges(data=True)):
            data["color"] = {f"a{i % 90}", f"b{i % 70}"}
        for graph in G, G.subgraph(map(str, range(20))):
            H = nx_cft.cft_distance_preserver(graph, {"1", "2", "3"})
            print(sorted(map(sorted, H.edges)))
        drained = lambda u, v, data: iter(data["color"])
        print(list(nx_cft.color_classes(G, edge_color=drained)))
        D = nx.MultiDiGraph()
        for key in "abcdefgh":
            D.add_edge(*("st" if key < "e" else "ts"), key, color=key)
        H = nx_cft.cft_distance_preserver(D.to_undirected(as_view=True), "s")
        print(sorted(H.edges))
    """
    assert run_python(script, PYTHONHASHSEED="1") == run_python(
        script, PYTHONHASHSEED="2"
    )


@pytest.mark.parametrize(
    ("G", "what"),
    [
        (nx.path_graph(11), "11 nodes"),
        (nx.complete_graph(6), "15 edges"),
        (nx.MultiGraph([(0, 1)] * 11), "11 edges"),
        (nx.Graph([(0, 1, {"color": list(range(11))})]), "11 colors"),
    ],
)
def test_size_limits(G, what, monkeypatch):
    monkeypatch.setattr(topology, "MOST_ELEMENTS", 10)
    with pytest.raises(ValueError, match=f"{what}; nx_cft takes at most 10"):
        nx_cft.cft_distance_preserver(G, 0)


def test_bad_options():
    with pytest.raises(ValueError, match="single_faults must be one of"):
        nx_cft.cft_distance_preserver(nx.path_graph(2), 0, single_faults="arcs")
    with pytest.raises(TypeError, match="NetworkX graph"):
        nx_cft.cft_distance_preserver([(0, 1)], 0)
