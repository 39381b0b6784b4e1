"""Each rule of the gate once, and once that each public function goes through it."""

import io
import math
import warnings
from datetime import timedelta
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_cft

from .functions import ALL, WEIGHTED, Boxed, Metric


def triangle(first=None, second=None, weights=(1, 4, 2), G=None):
    """Edge 0-1 has the colors "a" and "b", and 0-2 has "c". Edge 1-2 has none."""
    G = nx.Graph() if G is None else G
    G.add_edge(0, 1, color=["a", "b"] if first is None else first, weight=weights[0])
    G.add_edge(0, 2, color="c" if second is None else second, weight=weights[1])
    G.add_edge(1, 2, weight=weights[2])
    return G


def read(G, **options):
    """Return what the gate made of a triangle: the distances under each fault."""
    oracle = nx_cft.CFTDistanceOracle(G, G, **options)
    with warnings.catch_warnings(action="ignore"):  # the oracle has given them
        colors = {key: value for key, value in options.items() if key != "weight"}
        faults = [None, *sorted(nx_cft.color_classes(G, **colors), key=repr)]
    return [(fault, oracle.distances(v, fault)) for fault in faults for v in G]


def one_warning(call, G, pattern, **options):
    with pytest.warns(UserWarning, match=pattern) as caught:
        result = call(G, **options)
    assert len(caught) == 1
    assert "nx_cft/" not in caught[0].filename
    return result


def test_the_clean_triangle():
    G = triangle()
    assert ALL["single pair"](G, weight="weight") == [(0, 1), (0, 2), (1, 2)]
    assert ALL["oracle"](G, weight="weight") == {0: 0, 2: 4, 1: 6}
    assert not ALL["check"](G)


def test_forms_of_several_colors():
    expected = read(triangle())
    for colors in [
        {"a", "b"},
        np.array(["a", "b", "a"]),
        pd.Series(["a", None, "b"]),
        {1: "a", 2: "b"}.values(),
        Boxed(["a", "b", None]),
        "[a, b]",
        "['a' 'b']",
        "{'b', 'a'}",
        '["a", "b", null]',
        "\"['a', <NA>, 'b']\"",
    ]:
        assert read(triangle(colors, Boxed("c"))) == expected
    for lazy in iter, lambda colors: (color for color in colors):

        def colors(u, v, data, lazy=lazy):
            return lazy(data.get("color", []))

        assert read(triangle(), edge_color=colors) == expected


def test_blanks():
    for blank in None, math.nan, pd.NA, " ", np.ma.masked, Boxed(None), "[]":
        G = triangle()
        G.edges[1, 2]["color"] = G.nodes[1]["color"] = blank
        assert read(G) == read(triangle())


def test_blanks_that_became_text():
    for text in "nan", "None", "<NA>", "null", "N/A", "-", '""':
        G = triangle(second=text)
        G.nodes[1]["color"] = [text]
        with pytest.raises(ValueError, match=f"{text!r}, .* blank.*Put None"):
            read(G)


def test_unhashable_colors_and_stored_iterators():
    stored = iter("ab")
    for bad in {"a": 1}, stored, [stored]:
        for color in "color", lambda u, v, data: data.get("color"):
            with pytest.raises(TypeError, match=r"edge \(0, 2\)"):
                read(triangle(second=bad), edge_color=color)
    assert list(stored) == ["a", "b"]


def through_graphml(G, **defaults):
    G.graph.update(defaults)
    file = io.BytesIO()
    nx.write_graphml(G, file)
    return nx.read_graphml(io.BytesIO(file.getvalue()), node_type=int)


def test_graphml():
    assert read(through_graphml(triangle("['a', 'b']"))) == read(triangle())
    G = triangle("a")
    G.nodes[0]["color"] = "home"
    filled = G.copy()
    filled.edges[1, 2]["color"] = "main"
    filled.add_nodes_from([1, 2], color="site")
    del G.edges[0, 2]["weight"]
    of_edges, of_nodes = {"color": "main", "weight": 4}, {"color": "site"}
    G = through_graphml(G, edge_default=of_edges, node_default=of_nodes)
    assert read(G) == read(filled)


def test_forms_of_weights():
    expected = read(triangle(weights=(7, 4, 2)), weight="weight")
    for weights in [
        (np.uint8(7), Decimal(4), "2"),
        (Boxed(7), '"4"', np.ma.array(2)),
        (timedelta(seconds=7), np.timedelta64(4000, "ms"), pd.Timedelta("2s")),
        (Metric(7, 1000), Metric(4000, 1), Metric(200, 10)),
    ]:
        assert read(triangle(weights=weights), weight="weight") == expected


def test_bad_weights():
    for bad in -1, math.nan, np.ma.masked, "1,5", timedelta(1):
        with pytest.raises(ValueError, match=r"edge \(0, 2\) has weight"):
            read(triangle(weights=(1, bad, 2)), weight="weight")
    with pytest.raises(ValueError, match=r"2\*\*53"):
        read(triangle(weights=(1, 2**53, 2)), weight="weight")


def test_a_weight_callable_must_be_symmetric():
    G = triangle()
    with pytest.raises(nx.NetworkXError, match=r"\(0, 2\) has weight 1 .* 9.*directed"):
        read(G, weight=lambda u, v, _: 9 if (u, v) == (2, 0) else 1)
    with pytest.raises(nx.NetworkXError, match="None in the other"):
        read(G, weight=lambda u, v, _: 1 if u < v else None)
    table, expected = nx.get_edge_attributes(G, "weight"), read(G, weight="weight")
    assert read(G, weight=lambda u, v, _: table[u, v]) == expected
    assert (
        read(G, weight=lambda u, v, d: d["weight"] + 1e-15 * (u > v) + 0.0) == expected
    )


def test_a_cost_callable_that_is_not_symmetric():
    with pytest.raises(nx.NetworkXError, match=r"\(0, 1\) has cost 0 in one direction"):
        nx_cft.cft_distance_preserver(triangle(), 0, cost=lambda u, v, _: u)


@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiGraph])
def test_a_one_sided_adjacency(cls):
    G = triangle(G=cls())
    view = nx.subgraph_view(G, filter_edge=lambda u, v, *_: (u, v) != (1, 2))
    with pytest.raises(nx.NetworkXError, match=r"\(2, 1.*not at node 1.*filter"):
        read(view)
    del G._adj[1][2]  # as pandapower does at a bus that may not be passed
    with pytest.raises(nx.NetworkXError, match=r"\(2, 1.*to_directed"):
        read(G)


@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiGraph])
def test_an_undirected_view_of_opposite_arcs(cls):
    G = triangle(G=cls())
    D = G.to_directed()
    view = D.to_undirected(as_view=True)
    back = D[1][0][0] if D.is_multigraph() else D[1][0]
    back.update(color=["b", "a"], weight=9)
    assert read(view, weight=None) == read(G, weight=None)
    with pytest.raises(nx.NetworkXError, match=r"\(0, 1.*weight 1 .* 9"):
        read(view, weight="weight")
    back["color"] = "a"
    with pytest.raises(
        nx.NetworkXError, match=r"\(0, 1.*colors \['a', 'b'\] .*\['a'\]"
    ):
        read(view)


def test_an_edge_with_two_data_dicts():
    G = triangle()
    G._adj[2][1] = {"weight": 9}
    with pytest.raises(nx.NetworkXError, match=r"\(1, 2\) has weight 2 .* 9"):
        nx_cft.cft_distance_preserver(G, 0, weight="weight")


class Owned(nx.Graph):
    def __init__(self, owner):
        super().__init__()
        self.owner = owner


def test_the_view_of_such_a_subclass():
    G = triangle(G=Owned("us"))
    assert len(G.edges) == 3
    H = nx_cft.without_color(G, "a")
    assert (type(H), H.owner, list(H.edges)) == (Owned, "us", [(0, 2), (1, 2)])
    assert not nx.is_frozen(G)


@pytest.mark.parametrize("name", ALL)
def test_each_function_reads_its_graph_by_the_gate(name):
    call = ALL[name]
    expected = call(triangle())
    weights = Boxed(1), Decimal(4), "2"
    G = triangle(np.array(["a", "b", "a"]), Boxed("c"), weights, Owned("us"))
    G.edges[1, 2]["color"] = G.nodes[1]["color"] = math.nan
    assert len(G.edges) == len(G.adj) == 3  # which G caches
    assert call(G) == expected

    def lazy(u, v, data):
        return iter(data.get("color", []))

    assert call(triangle(), edge_color=lazy) == expected
    one_warning(call, triangle(second="A"), "'A'.*spell it")
    with pytest.raises(ValueError, match="'site'"):
        call(triangle(), node_color="site")
    with pytest.raises(ValueError, match="joined in one"):
        call(triangle(second="a;c"))
    with pytest.raises(nx.NetworkXError, match="filter"):
        call(nx.subgraph_view(triangle(), filter_edge=lambda *edge: edge != (1, 2)))
    if name in WEIGHTED:
        del G.edges[0, 1]["weight"]
        with pytest.raises(ValueError, match="1 of 3 edges"):
            call(G)
        with pytest.raises(ValueError, match=r"edge \(0, 2\) has weight"):
            call(triangle(weights=(1, -1, 2)))
