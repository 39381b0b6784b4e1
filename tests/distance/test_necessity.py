from hypothesis import given

import nx_cft
from tests import reference
from tests.reference import edge_list
from tests.strategies import CLEAR, cases, colored_graphs


@given(
    cases(
        nx_cft.cft_edge_witnesses,
        colored_graphs(weights=[*CLEAR, "huge", "tiny"], most_nodes=7, most_edges=16),
    )
)
def test_witnesses(in_both_modes, case):
    witnesses, edges = in_both_modes(case), edge_list(case.G)
    assert witnesses.keys() <= set(edges)
    for edge in edges:
        less = case.keeping(set(edges) - {edge})
        broken = reference.violations(case.plain, less, **case.promise)
        assert (edge in witnesses) == bool(broken)
        if broken:
            assert reference.key_of(witnesses[edge], case.nearest) in broken
            if case.nearest:
                assert reference.is_nearest(case.plain, case.sources, witnesses[edge])


@given(cases(nx_cft.cft_size_lower_bound, colored_graphs(most_nodes=20)))
def test_the_bound_is_at_most_the_size_of_a_preserver(in_both_modes, case):
    assert 0 <= in_both_modes(case) <= case.call(nx_cft.cft_distance_preserver).size()
