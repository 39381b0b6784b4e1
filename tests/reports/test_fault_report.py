import math
import pickle
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
from matplotlib.figure import Figure

import nx_cft
from nx_cft import EdgeFault, MultiFault, NodeFault
from tests import graphs


def stored_report():
    G = nx.cycle_graph("abc")
    G.edges["a", "b"]["color"], G.nodes["b"]["color"] = "duct", 7
    faults = ["duct", 7, MultiFault(["duct", EdgeFault("a", "c")])]
    options = {"faults": faults, "probability": 0.5, "single_faults": "edges"}
    return nx_cft.cft_demand_report(G, {("a", "b"): 1200}, **options)


def test_a_stored_report_still_opens():
    report = pickle.loads(graphs.stored("report"))
    both, chance = MultiFault([EdgeFault("a", "c"), "duct"]), pytest.approx(1 / 32)
    assert report.faults == [
        (7, 1200, 1200, 0, 0, 0, chance),
        (both, 1200, 0, 0, 0, 0, chance),
        ("duct", 0, 0, 1200, 1200, 1, chance),
    ]
    assert report.demands[0].worst_fault == both
    assert report.unexamined == pytest.approx(28 / 32)
    assert report == stored_report()
    fresh = str(stored_report()).splitlines()
    assert str(report).splitlines() == fresh[:1] + fresh[3:-2] + fresh[-1:]
    assert report.expected_lost == pytest.approx(75) == stored_report().expected_lost
    assert report.expected_added_length == pytest.approx(37.5)
    assert b"nx_cft._" not in pickle.dumps(report)


def stored_events():
    G = nx.path_graph(["hospital", "village", "farm"])
    nx.add_path(G, ["hospital", "farm"], km=9)
    nx.add_path(G, ["hospital", "village", "farm"], km=1, color="2 y")
    G.nodes["village"]["color"] = "100 y"
    options = {"frequency": {"2 y": 0.5, "100 y": 0.25}, "weight": "km", "cutoff": 9}
    return nx_cft.cft_access_report(G, "hospital", top=1, **options)


def test_a_stored_report_of_events_still_opens():
    report = pickle.loads(graphs.stored("report_events"))
    assert report == stored_events()
    assert (report.expected_lost, report.expected_added_length) == (0.75, 5.25)
    assert str(report).splitlines()[1] == "Routes measured by 'km', with a cutoff of 9"
    assert report.to_pandas("demands").cut_off_by[1] == "2 y"
    assert b"numpy" not in pickle.dumps(stored_events())


def test_a_stored_report_of_causes_still_opens():
    for report in pickle.loads(graphs.stored("report_causes")), stored_events():
        frame = report.to_pandas("demands")
        assert frame.cut_off_by.tolist() == [pd.NA, "2 y", pd.NA]
        assert frame.expected_increase.tolist() == [0, 0, 5.25]
        assert str(report).splitlines()[2] == "1 of 3 edges cannot fail"


def test_a_stored_report_that_lacks_rows_does_not_guess():
    report = replace(stored_report(), faults=stored_report().faults[:1])
    report._totals = 3, 2, 1
    assert report.expected_lost == pytest.approx(75)
    with pytest.warns(UserWarning, match="too few rows"):
        assert math.isnan(report.expected_added_length)


def test_the_table_is_short_and_aligned():
    G = nx.star_graph(8)
    names = ["line\nbreak", "x" * 500, *"abcdef"]
    for (*_, data), name in zip(G.edges(data=True), names, strict=True):
        data["color"] = name
    lines = str(nx_cft.cft_access_report(G, 0, probability=0.01)).splitlines()
    assert lines.pop(2) == "0 of 8 edges cannot fail"
    assert lines[:3] == [
        "FaultReport: 9 demands, of volume 9",
        "Routes measured in hops",
        "8 faults: 8 with losses, 0 with delays only",
    ]
    assert lines[4].split() == ["line\\nbreak", "1", "0", "0", "0", "0.00932"]
    assert {len(line) for line in lines[3:9]} == {96}
    assert lines[9:] == [
        "... and 3 more in .faults",
        "Expected: 0.0746 to 0.0988 lost, at least 0 added length",
        "Probability of what was not examined: 0.00269",
    ]


def test_wide_letters_take_two_columns():
    G = nx.Graph([(0, 1, {"color": "\u6771\u4eac\u99c5"}), (0, 2, {"color": "Berlin"})])
    wide, narrow = str(nx_cft.cft_access_report(G, 0)).splitlines()[-2:]
    assert wide[3:] == narrow[6:]


def test_in_a_notebook_text_stays_text():
    G = nx.Graph([(0, 1, {"color": "<script>$a$ & b</script>"})])
    page = nx_cft.cft_access_report(G, 0)._repr_html_()
    assert "<td>&lt;script&gt;$a$ &amp; b&lt;/script&gt;</td>" in page
    assert "<script" not in page
    assert "mathjax_ignore" in page


def test_the_lists_go_into_pandas():
    report = stored_report()
    assert list(pd.DataFrame(report.faults).color) == [r.color for r in report.faults]
    assert tuple(pd.DataFrame(report.demands)) == nx_cft.DemandRisk._fields
    assert not isinstance(report, tuple)


def test_a_multifault_is_a_value():
    fault = MultiFault(["b", 10, None, MultiFault([9, NodeFault(1)]), "b"])
    assert fault.colors == frozenset(["b", 9, 10, NodeFault(1)])
    assert repr(fault) == "MultiFault([9, 10, 'b', NodeFault(node=1)])"
    assert {fault, MultiFault(fault.colors), pickle.loads(pickle.dumps(fault))} == {
        fault
    }
    for bad in "ab", 7, [["a"]]:
        with pytest.raises(TypeError, match=r"list of colors|unhashable"):
            MultiFault(bad)


def test_a_multifault_in_a_view_and_a_drawing():
    G = nx.path_graph(5)
    G.edges[0, 1]["color"] = G.nodes[4]["color"] = "a"
    fault = MultiFault(["a", EdgeFault(2, 1)])
    H = nx_cft.without_color(G, MultiFault([fault, "absent"]), missing_ok=True)
    assert (list(H), list(H.edges)) == ([0, 1, 2, 3], [(2, 3)])
    ax = nx_cft.draw_preserver(G, G, fault=fault, ax=Figure().subplots())
    assert "kept, failed (3)" in [
        text.get_text() for text in ax.get_legend().get_texts()
    ]
