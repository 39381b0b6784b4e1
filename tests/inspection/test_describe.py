import networkx as nx
import pytest

import nx_cft


@pytest.fixture
def described(capsys):
    def call(G, **options):
        assert nx_cft.describe(G, **options) is None
        lines = (line.partition(" : ") for line in capsys.readouterr().out.splitlines())
        return {name.strip(): value for name, _, value in lines}

    return call


def test_a_multidigraph(described):
    G = nx.MultiDiGraph()
    G.add_edges_from([(0, 1), (0, 1), (1, 0)], color=["x", "y"], km=1500.5)
    G.add_edges_from([(1, 2), (2, 2)], km=0)
    G.add_edge(3, 4, km=None)
    G.nodes[4]["color"] = "y"
    assert described(G, weight="km") == {
        "Class": "MultiDiGraph",
        "Number of nodes": "5",
        "Number of edges": "6",
        "Parallel edges": "1",
        "Self-loops": "1",
        "One-way edges": "2",
        "Weak components": "2 (the largest has 3 nodes)",
        "Strong components": "4 (the largest has 2 nodes)",
        "Number of colors": "2",
        "Largest colors": "'y' (1 node, 4 edges), 'x' (3 edges)",
        "Edges that cannot fail": "2 (33.3%)",
        "Weights": "0 to 1,500.5 (median 1,500.5), 2 of length 0, 1 unusable",
        "Edge attributes": "'color', 'km'",
    }
    lines = described(G, single_faults="links", edge_color=None)
    assert (lines["Number of colors"], lines["Edges that cannot fail"]) == (
        "6",
        "0 (0.0%)",
    )


def test_an_empty_graph(described):
    lines = described(nx.Graph(), weight="km")
    assert (
        lines["Connected components"],
        lines["Largest colors"],
        lines["Weights"],
    ) == ("0", "none", "none")
