import math
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import nx_cft


def length(*weights, weight="w"):
    """Return the length of a path with these weights, as the package reads it."""
    G = nx.Graph()
    for i, value in enumerate(weights):
        G.add_edge(i, i + 1, color="a", **({} if value is ... else {"w": value}))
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
    ],
)
def test_numbers(weights, total):
    found = length(*weights)
    assert found == total
    assert type(found) is type(total)


def test_callable():
    assert length(1, 2, weight=lambda u, v, data: 10 * data["w"]) == 30


def test_missing_counts_as_one():
    with pytest.warns(UserWarning, match="2 of 3 edges") as caught:
        assert length(..., 5, ...) == 7
    assert len(caught) == 1


@pytest.mark.parametrize("bad", [-1, -math.inf, math.nan, "1,5", "fast", [1], 1j])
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
