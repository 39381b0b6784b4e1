import math
import random

import networkx as nx
import pytest

import nx_cft
from tests import graphs, reference
from tests.reference import edge_list


def as_dict(violations):
    violations = list(violations)
    found = {violation[:3]: violation[3:] for violation in violations}
    assert len(found) == len(violations)
    return found


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for case, lengths in expected.items():
        exact = isinstance(found[case][0], int)
        assert found[case] == (lengths if exact else pytest.approx(lengths, 1e-9, 0))


def damaged(G, H, seed):
    rng = random.Random(seed)
    edges = edge_list(H)
    return reference.keeping(G, rng.sample(edges, max(0, len(edges) - 1 - seed % 3)))


@pytest.mark.parametrize("weights", graphs.WEIGHTS)
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_reports_exactly_the_true_violations(cls, coloring, weights, in_both_modes):
    for seed in range(3):
        G, sources, weight = graphs.random_case(seed, cls, coloring, weights, 18)
        H = nx_cft.cft_distance_preserver(G, sources, weight=weight)
        assert nx_cft.is_cft_preserver(G, H, sources, weight=weight)
        H = damaged(G, H, seed)

        def check(G=G, H=H, sources=sources, weight=weight):
            return as_dict(nx_cft.cft_violations(G, H, sources, weight=weight))

        expected = reference.violations(G, H, sources, weight=weight)
        assert_same(in_both_modes(check), expected)
        assert nx_cft.is_cft_preserver(G, H, sources, weight=weight) == (not expected)


@pytest.mark.parametrize("slack", [0, 1, 2])
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_pairs_all_pairs_and_slack(cls, slack):
    for seed in range(6):
        G, _, weight = graphs.random_case(seed, cls, "both", "small", 10)
        H = damaged(G, G, seed)
        for pairs in (None, [(0, 1), (0, 3), (2, 1), (3, 3)]):
            options = {"pairs": pairs, "slack": slack, "weight": weight}
            found = as_dict(nx_cft.cft_violations(G, H, **options))
            assert found == reference.violations(G, H, **options)


def test_a_subgraph_drawn_by_hand():
    G = nx.cycle_graph(4)
    H = nx.Graph([(1, 0), (3, 0)])  # no attributes, and no node 2
    found = as_dict(nx_cft.cft_violations(G, H, pairs=[(0, 1)], single_faults="edges"))
    assert found == {(0, 1, nx_cft.EdgeFault(0, 1)): (3, math.inf)}


@pytest.mark.parametrize(
    ("G", "H", "message"),
    [
        (nx.path_graph(3), nx.Graph([(0, 2)]), r"lacks edge \(0, 2\)"),
        (nx.path_graph(3), nx.path_graph(4), "lacks node 3"),
        (nx.path_graph(3), nx.DiGraph([(0, 1)]), "directed"),
        (nx.DiGraph([(0, 1)]), nx.DiGraph([(1, 0)]), "lacks edge"),
        (nx.MultiGraph([(0, 1)]), nx.MultiGraph([(0, 1, "k", {})]), "lacks edge"),
        (nx.MultiGraph([(0, 1), (0, 1)]), nx.Graph([(0, 1)]), "which one"),
        (nx.Graph([(0, 1)]), nx.MultiGraph([(0, 1), (0, 1)]), "parallel"),
    ],
)
def test_not_a_subgraph(G, H, message):
    with pytest.raises(nx.NetworkXError, match=message):
        nx_cft.cft_violations(G, H, 0, single_faults="edges")


def test_a_view_is_checked_against_the_graph_as_it_is_now():
    G = graphs.in_groups(nx.cycle_graph(6))
    H = nx_cft.cft_distance_preserver(G, 0)
    G.add_edge(0, 3)
    assert not nx_cft.is_cft_preserver(G, H, 0)


@pytest.mark.parametrize("slack", [-1, math.nan, "2"])
def test_bad_slack(slack):
    G = graphs.in_groups(nx.path_graph(3))
    with pytest.raises(ValueError, match="slack"):
        nx_cft.is_cft_preserver(G, G, slack=slack)
