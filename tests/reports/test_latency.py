"""Reports by latency, against a list of all shortest routes under each fault."""

import math

import networkx as nx
import pytest
from hypothesis import given

import nx_cft
from tests.loads.load_reference import slowest
from tests.strategies import CLEAR, cases, colored_graphs, one_of

from .test_reports import check_case


def whole_ms(u, v, data):
    return {7: 1, 0: 0, 1: 5, 9.5: 2}.get(data["capacity"], 3)


def float_ms(u, v, data):
    return math.sqrt(whole_ms(u, v, data))


@given(
    cases(
        nx_cft.cft_demand_report,
        colored_graphs(weights=CLEAR, most_nodes=7, most_edges=16),
        slowdown=None,
        latency=one_of(whole_ms, float_ms),
    )
)
def test_latency_report(in_both_modes, case):
    report, pairs = in_both_modes(case), list(case.demand)

    def lengths(rest):
        return [slowest(rest, *pair, case.latency, case.no_transit) for pair in pairs]

    check_case(case, report, lengths, pairs, list(case.demand.values()))


def square():
    G = nx.Graph()
    nx.add_path(G, "abd", metric=10, ms=1, color="near")
    nx.add_path(G, "acd", metric=10, ms=4, color="far")
    G.add_edge("a", "d", metric=90, ms=11)
    return G


def test_the_slower_of_two_tied_routes_counts_and_a_fault_may_help():
    rules = {"weight": "metric", "latency": "ms", "max_faults": 2, "cutoff": 10}
    report = nx_cft.cft_demand_report(square(), [("a", "d")], **rules)
    assert report.demands[0].distance == 8
    assert [(row.lost, row.delayed) for row in report.faults] == [
        (1, 0),
        (0, 0),
        (0, 0),
    ]
    assert "Routes chosen by 'metric' and measured by 'ms'" in str(report)


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"latency": "Ms"}, "'Ms'"),
        ({"latency": lambda *_: None}, "no finite latency"),
        ({"latency": "ms", "slowdown": lambda *_: {}}, "not both"),
        ({"latency": "ms", "cutoff": 9}, "weight='metric'"),
    ],
)
def test_slips_are_refused(options, pattern):
    with pytest.raises(ValueError, match=pattern):
        nx_cft.cft_demand_report(square(), [("a", "d")], **options)
