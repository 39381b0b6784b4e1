import math
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from nx_cft import cft_access_report, cft_demand_report
from tests.graph.functions import Metric

G = nx.cycle_graph([10, 20, 30, 40])
ROWS = [(30, 10, 2.5), (30, 20, 4), (10, 30, 1)]


def read(demand, G=G):
    report = cft_demand_report(G, demand, single_faults="edges")
    assert all(type(row.source) is type(next(iter(G))) for row in report.demands)
    return [row[:3] for row in report.demands]


def people(population, G=G):
    report = cft_access_report(G, 10, population=population, single_faults="edges")
    return {row.source: row.volume for row in report.demands}


FRAME = pd.DataFrame(ROWS, columns=["a", "b", "trips"])
FORMS = {
    "rows": ROWS,
    "repeats": [[30, 10, 1.5], [30, 20, 4], [10, 30], [30, 10]],
    "pairs": {(s, t): volume for s, t, volume in ROWS},
    "nested": {30: {10: 2.5, 20: 4}, 10: pd.Series({30: 1}), 40: {}},
    "floats as ids": np.array(ROWS),
    "other numbers": [(30, 10, "2.5"), (30, 20, Decimal(4)), (10, 30, np.uint8(1))],
    "one unit": [(s, t, Metric(volume, 1)) for s, t, volume in ROWS],
    "frame": FRAME,
    "unnamed frame": pd.DataFrame(ROWS),
    "named in another order": FRAME.set_axis(["Source", "target", "x"], axis=1).iloc[
        :, ::-1
    ],
    "indexed frame": FRAME.set_index(["a", "b"]),
    "series": FRAME.set_index(["a", "b"])["trips"],
    "arrow": pa.Table.from_pandas(FRAME),
    "records": FRAME.to_records(index=False),
    "dicts": FRAME.set_axis(["source", "target", "volume"], axis=1).to_dict("records"),
    "edges with data": nx.DiGraph([(s, t, {"v": v}) for s, t, v in ROWS]).edges(
        data="v"
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_forms_of_demand(name):
    assert read(FORMS[name]) == ROWS


def test_a_matrix_is_not_taken_for_three_columns():
    nodes = [10, 20, 30]
    matrix = pd.DataFrame([[0, 20, 30], [10, 0, 30], [10, 20, 0]], nodes, nodes)
    assert read(matrix) == [(s, t, t * (s != t)) for s in nodes for t in nodes]
    for size in 3, 4:  # a CSV file's header is text
        matrix = pd.DataFrame(10, list(G)[:size], list(map(str, G))[:size])
        with pytest.raises(nx.NodeNotFound, match=r"target '10'.* has the int 10"):
            read(matrix)


def test_pairs_without_volumes():
    assert read(iter([(30, 10)])) == read(FRAME[["a", "b"]][:1]) == [(30, 10, 1)]
    assert read(nx.MultiGraph([(10, 20), (10, 20)]).edges) == [(10, 20, 2)]
    assert read({(30, 10), (10, 20)}) == [(10, 20, 1), (30, 10, 1)]
    grid, pair = nx.grid_2d_graph(2, 2), ((0, 0), (1, 1))
    assert read({pair: 3}, grid) == read({(0, 0): {(1, 1): 3}}, grid) == [(*pair, 3)]


def test_long_ids_keep_their_digits():
    F = nx.path_graph([2**60, 2**60 + 1, 5])
    rows = [(2**60 + 1, 5, 0.5)]
    assert read(pd.DataFrame(rows), F) == rows
    with pytest.raises(ValueError, match="float too large to tell which integer"):
        read(np.array(rows), F)


@pytest.mark.parametrize(
    ("demand", "error", "pattern"),
    [
        ([(10, 99)], nx.NodeNotFound, "target 99 is not in the graph"),
        ([("10", 20)], nx.NodeNotFound, "source '10' .* has the int 10"),
        ([(math.nan, 20)], nx.NodeNotFound, "source nan"),
        ([(10, 20, -1)], ValueError, r"demand \(10, 20\) has volume -1"),
        ([(10, 20, math.nan)], ValueError, "has volume nan.*blank"),
        ([(10, 20, pd.NA)], ValueError, "has volume <NA>"),
        ([(10, 20, None)], ValueError, "has volume None"),
        ([(10, 20, math.inf)], ValueError, "has volume inf"),
        ([(10, 20, 10**400)], ValueError, "finite number"),
        ([(10, 20, "1,5")], ValueError, "has volume '1,5'"),
        ([(10, 20, Metric(1, 1)), (10, 30, Metric(1, 9))], ValueError, "in one unit"),
        ((10, 20), ValueError, "but it holds 10"),
        ([{10, 20}], ValueError, "has no order"),
        ({10: 5}, ValueError, "maps 10 to 5"),
        (FRAME.assign(note=""), ValueError, "has the columns .*'note'"),
        ("trips", TypeError, "not 'trips'"),
        (G, TypeError, "pass its .edges"),
    ],
)
def test_bad_demand(demand, error, pattern):
    with pytest.raises(error, match=pattern):
        read(demand)


def test_forms_of_population():
    F, expected = G.copy(), {20: 7, 30: 0}
    nx.set_node_attributes(F, {20: "7", 30: 0, 40: None}, "people")
    assert people("people", F) == people(lambda v, d: d.get("people"), F) == expected
    assert people(expected) == people(pd.Series([3, 0, 4], [20, 30, 20])) == expected
    assert people(None) == dict.fromkeys(G, 1)


def test_bad_population():
    with pytest.warns(UserWarning, match="no node has the population attribute 'pop'"):
        assert people("pop") == {}
    F = nx.Graph(G, node_default={"pop": 5})
    with pytest.warns(UserWarning, match="4 of 4 nodes .* default 5"):
        people("pop", F)
    with pytest.raises(ValueError, match="node 20 has population nan"):
        people({20: math.nan})
    with pytest.raises(nx.NodeNotFound, match=r"populated node '20' .* the int 20"):
        people({"20": 1})
    with pytest.raises(nx.NodeNotFound, match="facility 99"):
        cft_access_report(G, [10, 99], single_faults="edges")


@pytest.mark.parametrize("form", [np.array, pd.DataFrame])
def test_three_rows_that_may_be_a_matrix(form):
    G = nx.cycle_graph(3)
    with pytest.warns(UserWarning, match="looks like a matrix"):
        read(form([[0, 1, 2], [1, 0, 1], [2, 1, 0]]), G)
    rows = [(0, 1, 2), (1, 0, 1), (2, 1, 5)]
    assert read(form(rows), G) == rows


def test_a_population_in_a_list_is_refused():
    with pytest.raises(TypeError, match=r"population must be .* a mapping by node"):
        people([1, 2, 3, 4])


def test_a_node_in_another_case_is_named():
    with pytest.raises(nx.NodeNotFound, match=r"'leeds' is not .* the text 'Leeds'"):
        read([("leeds", "York")], nx.path_graph(["Leeds", "York"]))
