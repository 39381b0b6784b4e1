"""Demands in files: a row for each, or a matrix."""

import io
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from nx_cft import cft_load_report, read_demand, read_demand_matrix

DEMAND = {("a", "007"): 2.5, ("007", "a"): 1300, ("007", "c"): 4}
TRIPS = "source,target,volume\na,007,1.5\n007,a,1300\n007,c,4\na,007,1\n"
MATRIX = ",a,007,c\na,0,2.5,\n007,1300,,4\nc,0,0,0\n"
NUMBERED = ",1,2,3\n1,0,2.5,\n2,1300,,4\n3,0,0,0\n"
SAVED = {
    "as it is": lambda text: text,
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "sep line": lambda text: "sep=|\n" + text.replace(",", "|"),
    "a title": lambda text: f"Peak hour\n\n{text}",
    "a padded title": lambda text: f"Peak hour,,,\nExported:,2026-01-05,,\n,,,\n{text}",
    "a title with commas": lambda text: f"Trips, per day, as of 2026\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n\n"),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "an empty first column": lambda text: re.sub("(?m)^(?=.)", ",", text),
    "spaces and quotes": lambda text: re.sub(r"([^,\n]+)", r' "\1" ', text),
    "thousands": lambda text: text.replace("1300", '"1,300.0"'),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", SAVED)
def test_as_people_save_them(form, encoding):
    def file(text):
        return io.BytesIO(SAVED[form](text).replace("\n", "\r\n").encode(encoding))

    assert read_demand(file(TRIPS)) == read_demand_matrix(file(MATRIX)) == DEMAND
    numbered = {(1, 2): 2.5, (2, 1): 1300, (2, 3): 4}
    for corner in "", "zone":
        assert read_demand_matrix(file(corner + NUMBERED), nodetype=int) == numbered


def test_trips():
    assert read_demand(io.StringIO(TRIPS), volume=None) == {
        ("a", "007"): 2,
        ("007", "a"): 1,
        ("007", "c"): 1,
    }
    frame = pd.read_csv(io.StringIO(TRIPS), dtype={"source": str, "target": str})
    assert read_demand(frame.set_index("target")) == DEMAND
    assert read_demand(frame.groupby(["target", "source"])["volume"].sum()) == DEMAND
    with pytest.raises(ValueError, match=r"'year' is not read.* several cases"):
        read_demand(frame.assign(year=[2030, 2030, 2030, 2040]))
    both = pd.concat([frame[:3].assign(Fall="hoch"), frame[:3].assign(Fall="tief")])
    with pytest.raises(ValueError, match=r"'Fall' is not read.* several cases"):
        read_demand(both)
    assert read_demand(both, ignore="Fall")["007", "c"] == 8
    with pytest.raises(ValueError, match="'a' and 'A' differ only in spelling"):
        read_demand(io.StringIO(f"{TRIPS}A,c,1"))


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("source,target,trips\na,b,1", "no columns called 'volume'.*volume=None"),
        ("source,target,volume\na,b,", "line 2 has a blank in the column 'volume'"),
        ("source,target,volume\na,b,-1", "line 2: '-1' in 'volume'"),
        ("source,target,volume\na,b,1,5", "line 2 has more cells"),
        ('source,target,volume\na,b,"1,250"', "line 2: .*Pass decimal="),
    ],
)
def test_bad_trips(text, pattern):
    with pytest.raises(ValueError, match=pattern):
        read_demand(io.StringIO(text))


@pytest.mark.parametrize(
    "text",
    [
        "from/to,a,007,c,Total\na,-,2.5,-,2.5\n007,1300,x,4,1304\nGrand "
        "Total,1300,2.5,4,1306.5",
        "Sum of trips,Column Labels\nRow Labels,007,a,c\na,2.5,,\n007,,1300,4",
        "a,007,c\na,0,2.5,0\n007,1300,0,4\nc,0,0,0",
        MATRIX.replace(",a,", ",A,"),
        '"","a","007","c"\n"a",NA,2.5,NA\n"007",1300,NA,4\n"c",NA,n/a,NA',
        f"{MATRIX}Source: a survey\n",
    ],
)
def test_other_matrices_in_files(text):
    assert read_demand_matrix(io.StringIO(text)) == DEMAND


def test_a_total_is_one_only_if_it_adds_up():
    names = ["JFK", "ALL", "SUM"]
    for values in [[0, 5, 7], [3, 0, 2], [4, 9, 0]], [[0, 1, 2], [1, 0, 1], [2, 1, 0]]:
        frame = pd.DataFrame(values, names, names)
        demand = {pair: volume for pair, volume in frame.stack().items() if volume}
        totalled = frame.assign(Total=frame.sum(axis=1))
        totalled.loc["Total"] = totalled.sum()
        for table in frame, totalled, io.StringIO(totalled.to_csv()):
            assert read_demand_matrix(table) == demand
    rounded = ",a,b,Sum\na,33,33,67\nb,67,67,133\nSum,100,100,"
    shares = ",a,b,Total\na,33,33,33%\nb,67,67,67%"
    for text in rounded, shares:
        assert sum(read_demand_matrix(io.StringIO(text)).values()) == 200
    for text in ",a,b,All\na,0,5,9\nb,2,0,1", ",a,b,All\nc,5000,10,5010\nd,3,2,60":
        with pytest.raises(ValueError, match="'All' does not hold the sums"):
            read_demand_matrix(io.StringIO(text))


def test_a_short_row_is_refused_unless_in_a_triangle():
    with pytest.raises(ValueError, match="line 2 has too few cells"):
        read_demand_matrix(io.StringIO(MATRIX.replace(",\n", "\n")))
    assert len(read_demand_matrix(io.StringIO(",a,b,c\na,0\nb,1,0\nc,2,3,0"))) == 3


def test_matrices_in_frames():
    trips = pd.DataFrame(
        [(*pair, v) for pair, v in DEMAND.items()], columns=["from", "to", "n"]
    )
    pivot = trips.pivot_table("n", "from", "to", aggfunc="sum", margins=True)
    for frame in [
        pivot,
        pivot.T,
        pivot.reset_index().rename_axis(columns=None),
        pivot.reset_index(),
        pd.read_csv(io.StringIO(MATRIX)),
        pd.read_csv(io.StringIO(MATRIX), index_col=0),
    ]:
        assert read_demand_matrix(frame) == DEMAND
    turned = trips.pivot(index="to", columns="from")
    for frame in pivot.T, turned, pivot.T.rename_axis("d_zone_id"):
        assert read_demand_matrix(io.StringIO(frame.to_csv())) == DEMAND
    with pytest.raises(ValueError, match="'to/from' is in doubt"):
        read_demand_matrix(io.StringIO(f"to/from{MATRIX}"))
    for text in NUMBERED, f"zone{NUMBERED}":
        assert read_demand_matrix(pd.read_csv(io.StringIO(text)))["2", "3"] == 4
    assert read_demand_matrix(pd.read_csv(io.StringIO("zone,0,1\n0,0,5\n1,6,0"))) == {
        ("0", "1"): 5,
        ("1", "0"): 6,
    }


def test_matrices_without_labels():
    array = np.array([[0, 2.5, np.nan], [1300, 0, 4], [0, 0, 0]])
    file = io.StringIO(",2.5,\n1300,,4\n0,0,0")
    masked = np.ma.masked_equal(np.nan_to_num(array, nan=9), 9)
    for table in (
        array,
        array.tolist(),
        masked,
        sparse.csr_array(np.nan_to_num(array)),
        pd.DataFrame(array),
        file,
    ):
        assert read_demand_matrix(table, zones=np.array(["a", "007", "c"])) == DEMAND
    assert read_demand_matrix(array) == {(0, 1): 2.5, (1, 0): 1300, (1, 2): 4}


@pytest.mark.parametrize(
    ("table", "options", "pattern"),
    [
        ("0,5\n2,0", {}, "first column, '0'.*zones"),
        ("a,b\n0,5\n2,0", {}, "first column, 'a', seems to hold volumes"),
        (pd.DataFrame([[0, 5], [2, 0]], columns=[1, 2]), {}, "seems to hold volumes"),
        (MATRIX, {"zones": "abc"}, "labels of its own"),
        (pd.DataFrame(1, ["a"], ["a"]), {"zones": "b"}, "labels of its own"),
        (
            pd.DataFrame({"a": [0, 5], "b": [2, 0]}),
            {},
            "seems to hold volumes",
        ),
        (",a,b\na,0,1,9\nb,2,0", {}, "line 2 has more cells"),
        (",a,b\na,0,5,1,5\nb,2,5,0,5", {}, "line 2 has more cells"),
        (",a,b\na,0,1\n,2,1", {}, "line 3 has a blank"),
        (",a,a\na,0,1", {}, "2 cells for .'a', 'a'"),
        (",a,b\na,?,many\nb,1,0", {}, "line 2: 'many'"),
        (TRIPS, {}, "is for read_demand"),
        ("source,target,volume\n1,2,5\n2,1,6", {}, "is for read_demand"),
        ("", {}, "no matrix"),
        ("a b\na 0 5\nb 2 0", {}, "no matrix"),
        (np.ones((4, 3)), {}, r"shape \(4, 3\)"),
        (-np.eye(2), {}, "row 0: -1"),
    ],
)
def test_bad_matrices(table, options, pattern):
    with pytest.raises(ValueError, match=pattern):
        read_demand_matrix(
            io.StringIO(table) if isinstance(table, str) else table, **options
        )


def test_a_matrix_in_a_workbook(tmp_path):
    frame, path = pd.read_csv(io.StringIO(MATRIX), index_col=0), tmp_path / "a.xlsx"
    frame.to_excel(path, startrow=2)
    assert read_demand_matrix(path) == DEMAND
    frame.astype(object).replace(4, "#DIV/0!").to_excel(path)
    with pytest.raises(ValueError, match="line 3: '#DIV/0!'"):
        read_demand_matrix(path)


@pytest.mark.parametrize("first", [0, 1])
def test_a_matrix_with_numbered_rows(first):
    text = f'"","zone","1","2"\n{first},1,0,5\n{first + 1},2,2,0'
    assert read_demand_matrix(io.StringIO(text)) == {("1", "2"): 5, ("2", "1"): 2}


def test_demands_that_run_both_ways():
    text = "source,target,volume,direction\na,b,5,both"
    with pytest.raises(ValueError, match=r"'direction' .* both ways"):
        read_demand(io.StringIO(text))
    assert read_demand(io.StringIO(text), ignore="direction") == {("a", "b"): 5}


def test_a_demand_that_is_numbered_has_no_clear_volume():
    G = nx.cycle_graph("abc")
    rows = {"demand": [1, 2], "source": [*"ab"], "target": [*"bc"], "gbps": [40, 7]}
    with pytest.raises(ValueError, match=r"\['demand', 'gbps'\] may or may not"):
        cft_load_report(G, pd.DataFrame(rows), single_faults="links")


def test_words_beside_a_square_matrix():
    text = "zone,name,1,2,note\n1,Mill,0,5,\n2,Port 2,9,0,checked"
    expected = {("1", "2"): 5, ("2", "1"): 9}
    assert read_demand_matrix(io.StringIO(text)) == expected
    assert read_demand_matrix(pd.read_csv(io.StringIO(text), index_col=0)) == expected


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("zone,a,b,unit\na,0,5,Gbps\nb,9,0,Mbps", "'unit' is not read.* several units"),
        ("zone,a,b,port\na,0,5,<5\nb,9,0,<5", "'<5' .* not a number"),
        ("zone,a,b,port\na,0,5,few\nb,9,0,4", "'few' .* not a number"),
        ("zone,x,y\na,1,many\nb,9,few", "'many' .* not a number"),
    ],
)
def test_words_in_a_matrix_that_may_matter(text, pattern):
    with pytest.raises(ValueError, match=pattern):
        read_demand_matrix(io.StringIO(text))
