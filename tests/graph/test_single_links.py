"""``single_faults="links"``, against the same graph with a color for each link."""

import pickle

import networkx as nx
import pytest

import nx_cft
from nx_cft import EdgeFault, MultiFault, NodeFault
from tests import graphs, reference

from .functions import ALL

LINKS = {"single_faults": "links"}


def with_link_colors(G):
    """Each link's color is the fault of the first of its arcs."""
    G, first = G.copy(), {}
    for u, v, *key in reference.edge_list(G):
        fault = first.setdefault((frozenset((u, v)), *key), EdgeFault(u, v, *key))
        data = G.edges[u, v, *key]
        data["color"] = [*reference.colors_of(data), fault]
    return G


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_a_preserver_survives_each_link(cls):
    for seed in range(15):
        G, sources, weight = graphs.random_case(seed, cls, "both", "small")
        for edge in reference.edge_list(G):
            G.edges[edge]["way"] = str(edge[2:])  # so no two keys look crossed
        colored = with_link_colors(G)
        assert nx_cft.color_classes(G, **LINKS) == nx_cft.color_classes(colored)
        assert nx_cft.color_classes(colored, **LINKS) == nx_cft.color_classes(colored)
        H = nx_cft.cft_distance_preserver(G, sources, weight=weight, **LINKS)
        assert not reference.violations(colored, H, sources, weight=weight)


@pytest.mark.parametrize("name", sorted(set(ALL) - {"spanner"}))  # which is undirected
def test_in_every_function(name):
    G = nx.complete_graph(4, nx.DiGraph)
    G.edges[0, 1]["color"] = "a"
    G.remove_edge(2, 3)
    assert ALL[name](G, **LINKS) == ALL[name](with_link_colors(G))


def test_either_arc_names_the_link():
    G = nx.MultiDiGraph([(0, 1), (1, 0), (0, 1), (1, 2), (2, 1)])
    for fault in EdgeFault(1, 2), EdgeFault(2, 1, 0):
        assert nx_cft.without_color(G, fault).size() == 4
        assert nx_cft.without_color(G, fault, **LINKS).size() == 3
        assert nx_cft.cft_link_loads(G, [(1, 2)], fault=fault, **LINKS)[1, 2, 0] == 0
    both = MultiFault([EdgeFault(1, 0, 0), NodeFault(2)])
    assert list(nx_cft.without_color(G, both, **LINKS).edges) == [(0, 1, 1)]
    half = G.edge_subgraph([(1, 2, 0)])
    assert not nx_cft.without_color(half, EdgeFault(2, 1), **LINKS).size()
    with pytest.raises(ValueError, match="needs a key"):
        nx_cft.without_color(G, EdgeFault(1, 0), **LINKS)


def links_of(G):
    return [sorted(c.edges) for c in nx_cft.color_classes(G, **LINKS).values()]


def test_one_arc_each_way_whatever_the_keys():
    G = nx.MultiDiGraph([(0, 1, "a"), (1, 0, "a"), (1, 2, "b"), (2, 1, "c")])
    assert links_of(G) == [[(0, 1, "a"), (1, 0, "a")], [(1, 2, "b"), (2, 1, "c")]]


def test_parallel_arcs_with_a_key_each():
    arcs = [(0, 1, 11, 5), (0, 1, 12, 9), (1, 0, 13, 9), (1, 0, 14, 5), (0, 1, 15, 7)]
    G = nx.MultiDiGraph((*arc[:3], {"km": arc[3], "id": arc[2]}) for arc in arcs)
    assert [[key for *_, key in link] for link in links_of(G)] == [
        [11, 14],
        [12, 13],
        [15],
    ]
    nx.set_edge_attributes(G, 5, "km")
    with pytest.raises(ValueError, match=r"arc \(1, 0, 13\) has parallel ones"):
        links_of(G)


def streets(order, is_alone=False):
    """As OSMnx has them: a few between two nodes, which come back in that `order`."""
    G = nx.MultiDiGraph()
    for way, (u, v), keys in (1, (0, 1), range(3)), (-1, (1, 0), order):
        for i in keys:
            data = {"length": (10 + i) * (1 + way * 1e-15), "grade": way * i}
            data |= {"osmid": [i, 9][::way], "reversed": (way > 0) == (i > 0)}
            G.add_edge(u, v, street=i, **data)
    for node in [] if is_alone else [2, 3]:
        G.add_edge(1, node, length=5.0, grade=3, street=node + 5)
        G.add_edge(node, 1, length=5.0, grade=-3, street=node + 5)
    return G


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 0, 1), (1,), (2, 1)])
@pytest.mark.parametrize("is_alone", [False, True])
def test_keys_that_are_crossed(order, is_alone):
    G = streets(order, is_alone)
    by_street = nx_cft.color_classes(G, edge_color="street")
    for *_, data in G.edges(data=True):
        del data["street"]
    found = nx_cft.color_classes(G, **LINKS).values()
    assert {frozenset(c.edges) for c in found} == {
        frozenset(c.edges) for c in by_street.values()
    }
    left = nx_cft.without_color(G, EdgeFault(1, 0, 0), **LINKS)
    assert G.edges - left.edges == {(1, 0, 0), (0, 1, order[0])}


def test_keys_that_are_names_are_trusted():
    arcs = [
        (0, 1, "north", 10),
        (1, 0, "north", 12),
        (0, 1, "south", 12),
        (1, 0, "south", 10),
    ]
    G = nx.MultiDiGraph((*arc[:3], {"minutes": arc[3]}) for arc in arcs)
    left = nx_cft.without_color(G, EdgeFault(0, 1, "north"), **LINKS)
    assert list(left.edges) == [(0, 1, "south"), (1, 0, "south")]


def crossed_oracle():
    return nx_cft.CFTDistanceOracle(streets((1, 0, 2)), 0, weight="length", **LINKS)


def test_a_stored_oracle_knows_its_crossed_keys():
    for oracle in pickle.loads(graphs.stored("oracle_format_4")), crossed_oracle():
        assert oracle.distance(0, 1, EdgeFault(1, 0, 1)) == pytest.approx(11)
        assert oracle.distance(0, 1, EdgeFault(1, 0, 0)) == pytest.approx(10)


def stored_oracle():
    return nx_cft.CFTDistanceOracle(nx.cycle_graph(5).to_directed(), 0, **LINKS)


def test_a_stored_oracle_knows_its_links():
    for oracle in pickle.loads(graphs.stored("oracle_format_3")), stored_oracle():
        assert oracle.distance(0, 1, EdgeFault(1, 0)) == 4
        assert (
            len(oracle.distances(0, MultiFault([EdgeFault(1, 0), EdgeFault(4, 3)])))
            == 2
        )
