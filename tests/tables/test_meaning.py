"""Tables of links whose meaning is in doubt, and the arguments that settle it."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import nx_cft


def read(text, **options):
    table = io.StringIO(text.replace(" ", "\n")) if isinstance(text, str) else text
    return nx_cft.read_links(table, **{"color": None, **options})


def refused(pattern, text, **options):
    with pytest.raises(ValueError, match=pattern):
        read(text, **options)


CIRCUITS = "source,target,circuit A,B,1 B,A,1 B,C,2 C,B,2"


def test_circuits_listed_from_both_ends():
    refused("line 2 and line 3.*edge_key='circuit'", CIRCUITS)
    assert read(CIRCUITS, edge_key=False).size() == 4
    assert list(read(CIRCUITS, edge_key="Circuit").edges) == [
        ("A", "B", "1"),
        ("B", "C", "2"),
    ]
    assert read(CIRCUITS, edge_key="circuit", create_using=nx.Graph).size() == 2
    assert read(CIRCUITS, create_using=nx.MultiDiGraph).size() == 4
    refused("each end.*a column that identifies", "source,target A,B B,A")
    refused("edge_key='id'", "source,target,id A,B,1 B,A,1 B,C,2 C,D,3 D,E,4")
    assert read("source,target,id A,B,1 B,A,5 B,C,2 C,D,3").size() == 4


def test_arcs_of_which_some_are_mirrored():
    rows = [f"{i},{i + 1},a{i}" for i in range(70)]
    mirrors = [f"{i + 1},{i},b{i}" for i in range(30)]
    for options in {}, {"edge_key": "id"}:
        refused(
            "line 2 and line 72 .* each end",
            " ".join(["source,target,id", *rows, *mirrors]),
            **options,
        )
    # Parallel links are listed in either order.
    parallel = [f"{i},{i + 1},c{i}" for i in range(30, 60)]
    assert (
        read(" ".join(["source,target,id", *rows, *mirrors, *parallel])).size() == 130
    )


def test_a_second_table_that_could_be_more_rows():
    refused("line 4 .* second table", "source,target a,b  node,lat a,40.7")
    with pytest.raises(ValueError, match=r"line 4 .* second table"):
        read("source,target a,b  target,source c,d")


def test_a_flag_for_the_order_of_shape_points():
    text = "source,target,dir_flag a,b,1 b,a,-1 b,c,1 c,b,-1 c,d,1"
    assert read(text, create_using=nx.MultiDiGraph).size() == 5
    refused("each end.*create_using=nx.MultiDiGraph", text, ignore="dir_flag")
    refused("oneway='dir_flag'.*ignore", "source,target,dir_flag a,b,1 b,c,-1")


BOTH_WAYS = (
    "source,target,way,time_ab,time_ba,cap_ab,cap_ba a,b,0,5,6,90,30 b,c,-1,1,2,7,"
)


def test_values_for_the_way_back():
    rules = {"weight": "time_ab", "numbers": "cap_ab"}
    reverse = {"Time_AB": "time_ba", "cap_ab": "cap_ba"}
    for more, arcs in ({}, "ab ba bc cb"), ({"oneway": "way"}, "ab ba cb"):
        G = read(BOTH_WAYS, reverse=reverse, **rules, **more)
        found = {u + v: (d["weight"], d["cap_ab"]) for u, v, d in G.edges(data=True)}
        values = {"ab": (5, 90), "ba": (6, 30), "bc": (1, 7), "cb": (2, 7)}
        assert found == {arc: values[arc] for arc in arcs.split()}
        assert len(nx_cft.color_classes(G, single_faults="links")) == 2
    refused(
        "reverse={'cap_ab': 'cap_ba'}",
        BOTH_WAYS,
        reverse={"time_ab": "time_ba"},
        **rules,
    )
    for more in rules, {}:
        refused("{'time_ab': 'time_ba', 'cap_ab': 'cap_ba'}", BOTH_WAYS, **more)
    for names in (
        "ABCap,BACap",
        "cap_forward,cap_backward",
        "cap,cap_rev",
        "ft_min,tf_min",
    ):
        refused(
            "way back", f"source,target,{names} a,b,1,2", numbers=names.split(",")[0]
        )
    with pytest.raises(ValueError, match="'cap_ab', which is neither"):
        read(BOTH_WAYS, weight="time_ab", reverse=reverse)
    with pytest.raises(TypeError, match="reverse must map"):
        read(BOTH_WAYS, reverse="time_ba", **rules)
    with pytest.raises(ValueError, match="reverse needs a directed"):
        read(BOTH_WAYS, reverse=reverse, create_using=nx.Graph, **rules)


def test_parallel_rows_with_swapped_values_keep_their_own_arcs():
    G = read(
        "source,target,ab,ba a,b,10,12 a,b,12,10", weight="ab", reverse={"ab": "ba"}
    )
    left = nx_cft.without_color(G, nx_cft.EdgeFault("a", "b", 0), single_faults="links")
    assert list(left.edges) == [("a", "b", 1), ("b", "a", 1)]


@pytest.mark.parametrize(
    "cells", [("10 20", "20 30"), ("101 102", "101"), ("D1 D2", "D2"), ("A and B", "B")]
)
def test_group_ids_that_are_joined_by_spaces(cells):
    G = read(pd.DataFrame({"source": 0, "target": [1, 2], "g": cells}), color="g")
    with pytest.raises(ValueError, match=r"joined in one.*split"):
        nx_cft.color_classes(G)
    G = nx.Graph([(0, 1, {"color": "duct 1"}), (0, 2, {"color": ["1", "duct 2"]})])
    assert len(nx_cft.color_classes(G)) == 3


def test_a_key_that_differs_between_the_ends():
    rows = "source,target,port A,B,0 B,A,1 B,C,0 C,B,1"
    assert read(rows, edge_key="port").size() == 4
    refused("listed from each end", f"{rows} C,D,0 D,C,1", edge_key="port")


def test_the_rows_of_one_link_are_merged():
    text = "source,target,id,km,duct,gbps,port"
    text += " A,B,1,5,x,10,p B,A,1,,y;x,10.0,q A,B,2,7,z,,p"
    G = read(text, edge_key="id", weight="km", color="duct", numbers="gbps")
    assert dict(G["A"]["B"]) == {
        "1": {"color": ["x", "y"], "weight": 5, "gbps": 10, "port": ["p", "q"]}
        | {"duct": ["x", "y"], "km": 5, "id": "1"},
        "2": {
            "color": ["z"],
            "weight": 7,
            "port": "p",
            "duct": ["z"],
            "km": 7,
            "id": "2",
        },
    }
    refused("keys 'c1' and 'C1'", "source,target,k A,B,c1 B,A,C1", edge_key="k")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("oneway", ["yes", "no", "-1", ""]),
        ("direction", ["1", "0", "-1", "0"]),
        ("Directed", ["TRUE", "False", "-1.0", "0.0"]),
        ("is_one_way", ["Yes", "No", "-1", "no"]),
        ("code", ["F", "B", "T", "B"]),
    ],
)
def test_one_way_flags(name, cells):
    rows = [
        f"{ends},{cell}"
        for ends, cell in zip(["a,b", "b,c", "c,d", "a,b"], cells, strict=True)
    ]
    text = " ".join([f"source,target,{name}", *rows])
    refused(f"'{name}' is not read.*oneway='{name}'.*ignore", text)
    refused(f"oneway='{name}'", text, create_using=nx.MultiDiGraph)
    assert read(text, oneway=False).size() == read(text, ignore=name).size() == 4
    G = read(text, oneway=name)
    assert type(G) is nx.MultiDiGraph
    assert sorted(f"{u}{v}{key}" for u, v, key in G.edges) == [
        "ab0",
        "ab1",
        "ba1",
        "bc0",
        "cb0",
        "dc0",
    ]
    assert G["b"]["c"][0]["color"] is not G["c"]["b"][0]["color"]


def test_opposite_one_way_rows_are_two_links():
    G = read("source,target,oneway a,b,1 b,a,1 c,c,0", oneway="oneway")
    assert list(G.edges) == [("a", "b", 0), ("b", "a", 1), ("c", "c", 0)]


@pytest.mark.parametrize(
    "text",
    [
        "source,target,oneway a,b,no b,c,",
        "source,target,direction a,b,N b,c,southwest",
        "source,target,bidirectional a,b,yes",
        "source,target,status,state a,b,up,NY b,c,up,CA",
        "source,target,km,unit a,b,1,km b,c,2,KM",
        "source,target,year a,b,1970 b,c,1985",
        "source,target,status a,b,planned b,c,planned",
        "source,target,layer a,b,-1 b,c,0 c,d,1",
        "source,target,from,to a,b,b,a",
        "source,target,km,km_reverse a,b,1,1",
        "source;target;km;lat a;b;2.5;48.137 b;c;3;47.376",
        'source,target,km,vlans a,b,2.5,"10,20" b,c,1.250,7',
    ],
)
def test_columns_that_change_nothing(text):
    assert read(text, weight="km" if "km" in text else None).size() == text.count(" ")


@pytest.mark.parametrize(
    ("text", "options", "pattern"),
    [
        ("source,target,dir a,b,FT b,c,B", {}, "'dir'.*direction"),
        ("source,target,twoway a,b,yes b,c,no", {}, "'twoway'.*direction"),
        ("source,target,km,unit a,b,1,km b,c,900,m", {"weight": "km"}, "several units"),
        ("source,target,status a,b,up b,c,Planned", {}, "'status'.*out of use"),
        ("source,target,km,per a,b,1,km b,c,900,m", {"weight": "km"}, "several units"),
        ("source,target,phase a,b,built b,c,proposed", {}, "out of use"),
        ("source,target,under_construction a,b,f b,c,t", {}, "out of use"),
        ("source,target,scenario a,b,low b,c,high", {}, "several cases"),
        ("source,target,year a,b,2030 b,c,2030 a,b,2040 b,c,2040", {}, "several cases"),
        ("source;target;price a;b;14.000 b;c;900", {}, "'14.000' in 'price'.*decimal"),
        ("source,target,in_service a,b,1 b,c,0", {}, "out of use"),
        ("source,target,cost,reverse_cost a,b,1,2", {"weight": "cost"}, "way back"),
        (
            "source,target,srlg1,srlg2 a,b,x,y",
            {"color": "srlg1"},
            "'srlg2'.*more groups",
        ),
        ("source;target;km a;b;1.250", {"weight": "km"}, "either mark. Pass decimal="),
    ],
)
def test_columns_that_change_the_meaning(text, options, pattern):
    refused(pattern, text, **options)


PRICES = "source;target;km;price a;b;2,5;14.000 b;c;2,5;900"


def test_numbers_follow_the_decimal_mark_of_the_table():
    def prices(text, **options):
        G = read(text, numbers=["price"], **options)
        return [price for *_, price in G.edges(data="price")]

    for weight in "km", None:
        G = read(PRICES, weight=weight)
        rules = {"protect": True, "cost": "price", "single_faults": "edges"}
        assert (
            nx_cft.cft_upgrade_plan(G, [("a", "c")], weight="km", **rules).cost
            == 14_900
        )
    assert prices(PRICES, weight="km") == prices(PRICES, decimal=",") == [14000, 900]
    assert prices(
        PRICES.replace("2,5", "2.5").replace("price", "PRICE"), weight="km"
    ) == [14, 900]
    assert prices('source,target,km,price a,b,2.5,"14,000"', weight="km") == [14000]
    assert prices("source;target;price a;b;1.250 b;c;2,5", decimal=",") == [1250, 2.5]
    assert prices(PRICES) == [14000, 900]


def test_text_stays_text():
    G = read("source;target;km;host;zip a;b;2,5;192.168.100.200;01234", weight="km")
    assert (G["a"]["b"][0]["host"], G["a"]["b"][0]["zip"]) == (
        "192.168.100.200",
        "01234",
    )


def test_a_geopackage_of_osmnx():
    text = "u,v,key,from,to,oneway 1,2,0,2,1,True 2,3,0,2,3,False"
    refused("source='from', target='to'", text, source="u", target="v", oneway="oneway")
    G = read(text, source="from", target="to", oneway="oneway")
    assert list(G.edges()) == [("2", "1"), ("2", "3"), ("3", "2")]


def test_a_negative_cost_is_no_arc_in_pgrouting():
    text = "source,target,cost,reverse_cost a,b,1,-1 b,c,-1,2 c,d,3,4"
    G = read(text, weight="cost", reverse={"cost": "reverse_cost"})
    arcs = {u + v: cost for u, v, cost in G.edges(data="weight")}
    assert arcs == {"ab": 1, "cb": 2, "cd": 3, "dc": 4}


def test_one_error_names_all_that_must_be_ignored():
    text = "source,target,Status,oneway,t_ab,t_ba a,b,Planned,1,1,2 b,c,Open,0,3,3"
    refused(r"ignore=\['Status', 'oneway', 't_ba'\]", text)
    assert (
        read(text, ignore=["Status", "oneway", "t_ba"])["a"]["b"][0]["Status"]
        == "Planned"
    )


@pytest.mark.parametrize("quote", "'\"")
def test_shapes_under_any_name_and_in_any_quotes(quote):
    shape = "LINESTRING(1 50,1.5 51,2 50)"
    G = read(io.StringIO(f"source,target,WKT\na,b,{quote}{shape}{quote}"))
    pos = {"a": (1, 50), "b": (2, 50)}
    ax = nx_cft.draw_preserver(G, pos=pos, ax=Figure().subplots())
    assert ax.collections[0].get_segments()[0][1] == pytest.approx([1.5, 51])


@pytest.mark.parametrize(
    ("text", "options", "pattern"),
    [
        (
            "source,target,k,km A,B,1,5 B,A,1,6",
            {"edge_key": "k", "weight": "km"},
            "line 2 and line 3 .* weight 5 and 6",
        ),
        (
            "source,target,k,n A,B,1,5 A,B,1,6",
            {"edge_key": "k", "numbers": ["n"]},
            "the n 5 and 6",
        ),
        ("source,target,k A,B,1 A,B,n/a", {"edge_key": "k"}, "line 3 has a blank"),
        ("source,target,o A,B,reversible", {"oneway": "o"}, "line 2 has 'reversible'"),
        (
            "source,target,o A,B,1",
            {"oneway": "o", "create_using": nx.Graph},
            "needs a directed",
        ),
        ("source,target,o A,B,F B,C,T", {"oneway": "o"}, "unless a B occurs"),
        ("source,target,two_way A,B,1", {"oneway": "two_way"}, "say the opposite"),
        ("source,target,cap A,B,10G", {"numbers": ["cap"]}, "line 2: '10G' in 'cap'"),
        ("source,target,cap A,B,1", {"numbers": ["gbps"]}, "no columns called 'gbps'"),
        ("source;target;km A;B;2.5", {"weight": "km", "decimal": ","}, "does not fit"),
        ("source,target A,B", {"decimal": ";"}, "decimal must be one of"),
        (
            "source,target 1.23457E+11,B",
            {},
            "line 2: the id '1.23457E.11' .* lost digits",
        ),
        ("source,target 9007199254740994.0,B", {}, "lost digits"),
        ("source,target 9007199254740993,1", {"nodetype": float}, "lost digits"),
        ("source,target,g A,B,x;1.2e+17", {"color": "g"}, "lost digits"),
        (
            pd.DataFrame({"source": [2.0**53], "target": [1]}),
            {},
            "row 0: .* lost digits",
        ),
        (
            pd.DataFrame({"source": np.float32([2**24 + 1]), "target": [1]}),
            {},
            "lost digits",
        ),
    ],
)
def test_errors_name_their_cause(text, options, pattern):
    with pytest.raises(ValueError, match=pattern):
        read(text, **options)


def test_an_edge_frame_as_osmnx_makes_it():
    rows = [(1, 2, 0, False, 5.5), (2, 1, 0, False, 5.5), (2, 2**60, 0, True, 3.0)]
    frame = pd.DataFrame(rows, columns=["u", "v", "key", "oneway", "length"])
    frame = frame.set_index(["u", "v", "key"])
    options = {"source": "u", "target": "v", "weight": "length", "nodetype": int}
    arcs = [(1, 2, 5.5), (2, 1, 5.5), (2, 2**60, 3)]
    for more in (
        {"create_using": nx.MultiDiGraph},
        {"oneway": "oneway", "edge_key": "key"},
    ):
        assert list(read(frame, **options, **more).edges(data="weight")) == arcs
    refused("from each end.*edge_key='key'", frame, oneway="oneway", **options)


def test_a_row_like_the_header():
    ends = {"source": "A", "target": "B"}
    for text in "A,B A,B B,C", "A,B A,B C,D", "A,B a,b":
        refused("line 2 may be a header, or data", text, **ends)
    assert read("A,B,km A,B,5 B,C,6 A,B,km", **ends).size() == 2
    assert read("source,target a,b source,target c,d").size() == 2


def test_a_very_long_cell():
    shape = "LINESTRING(\n" + "1.5 2.5, " * 20_000 + ")"
    G = nx_cft.read_links(
        io.StringIO(f'source,target,color,wkt\na,b,x,"{shape}"\nb,c,y,')
    )
    assert (G["a"]["b"][0]["wkt"], G.size()) == (shape, 2)
