import math
from functools import partial

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import nx_cft
from tests import graphs, reference
from tests.reference import edge_list
from tests.strategies import CLEAR, cases, colored_graphs


def as_dict(violations):
    violations = list(violations)
    found = {violation[:3]: violation[3:] for violation in violations}
    assert len(found) == len(violations)
    return found


GRAPHS = colored_graphs(weights=[*CLEAR, "huge", "tiny"])
CHECKS = (
    cases(nx_cft.cft_violations, GRAPHS, pairs=None)
    | cases(nx_cft.cft_violations, GRAPHS, nearest=False, sources=None)
    | cases(nx_cft.cft_violations, GRAPHS, nearest=False, sources=None, pairs=None)
    | cases(nx_cft.cft_violations, GRAPHS, nearest=False)
)


def check_violations(case, found, H):
    promise = case.promise
    expected = reference.violations(case.plain, H, **promise)
    if case.sources and case.pairs:
        expected |= reference.violations(case.plain, H, **promise | {"pairs": None})
    assert len(found) == len(expected)
    assert case.call(nx_cft.is_cft_preserver, H=H) == (not expected)
    for row in found:
        lengths = expected.pop(reference.key_of(row, case.nearest))
        is_exact = isinstance(row.expected, int)
        assert row[3:] == (lengths if is_exact else pytest.approx(lengths, 1e-9, 0))
        if case.nearest:
            assert reference.is_nearest(case.plain, case.sources, row)


@given(CHECKS)
def test_reports_exactly_the_true_violations(in_both_modes, case):
    check_violations(case, in_both_modes(case), case.H)


@given(cases(nx_cft.cft_violations, GRAPHS, pairs=None, H=None), st.data())
def test_a_preserver_that_lacks_an_edge(in_both_modes, case, data):
    """Such a plan is mostly right with no fault, which lets the checker screen."""
    edges = edge_list(case.call(nx_cft.cft_distance_preserver))
    assume(edges)
    H = case.keeping(set(edges) - {data.draw(st.sampled_from(edges))})
    check_violations(case, in_both_modes(partial(case, H=H)), H)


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


@pytest.mark.parametrize(
    "lengths", [(0.29,), (0.57,), (0.1, 0.2), (1 / 3, 1 / 3, 1 / 7)]
)
def test_a_route_that_just_uses_up_the_slack(lengths):
    G = nx.MultiGraph([(0, len(lengths), "direct", {"w": 0})])
    G.add_edges_from((i, i + 1, {"w": w}) for i, w in enumerate(lengths))
    H = nx.restricted_view(G, [], [(0, len(lengths), "direct")])
    for who in {"sources": 0}, {"pairs": [(0, len(lengths))]}, {}:
        rules = {"weight": "w", "max_faults": 0, **who}
        slack = round(sum(lengths), 14)
        assert nx_cft.is_cft_preserver(G, H, slack=slack, **rules)
        assert not nx_cft.is_cft_preserver(G, H, slack=slack * (1 - 1e-8), **rules)
