"""Sources and facilities that are given as truth values."""

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import nx_cft

G = nx.path_graph(5)
MASK = [False, False, True, False, True]


def facilities(given, G=G):
    report = nx_cft.cft_access_report(G, given, single_faults="edges")
    return [row.source for row in report.demands if row.distance == 0]


@pytest.mark.parametrize(
    "given",
    [
        dict(enumerate(MASK)),
        {2: np.True_, 4: True, 0: None},
        pd.Series(MASK),
        pd.Series(MASK)[::-1],
        pd.Series([True, None, True], [4, 0, 2], "boolean"),
        {2: "clinic", 4: 80},
        {2: 0, 4: 1},
        pd.Series([4, 2, 4]),
        G.subgraph([2, 4]).nodes,
    ],
)
def test_the_true_ones(given):
    assert facilities(given) == [2, 4]


@pytest.mark.parametrize(
    "given",
    [
        MASK,
        True,
        np.array(MASK),
        pa.array(MASK),
        np.array(MASK, int),
        pd.Series(MASK, dtype=int),
        dict(enumerate(map(int, MASK))),
        {0: None, 2: 1.0},
        {0: "", 2: "X"},
        {0: "no", 2: "Yes", 4: "yes"},
    ],
)
def test_a_mask_is_refused(given):
    with pytest.raises(ValueError, match="look like truth values"):
        facilities(given)
    with pytest.raises(ValueError, match="each source must be a node"):
        nx_cft.cft_distance_preserver(G, given, single_faults="edges")


def test_what_only_looks_like_a_mask():
    assert facilities([0, 1, 1, 0, 1]) == [0, 1]
    assert facilities([True], nx.Graph([(False, True)])) == [True]
    with pytest.raises(nx.NodeNotFound, match="possible facility 0"):
        facilities(pd.Series([False, True]), nx.path_graph([1, 2]))
    with pytest.raises(TypeError, match="pass one column"):
        facilities(pd.DataFrame([[2, 4]]))
