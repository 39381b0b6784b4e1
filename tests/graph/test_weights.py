import math
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_cft
from tests.graph.functions import Boxed, Metric


def length(*weights, weight="w"):
    """Return the length of a path with these weights, as the package reads it."""
    G = nx.Graph()
    for i, value in enumerate(weights):
        G.add_edge(i, i + 1, color="a", w=value)
    pairs = [(0, len(weights))]
    found = nx_cft.cft_violations(G, nx.Graph(), pairs=pairs, weight=weight)
    return next((violation.expected for violation in found), math.inf)


@pytest.mark.parametrize(
    ("weights", "total"),
    [
        ((np.uint8(200), np.uint8(200)), 400),
        ((np.float32(0.5), np.int64(2)), 2.5),
        ((Decimal("1.25"), Fraction(1, 4)), 1.5),
        (("12.5", " 2 "), 14.5),
        ((0, 0), 0),
        ((0.1, 0.2), 0.3),
        ((2**53 - 1, 1), 2**53),
        ((str(2**52), Decimal(1)), 2**52 + 1),
        ((1, None), math.inf),
        ((1, math.inf), math.inf),
        (('"12.5"', Boxed(2)), 14.5),
        ((np.ma.array(2), np.array(3)), 5),
        ((timedelta(minutes=1), np.timedelta64(500, "ms"), 0), 60.5),
        ((pd.Timedelta(2, "ns"), Boxed(timedelta(0))), 2e-9),
        ((np.timedelta64(2, "ns"), np.timedelta64(300, "ps")), 2e-9 + 3e-10),
        ((np.array(2, "m8[ns]"),), 2e-9),
        ((Metric(2, 1000), Metric(300, 1)), 2.3),
    ],
)
def test_numbers(weights, total):
    found = length(*weights)
    assert found == total
    assert type(found) is type(total)


def test_callable():
    assert length(1, 2, weight=lambda u, v, data: 10 * data["w"]) == 30


@pytest.mark.parametrize(
    "bad",
    [
        -1,
        -math.inf,
        math.nan,
        "1,5",
        "fast",
        [1],
        1j,
        np.ma.masked,
        np.ma.array(3, mask=True),
        pd.NA,
        pd.NaT,
        Boxed(None),
        np.timedelta64("NaT"),
        np.timedelta64(1, "M"),
        timedelta(-1),
        pd.Timestamp(0),
        np.array(5, "M8[ns]"),
    ],
)
def test_bad_weight_is_named(bad):
    with pytest.raises(ValueError, match=r"edge \(1, 2\)") as caught:
        length(1, bad)
    assert repr(bad) in str(caught.value)


@pytest.mark.parametrize("weights", [(2**53, 1), (2**70,), (np.uint64(2**63), None)])
def test_integers_are_never_rounded(weights):
    with pytest.raises(ValueError, match=r"2\*\*53"):
        length(*weights)


def test_floats_never_overflow():
    with pytest.raises(ValueError, match="overflow"):
        length(1e308, 1e308)


@pytest.mark.parametrize(("excess", "valid"), [(1e-11, True), (1e-8, False)])
def test_float_tolerance(excess, valid):
    G = nx.MultiGraph()
    G.add_edge(0, 1, w=math.pi)
    G.add_edge(0, 1, w=math.pi * (1 + excess))
    G.add_node(2, color="a")
    H = G.edge_subgraph([(0, 1, 1)])
    assert nx_cft.is_cft_preserver(G, H, 0, weight="w") == valid


@pytest.mark.parametrize(
    "weights",
    [
        (timedelta(1), 5),
        (5, Metric(1, 1)),
        (Metric(1, 1), 5),
        (Metric(1, 1), timedelta(1)),
    ],
)
def test_units_are_never_dropped(weights):
    with pytest.raises(ValueError, match=r"edge \(1, 2\).*edge \(0, 1\).*units"):
        length(*weights)


def test_pint():
    units = pytest.importorskip("pint").UnitRegistry()
    assert length(300 * units.m, 2 * units.km, 0) == 2300
    with pytest.raises(ValueError, match="units that can be compared"):
        length(2 * units.km, 2 * units.s)


def test_a_slack_may_be_a_duration():
    G = nx.MultiGraph(
        [(0, 1, {"t": timedelta(seconds=s), "color": "a"}) for s in (1, 3)]
    )
    for slack, valid in (np.timedelta64(2, "ns"), False), (timedelta(seconds=2), True):
        H = G.edge_subgraph([(0, 1, 1)])
        assert nx_cft.is_cft_preserver(G, H, 0, weight="t", slack=slack) == valid
