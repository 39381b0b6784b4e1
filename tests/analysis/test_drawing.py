import sys

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import nx_cft
from tests import graphs, reference


@pytest.fixture
def ax():
    figure, axes = plt.subplots()
    yield axes
    plt.close(figure)


def lines(ax):
    return {
        item.get_label().partition(" (")[0]: item.get_segments()
        for item in ax.collections
        if hasattr(item, "get_segments") and not item.get_label().startswith("_")
    }


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_each_edge_is_drawn_once_in_its_role(cls, ax):
    G, sources, _ = graphs.random_case(0, cls, "both")
    H, fault = nx_cft.cft_distance_preserver(G, sources), reference.all_colors(G)[0]
    assert nx_cft.draw_preserver(G, H, sources=sources, fault=fault, ax=ax) is ax
    ax.figure.canvas.draw()
    drawn = lines(ax)
    assert len(drawn["kept"]) == reference.minus(H, fault).number_of_edges()
    assert len(drawn["kept"]) + len(drawn.get("dropped", [])) == len(
        reference.minus(G, fault).edges
    )
    assert sum(map(len, drawn.values())) == G.number_of_edges()
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert {"source", "failed node"} <= set(labels)


def test_parallel_and_opposite_arcs_are_apart_and_point_the_right_way(ax):
    G = nx.MultiDiGraph([(0, 1), (0, 1), (1, 0), (1, 0)])
    nx_cft.draw_preserver(G, G, {0: (0, 0), 1: (1, 0)}, ax=ax)
    curves = lines(ax)["kept"]
    assert len({round(curve[6, 1], 3) for curve in curves}) == 4
    (arrows,) = (item for item in ax.collections if hasattr(item, "U"))
    assert list(np.sign(arrows.U)) == [1, 1, -1, -1]


def test_empty_and_bad_input(ax, monkeypatch):
    assert not lines(nx_cft.draw_preserver(nx.Graph(), nx.Graph(), ax=ax))
    G = nx.path_graph(2)
    with pytest.raises(ValueError, match="no color 'red'"):
        nx_cft.draw_preserver(G, G, fault="red", ax=ax)
    with pytest.raises(nx.NetworkXError, match="node 1 has no position"):
        nx_cft.draw_preserver(G, G, {0: (0, 0)}, ax=ax)
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"nx-cft\[draw\]"):
        nx_cft.draw_preserver(G, G)
