import pytest

import nx_cft
from tests import graphs, reference
from tests.reference import edge_list


@pytest.mark.parametrize("weights", graphs.WEIGHTS)
@pytest.mark.parametrize("coloring", ["edges", "several"])
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_equals_the_reference(cls, coloring, weights, in_both_modes):
    H, sources, weight = graphs.random_case(3, cls, coloring, weights, 9)
    found = in_both_modes(lambda: nx_cft.cft_edge_witnesses(H, sources, weight=weight))
    edges = edge_list(H)
    assert found.keys() <= set(edges)
    for edge in edges:
        less = reference.keeping(H, set(edges) - {edge})
        cases = reference.violations(H, less, sources, weight=weight)
        assert found[edge] in cases if edge in found else not cases


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_every_edge_of_a_preserver_has_one(cls):
    G, sources, _ = graphs.random_case(2, cls, "both", most_nodes=30)
    H = nx_cft.cft_distance_preserver(G, sources)
    assert nx_cft.cft_edge_witnesses(H, sources).keys() == set(edge_list(H))
