"""Frames of reports can be grouped, joined and saved."""

import pickle

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest

import nx_cft
from nx_cft import MultiFault
from tests import graphs


def frames(report):
    rows = "demands" if isinstance(report, nx_cft.FaultReport) else "links"
    return report.to_pandas("faults"), report.to_pandas(rows)


def assert_can_be_saved(frame, folder):
    frame.to_parquet(folder / "rows.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(folder / "rows.parquet"), frame)
    points = gpd.points_from_xy(range(len(frame)), range(len(frame)), crs=3067)
    gpd.GeoDataFrame(frame, geometry=points).to_file(folder / "rows.gpkg")
    assert len(gpd.read_file(folder / "rows.gpkg")) == len(frame)
    for column in frame:
        assert frame.groupby(column, dropna=False).size().sum() == len(frame)


@pytest.mark.filterwarnings("ignore:.*have no route")
@pytest.mark.parametrize(
    "nodes", [[0, 1, 2, 3], "abcd", [0, "b", (1, 2), 2.5], [2**70, 1, 2, 3]]
)
def test_any_nodes_and_faults_can_be_saved(nodes, tmp_path):
    a, b, c, d = nodes
    G = nx.MultiGraph([(a, b, 0, {"color": 7}), (a, b, "x", {"color": ("p", 1)})])
    G.add_edge(b, c, color="long " * 50)
    G.add_node(d, color="site")
    rules, demand = (
        {"max_faults": 2, "single_faults": "nodes"},
        [(a, c), (b, a), (a, d)],
    )
    for report in [
        nx_cft.cft_access_report(G, a, probability=0.01, **rules),
        nx_cft.cft_demand_report(G, demand, **rules),
        nx_cft.cft_demand_report(G, [], faults=[]),
        nx_cft.cft_load_report(G, demand, **rules),
        nx_cft.cft_load_report(G, demand, capacity=1, faults=[None]),
    ]:
        for frame in frames(report):
            assert_can_be_saved(frame, tmp_path)


@pytest.mark.filterwarnings("ignore:.*have no route")
def test_the_values():
    big = 2**60 + 1
    G = nx.Graph([(big, 1, {"color": ["x" * 99, 7]})])
    G.add_node(2)
    report = nx_cft.cft_access_report(G, big, faults=[MultiFault(["x" * 99, 7])])
    faults, demands = frames(report)
    assert faults.iloc[0, :3].tolist() == [f"7 + {'x' * 99}", 1, 0]
    assert tuple(demands) == (
        *nx_cft.DemandRisk._fields,
        "cut_off_by",
        "expected_increase",
    )
    assert demands.target.tolist() == [big, big, pd.NA]
    assert demands.cut_off_by.tolist() == [pd.NA, faults.color[0], pd.NA]


@pytest.mark.parametrize("name", ["report", "report_top", "load_report"])
def test_stored_reports_convert(name, tmp_path):
    report = pickle.loads(graphs.stored(name))
    assert len(frames(report)[0]) == len(report.faults)
    for frame in frames(report):
        assert_can_be_saved(frame, tmp_path)


def test_a_stored_report_leaves_out_what_it_cannot_tell():
    frame = pickle.loads(graphs.stored("report")).to_pandas("demands")
    assert "cut_off_by" not in frame
    assert frame.expected_increase.isna().all()


def test_an_unknown_table():
    report = nx_cft.cft_access_report(nx.Graph([(0, 1, {"color": "a"})]), 0)
    with pytest.raises(ValueError, match="table must be one of 'faults', 'demands'"):
        report.to_pandas("links")
