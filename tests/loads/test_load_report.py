"""The capacities of a load report, and how it prints, pickles and is drawn."""

import math
import pickle
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import nx_cft
from nx_cft import EdgeFault, MultiFault, cft_load_report, draw_loads
from tests import graphs


def stored_report():
    G = nx.MultiGraph()
    G.add_edge("a", "b", "east", color="duct", capacity=100)
    G.add_edge("a", "b", "west", color=7, capacity=40)
    faults = ["duct", 7, MultiFault(["duct", 7])]
    return cft_load_report(
        G, {("a", "b"): 60}, capacity="capacity", faults=faults, top=2
    )


def test_a_stored_report_still_opens():
    report = pickle.loads(graphs.stored("load_report"))
    assert report.links[0] == ("a", "b", "west", 30, 60, "duct", 40, 0.75, 1.5)
    assert report.faults == [
        ("duct", 0, 1, 1.5, ("a", "b", "west")),
        (7, 0, 0, 0.6, ("a", "b", "east")),
    ]
    assert (report.links, report.faults) == (
        stored_report().links,
        stored_report().faults[:2],
    )
    assert str(report).splitlines() == [
        "LoadReport: 4 arcs, 0 overloaded with no fault and 1 at worst",
        "arc            load  worst_load  capacity  worst_utilization  worst_fault",
        "a -> b [west]    30          60        40             150.0%         duct",
        "a -> b [east]    30          60       100              60.0%            7",
        "b -> a [east]     0           0       100               0.0%     no fault",
        "b -> a [west]     0           0        40               0.0%     no fault",
        "3 faults: 1 with overloads, 1 with losses",
        "color  lost  overloaded    peak        busiest",
        "duct      0           1  150.0%  a -> b [west]",
        "7         0           0   60.0%  a -> b [east]",
        "... and 1 beyond the top 2",
    ]
    assert b"nx_cft._" not in pickle.dumps(stored_report())
    assert b"numpy" not in pickle.dumps(stored_report())


def test_the_lists_go_into_pandas():
    report = stored_report()
    assert tuple(pd.DataFrame(report.links)) == nx_cft.LinkLoad._fields
    assert list(pd.DataFrame(report.faults).peak) == [1.5, 0.6, 0]


def test_names_stay_text():
    G = nx.Graph([("<b>x</b>", "line\nbreak", {"color": "<script>$a$</script>"})])
    report = cft_load_report(G, [("<b>x</b>", "line\nbreak")])
    assert "<td>&lt;b&gt;x&lt;/b&gt; -&gt; line\\nbreak</td>" in report._repr_html_()
    assert "<script" not in report._repr_html_()
    assert len(str(report).splitlines()) == 9
    assert "capacity" not in str(report)


def capacities(first, second, volume=1, capacity="cap"):
    G = nx.DiGraph([(0, 1, {"cap": first, "color": "a"}), (1, 2, {"cap": second})])
    report = cft_load_report(G, {(0, 2): volume}, capacity=capacity)
    return [row.capacity for row in sorted(report.links)]


def test_forms_of_capacities():
    assert capacities("12.5", Decimal(3)) == [12.5, 3]
    assert capacities(np.uint8(200), math.inf) == [200, math.inf]
    assert capacities(1, 2, capacity=lambda u, v, data: 10 * data["cap"]) == [10, 20]
    for number in 4, np.float32(4), Decimal(4):
        assert capacities(1, 2, capacity=number) == [4, 4]
    assert capacities(None, 5) == [math.inf, 5]
    assert capacities(10**30, 1) == [1e30, 1]


@pytest.mark.parametrize("bad", [-1, math.nan, "10G", "1,5", np.ma.masked])
def test_a_bad_capacity_or_volume_is_named(bad):
    with pytest.raises(ValueError, match=r"edge \(1, 2\) has capacity"):
        capacities(1, bad)
    with pytest.raises(ValueError, match=r"demand \(0, 2\) has volume"):
        capacities(1, 1, volume=bad)


@pytest.mark.parametrize("bad", [-1, math.nan, True, np.ones(2)])
def test_a_bad_capacity_for_all(bad):
    with pytest.raises(ValueError, match="capacity must be an attribute name"):
        capacities(1, 1, capacity=bad)


def test_both_directions_of_an_edge_have_one_capacity():
    G = nx.Graph([(0, 1, {"color": "a"})])
    with pytest.raises(nx.NetworkXError, match="capacity 0 in one direction and 1"):
        cft_load_report(G, {}, capacity=lambda u, v, _: u)


def test_capacities_take_the_unit_of_the_demand():
    unit = pytest.importorskip("pint").UnitRegistry()
    fast, slow = 2 * unit("Gbit/s"), 500 * unit("Mbit/s")
    assert capacities(fast, slow, slow) == pytest.approx([2000, 500])
    assert capacities(1, 1, slow, capacity=fast) == pytest.approx([2000, 2000])
    with pytest.raises(ValueError, match="demand has the unit meter"):
        capacities(fast, slow, 3 * unit.m)
    for given in (fast, slow, 1), (2, 0.5, slow):
        with pytest.raises(ValueError, match="to both, or to neither"):
            capacities(*given)


def test_a_single_fault_needs_no_option():
    loads = nx_cft.cft_link_loads(nx.cycle_graph(3), [(0, 1)], fault=EdgeFault(1, 0))
    assert [arc for arc, load in loads.items() if load] == [(0, 2), (2, 1)]
    with pytest.raises(ValueError, match="no color 'x'"):
        nx_cft.cft_link_loads(nx.cycle_graph(3), [(0, 1)], fault="x")


def drawn(G, report, **options):
    ax = draw_loads(G, report, ax=Figure().subplots(), **options)
    ax.figure.draw_without_rendering()
    legend = ax.get_legend().get_texts() if ax.get_legend() else []
    return ax, [text.get_text() for text in legend], ax.figure.axes[1].get_ylabel()


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_the_picture_marks_the_overloaded_links(cls):
    G = cls([(0, 1, {"color": "a"}), (1, 3), (0, 2), (2, 3), (3, 4)])
    pos = {0: (0, 0), 1: (1, 1), 2: (1, -1), 3: (2, 0), 4: (3, 0)}
    report = cft_load_report(G, {(0, 3): 60}, capacity=50)
    ax, legend, label = drawn(G, report, pos=pos, with_labels=True)
    assert (legend, label) == (["overloaded (2)"], "worst utilization")
    assert list(ax.collections[0].get_array()) == [0, 0.6, 0.6]
    (red,) = [lines for lines in ax.collections if lines.get_label() == "overloaded"]
    assert [line[:, 1].min() for line in red.get_segments()] == [-1, -1]
    assert [text.get_text() for text in ax.texts] == [*"01324", "120%", "120%"]

    ax, legend, label = drawn(G, cft_load_report(G, {(0, 3): 60}))
    assert (legend, label, ax.collections[0].norm.vmax) == ([], "worst load", 60)
    ax, legend, label = drawn(G, nx_cft.cft_link_loads(G.subgraph([0, 1, 3]), [(0, 3)]))
    assert (legend, label) == (["not in the report (3)"], "load")


def test_a_picture_of_one_fault():
    G = nx.Graph(
        [
            (0, 1, {"cap": 99}),
            (1, 3, {"cap": 99}),
            (0, 2, {"cap": 70}),
            (2, 3, {"cap": 99}),
        ]
    )
    G.nodes[1]["color"] = "site"
    loads = nx_cft.cft_link_loads(G, {(0, 3): 60}, fault="site")
    ax, legend, label = drawn(
        G, loads, fault="site", capacity="cap", max_utilization=0.8
    )
    assert (legend, label) == (
        ["overloaded (1)", "failed (2)", "failed node"],
        "utilization",
    )
    assert ax.get_legend().get_title().get_text() == "Fault: site"
    assert [text.get_text() for text in ax.texts] == ["86%"]
    assert drawn(G, loads, capacity="cap")[1] == []
    report = cft_load_report(G, {(0, 3): 60}, capacity="cap", max_utilization=0.8)
    assert drawn(G, report)[1] == ["overloaded (1)"]
    assert drawn(G, report, max_utilization=0.5)[1] == ["overloaded (2)"]
    with pytest.raises(ValueError, match="pass the dict of cft_link_loads"):
        drawn(G, report, fault="site")
    with pytest.raises(ValueError, match="2 edges that the fault takes have a load"):
        drawn(G, nx_cft.cft_link_loads(G, {(0, 3): 60}), fault="site")


def test_a_picture_of_the_wrong_report():
    G = nx.Graph([(0, 1, {"color": "a"})])
    with pytest.raises(nx.NetworkXError, match=r"arc \('a', 'b', 'west'\), but G"):
        drawn(G, stored_report())
    with pytest.raises(TypeError, match="not a FaultReport"):
        drawn(G, nx_cft.cft_demand_report(G, {}))
    with pytest.raises(ValueError, match=r"arc \(1, 0\) has load -2"):
        drawn(G, {(1, 0): -2})
    assert drawn(nx.Graph(), {}, with_labels=True)[1] == []
