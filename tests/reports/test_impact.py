from collections import Counter

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given

import nx_cft
from tests import reference
from tests.strategies import CLEAR, cases, colored_graphs


@given(
    cases(
        nx_cft.cft_fault_impact,
        colored_graphs(weights=[*CLEAR, "huge", "tiny"], most_nodes=20),
    )
)
def test_equals_the_reference(in_both_modes, case):
    G, rows = case.plain, in_both_modes(case)
    assert Counter(row.color for row in rows) == Counter(reference.all_colors(G))
    ranks = [row[1:4] for row in rows]
    assert ranks == sorted(ranks, reverse=True)
    tolerance = 0 if reference.is_exact(G, "weight") else 1e-9
    whole = reference.minus(G, None, "weight")
    for row in rows:
        rest = reference.minus(G, row.color, "weight")
        cut, increase = 0, {}
        for source in rest.nodes & case.sources:
            before = reference.distances(whole, source, "weight")
            after = reference.distances(rest, source, "weight")
            cut += len(before.keys() & rest.nodes - after.keys())
            for target, length in after.items():
                if length - before[target] > tolerance * before[target]:
                    increase[source, target] = length - before[target]
        assert (row.disconnected, row.lengthened) == (cut, len(increase))
        greatest = pytest.approx(max(increase.values(), default=0), tolerance, 0)
        assert row.max_increase == greatest
        assert increase[row.worst_pair] == greatest if increase else not row.worst_pair


@pytest.mark.parametrize("report", ["impact", "access"])
def test_each_node_judges_a_small_increase_by_its_own_distance(report):
    """Of 1e-6 more, node 1 notices, and node 2 beyond it does not."""
    G = nx.MultiGraph([(0, 1, {"w": 1.0, "color": "a"}), (0, 1, {"w": 1.000001})])
    G.add_edge(1, 2, w=1e6)
    if report == "impact":
        assert nx_cft.cft_fault_impact(G, 0, weight="w")[0].lengthened == 1
    else:
        assert nx_cft.cft_access_report(G, 0, weight="w").faults[0].delayed == 1


def test_rows_go_into_pandas():
    rows = nx_cft.cft_fault_impact(nx.path_graph(3), 0, single_faults="both")
    frame = pd.DataFrame(rows)
    assert list(frame) == list(nx_cft.FaultImpact._fields)
    assert frame["color"][0] == nx_cft.EdgeFault(0, 1)
    assert list(frame["disconnected"]) == [2, 1, 1, 0, 0]
