"""Build a graph from a table with one row for each link."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx

from .._docs import documented
from .._engine.runtime.host import no_collection
from .._graph.links import PAIRED_BY_KEY
from .._graph.lookalikes import BLANK_LOOKS, looks
from . import doubts
from .attributes import WORDS, Record, merged, read_attributes
from .columns import Columns, NodeType, as_id
from .doubts import BACKWARD, BOTH, FORWARD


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
    decimal: str | None = None,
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
        The column with the link's length. A blank leaves the edge without a weight.
    split : str or None, default ";"
        What joins several groups in one cell.
    {nodetype}
    create_using : NetworkX graph class or instance, default MultiGraph
        An instance is cleared first.
    edge_key : str, False or None, default None
        The column that identifies a link. Rows with the same ends and key, in either
        order if the graph is undirected, are one edge under that key, which is text. It
        has all their groups, and a list where their other cells differ. False says that
        each row is a link of its own, and so stops the warnings about that.
    oneway : str, False or None, default None
        The column that says yes, true or 1 (from source to target only), -1 (the
        reverse only), or no, false, 0 or nothing (both ways). The result is then a
        MultiDiGraph, in which a two-way row's arcs share a key, so that
        ``single_faults="links"`` cuts both. False stops the warning about a column that
        looks like one.
    numbers : str or iterable of str, default ()
        Further columns to read as the weight is read, such as a capacity or a price.
    reverse : mapping, optional
        For the weight's column, or one of `numbers`, the column with its value for the
        way back, as in ``{"time_ab": "time_ba"}``. A blank there is the same as
        forward. The result is then a MultiDiGraph, as with `oneway`.
    {decimal}

    Returns
    -------
    NetworkX graph
        Each edge has a list of texts ``"color"``, and a number ``"weight"`` if that
        column is named. The other cells that are not blank are kept under the name
        of their column; a name that is taken gets ``" (2)"`` added.

    Raises
    ------
    ValueError
        If a named column is missing or there twice, a row cannot be read beyond
        doubt, the rows of one link differ in a number, or `create_using` cannot hold
        a repeated pair. It names the line.

    Warns
    -----
    UserWarning
        If two node names look alike, several rows seem to be one link, or a column that
        is not read seems to change what the others mean.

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
    ...     print(u, v, data)
    hub a {'color': ['north'], 'weight': 2.5}
    hub b {'color': ['north', 'bridge'], 'weight': 3}
    a b {'color': [], 'weight': 2}
    """
    named = {"source": source, "target": target, "color": color, "weight": weight}
    named |= {"edge_key": edge_key or None, "oneway": oneway or None}  # type: ignore[dict-item]
    columns = Columns(table, named, numbers, split, reverse)
    has_arcs = "oneway" if oneway else "reverse" if reverse else None
    if has_arcs and (create_using is nx.MultiGraph or create_using is None):
        create_using = nx.MultiDiGraph
    G = nx.empty_graph(0, create_using, default=nx.MultiGraph)
    if has_arcs and not G.is_directed():
        raise ValueError(f"{has_arcs} needs a directed graph, not a {type(G).__name__}")

    ends, is_one_way = columns.ends(nodetype), G.is_directed() and not has_arcs
    data, numeric = read_attributes(columns, split, decimal)
    keys: list[Any] = _keys(columns) if edge_key else [None] * len(ends)
    ways = _ways(columns) if oneway else [FORWARD if is_one_way else BOTH] * len(ends)
    names = [(*pair, key) for pair, key in zip(ends, keys, strict=True)]
    links = list(map(Record, columns.where, names, data))
    if has_arcs:
        back = {numeric[role]: numeric[other] for role, other in columns.backs.items()}
        links = _arcs(links, ways, back)
    if edge_key:
        links = links if G.is_directed() else _turned_alike(links)
        cure = (
            "; or, if each is for its own direction, pass create_using=nx.MultiDiGraph"
        )
        links = merged(links, numeric, "link", cure)
    _add_edges(G, links)
    if reverse:
        G.graph[PAIRED_BY_KEY] = True

    if oneway is not False:
        doubts.check_direction(columns, ends, is_one_way)
    doubts.check_unread(columns)
    if edge_key is not False and G.is_multigraph():
        doubts.check_repeats(columns, ends, ways, keys if edge_key else None, data)
    return G


def _keys(columns: Columns) -> list[str]:
    keys = list(map(as_id, columns.of("edge_key"), columns.where))
    for where, key, look in zip(columns.where, keys, looks(keys), strict=True):
        if look in BLANK_LOOKS and key not in WORDS:
            name = columns.header[columns.places["edge_key"]]
            raise ValueError(
                f"{where} has a blank in the column {name!r}; as edge_key, it must "
                "identify every link"
            )
    return keys


def _ways(columns: Columns) -> list[int]:
    name, ways = columns.header[columns.places["oneway"]], []
    doubts.check_oneway_name(name)
    for where, cell in zip(columns.where, columns.of("oneway"), strict=True):
        if (way := doubts.way_of(cell)) is None:
            raise ValueError(
                f"{where} has {cell!r} in the column {name!r}; as oneway, it must be "
                "yes, true or 1; -1 for the reverse; or no, false, 0 or blank for both "
                "ways"
            )
        ways.append(way)
    return ways


def _arcs(links: list[Record], ways: list[int], back: dict[str, str]) -> list[Record]:
    """A row with no key gets one that no other row between its ends has."""
    arcs, rows = [], Counter[frozenset[Hashable]]()
    for (where, (u, v, key), data), way in zip(links, ways, strict=True):
        if key is None:
            key = rows[frozenset((u, v))]
            rows[frozenset((u, v))] += 1
        ahead = {name: cell for name, cell in data.items() if name not in back.values()}
        if way != BACKWARD:
            arcs.append(Record(where, (u, v, key), ahead))
        if way == BACKWARD or (way == BOTH and u != v):
            own = {name: data[other] for name, other in back.items() if other in data}
            own["color"] = list(data["color"])
            arcs.append(Record(where, (v, u, key), ahead | own))
    return arcs


def _turned_alike(links: list[Record]) -> list[Record]:
    """Give the rows of an undirected link the order of ends that its first one has."""
    first: dict[Hashable, Any] = {}
    return [
        Record(where, first.setdefault((frozenset(name[:2]), name[2]), name), data)
        for where, name, data in links
    ]


def _add_edges(G: nx.Graph, links: list[Record]) -> None:
    """Not with `data` as keywords, since a column may be called "key"."""
    for i, (where, (u, v, key), data) in enumerate(links):
        if G.is_multigraph():
            key = G.add_edge(u, v, key)
            G.get_edge_data(u, v, key).update(data)
        elif G.has_edge(u, v):
            same = {(u, v)} if G.is_directed() else {(u, v), (v, u)}
            other = next(link for link in links[:i] if link.name[:2] in same)
            raise ValueError(
                f"{other.where} and {where} both link {u!r} and {v!r}, and a "
                f"{type(G).__name__} holds only one such edge; merge the rows with "
                "edge_key, or use a multigraph as create_using"
            )
        else:
            G.add_edge(u, v)
            G.get_edge_data(u, v).update(data)
