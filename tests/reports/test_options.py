"""The options that the reports share."""

import math
import pickle
import sys
from functools import partial

import networkx as nx
import pytest

import nx_cft
from nx_cft import MultiFault, cft_access_report, cft_demand_report
from nx_cft._engine.outages import examined
from nx_cft._engine.reports import demands, losses
from tests import graphs

pytestmark = pytest.mark.filterwarnings("ignore:.*(have no route|more often down)")


def test_sums_that_outgrow_their_room_take_more_passes(monkeypatch):
    G, held, passes = nx.star_graph(30), [], []
    merged, one_pass = losses.Losses.merged, demands._study_demands
    monkeypatch.setattr(losses, "_ROOM", 40)
    monkeypatch.setattr(
        demands, "_study_demands", lambda *a: passes.append(a[-1]) or one_pass(*a)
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
    assert len(call(top=100, **options).faults) == 100
    for bad in -1, 1.5, "9":
        with pytest.raises(ValueError, match="top must be an integer"):
            call(top=bad)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit that is enforced")
def test_a_limit_of_the_process_is_seen(run_python):
    script = """
        import resource
        from nx_cft._engine.runtime.memory import can_hold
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
        ({"faults": ["a"], "max_faults": 1}, "either faults or max_faults"),
        ({"max_faults": -1}, "max_faults must be an integer of at least 0"),
        ({"max_faults": 1.5}, "max_faults must be an integer"),
        ({"probability": 1}, "at least 0 and below 1"),
        ({"probability": math.nan}, "probability is nan"),
        ({"probability": lambda color: None}, "probability of 'a' is None"),
        ({"probability": {"a": 0.1, 7: -0.1}}, "probability of 7 is -0.1"),
        (
            {"probability": {"a": 0.1, "7": 0.1}},
            "lacks 1 of the 2 .* 7, but it has '7'",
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
