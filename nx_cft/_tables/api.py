"""Read links, sites and demands from tables."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any
from unicodedata import normalize

import networkx as nx

from .._docs import documented
from .._graph.colors import colors_in
from .._graph.links import PAIRED_BY_KEY
from .._graph.lookalikes import hint_among, other_spellings, texts_among
from .._runtime.host import no_collection
from .attributes import Record, grouped, merged, read_attributes
from .cells import NodeType, as_text
from .decimals import Decimals
from .files import is_file, read_sheet
from .links import add_edges, add_ways_back, arcs_of, check_repeats, keys_in, ways_of
from .matrix import matrix_demand
from .table import listed, open_table
from .unread import BOTH, FORWARD, check_unread


@documented
@no_collection()
def read_links(
    table: Any,
    source: str = "source",
    target: str = "target",
    *,
    color: str | None = "color",
    weight: str | None = None,
    split: str | None = ";",
    nodetype: NodeType = None,
    create_using: Any = nx.MultiGraph,
    edge_key: str | bool | None = None,
    oneway: str | bool | None = None,
    numbers: str | Iterable[str] = (),
    reverse: Mapping[str, str] | None = None,
    ignore: str | Iterable[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> nx.Graph:
    """Return a graph with one edge for each row of a table.

    Parameters
    ----------
    {table}
    source, target : str, default "source" and "target"
        The columns with the ends of each link. Their case does not matter.
    color : str or None, default "color"
        The column with the link's risk groups. A blank or ``n/a`` means none.
    weight : str or None, default None
        The column with the link's length.
    split : str or None, default ";"
        What joins several groups in one cell.
    {nodetype}
    create_using : NetworkX graph class or instance, default MultiGraph
        An instance is cleared first.
    edge_key : str, False or None, default None
        The column that identifies a link. Rows with the same ends and key, in either
        order if the graph is undirected, are one edge under that key, which is text. It
        has all their groups, and a list where their other cells differ. False says that
        each row is a link of its own.
    oneway : str, False or None, default None
        The column that says yes, true or 1 (from source to target only), -1 (the
        reverse only), or no, false, 0 or nothing (both ways); or Geofabrik's F, T and
        B. The result is then a MultiDiGraph, in which a two-way row's arcs share a key.
        False says that no column tells the direction.
    numbers : str or iterable of str, default ()
        Further columns to read as the weight is read, such as a capacity or a price.
    reverse : mapping, optional
        For the weight's column, or one of `numbers`, the column with its value for the
        way back, as in ``{"time_ab": "time_ba"}``. A blank there is the same as
        forward, and a negative weight is no arc, as in pgRouting. The result is then a
        MultiDiGraph.
    {dialect}

    Returns
    -------
    NetworkX graph
        Each edge has a list of texts ``"color"``, and a number ``"weight"`` if that
        column is named. All cells but blanks and the ends are kept under the name of
        their column too; a name that is taken gets ``" (2)"`` added.

    Raises
    ------
    ValueError
        If the table can be read in two ways, or in none. It names the line or the
        column, and the argument that settles it; see :ref:`dialects`.

    See Also
    --------
    describe, read_nodes, read_demand, read_demand_matrix

    Examples
    --------
    >>> import io
    >>> file = io.StringIO('''From; To; km; Ducts
    ... hub; a; 2,5; north
    ... hub; b; 3;   "north; bridge"
    ... a;   b; 2;   n/a''')
    >>> G = nx_cft.read_links(file, "from", "to", color="ducts", weight="km")
    >>> for u, v, data in G.edges(data=True):
    ...     print(u, v, data["color"], data["weight"])
    hub a ['north'] 2.5
    hub b ['north', 'bridge'] 3
    a b [] 2
    """
    named: dict[str, Any] = {"source": source, "target": target, "color": color}
    named |= {"weight": weight, "edge_key": edge_key or None, "oneway": oneway or None}
    named |= {f"numbers[{i}]": name for i, name in enumerate(listed(numbers))}
    backs = add_ways_back(named, reverse or {})
    table = open_table(table, named, encoding, sheet)
    has_arcs = "oneway" if oneway else "reverse" if reverse else None
    if has_arcs and (create_using is nx.MultiGraph or create_using is None):
        create_using = nx.MultiDiGraph
    G = nx.empty_graph(0, create_using, default=nx.MultiGraph)
    if has_arcs and not G.is_directed():
        raise ValueError(f"{has_arcs} needs a directed graph, not a {type(G).__name__}")

    ends = table.ends(nodetype)
    way = FORWARD if G.is_directed() and not has_arcs else BOTH
    ways = ways_of(table) if oneway else [way] * len(ends)
    check_unread(table, ignore, ends, ways, oneway is not None)
    data = read_attributes(table, named, split, decimal)
    keys: list[Any] = keys_in(table) if edge_key else [None] * len(ends)
    names = ((*pair, key) for pair, key in zip(ends, keys, strict=True))
    links = list(map(Record, range(len(ends)), names, data))
    if edge_key is not False and G.is_multigraph():
        check_repeats(table, [link for link in links if ways[link.row] == BOTH], color)
    if has_arcs:
        links = list(arcs_of(links, ways, backs))
        G.graph |= {PAIRED_BY_KEY: True} if reverse else {}
    if edge_key:
        strict = {"weight", weight, *listed(numbers)}
        cure = "; or, if each is one direction, pass create_using=nx.MultiDiGraph"
        kind = tuple if G.is_directed() else frozenset
        alike = grouped(links, lambda name: (kind(name[:2]), name[2]))
        links = merged(table, alike, color, strict, cure)
    if weight is not None:
        table.check_filled("weight", (x.row for x in links if "weight" not in x.data))
    add_edges(G, table, links)
    return G


@documented
@no_collection()
def read_nodes(
    G: nx.Graph,
    table: Any,
    node: str = "node",
    *,
    color: str | None = None,
    split: str | None = ";",
    numbers: str | Iterable[str] = (),
    nodetype: NodeType = None,
    ignore: str | Iterable[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> None:
    r"""Put the groups, coordinates and other columns of a table on the nodes of `G`.

    Cells are read as by :func:`read_links`, but numbers may be negative. Columns of
    coordinates, such as ``lon`` and ``lat``, become numbers by themselves.

    Parameters
    ----------
    G : NetworkX graph
        Its nodes gain the attributes. No node is added.
    {table}
    node : str, default "node"
        The column of ids. One finds its node whether either is a number or text. Rows
        with one id may differ only in their groups.
    color : str or None, default None
        The column with the site's risk groups, which become the list ``"color"``.
    split : str or None, default ";"
        What joins several groups in one cell.
    numbers : str or iterable of str, default ()
        Columns to read as numbers, such as a population.
    {nodetype}
    {dialect}

    Raises
    ------
    ValueError
        As for :func:`read_links`; or if an id is no node, and some node has no row.

    Examples
    --------
    >>> import io
    >>> G, file = nx.Graph([(7, 8)]), io.StringIO("id;site;lon;lat\n7;Mill;-7,1;50,7")
    >>> nx_cft.read_nodes(G, file, "id", color="site")
    >>> G.nodes[7]
    {'color': ['Mill'], 'site': ['Mill'], 'lon': -7.1, 'lat': 50.7}
    """
    named = {"node": node, "color": color}
    named |= {f"numbers[{i}]": name for i, name in enumerate(listed(numbers))}
    table = open_table(table, named, encoding, sheet)
    ids = [name for (name,) in table.ends(nodetype)]
    check_unread(table, ignore, ids, None, True)
    on_edges = (c for *_, value in G.edges(data="color") for c in colors_in(value))
    known = texts_among(on_edges if color else ())
    data = read_attributes(table, named, split, decimal, known)

    def find(name: Hashable) -> Hashable:
        """Two texts are two names, even "7" and "007"."""
        text = as_text(name)
        number = [int(text)] if text.isdecimal() else other_spellings(text)
        spellings = name, normalize("NFC", text), text, *number
        return next(filter(G.__contains__, spellings), None)

    nodes = list(map(find, ids))
    matched = set(nodes)
    if None in matched and (lacking := [own for own in G if own not in matched]):
        stray = ids[nodes.index(None)]
        raise ValueError(
            f"{table.where(nodes.index(None))}: the graph has no node {stray!r}"
            f"{hint_among(stray, lacking)}, and {lacking[0]!r} has no row. Correct the "
            "id, or remove the row"
        )
    rows = (r for r in map(Record, range(len(ids)), nodes, data) if r.name is not None)
    found = merged(table, grouped(rows, lambda node: node), color, set().union(*data))
    nx.set_node_attributes(G, {row.name: row.data for row in found})


@documented
@no_collection()
def read_demand(
    table: Any,
    source: str = "source",
    target: str = "target",
    volume: str | None = "volume",
    *,
    nodetype: NodeType = None,
    ignore: str | Iterable[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> dict[tuple[Hashable, Hashable], Any]:
    r"""Return the volume from each source to each target in a table.

    Parameters
    ----------
    {table}
    source, target : str, default "source" and "target"
        The columns with the ends of each demand. Their case does not matter.
    volume : str or None, default "volume"
        The column with its volume. With None, each row counts 1.
    {nodetype}
    {dialect}

    Returns
    -------
    dict
        ``{(source, target): volume}``, as the reports take it. Repeats add up.

    Raises
    ------
    ValueError
        As for :func:`read_links`, or if a volume is blank.

    See Also
    --------
    read_demand_matrix, read_links

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Trips;To;From\n2,5;b;a\n4;a;b\n1;b;a")
    >>> nx_cft.read_demand(file, "from", "to", "trips")
    {('a', 'b'): 3.5, ('b', 'a'): 4}
    """
    named = {"source": source, "target": target, "volume": volume}
    table = open_table(table, named, encoding, sheet)
    pairs, volumes = table.ends(nodetype), [1] * len(table.lines)
    check_unread(table, ignore, pairs, None, True)
    if volume is not None:
        place = table.places["volume"]
        volumes = Decimals(table, decimal, [place]).numbers(place)
        table.columns[place] = volumes
        table.check_filled("volume")
    demand: dict[Any, Any] = {}
    for pair, amount in zip(pairs, volumes, strict=True):
        demand[pair] = demand[pair] + amount if pair in demand else amount
    return demand


@documented
@no_collection()
def read_demand_matrix(
    table: Any,
    *,
    zones: Iterable[Hashable] | None = None,
    nodetype: NodeType = None,
    ignore: str | Iterable[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> dict[tuple[Hashable, Hashable], Any]:
    r"""Return the volume from each source to each target in a matrix.

    The sources run down the side and the targets across, unless the names of the axes
    say otherwise. Blanks, dashes and zeros are left out, and so are a row and a column
    that are labelled as totals, such as "Total", "Sum" or "All", and add up.

    Parameters
    ----------
    table : path, open file, DataFrame, array or sparse matrix
        A CSV file is read as by :func:`read_links`. Its first row and column hold the
        nodes. So do a DataFrame's columns, and its index or its first column.
    zones : iterable of nodes, optional
        The nodes of a square table that has no labels, in order. Those of an array are
        otherwise 0, 1 and so on.
    {nodetype}
    {dialect}

    Returns
    -------
    dict
        ``{(source, target): volume}``, as the reports take it.

    Raises
    ------
    ValueError
        If a label is missing or there twice, a cell is no volume, or `zones` does not
        fit. It names the line.

    See Also
    --------
    read_demand

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Trips,a,b,Total\na,0,5,5\nb,2,,2\nTotal,2,5,7")
    >>> nx_cft.read_demand_matrix(file)
    {('a', 'b'): 5, ('b', 'a'): 2}
    >>> nx_cft.read_demand_matrix([[0, 5], [2, 0]], zones=["a", "b"])
    {('a', 'b'): 5, ('b', 'a'): 2}
    """
    table = read_sheet(table, (), encoding, sheet) if is_file(table) else table
    return matrix_demand(table, zones, nodetype, listed(ignore), decimal)
