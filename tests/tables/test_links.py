import io
import re

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import nx_cft

CLEAN = """source,target,km,color,owner
Hub,Zürich,2.5,north;bridge,Acme
Hub,007,1300,north,Acme
Zürich,007,2,,"Smith, Jones"
"""
EDGES = [
    (u, v, {"color": colors, "weight": km, "km": km, "owner": owner})
    for u, v, colors, km, owner in [
        ("Hub", "Zürich", ["north", "bridge"], 2.5, "Acme"),
        ("Hub", "007", ["north"], 1300, "Acme"),
        ("Zürich", "007", [], 2, "Smith, Jones"),
    ]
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
    "a note below": f"{CLEAN}\nSource: a survey\n",
    "a total below": f"{CLEAN}Total,,1304.5,,\n",
    "a group in two spellings": CLEAN.replace("north,", "NORTH,"),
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
    for encoding in "utf-8", "utf-8-sig", "utf-16", "cp1252":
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
    assert (len(data), list(data)[2:5]) == (2003, ["km", "n", "n (2)"])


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
        (["1.250", "2,5"], [1250, 2.5]),
        (["1,250", "2.5"], [1250, 2.5]),
        (["1,250", "2,5", "3.5"], None),
        (["1.250", "2,5", "3.5"], None),
        (["1,250", "1.234,5", "1,234.5"], None),
        (["1,2,3"], None),
        (["-1"], None),
        (["1.250", "950"], None),
        (["$640,000.00 ", "$5"], [640_000, 5]),
        (["$640,000"], [640_000]),
        (["1.500 \u20ac", "2,50 \u20ac"], [1500, 2.5]),
    ],
)
def test_decimal_marks(cells, numbers):
    rows = "".join(f"a;{i};{cell};\n" for i, cell in enumerate(cells))
    if numbers is None:
        with pytest.raises(ValueError, match=f"line 2: '{cells[0]}' in 'km'"):
            read(rows, "source;target;km;color")
    else:
        found = read(rows, "source;target;km;color")
        assert [data["weight"] for *_, data in found] == numbers


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("a,b,1,x\n\n,B,1,y", {}, "line 4 has a blank in the column 'source'"),
        ('a,b,1,"x\ny"\nHub,,1,y', {}, "line 4 has a blank in the column 'target'"),
        ("a,b,,x", {}, "line 2 has a blank in the column 'km'"),
        ("a,b,NA,x", {}, "line 2 has a blank in the column 'km'"),
        ("a,b,1,x\nn/a,b,1,x", {}, "line 3 has a blank in the column 'source'"),
        ("a,b,$1,x\na,c,\xa31,x", {}, "line 3 .* in one currency"),
        ("Hub,a,1,x\nhub,b,1,x", {}, "'Hub' and 'hub' .*nodetype"),
        ("Z\xfcrich,Zu\u0308rich,1,x", {}, "differ only in spelling"),
        ("Hub,a,1,x\nHub.,b,1,x", {}, "'Hub' and 'Hub.'"),
        ("7,a,1,x\n7.0,b,1,x", {}, "'7' and '7.0'"),
        ("a,b,1,x\nb,a,1.0,y", {}, "line 2 and line 3.*back each other up"),
        ("a,b,1,x\na,b,1.0,y", {}, "line 2 and line 3.*edge_key"),
        ("a,b,1,NA\na,c,1,x", {}, "line 2: the group 'NA'"),
        ("a,b,1,True\na,c,1,False", {}, "only false and true"),
        ("a,b,1,1\na,c,1,0", {}, "only 0 and 1"),
        ("a,b,1,x\n\nsite,lon,lat\nHub,7,50", {}, "line 4 .* second table"),
        ("a,b,1,x", {"ignore": "typo"}, "no columns called 'typo'"),
        ("a,b,1,x,y", {}, "line 2 has more cells"),
        ("a,b,1,x\na,c,1,5,", {}, "line 3 has more cells"),
        ("a;b;x;y;\nb;c;y;", {"header": "source;target;color;km"}, "line 2 has more"),
        ("a,b,1,[1 2 ... 9]", {}, "line 2: the cell has color .* left some colors out"),
        ('a,b,1,"x\nb,c,1,y', {}, "line 2 cannot be read"),
        ('a,b,1,"x\nb,c,1,"y"', {}, "line 2 cannot be read"),
        ("1,b,1,x", {"nodetype": int}, "line 2: nodetype cannot convert 'b'"),
        ("a,b,1,x\nb,a,2,y", {"create_using": nx.Graph}, "line 2 and line 3 both"),
        ("", {"color": "duct"}, "no columns called 'duct'.*'source', 'target', 'km'"),
        ("", {"header": "Title\nfrom;to;km"}, "'source'.*are .'from', 'to', 'km'"),
        ("", {"header": "source,target,km,color,Color"}, "2 columns called 'color'"),
        ("", {"header": ""}, r"are \[\]"),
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
        (b"PK\x03\x04\x00", "workbook"),
        (CLEAN.encode("utf-16-le"), "pass encoding"),
        (b'{"links": [\n{"source": 1, "target": 2}]}', "no columns called|line 2"),
        (b"source target km color\na b 1 x\n", "are .'source target km color'"),
    ],
)
def test_files_that_are_no_table(data, message):
    with pytest.raises(ValueError, match=message):
        edges(io.BytesIO(data))


def test_other_encodings_are_named():
    for encoding in "utf-16-be", "cp850":
        assert edges(io.BytesIO(CLEAN.encode(encoding)), encoding=encoding) == EDGES


def test_workbooks(tmp_path):
    frame, path = (
        pd.read_csv(io.StringIO(CLEAN), dtype={"target": str}),
        tmp_path / "a.xlsx",
    )
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Notes": ["as of May"]}).to_excel(book, sheet_name="About")
        frame.to_excel(book, sheet_name="Links", startrow=2, startcol=1, index=False)
    assert edges(path) == edges(io.BytesIO(path.read_bytes()), sheet=1) == EDGES
    with pd.ExcelWriter(path, mode="a") as book:
        frame[:1].to_excel(book, sheet_name="Old")
    with pytest.raises(ValueError, match=r"\['Links', 'Old'\] .* sheet"):
        edges(path)
    assert edges(path, sheet="Old") == EDGES[:1]


def workbook(path, group, merge=None):
    book = openpyxl.Workbook()
    rows = [("source", "target", "color", "note"), ("a", "b", "x", "=1+1")]
    for row in [*rows, ("b", "c", group, "#REF!")]:
        book.active.append(row)
    if merge:
        book.active.merge_cells(merge)
    book.save(path / "a.xlsx")
    return path / "a.xlsx"


@pytest.mark.parametrize(
    ("group", "merge", "colors"),
    [(None, "C2:C3", ["x"]), (None, None, []), ("#N/A", None, []), ("#NV", None, [])],
)
def test_merged_and_blank_cells_of_a_workbook(tmp_path, group, merge, colors):
    G = nx_cft.read_links(workbook(tmp_path, group, merge))
    assert [own for *_, own in G.edges(data="color")] == [["x"], colors]


@pytest.mark.parametrize("group", ["=C2", "#REF!", "#NAME?", "#BEZUG!"])
def test_a_formula_with_no_result_is_no_group(tmp_path, group):
    with pytest.raises(ValueError, match="line 3: a formula gave"):
        nx_cft.read_links(workbook(tmp_path, group))


def test_a_sheet_that_is_not_there(tmp_path):
    with pytest.raises(ValueError, match=r"'Links' is not among \['Sheet'\]"):
        nx_cft.read_links(workbook(tmp_path, "y"), sheet="Links")
    with pytest.raises(ValueError, match="no workbook"):
        edges(io.BytesIO(CLEAN.encode()), sheet=0)


def test_an_id_as_r_shortens_it():
    with pytest.raises(ValueError, match=r"'1e\+05' and '100000' differ only"):
        nx_cft.read_links(io.StringIO("source,target,color\n1e+05,7,x\n7,100000,y"))


def test_pandas_is_imported_only_on_need(run_python):
    script = "import sys, nx_cft; print({'pandas', 'bs4'} & sys.modules.keys())"
    assert run_python(script) == "set()"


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
        "km": 1,
        "key": "k",
        "weight (2)": "9",
    }
