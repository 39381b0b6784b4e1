import collections
import math
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_cft
from tests.graph.functions import Boxed, Column

GUID = "{3F2504E0-4F89-11D3-9A0C-0305E82C3301}"


def path_with(*values):
    G = nx.Graph()
    G.add_edges_from((i, i + 1, {"color": value}) for i, value in enumerate(values))
    return G


def read(value):
    """Return the colors that one value stands for."""
    return set(nx_cft.color_classes(path_with(value, "other"))) - {"other"}


@pytest.mark.parametrize(
    ("value", "colors"),
    [
        (["a", "b", "a", None, "", math.nan], {"a", "b"}),
        ({"a", 1}, {"a", 1}),
        (frozenset("ab"), {"a", "b"}),
        (np.array([1, 2, 2]), {1, 2}),
        (np.array(["a", "b"]), {"a", "b"}),
        (pd.Series(["a", None]), {"a"}),
        ([frozenset((1, 2))], {frozenset((1, 2))}),
        ([], set()),
        ("ab", {"ab"}),
        ((255, 0, 0), {(255, 0, 0)}),
        (0, {0}),
        (False, {False}),
        ("['Elm', 'Oak']", {"Elm", "Oak"}),
        ("['Elm' 'Oak' \"O' 'x\"\n 'a, b']", {"Elm", "Oak", "O' 'x", "a, b"}),
        ("['Elm', nan]", {"Elm"}),
        ("[np.int64(1), 2]", {1, 2}),
        ("[old] duct", {"[old] duct"}),
        ("[old] [duct]", {"[old] [duct]"}),
        ("[x]", {"x"}),
        ("[10 20]", {10, 20}),
        ("[ 1.   2.5  nan]", {1, 2.5}),
        ("[x, y]", {"x", "y"}),
        ("[Elm St]", {"Elm St"}),
        ("[O'Hare, St Mary's (north), None]", {"O'Hare", "St Mary's (north)"}),
        ("{'A', 'B'}", {"A", "B"}),
        ("{A,B}", {"A", "B"}),
        ("frozenset({1, 2})", {1, 2}),
        ("set()", set()),
        ("[]", set()),
        ('["A", "B\\u00e9\\/", null]', {"A", "B\xe9/"}),
        ("['A', <NA>]", {"A"}),
        ("['A' None]", {"A"}),
        ("['C:\\ducts', '[x]']", {"C:\\ducts", "[x]"}),
        ("[((0, 1), (0, 2)), ('a',)]", {((0, 1), (0, 2)), ("a",)}),
        ("\"['A', 'B']\"", {"A", "B"}),
        ('"[\\"A\\", \\"B\\"]"', {"A", "B"}),
        (repr(np.array(["A", "B"])), {"A", "B"}),
        (str(np.ma.array([1, 2], mask=[0, 1])), {1}),
        (str(pd.array(["A", None])), {"A"}),
        (str(pd.Index(["A", "B"])), {"A", "B"}),
        (str(pd.Series(["A a", "B"], name="n")), {"A a", "B"}),
        (str(pd.Series(["A", "B"], pd.Index(["x y", 7], name="link"))), {"A", "B"}),
        (str(pd.Series(["A", "B"], dtype="category")), {"A", "B"}),
        (str(pd.Series([])), set()),
        ("\"['a'\\n 'b']\"", {"a", "b"}),
        (str(pd.Categorical(["A", "B"])), {"A", "B"}),
        ("{'A': 1}", {"{'A': 1}"}),
        ("(1, 2)", {"(1, 2)"}),
        (GUID, {GUID}),
        (["[x, y]"], {"[x, y]"}),
        ({"a": 1, "b": 2}.keys(), {"a", "b"}),
        ({1: "a", 2: None}.values(), {"a"}),
        (collections.deque("ab"), {"a", "b"}),
        (range(2), {0, 1}),
        (np.ma.array([1, 2], mask=[0, 1]), {1}),
        ([1, np.ma.masked, np.array(2)], {1, 2}),
        (pd.array([2**60 + 1, None]), {2**60 + 1}),
        (re.IGNORECASE | re.DOTALL, {re.IGNORECASE | re.DOTALL}),
        (Boxed("a"), {"a"}),
        (Boxed(None), set()),
        (Boxed(["a", None]), {"a"}),
        (Boxed("[x, y]"), {"x", "y"}),
        ([Boxed("a"), Boxed(None)], {"a"}),
        (Column([2**60 + 1, None]), {2**60 + 1}),
        ("[['a'], 'b']", {"[['a'], 'b']"}),
        ("[print('run')]", {"[print('run')]"}),
    ],
)
def test_values(value, colors):
    assert read(value) == colors


@pytest.mark.parametrize(
    "blank", [None, math.nan, np.float32("nan"), pd.NA, pd.NaT, "", "  "]
)
def test_blanks_are_uncolored(blank):
    assert read(blank) == set()


def test_equal_numbers_are_one_color():
    classes = nx_cft.color_classes(path_with(1, 1.0, np.int64(1)))
    assert list(classes) == [1]
    assert len(classes[1].edges) == 3


@pytest.mark.parametrize(
    "values",
    [
        ("Elm", "elm"),
        ("Elm", "Elm "),
        ("Elm St", "Elm\N{NO-BREAK SPACE}St"),
        ('"north duct"', "north duct"),
        ("Z\xfcrich", "Zu\u0308rich"),
        ("Z\xfcrich", "Zurich"),
        ("\ufeffA", "A"),
        ("A\u200b", "A"),
        ("\uff211", "A1"),
        ("\N{CYRILLIC CAPITAL LETTER A}1", "A1"),
        ("duct\N{EN DASH}1", "duct-1"),
        ("duct_1", "Duct 1"),
        ("Elm St.", "Elm St"),
        ("007", "7"),
    ],
)
def test_two_spellings_stay_apart_with_one_warning(values):
    with pytest.warns(UserWarning, match="differ only in spelling") as caught:
        classes = nx_cft.color_classes(path_with(*values))
    assert list(classes) == list(values)
    assert len(caught) == 1
    assert repr(values[0]) in str(caught[0].message)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "values",
    [
        ("7", 7),
        ("7.0", "7"),
        ("1e3", 1000),
        ("A", b"A"),
        ("(1, 2)", (1, 2)),
        ("A;B", "A"),
        ("A, B", "B"),
        ("('Elm', 'Oak')", "Elm"),
        ("A;B", "A;C"),
        ("A|B", "C|A"),
        ("A,B", "A,C"),
        ("A, B", "A, C"),
        ("Elm St,Oak St", "Elm St,Ash St"),
        ("10,20", "10,30"),
        ("10, 20", "10, 30"),
        ("10 20", "20 30"),
        ("10 20", 20),
        ("A;B", "B; A"),
        ("A;", "A"),
        ("D1/D2", "D2"),
        ("D1 + D2", "D1"),
        ("x | y", "Y"),
        ("1;2", 2),
        ('"A;B"', "A"),
        ("nan", "a"),
        ("None", "a"),
        ("<NA>", 1),
        (True, False),
        (np.False_,),
        ("TRUE", "FALSE"),
        ("yes", "no"),
    ],
)
def test_accidents_of_conversion_are_refused(values):
    G = path_with(*values)
    with pytest.raises(ValueError, match="pass a callable as edge_color") as caught:
        nx_cft.color_classes(G)
    assert repr(values[0]) in str(caught.value)
    meant = nx_cft.color_classes(G, edge_color=lambda u, v, data: data["color"])
    assert list(meant) == list(values)


def test_a_flag_on_edges_beside_names_on_nodes():
    G = path_with(True, False)
    G.nodes[0]["color"] = "site"
    with pytest.raises(ValueError, match="only True and False"):
        nx_cft.color_classes(G)


@pytest.mark.parametrize("value", [{"a": 1}, [["a"]], ("a", ["b"]), bytearray(b"a")])
def test_unhashable(value):
    with pytest.raises(TypeError, match=r"edge \(1, 2\)"):
        nx_cft.color_classes(path_with("a", value))


def test_callables_see_each_parallel_edge():
    G = nx.MultiGraph([(0, 1, {"line": "a"}), (0, 1, {"line": "b"})])
    classes = nx_cft.color_classes(
        G,
        edge_color=lambda u, v, data: data["line"],
        node_color=lambda node, data: "a" if node else None,
    )
    assert classes == {"a": ({1}, {(0, 1, 0)}), "b": (set(), {(0, 1, 1)})}


def test_none_turns_colors_off():
    G = path_with("a")
    G.nodes[0]["color"] = "b"
    assert list(nx_cft.color_classes(G, edge_color=None)) == ["b"]
    assert list(nx_cft.color_classes(G, node_color=None)) == ["a"]


@pytest.mark.parametrize(
    "values",
    [
        ("1-23", "12-3", "1", "123"),
        ("-1", "1", "cell_-1_2", "cell_1_2"),
        ("1.1", "1.10", "10", "100", "0"),
        ("Portland, OR", "Portland, ME"),
        ("north/1", "north/2"),
        ("C++", "C", "EU", "NA"),
        (("A", "B"), ("A", "C"), "D"),
        ("(0, 1)", "(0, 2)"),
        ("a\0b", "b"),
        (("A", "B"), "A"),
        ("Air France/KLM", "KLM", "Hammersmith & City Line", "City Line"),
        ("Jin Air Co.,Ltd", "Sky Co.,Ltd", "Delta, Inc.", "Alaska, Inc."),
        ("A 7", "A 9", "5 Norte", "Norte", "Gi0/1", "Gi0/2"),
        ("NAT", "Nan"),
        (True,),
        (0, 1),
    ],
)
def test_distinct_names_draw_no_warning(values):
    assert list(nx_cft.color_classes(path_with(*values))) == list(values)


def test_a_list_that_printing_cut_short():
    with pytest.raises(ValueError, match=r"edge \(0, 1\).*left some colors out"):
        read(str(np.arange(2000)))
    with pytest.raises(ValueError, match="left some colors out"):
        read(str(pd.Series(range(100))))


def test_a_color_is_found_as_the_graph_has_it():
    G = path_with("[x]", "[x, y]", Boxed("z"))
    assert list(nx_cft.without_color(G, "[x]").edges) == [(2, 3)]
    assert len(nx_cft.without_color(G, Boxed("z")).edges) == 2
    with pytest.raises(ValueError, match="several colors"):
        nx_cft.without_color(G, "[x, y]")


def test_arrow():
    pa = pytest.importorskip("pyarrow")
    column = pa.array([["a", None], None, ["a", "b"]])
    classes = nx_cft.color_classes(
        path_with(*column, pa.scalar("b"), pa.chunked_array([["b", None]]))
    )
    assert {name: len(edges) for name, (_, edges) in classes.items()} == {
        "a": 2,
        "b": 3,
    }
    assert read(str(pa.array(["a", None]))) == {"a"}
