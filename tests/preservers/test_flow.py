import itertools
import random

import networkx as nx
import pytest

import nx_cft
from nx_cft._engine.flow import preserver, violations
from nx_cft._engine.runtime import workers
from tests import graphs, reference
from tests.reference import edge_list


@pytest.mark.parametrize("cutoff", [1, 2, 3])
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_keeps_the_flow(cls, coloring, cutoff, in_both_modes):
    for seed in range(3):
        G, (source, *_), _ = graphs.random_case(seed, cls, coloring, most_nodes=10)

        def build(G=G, source=source):
            return edge_list(nx_cft.cft_flow_preserver(G, source, cutoff))

        H = reference.keeping(G, in_both_modes(build))
        assert reference.flow_violations(G, H, source, cutoff) == {}


@pytest.mark.parametrize("cutoff", [1, 2])
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_no_edge_can_go(cls, coloring, cutoff):
    G, (source, *_), _ = graphs.random_case(5, cls, coloring, most_nodes=7)
    edges = edge_list(nx_cft.cft_flow_preserver(G, source, cutoff))
    for edge in edges:
        less = reference.keeping(G, set(edges) - {edge})
        assert reference.flow_violations(G, less, source, cutoff, edge[:2])


@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_reachability(cls, coloring):
    def lost(G, H, source):
        return reference.violations(G, H, [source], slack=len(G))

    for seed in range(4):
        G, (source, *_), _ = graphs.random_case(seed, cls, coloring, most_nodes=16)
        H = nx_cft.cft_reachability_preserver(G, source)
        assert lost(G, H, source) == {}
        assert seed or reference.spare_edges(G, H, source, check=lost) == []


@pytest.mark.parametrize("cutoff", [1, 2, 3])
@pytest.mark.parametrize("k", [1, 2])
def test_arcs_into_a_node(k, cutoff, compiled):
    G = nx.gnp_random_graph(80, 0.4, seed=0, directed=True)
    for i, (*_, data) in enumerate(G.in_edges(data=True)):
        data["color"] = i // k
    H = nx_cft.cft_flow_preserver(G, 0, cutoff)
    assert max(dict(H.in_degree).values()) <= cutoff * 2**k
    assert not list(nx_cft.cft_flow_violations(G, H, 0, cutoff))


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_work_can_pause_in_the_middle_of_a_target(cls, monkeypatch):
    G, (source, *_), _ = graphs.random_case(1, cls, "several", most_nodes=14)
    damaged = reference.keeping(G, edge_list(G)[3:])

    def results():
        H = nx_cft.cft_flow_preserver(G, source, 3)
        return edge_list(H), list(nx_cft.cft_flow_violations(G, damaged, source, 3))

    expected = results()
    for module in (preserver, violations, workers):
        monkeypatch.setattr(module, "slices", lambda size: itertools.repeat(1))
    assert results() == expected


def test_a_path_must_be_rerouted():
    """The shortest path blocks both others, so flow has to be taken back."""
    G = nx.DiGraph([("s", "a"), ("a", "b"), ("b", "t")])
    nx.add_path(G, "axyt")
    nx.add_path(G, "spqb")
    G.add_edge("t", "z", color="c")
    assert nx_cft.cft_flow_preserver(G, "s", 2).in_degree["t"] == 2


@pytest.mark.parametrize("cutoff", [1, 2, 4])
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_checker_reports_exactly_the_violations(cls, coloring, cutoff, in_both_modes):
    for seed in range(2):
        G, (source, *_), _ = graphs.random_case(seed, cls, coloring, most_nodes=8)
        rng = random.Random(seed)
        H = reference.keeping(G, [e for e in edge_list(G) if rng.random() < 0.7])

        def check(G=G, H=H, source=source):
            return list(nx_cft.cft_flow_violations(G, H, source, cutoff))

        found = in_both_modes(check)
        expected = reference.flow_violations(G, H, source, cutoff)
        assert {case[:3]: case[3:] for case in found} == expected
        assert len(found) == len(expected)


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_deep_graphs(cls, compiled):
    G = graphs.in_groups(cls(nx.cycle_graph(20_000)), 1)
    assert nx_cft.cft_reachability_preserver(G, 0).number_of_edges() >= 20_000
    G = graphs.in_groups(nx.path_graph(20_000, cls))
    assert nx_cft.cft_flow_preserver(G, 0, 2).number_of_edges() == 19_999


def test_an_isolated_source_and_a_huge_cutoff():
    G = graphs.in_groups(nx.cycle_graph(4), 1)
    G.add_node("alone")
    for cutoff in (1, 10**30):
        assert not nx_cft.cft_flow_preserver(G, "alone", cutoff).edges
        assert nx_cft.cft_flow_preserver(G, 0, cutoff).number_of_edges() == 4


@pytest.mark.parametrize("cutoff", [0, -1, 1.5, "2", None])
def test_bad_cutoff(cutoff):
    with pytest.raises(ValueError, match="cutoff must be an integer of at least 1"):
        nx_cft.cft_flow_preserver(nx.path_graph(2), 0, cutoff)


def test_the_checker_on_a_graph_of_several_parts():
    G = graphs.in_groups(nx.gnm_random_graph(50, 130, seed=1, directed=True), size=20)
    H = reference.keeping(G, list(G.edges)[::-1][:120])
    found = nx_cft.cft_flow_violations(G, H, 0, 2, n_jobs=2)
    expected = reference.flow_violations(G, H, 0, 2)
    assert sorted((row[:3] for row in found), key=repr) == sorted(expected, key=repr)
    assert 0 < len({target for _, target, _ in expected}) < 49
