import io
import re

import networkx as nx
import pandas as pd
import pytest

import nx_cft

CLEAN = """source,target,km,color,owner
Hub,Zürich,2.5,north;bridge,Acme
Hub,007,1300,north,Acme
Zürich,007,2,,"Smith, Jones"
"""
EDGES = [
    ("Hub", "Zürich", {"color": ["north", "bridge"], "weight": 2.5, "owner": "Acme"}),
    ("Hub", "007", {"color": ["north"], "weight": 1300, "owner": "Acme"}),
    ("Zürich", "007", {"color": [], "weight": 2, "owner": "Smith, Jones"}),
]
SEMICOLONS = """source;target;km;color;owner
Hub;Zürich;2,5;"north;bridge";Acme
Hub;007;1300;north;Acme
Zürich;007;2;;Smith, Jones
"""
FORMS = {
    "clean": CLEAN,
    "semicolons": SEMICOLONS,
    "tabs": re.sub(",(?! )", "\t", CLEAN),
    "sep line": f"sep=;\n{SEMICOLONS}",
    "notes": f'"Links, 2026\nsource, and more;;\n\n,,,,\n{CLEAN}',
    "empty rows": CLEAN.replace("\n", "\n\n , ,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "some trailing separators": CLEAN.replace("Acme\n", "Acme,\n"),
    "an empty first column": re.sub("(?m)^(?=.)", ",", CLEAN),
    "spaces": re.sub(",(?! )", " ,\xa0 ", CLEAN).replace('s"', 's" '),
    "quotes": CLEAN.replace("north;bridge", ' "north; bridge;"'),
    "case": CLEAN.replace("source,target,km,color", "Source,TARGET, Km,Color"),
    "n/a": CLEAN.replace("2,,", "2,N/A,").replace("north,", "north;-;north,"),
    "a printed list": CLEAN.replace("north;bridge", "\"['north', 'bridge']\""),
    "thousands": SEMICOLONS.replace("1300", "1.300,0"),
    "two files": CLEAN.replace("Hub,007", f"{CLEAN.splitlines()[0]}\nHub,007"),
    "two files, marked": CLEAN.replace("Hub,007", "Source,Target,KM,Color\nHub,007"),
    "a note of the columns": f"Columns:,source,target,km,color\n{CLEAN}",
    "a database's null": CLEAN.replace("2,,", "2,\\N,"),
    "a long table above": "site,people\n" + "Hub,5\n" * 300 + f"\n{CLEAN}",
    "no last line end": CLEAN.strip(),
}


def edges(table, **options):
    return list(
        nx_cft.read_links(table, **{"weight": "km", **options}).edges(data=True)
    )


def read(rows, header="source,target,km,color", **options):
    return edges(io.StringIO(f"{header}\n{rows}"), **options)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_file(form, end, tmp_path):
    path = tmp_path / "links.csv"
    for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252":
        path.write_bytes(FORMS[form].replace("\n", end).encode(encoding))
        assert edges(path) == edges(str(path)) == EDGES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_open_files(encoding, tmp_path):
    path = tmp_path / "links.csv"
    path.write_text(CLEAN, encoding)
    for assumed in "utf-8", "cp1252":
        with open(path, "rb") as binary, open(path, encoding=assumed) as text:
            assert edges(binary) == edges(text) == EDGES


@pytest.mark.parametrize(
    "name",
    ["UME\xc5\u2013LULE\xc5", "\u201cCAF\xc9\u201d", "Caf\xe9\xa0\u2013 Gare\xe9"],
)
def test_windows_1252_that_is_in_part_valid_utf_8(name):
    data = f"source,target,km,color\na,b,1,{name}".encode("cp1252")
    assert edges(io.BytesIO(data))[0][2]["color"] == [name]


def test_many_columns_of_one_name():
    ((*_, data),) = read(
        "a,b,1,x" + ",7" * 2000, "source,target,km,color" + ",n" * 2000
    )
    assert (len(data), list(data)[2:5]) == (2002, ["n", "n (2)", "n (2) (2)"])


def test_data_frames():
    frame = pd.read_csv(io.StringIO(CLEAN), dtype={"target": str})
    assert edges(frame) == edges(frame.convert_dtypes()) == EDGES
    frame["color"] = [["north", "bridge"], ("north"), None]
    assert edges(frame) == EDGES
    frame = pd.DataFrame({"source": [1, None], "target": [2, None], "color": [7, None]})
    assert edges(frame, weight=None) == [("1", "2", {"color": ["7"]})]
    frame.loc[1, "target"] = 3
    with pytest.raises(ValueError, match="row 1 has a blank in the column 'source'"):
        edges(frame, weight=None)


def test_an_arrow_table():
    frame = pd.read_csv(io.StringIO(CLEAN), dtype={"target": str})
    assert edges(pytest.importorskip("pyarrow").table(frame)) == EDGES


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,5", "1,250"], [1.5, 1.25]),
        (["0,125", "7"], [0.125, 7]),
        (["1.250", "2.5"], [1.25, 2.5]),
        (["1.250", "1.234,5"], [1250, 1234.5]),
        (["1,250", "1,234,567"], [1250, 1234567]),
        (["1 234,5", "1,5e3"], [1234.5, 1500]),
        (["1,250", "7"], None),
        (["1.250", "2,5"], None),
        (["1,250", "2.5"], None),
        (["1,250", "2,5", "3.5"], None),
        (["1.250", "2,5", "3.5"], None),
        (["1,250", "1.234,5", "1,234.5"], None),
        (["1,2,3"], None),
        (["-1"], None),
        (["n/a"], None),
    ],
)
def test_decimal_marks(cells, numbers):
    rows = "".join(f"a;{i};{cell};\n" for i, cell in enumerate(cells))
    if numbers is None:
        with pytest.raises(ValueError, match=f"line 2: the weight '{cells[0]}'"):
            read(rows, "source;target;km;color")
    else:
        found = read(rows, "source;target;km;color")
        assert [data["weight"] for *_, data in found] == numbers


def test_a_blank_weight_is_missing():
    assert read("a,b,,x") == [("a", "b", {"color": ["x"]})]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("a,b,1,x\n\n,B,1,y", {}, "line 4 has a blank in the column 'source'"),
        ('a,b,1,"x\ny"\nHub,,1,y', {}, "line 4 has a blank in the column 'target'"),
        ("a,b,1,x,y", {}, "line 2 has more cells"),
        ("a,b,1,x\na,c,1,5,", {}, "line 3 has more cells"),
        ("a;b;x;y;\nb;c;y;", {"header": "source;target;color;km"}, "line 2 has more"),
        ("a,b,1,[1 2 ... 9]", {}, "line 2 has color .* left some colors out"),
        ('a,b,1,"x\nb,c,1,y', {}, "line 2 cannot be read"),
        ('a,b,1,"x\nb,c,1,"y"', {}, "line 2 cannot be read"),
        ("1,b,1,x", {"nodetype": int}, "line 2: nodetype cannot convert 'b'"),
        ("a,b,1,x\nb,a,2,y", {"create_using": nx.Graph}, "line 2 and line 3 both"),
        ("", {"color": "duct"}, "no columns called 'duct'.*'source', 'target', 'km'"),
        ("", {"header": "Title\nfrom;to;km"}, "'source'.*are: 'from', 'to', 'km'"),
        ("", {"header": "source,target,km,color,Color"}, "2 columns called 'color'"),
        ("", {"header": ""}, "are: none"),
        ("", {"target": "source"}, "different columns"),
        ("", {"split": ""}, "split must be"),
    ],
)
def test_errors_name_their_cause(rows, options, message):
    with pytest.raises(ValueError, match=message):
        read(rows, **options)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04", "workbook"),
        (b"SQLite format 3\0\x10\0\x01", "binary"),
        (b"PAR1\x15\x04", "binary"),
        (b'{"links": [\n{"source": 1, "target": 2}]}', "is JSON"),
        (b'<?xml version="1.0"?>\n<graphml>', "is XML"),
        (b"graph [\n edge [\n source 0\n target 1\n ]\n]", "is GML"),
        (b"source target km color\na b 1 x\n", "If spaces do"),
        (CLEAN.encode() + b"\nsite,lon,lat\nHub,7,50", "line 6 .* second table"),
        (CLEAN.encode() + b"Sites\na,b,c,d,e,f\n1,2,3,4,5,6", "line 6 .* second table"),
        (CLEAN.encode() + b"\xfc,a,1,,", "line 5 is not in"),
        *(
            (
                f"source,target,km,color\na,b,1,{x}\n".encode()
                + f"a,c,1,{x}".encode("cp1252"),
                "line 3 is not in",
            )
            for x in ["A\u2013B", "St John\u2019s", "5\u20ac", "\u0160koda", "\xd6"]
        ),
    ],
)
def test_files_that_are_no_text(data, message):
    with pytest.raises(ValueError, match=message):
        edges(io.BytesIO(data))


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("Hub,a,1,x\nhub,b,1,x", {}, "kept apart: 'Hub' and 'hub'"),
        ("7,a,1,x\n7.0,b,1,x", {}, "'7' and '7.0'"),
        ("a,b,1,x\nb,a,1.0,y", {}, "line 2 and line 3.*back each other up"),
        ("a,b,1,x\na,b,1.0,y", {}, "equal .* but for their group: line 2 and line 3"),
        ("a,b,1,x\nn/a,b,1,x", {}, "line 3: 'n/a' looks like a blank"),
        ("a,b,1,NA\na,c,1,x", {}, "line 2: 'NA' is read as no group"),
        ("a;b;1.250;\na;c;950;", {"header": "source;target;km;color"}, "thousands"),
    ],
)
def test_warnings(rows, options, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert len(read(rows, **options)) == 2
    assert len(caught) == 1


def test_options():
    found = read("1,2,1,x|y\n2,1,1,z", split="|", nodetype=int, create_using=nx.DiGraph)
    assert [(u, v, data["color"]) for u, v, data in found] == [
        (1, 2, ["x", "y"]),
        (2, 1, ["z"]),
    ]
    assert len(read("a,b,1,x\na,b,2,y")) == 2
    ((*_, data),) = read(
        "a,b,1,red,k,9", "source,target,km,color,key,weight", color=None
    )
    assert data == {
        "color": [],
        "weight": 1,
        "color (2)": "red",
        "key": "k",
        "weight (2)": "9",
    }
