import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_cft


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
        ("[old]", {"[old]"}),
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
        ("7", 7),
        ("A;B", "A"),
        ("A, B", "B"),
        (("A", "B"), "A"),
        ("{'Elm', 'Oak'}", "Elm"),
        ("[Elm, Oak]", "Oak"),
        ("[1 2]", 1),
    ],
)
def test_lookalikes_stay_apart_with_one_warning(values):
    with pytest.warns(UserWarning, match="under-protected") as caught:
        classes = nx_cft.color_classes(path_with(*values))
    assert list(classes) == list(values)
    assert len(caught) == 1
    assert repr(values[0]) in str(caught[0].message)
    assert caught[0].filename == __file__


def test_nothing_can_fail():
    G = nx.Graph([(0, 1, {"duct": "a"})])
    with pytest.warns(UserWarning, match=r"nothing can fail.*'duct'"):
        assert nx_cft.cft_distance_preserver(G, 0).has_edge(0, 1)


def test_without_color_warns_of_a_misspelled_attribute():
    with pytest.warns(UserWarning, match="no edge has the color attribute 'typo'"):
        nx_cft.without_color(path_with("a"), "a", edge_color="typo")


def test_a_named_attribute_occurs_nowhere():
    with pytest.warns(UserWarning, match=r"no node has .*'site'.*'color'"):
        nx_cft.color_classes(path_with("a"), node_color="site")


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
