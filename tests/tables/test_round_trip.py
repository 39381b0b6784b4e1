"""What is written to a CSV file, in any of the usual ways, is read back the same."""

import csv
import io
from typing import NamedTuple

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import nx_cft
from tests.strategies import colored_graphs, one_of


class Style(NamedTuple):
    separator: str
    decimal: str
    groups_thousands: bool
    line_end: str
    quoting: int
    encoding: str
    title: list

    def number(self, value):
        text = format(value, "," if self.groups_thousands else "")
        return (
            text if self.decimal == "." else text.translate(str.maketrans(",.", ".,"))
        )

    def file(self, rows):
        text = io.StringIO()
        options = {"lineterminator": self.line_end, "quoting": self.quoting}
        csv.writer(text, delimiter=self.separator, **options).writerows(rows)
        return io.BytesIO(text.getvalue().encode(self.encoding))

    def table(self, header, rows, order):
        """Write the columns in any order, under the title."""
        shuffled = [[row[i] for i in order] for row in [header, *rows]]
        return self.file(self.title + shuffled)


styles = st.builds(
    Style,
    one_of(",", ";", "\t"),
    one_of(".", ","),
    st.booleans(),
    one_of("\n", "\r\n", "\r"),
    one_of(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    one_of("utf-8", "utf-8-sig", "utf-16", "cp1252"),
    one_of([], [["Export of 3 May"], []]),
)
numbers = (
    one_of(7, 1250, 14_000, 1.125, 0.125, 2.5)  # some can be read in two ways
    | st.integers(0, 10**7)
    | st.integers(0, 10**7).map(lambda n: n / 1000)
    | st.floats(0, 1e15)
).map(abs)


def names(count, signs=",;\t\"' |#éß"):
    """Draw names with awkward signs inside, and numbers to tell them apart."""
    middles = st.lists(
        st.text(f"ab{signs}", max_size=4), min_size=count, max_size=count
    )
    return middles.map(lambda texts: [f"n{text}x{i}" for i, text in enumerate(texts)])


@given(colored_graphs(most_nodes=6), styles, st.data())
def test_links(G, style, data):
    node, group = data.draw(names(len(G))), data.draw(names(13, "\t\"' #éß"))
    expected, rows = type(G)(), []
    for u, v, color in G.edges(data="color"):
        colors = color if isinstance(color, list) else [color] * (color is not None)
        colors, km = [group[c] for c in dict.fromkeys(colors)], data.draw(numbers)
        expected.add_edge(node[u], node[v], color=colors, weight=km, km=km)
        rows.append([node[u], node[v], ";".join(colors), style.number(km)])
    order = data.draw(st.permutations(range(4)))
    file = style.table(["Source", "Target", "Color", "km"], rows, order)
    options = {"weight": "km", "decimal": style.decimal, "create_using": type(G)}
    found = nx_cft.read_links(file, edge_key=False, **options)
    assert nx.utils.graphs_equal(found, expected)


@st.composite
def demands(draw):
    node = draw(st.integers(1, 4).flatmap(names))
    pair = st.tuples(st.sampled_from(node), st.sampled_from(node))
    return node, draw(st.dictionaries(pair, numbers, min_size=1))


def trips(demand, style, order=range(3)):
    rows = [[*pair, style.number(volume)] for pair, volume in demand.items()]
    return style.table(["source", "target", "volume"], rows, order)


@given(demands(), styles, st.permutations(range(3)))
def test_demand(drawn, style, order):
    _, demand = drawn
    file = trips(demand, style, order)
    assert nx_cft.read_demand(file, decimal=style.decimal) == demand


@given(demands(), styles)
def test_without_the_decimal_mark_no_guess_is_wrong_and_silent(drawn, style):
    """But a file with commas between its cells is taken to have decimal points."""
    _, demand = drawn
    assume(style.separator != "," or style.decimal == ".")
    try:
        found = nx_cft.read_demand(trips(demand, style))
    except ValueError as doubt:
        found = "decimal=" in str(doubt) and demand
    assert found == demand


@given(demands(), styles, st.booleans())
def test_demand_matrix(drawn, style, is_turned):
    node, demand = drawn
    rows = [["to" if is_turned else "from/to", *node]]
    for u in node:
        volumes = [demand.get((v, u) if is_turned else (u, v)) for v in node]
        rows.append([u, *("" if x is None else style.number(x) for x in volumes)])
    found = nx_cft.read_demand_matrix(
        style.file(style.title + rows), decimal=style.decimal
    )
    assert found == {pair: volume for pair, volume in demand.items() if volume}


@pytest.mark.parametrize("separator", ";\t|")
def test_the_commas_in_large_volumes_separate_no_cells(separator):
    text = "from;a;b\na;;1,000,000,001\nb;2,500,000;".replace(";", separator)
    found = nx_cft.read_demand_matrix(io.StringIO(text))
    assert found == {("a", "b"): 1_000_000_001, ("b", "a"): 2_500_000}


@pytest.mark.parametrize("separator", ";\t|")
def test_a_point_that_may_separate_thousands(separator):
    text = "source;target;volume\na;b;1.250".replace(";", separator)
    with pytest.raises(ValueError, match="either mark"):
        nx_cft.read_demand(io.StringIO(text))
