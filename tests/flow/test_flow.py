import itertools
import math

import networkx as nx
import pytest
from hypothesis import given

import nx_cft
from nx_cft._flow import preserver, violations
from nx_cft._runtime import workers
from tests import graphs, reference
from tests.reference import edge_list
from tests.strategies import (
    cases,
    colored_graphs,
    one_of,
)

UNITS = one_of(1, 2, 3, 4)


@given(cases(nx_cft.cft_flow_preserver, colored_graphs(most_nodes=9), cutoff=UNITS))
def test_keeps_the_flow(in_both_modes, case):
    H = case.keeping(in_both_modes(case.edges))
    assert reference.flow_violations(case.plain, H, case.source, case.cutoff) == {}


@given(cases(nx_cft.cft_flow_preserver, colored_graphs(most_nodes=6), cutoff=UNITS))
def test_no_edge_can_go(case):
    edges = case.edges()
    for edge in edges:
        less = case.keeping(set(edges) - {edge})
        assert reference.flow_violations(
            case.plain, less, case.source, case.cutoff, edge[:2]
        )


@given(cases(nx_cft.cft_reachability_preserver, colored_graphs(most_nodes=14)))
def test_reachability(in_both_modes, case):
    H = case.keeping(in_both_modes(case.edges))
    promise = {"sources": [case.source], "stretch": math.inf}
    assert reference.violations(case.plain, H, **promise) == {}
    assert reference.spare_edges(case.plain, H, **promise) == []


@given(cases(nx_cft.cft_flow_violations, colored_graphs(most_nodes=8), cutoff=UNITS))
def test_checker_reports_exactly_the_violations(in_both_modes, case):
    found = in_both_modes(case)
    expected = reference.flow_violations(case.plain, case.H, case.source, case.cutoff)
    assert {row[:3]: row[3:] for row in found} == expected
    assert len(found) == len(expected)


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
