"""The forms of a slowdown and of return periods. `test_reports` has the figures."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_cft


def town(slow):
    G = nx.Graph()
    G.add_edge("h", "a", weight=5, slow=slow)
    nx.add_path(G, "hba", weight=20)
    return G


def worst(G, **more):
    report = nx_cft.cft_demand_report(G, [("h", "a")], **{"slowdown": "slow"} | more)
    return report.demands[0].worst_distance


@pytest.mark.parametrize(
    ("slow", "expected"),
    [
        ({"rain": 3, "flood": 2}, 15),
        ({"rain": 9}, 40),
        ({"rain": math.inf}, 40),
        ({"rain": np.float32(1.5)}, 7.5),
        (pd.Series({"rain": 3}), 15),
        ("{'rain': 3, 'flood': inf}", 40),  # as a file has it
        ('{"rain": 3}', 15),
    ],
)
def test_forms_of_factors(slow, expected):
    assert worst(town(slow)) == worst(town(slow), max_faults=2) == expected


@pytest.mark.parametrize(
    "slow", [*({"rain": f} for f in (0.5, 0, -1, math.nan, None, "slow")), 2, ["rain"]]
)
def test_a_bad_factor_names_its_edge(slow):
    with pytest.raises((ValueError, TypeError), match=r"edge \('h', 'a'\)"):
        worst(town(slow))


def test_a_misspelt_attribute_or_event_is_refused():
    with pytest.raises(ValueError, match="'Slow'"):
        worst(town({"rain": 2}), slowdown="Slow")
    with pytest.raises(ValueError, match="'rian'"):
        worst(town({"rain": 2}), frequency={"rian": 1})


def test_a_twin_never_shows():
    G, rules = town({"rain": 2, "flood": 3}), {"single_faults": "edges"}
    report = nx_cft.cft_access_report(G, "h", slowdown="slow", **rules)
    edges = {nx_cft.EdgeFault(*edge) for edge in G.edges}
    assert {row.color for row in report.faults} == {"rain", "flood", *edges}
    assert worst(G, faults=[nx_cft.EdgeFault("h", "a")], **rules) == 40
    assert "of 3 edges" in str(report)


def test_event_frequencies_are_the_trapezoid_rule():
    periods, losses = {"c": 100, "a": 2, "d": 500, "b": 10}, [3, 40, 70, 200]
    frequency = nx_cft.event_frequencies(pd.Series(periods))
    assert list(frequency) == list(periods)
    chances = [1 / 2, 1 / 10, 1 / 100, 1 / 500]
    area = losses[-1] * chances[-1] + sum(
        (chances[i] - chances[i + 1]) * (losses[i] + losses[i + 1]) / 2
        for i in range(3)
    )
    assert np.dot([frequency[e] for e in "abcd"], losses) == pytest.approx(area)
    assert nx_cft.event_frequencies({10: 10, 100: 100}) == {10: 0.045, 100: 0.055}
    assert nx_cft.event_frequencies({"only": 50}) == {"only": 0.02}


@pytest.mark.parametrize(
    "periods", [{"a": 0.01}, {"a": math.inf}, {"a": math.nan}, {"a": 9, "b": 9}, [9]]
)
def test_bad_return_periods(periods):
    with pytest.raises((ValueError, TypeError), match="period"):
        nx_cft.event_frequencies(periods)
