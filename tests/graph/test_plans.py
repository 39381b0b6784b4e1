"""Plans whose parallel edges went through a table, and lost their keys."""

from datetime import timedelta

import networkx as nx
import pytest

import nx_cft
from tests import graphs
from tests.graph.functions import Metric


def parallel(*datas):
    return nx.MultiGraph([("s", "t", dict(data)) for data in datas])


def renumbered(G, edges, convert=dict):
    H = type(G)()
    H.add_edges_from((*edge[:2], convert(G.edges[edge])) for edge in edges)
    return H


def as_text(data):
    return {name: str(value) for name, value in data.items()}


@pytest.mark.parametrize("convert", [dict, as_text])
@pytest.mark.parametrize(
    ("G", "options", "what"),
    [
        (
            parallel({"w": 1, "color": "a"}, {"w": 5, "color": "a"}),
            {"weight": "w"},
            "weight",
        ),
        (parallel({"color": ["a", 1]}, {"color": ["b", 1]}), {}, "color"),
        (parallel({}, {"color": "b"}), {}, "color"),
        *(
            (parallel({"w": one, "color": 1}, {"w": other}), {"weight": "w"}, "weight")
            for one, other in [
                (5, None),
                (10**11, 10**11 + 1),
                (timedelta(1), timedelta(2)),
                (Metric(1, 1), Metric(1, 1000)),
            ]
        ),
        (
            parallel({"d": "a"}, {"d": "b"}),
            {"edge_color": lambda u, v, d: iter(d["d"])},
            "color",
        ),
    ],
)
def test_renumbered_keys_are_refused(G, options, what, convert):
    H = renumbered(G, [("s", "t", 1)], convert)
    message = (
        rf"\('s', 't', 0\) of H has the {what} of edge \('s', 't', 1\).*Keep the keys"
    )
    checks = [nx_cft.is_cft_preserver, nx_cft.cft_violations]
    for check in checks + [nx_cft.cft_flow_violations] * (what == "color"):
        with pytest.raises(nx.NetworkXError, match=message):
            check(G, H, "s", **options)


@pytest.mark.parametrize("own", [{"duct": 2.0}, {"color": ["2"]}, {"weight": 9}])
def test_as_a_table_changes_the_data(own):
    G = parallel({"duct": 1, "km": 1}, {"duct": 2, "km": 9})
    with pytest.raises(nx.NetworkXError, match="renumbered"):
        nx_cft.is_cft_preserver(G, parallel(own), "s", edge_color="duct", weight="km")


def test_a_missing_color_shows_it_too():
    G = parallel({"id": 1, "color": "a"}, {"id": 2})
    G.add_edge("t", "u", id=3, color="b")
    with pytest.raises(nx.NetworkXError, match="renumbered"):
        nx_cft.is_cft_preserver(G, renumbered(G, list(G.edges)[1:]), "s")


@pytest.mark.parametrize(
    "data", [{}, {"note": "x"}, {"w": 99}, {"w": "1", "color": "[a]"}]
)
def test_the_key_decides_if_the_data_fits_no_other_edge(data):
    G = parallel({"w": 1, "color": "a"}, {"w": 5})
    found = nx_cft.cft_violations(G, parallel(data), "s", weight="w")
    assert [violation.color for violation in found] == ["a"]


@pytest.mark.parametrize("cls", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("coloring", ["edges", "several"])
def test_a_rebuilt_plan_is_judged_rightly_or_refused(cls, coloring):
    refused = 0
    for seed in range(60):
        G, sources, weight = graphs.random_case(seed, cls, coloring, "small")
        H = nx_cft.cft_distance_preserver(G, sources, weight=weight)
        assert nx_cft.is_cft_preserver(G, H.copy(), sources, weight=weight)
        try:
            plan = renumbered(G, H.edges)
            assert nx_cft.is_cft_preserver(G, plan, sources, weight=weight)
        except nx.NetworkXError:
            refused += 1
    assert 0 < refused < 60
