import networkx as nx
import pandas as pd
import pytest

import nx_cft
from tests import graphs, reference


@pytest.mark.parametrize("weights", graphs.WEIGHTS)
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_equals_the_reference(cls, coloring, weights, in_both_modes):
    G, sources, weight = graphs.random_case(7, cls, coloring, weights, 20)
    rows = in_both_modes(lambda: nx_cft.cft_fault_impact(G, sources, weight=weight))
    assert sorted(row.color for row in rows) == sorted(reference.all_colors(G))
    assert [row[1:4] for row in rows] == sorted(
        (row[1:4] for row in rows), reverse=True
    )
    tolerance = 1e-9 * (weights in ("decimal", "float", "roots", "tiny"))
    for row in rows:
        rest = reference.minus(G, row.color, weight)
        cut, increase = 0, {}
        for source in rest.nodes & sources:
            before = reference.distances(
                reference.minus(G, None, weight), source, weight
            )
            after = reference.distances(rest, source, weight)
            cut += len(before.keys() & rest.nodes - after.keys())
            for target, length in after.items():
                if length - before[target] > tolerance * before[target]:
                    increase[source, target] = length - before[target]
        assert (row.disconnected, row.lengthened) == (cut, len(increase))
        greatest = pytest.approx(
            max(increase.values(), default=0), rel=tolerance, abs=0
        )
        assert row.max_increase == greatest
        assert increase[row.worst_pair] == greatest if increase else not row.worst_pair


def test_rows_go_into_pandas():
    rows = nx_cft.cft_fault_impact(nx.path_graph(3), 0, single_faults="both")
    frame = pd.DataFrame(rows)
    assert list(frame) == list(nx_cft.FaultImpact._fields)
    assert frame["color"][0] == nx_cft.EdgeFault(0, 1)
    assert list(frame["disconnected"]) == [2, 1, 1, 0, 0]
