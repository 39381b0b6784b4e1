import math
from decimal import Decimal
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from nx_cft import cft_access_report, cft_demand_report
from nx_cft._graph.gate import convert
from nx_cft._tables.direct import read_pairs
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
NAMED = FRAME.set_axis(["source", "target", "volume"], axis=1)
FORMS = {
    "rows": ROWS,
    "repeats": [[30, 10, 1.5], [30, 20, 4], [10, 30], [30, 10]],
    "pairs": {(s, t): volume for s, t, volume in ROWS},
    "nested": {30: {10: 2.5, 20: 4}, 10: pd.Series({30: 1}), 40: {}},
    "other numbers": [(30, 10, "2.5"), (30, 20, Decimal(4)), (10, 30, np.uint8(1))],
    "one unit": [(s, t, Metric(volume, 1)) for s, t, volume in ROWS],
    "edges with data": nx.DiGraph([(s, t, {"v": v}) for s, t, v in ROWS]).edges(
        data="v"
    ),
    "a series of rows": pd.Series(ROWS),
    "a series by any name": NAMED.set_index(["source", "target"]).volume.rename("gbps"),
    "more columns": NAMED.assign(note="x").iloc[:, ::-1],
    "a labelled index": NAMED.rename_axis("id"),
}
BY_POSITION = {
    "floats as ids": np.array(ROWS),
    "a square array": np.array([[0, 5], [9, 0]]),
    "dicts": FRAME.to_dict("records"),
    "named tuples": list(FRAME.itertuples(index=False)),
    "frame": FRAME,
    "unnamed frame": pd.DataFrame(ROWS),
    "one name": FRAME.rename(columns={"b": "to"}),
    "indexed frame": FRAME.set_index(["a", "b"]),
    "series": FRAME.set_index(["a", "b"])["trips"],
    "unnamed series": pd.Series(FORMS["pairs"]),
    "arrow": pa.Table.from_pandas(FRAME),
    "records": FRAME.to_records(index=False),
}


@pytest.mark.parametrize("name", FORMS)
def test_forms_of_demand(name):
    assert read(FORMS[name]) == ROWS


@pytest.mark.parametrize("name", BY_POSITION)
def test_nothing_is_read_by_position(name):
    with pytest.raises(ValueError, match=r'"source".*read_demand_matrix'):
        read(BY_POSITION[name])


def pairs_of(given):
    graph = convert(G, None, None, "edges")
    return [
        tuple(graph.topology.nodes[i] for i in pair)
        for pair in read_pairs(graph.topology, given)
    ]


@pytest.mark.parametrize(
    "names",
    [
        "source target volume",
        "src dst demand",
        "Source dest Volume",
        "origin destination trips",
        "FromNodeID ToNodeID flow",
        "o_zone_id d_zone_id Traffic",
        "u v count",
    ],
)
def test_names_in_any_order_and_place(names):
    s, t, volume = names = names.split()
    for order in permutations(names):
        frame = FRAME.set_axis(names, axis=1)[list(order)]
        matrix = frame.pivot_table(volume, s, t, aggfunc="sum", margins=True)
        for table in [
            frame,
            frame.set_index(s),
            frame.set_index(t),
            frame.set_index(list(order[:2])) if volume == order[2] else frame,
            frame.groupby([t, s]).sum(),
            frame.groupby([t, s])[volume].sum(),
            frame.to_dict("records"),
            frame.to_records(index=False),
            list(frame.itertuples()),
            pa.Table.from_pandas(frame),
            matrix,
            matrix.T,
            matrix.reset_index() if len(s) > 1 else matrix,
            frame.pivot(index=t, columns=s),
        ]:
            assert sorted(read(table)) == sorted(ROWS)
            assert pairs_of(table) == sorted(row[:2] for row in ROWS)
        for table in frame.set_index(s)[t], frame.set_index([t, s]).index:
            assert read(table) == [(*row[:2], 1) for row in ROWS]


def test_a_pivot_of_the_zones_0_1_and_2():
    rows = [(s, t, (s + 2 * t) % 3) for s in range(3) for t in range(3)]
    frame, F = pd.DataFrame(rows, columns=["from", "to", "n"]), nx.cycle_graph(3)
    matrix = frame.pivot(index="from", columns="to", values="n")
    assert read(matrix, F) == read(matrix.rename_axis(columns=None), F) == rows
    with pytest.raises(ValueError, match="do not name the ends"):
        read(matrix.rename_axis(index="x", columns="y"), F)


def every_form(frame):
    yield from (frame, frame.to_dict("records"), frame.to_records(index=False))
    yield from (list(frame.itertuples()), list(frame.to_records(index=False)))
    yield from (pa.Table.from_pandas(frame), [row for _, row in frame.iterrows()])


@pytest.mark.parametrize(
    ("name", "others"),
    [
        ("gbps", {"flow_id": [7, 8, 9]}),
        ("gbps", {"traffic_class": "gold", "demand_no": 4}),
        ("flow_gbps", {"km": 4}),
        ("km", {}),
        ("miles", {}),
        ("flow_id", {}),
    ],
)
def test_a_volume_that_its_name_does_not_show_is_refused(name, others):
    frame = NAMED.rename(columns={"volume": name}).assign(**others).iloc[:, ::-1]
    for table in every_form(frame.astype(object) if len(others) < 2 else frame):
        with pytest.raises(ValueError, match=f"'{name}'.* may not be the volume"):
            read(table)


def test_records_are_read_as_their_frame_is():
    for table in every_form(NAMED.assign(year=[1, 1, 2])):
        with pytest.raises(ValueError, match="'year' is not read"):
            read(table)
    assert read(NAMED.groupby(["source", "target"]).size())[0] == (10, 30, 1)


def test_forms_of_pairs():
    expected = [(10, 20), (30, 40)]
    for given in [
        expected[::-1] * 2,
        [{20, 10}, frozenset((30, 40))],
        dict.fromkeys(expected, "anything"),
        dict.fromkeys(expected, frozenset()),
        {10: {20: 1}, 30: {40: 1}},
        nx.Graph(expected).edges,
        pd.Series(expected),
        pd.DataFrame([[1, 0], [0, 5]], pd.Index([10, 30], name="from"), [20, 40]),
    ]:
        assert pairs_of(given) == expected
    assert pairs_of([]) == pairs_of(np.zeros((0, 2))) == []


def test_a_matrix_is_not_taken_for_three_columns():
    nodes = [10, 20, 30]
    matrix = pd.DataFrame([[0, 20, 30], [10, 0, 30], [10, 20, 0]], nodes, nodes)
    with pytest.raises(ValueError, match="read_demand_matrix"):
        read(matrix)
    for size in 3, 4:  # a CSV file's header is text
        matrix = pd.DataFrame(10, list(G)[:size], list(map(str, G))[:size]).rename_axis(
            "origin"
        )
        with pytest.raises(nx.NodeNotFound, match=r"target '10'.* has the int 10"):
            read(matrix)


def test_pairs_without_volumes():
    assert (
        read(iter([(30, 10)])) == read(NAMED[["source", "target"]][:1]) == [(30, 10, 1)]
    )
    assert read(nx.MultiGraph([(10, 20), (10, 20)]).edges) == [(10, 20, 2)]
    assert read({(30, 10), (10, 20)}) == [(10, 20, 1), (30, 10, 1)]
    grid, pair = nx.grid_2d_graph(2, 2), ((0, 0), (1, 1))
    assert read({pair: 3}, grid) == read({(0, 0): {(1, 1): 3}}, grid) == [(*pair, 3)]


def test_long_ids_keep_their_digits():
    F = nx.path_graph([2**60, 2**60 + 1, 5])
    rows = [(2**60 + 1, 5, 0.5)]
    assert read(pd.DataFrame(rows, columns=NAMED.columns), F) == rows
    with pytest.raises(ValueError, match="lost digits"):
        read(pd.DataFrame(np.array(rows), columns=NAMED.columns), F)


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
        ({10: 5}, ValueError, "but it holds 10"),
        (FRAME.assign(note=""), ValueError, "'note'. do not name"),
        (np.ones((4, 4)), ValueError, "read_demand_matrix"),
        ("trips", TypeError, "not a str"),
        (G, TypeError, "not a Graph"),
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
    with pytest.raises(ValueError, match="node 20 has population nan"):
        people({20: math.nan})
    with pytest.raises(nx.NodeNotFound, match=r"populated node '20' .* the int 20"):
        people({"20": 1})
    with pytest.raises(nx.NodeNotFound, match="facility 99"):
        cft_access_report(G, [10, 99], single_faults="edges")


def test_a_population_in_a_list_is_refused():
    with pytest.raises(TypeError, match=r"population must be .* a mapping by node"):
        people([1, 2, 3, 4])


def test_a_node_in_another_case_is_named():
    with pytest.raises(nx.NodeNotFound, match=r"'leeds' is not .* the text 'Leeds'"):
        read([("leeds", "York")], nx.path_graph(["Leeds", "York"]))


@pytest.mark.parametrize(
    ("given", "node"), [(7, "007"), ("007", 7), ("Koln", "K\xf6ln"), ("a_1", "A-1")]
)
def test_a_node_that_a_reader_would_take_for_it_is_named(given, node):
    with pytest.raises(nx.NodeNotFound, match=f"graph has the .* {node!r}"):
        read([(given, "York")], nx.path_graph([node, "York"]))
