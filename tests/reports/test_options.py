"""The options that the reports share."""

import math
import pickle
import sys
from functools import partial

import networkx as nx
import pytest

import nx_cft
from nx_cft import MultiFault, cft_access_report, cft_demand_report
from nx_cft._fault_sets import examined
from nx_cft._reports import demands, losses
from tests import graphs
from tests.graph.functions import Metric

pytestmark = pytest.mark.filterwarnings("ignore:.*have no route")


def test_sums_that_outgrow_their_room_take_more_passes(monkeypatch):
    G, held, passes = nx.star_graph(30), [], []
    merged, one_pass = losses.Losses.merged, demands.Findings.of_pairs
    monkeypatch.setattr(losses, "_ROOM", 40)
    monkeypatch.setattr(
        demands.Findings, "of_pairs", lambda own: passes.append(1) or one_pass(own)
    )
    retire = losses.LossSums._retire
    monkeypatch.setattr(
        losses.LossSums, "_retire", lambda s, rows: held.append(rows) or retire(s, rows)
    )
    demand = {(v - 1, v): v for v in range(1, 31)}
    report = nx_cft.cft_demand_report(
        G, demand, single_faults="edges", max_faults=2, top=1
    )
    assert report.faults[0].lost == 27 + 28 + 29 + 30
    assert len(merged(held).fault) == sum(len(rows.fault) for rows in held) == 465
    assert len(passes) > 5
    assert max(len(rows.fault) for rows in held) <= 70


def test_a_stored_report_keeps_the_totals_beyond_its_top():
    assert str(pickle.loads(graphs.stored("report_top"))).splitlines()[1:] == [
        "6 faults: 6 with losses, 0 with delays only",
        "color  lost  delayed  added_length  max_increase",
        "a + b     2        0             0             0",
        "... and 5 beyond the top 1",
    ]


@pytest.mark.parametrize("kind", ["demand", "access", "load"])
def test_rows_that_cannot_fit(kind, monkeypatch):
    G, options = nx.star_graph(40), {"single_faults": "edges", "max_faults": 2}
    demand = [(v, 0) for v in G]
    call = {
        "demand": partial(nx_cft.cft_demand_report, G, demand),
        "access": partial(nx_cft.cft_access_report, G, 0),
        "load": partial(nx_cft.cft_load_report, G, demand, capacity=0.5),
    }[kind]
    monkeypatch.setattr(examined, "_FEW_ROWS", 100)
    monkeypatch.setattr(examined, "_ROW_BYTES", 1 << 50)
    for top in None, 500:
        with pytest.raises(MemoryError, match="Pass top=100"):
            call(top=top, **options)
    assert len(call(top=100, **options).faults) == (140 if kind == "load" else 100)
    for bad in -1, 1.5, "9":
        with pytest.raises(ValueError, match="top must be an integer"):
            call(top=bad)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit that is enforced")
def test_a_limit_of_the_process_is_seen(run_python):
    script = """
        import resource
        from nx_cft._runtime.host import can_hold
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
        print(can_hold(1 << 20), can_hold(1 << 30))
    """
    assert run_python(script) == "True False"


def test_no_transit_names_nodes():
    G = nx.grid_2d_graph(2, 2)
    loads = nx_cft.cft_link_loads(G, [((0, 0), (1, 1))], no_transit=(0, 1))
    assert (loads[(0, 0), (0, 1)], loads[(0, 0), (1, 0)]) == (0, 1)
    with pytest.raises(nx.NodeNotFound, match=r"no_transit node \(5, 5\)"):
        nx_cft.cft_link_loads(G, [], no_transit=[(5, 5)])


def test_nested_floods_as_frequencies_and_as_probabilities():
    G = nx.path_graph(3)
    G.edges[0, 1]["color"], G.edges[1, 2]["color"] = ["100 y"], ["2 y", "100 y"]
    events = {"2 y": 1 / 2 - 1 / 100, "100 y": 1 / 100, "2 Y": 0.1, "far": 0.2}
    report = cft_access_report(G, 0, frequency=events)
    assert {row.color: row.probability for row in report.faults} == events
    assert report.expected_lost == pytest.approx(0.49 + 0.02)
    assert "frequency" in str(report)
    assert cft_access_report(G, 0, probability=0.4).unexamined == pytest.approx(0.16)
    with pytest.raises(TypeError, match="frequency must be a mapping"):
        cft_access_report(G, 0, frequency=0.1)


def test_max_utilization_needs_a_capacity_and_a_number():
    G = nx.Graph([(0, 1, {"color": "a"})])
    report = nx_cft.cft_load_report(G, {(0, 1): 9}, capacity=10, max_utilization=0.8)
    assert "1 overloaded (above 80%) with no fault" in str(report)
    with pytest.raises(ValueError, match=r"max_utilization must be .* not -1"):
        nx_cft.cft_load_report(G, {}, capacity=1, max_utilization=-1)


def test_forms_of_faults():
    G = nx.Graph([(0, 1, {"color": "ab"}), (1, 2, {"color": ("a", "b")})])

    quarter = pytest.approx(0.25, rel=1e-9, abs=1e-13)

    def rows(faults):
        report = cft_demand_report(G, [(0, 1)], faults=faults, probability=0.25)
        return [row.color for row in report.faults], report.unexamined

    assert rows("ab") == rows(["ab", MultiFault(["ab"])]) == (["ab"], quarter)
    assert rows(("a", "b"))[0] == [("a", "b")]
    assert rows([None, "ab"]) == (["ab", None], quarter)
    with pytest.raises(TypeError, match=r"use MultiFault\(\['ab'\]\)"):
        rows([["ab"]])


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"faults": ["A"]}, "no color 'A', but it has 'a'"),
        ({"faults": [MultiFault(["a", "z"])]}, "no color 'z'"),
        ({"faults": ["a"], "max_faults": 2}, "either faults or max_faults=2"),
        ({"faults": ["a"], "frequency": {}}, "either frequency or faults"),
        ({"max_faults": 0, "frequency": {}}, "either frequency or max_faults=0"),
        ({"probability": 0, "frequency": {}}, "either frequency or probability"),
        ({"frequency": {"a": -1}}, "frequency of 'a' is -1"),
        ({"frequency": {"a": math.nan}}, "frequency of 'a' is nan"),
        ({"frequency": {"a": math.inf}}, "frequency of 'a' is inf"),
        ({"frequency": {"a": 1, MultiFault(["a"]): 2}}, "two values for the fault 'a'"),
        ({"cutoff": -1}, "cutoff must be a non-negative number, not -1"),
        ({"cutoff": math.nan}, "cutoff must be a non-negative number, not nan"),
        ({"cutoff": lambda s, t, d: d - 1}, r"cutoff of \(0, 0\) is -1"),
        ({"cutoff": lambda s, t, d: Metric(5, 1000)}, "cannot be compared"),
        ({"max_faults": -1}, "max_faults must be an integer of at least 0"),
        ({"max_faults": 1.5}, "max_faults must be an integer"),
        ({"probability": 1}, "at least 0 and below 1"),
        ({"probability": math.nan}, "probability is nan"),
        ({"probability": lambda color: None}, "probability of 'a' is None"),
        ({"probability": {"a": 0.1, 7: -0.1}}, "probability of 7 is -0.1"),
        (
            {"probability": {"a": 0.1, "07": 0.1}},
            "lacks 1 of the 2 .* 7, but it has '07'",
        ),
        ({"direction": "both"}, "direction must be one of 'to', 'from'"),
    ],
)
def test_bad_options(options, pattern):
    G = nx.Graph([(0, 1, {"color": "a"}), (1, 2, {"color": 7})])
    with pytest.raises(ValueError, match=pattern):
        cft_access_report(G, 0, **options)


@pytest.mark.parametrize(
    ("fault", "cure"),
    [
        (nx_cft.NodeFault(0), 'single_faults="nodes"'),
        (nx_cft.EdgeFault(0, 1), 'single_faults="edges"'),
        (("x", "y"), "use MultiFault"),
        (nx_cft.FaultLoss("x", 1, 0, 0, 0, 0, None), r"pass its \.color"),
        (("x", "z"), "color_classes lists"),
    ],
)
def test_an_unknown_fault_gets_its_cure(fault, cure):
    G = nx.Graph([(0, 1, {"color": "x"}), (1, 2, {"color": "y"})])
    with pytest.raises(ValueError, match=cure):
        nx_cft.cft_access_report(G, 0, faults=[fault])
