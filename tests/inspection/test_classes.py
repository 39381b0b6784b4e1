import networkx as nx
import pytest
from hypothesis import given

import nx_cft
from nx_cft import EdgeFault, NodeFault
from tests import reference
from tests.reference import as_set, colors_of, edge_list
from tests.strategies import cases


@given(cases(nx_cft.color_classes))
def test_classes(case):
    G, classes = case.plain, case()
    assert set(classes) == set(reference.all_colors(G))
    for color, (nodes, edges) in classes.items():
        assert nodes == {v for v in G if color in colors_of(G.nodes[v])}
        assert edges == {e for e in edge_list(G) if color in colors_of(G.edges[e])}


@given(cases(nx_cft.without_color))
def test_without_color(case):
    view, rest = case(), reference.minus(case.plain, as_set(case.fault))
    assert (list(view), set(edge_list(view))) == (list(rest), set(edge_list(rest)))
    assert all(view.edges[edge] is case.G.edges[edge] for edge in edge_list(view))


@pytest.mark.parametrize("color", [None, "absent", EdgeFault(0, 2), NodeFault(9)])
def test_a_color_that_the_graph_lacks_removes_nothing(color):
    G = nx.path_graph(3)
    assert nx.utils.graphs_equal(
        nx_cft.without_color(G, color, missing_ok=True).copy(), G
    )


def test_single_faults_are_colors():
    G = nx.MultiGraph([(0, 1), (0, 1)])
    assert set(nx_cft.color_classes(G, single_faults="both")) == {
        EdgeFault(0, 1, 0),
        EdgeFault(0, 1, 1),
        NodeFault(0),
        NodeFault(1),
    }
    assert edge_list(nx_cft.without_color(G, EdgeFault(1, 0, 1))) == [(0, 1, 0)]
    with pytest.raises(ValueError, match="needs a key"):
        nx_cft.without_color(G, EdgeFault(0, 1))


def test_single_faults_never_equal_a_plain_color():
    assert len({EdgeFault(0, 1), (0, 1, None), NodeFault(0), (0,)}) == 4
