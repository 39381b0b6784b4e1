import io

import networkx as nx
import pandas as pd
import pytest

from nx_cft import read_nodes

SITES = "Id;Site;Lon;Lat;People;Owner\n7;north;-7,125;50,5;1.200,5;Acme\n8;;8;51,25;;\n"
DATA = [
    {
        "color": ["north"],
        "site": ["north"],
        "People": 1200.5,
        "Lon": -7.125,
        "Lat": 50.5,
        "Owner": "Acme",
    },
    {"color": [], "site": [], "Lon": 8, "Lat": 51.25},
    {},
]


def read(G, table, **options):
    table = io.StringIO(table) if isinstance(table, str) else table
    read_nodes(G, table, **{"node": "id", **options})
    return [data for _, data in G.nodes(data=True)]


@pytest.mark.parametrize("kind", [int, str, float])
def test_an_id_finds_its_node_as_a_number_or_as_text(kind):
    frame = pd.read_csv(io.StringIO(SITES), sep=";", decimal=",", thousands=".")
    padded = SITES.replace("\n7", "\n7" if kind is str else "\n007")
    for table in padded, frame, frame.astype({"Id": float}), frame.set_index("Id"):
        G = nx.path_graph(map(kind, [7, 8, 9]))
        assert read(G, table, color="site", numbers="People") == DATA
        assert len(G) == 3


def test_the_rows_of_one_site_are_merged():
    text = "id,site,n\na,x,5\na,y;x,\nb,z,6"
    G = nx.Graph([("a", "b")])
    assert read(G, text, color="site", numbers=["n"])[0] == {
        "color": ["x", "y"],
        "site": ["x", "y"],
        "n": 5,
    }
    assert read(G, "id,color\na,red")[0]["color"] == ["x", "y"]
    with pytest.raises(ValueError, match=r"line 4 and line 5 .* 'b'.* '6' and '7'"):
        read(G, f"{text}\nb,z,7", color="site")


def test_ids_that_are_no_node():
    G = nx.Graph([("007", "Bonn")])
    with pytest.raises(ValueError, match=r"line 2: .* '7', but it has '007'"):
        read(G, "id,n\n7,1\nbonn,2")
    with pytest.raises(ValueError, match="no node 'Ulm', and '007' has no row"):
        read(G, "id,n\nUlm,1\nBonn,2")
    assert read(G, "id,n\nUlm,1\nBonn,2\n007,3") == [{"n": "3"}, {"n": "2"}]
    with pytest.raises(ValueError, match="line 2 has a blank in the column 'id'"):
        read(G, "id,n\n,1")


def test_coordinates_become_numbers_if_they_are():
    G = nx.Graph([("a", "b")])
    assert read(G, "id,x\na,\u22127.5")[0] == {"x": -7.5}
    assert read(G, "id,y\na,yes\nb,no")[1] == {"y": "no"}
    with pytest.raises(ValueError, match="line 3: '50 N' in 'lat'"):
        read(G, "id,lat\na,51\nb,50 N")


def test_a_group_is_spelled_as_on_the_links():
    G = nx.Graph([("a", "b", {"color": ["North duct"]})])
    assert read(G, "id,site\na,north  DUCT", color="site")[0]["color"] == ["North duct"]


def test_wide_digits_and_composed_letters():
    G = nx.Graph([("Z\xfcrich", "b")])
    assert read(G, "id,lon\nZu\u0308rich,\uff17\uff0e\uff11\uff12\uff15")[0] == {
        "lon": 7.125
    }


def test_groups_of_sites_are_not_passed_over():
    G, text = nx.Graph([("a", "b")]), "id,color\na,Mill\nb,Mill"
    with pytest.raises(ValueError, match=r"'color' is not read.* name it as color"):
        read(G, text)
    assert "color" not in read(G, text, ignore="color")[0]
    assert read(G, text, color="color")[0]["color"] == ["Mill"]
