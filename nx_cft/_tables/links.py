"""Build a graph from a table with one row for each link."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import networkx as nx

from .._docs import documented
from .._graph.links import PAIRED_BY_KEY
from .._runtime.host import no_collection
from .attributes import Record, merged, read_attributes
from .cells import NodeType, as_id, as_text, check_spellings
from .roles import column_key, words
from .table import Table, listed, open_table
from .unread import BACKWARD, BOTH, FORWARD, TWO_WAY, check_unread, ways_in

_ID = re.compile(r"((link|edge|circuit|line) ?)?(id|key)|circuit|cid|link|edge|osmid")
_FEW = 3  # pairs of nodes, which may well have two links each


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
    backs = _add_ways_back(named, reverse or {})
    table = open_table(table, named, encoding, sheet)
    has_arcs = "oneway" if oneway else "reverse" if reverse else None
    if has_arcs and (create_using is nx.MultiGraph or create_using is None):
        create_using = nx.MultiDiGraph
    G = nx.empty_graph(0, create_using, default=nx.MultiGraph)
    if has_arcs and not G.is_directed():
        raise ValueError(f"{has_arcs} needs a directed graph, not a {type(G).__name__}")

    ends = table.ends(nodetype)
    way = FORWARD if G.is_directed() and not has_arcs else BOTH
    ways = _ways(table) if oneway else [way] * len(ends)
    check_unread(table, ignore, ends, ways, oneway is not None)
    data = read_attributes(table, named, split, decimal)
    keys: list[Any] = _keys(table) if edge_key else [None] * len(ends)
    names = ((*pair, key) for pair, key in zip(ends, keys, strict=True))
    links = list(map(Record, range(len(ends)), names, data))
    if edge_key is not False and G.is_multigraph():
        _check_repeats(table, [link for link in links if ways[link.row] == BOTH], color)
    if has_arcs:
        links = list(_arcs(links, ways, backs))
        G.graph |= {PAIRED_BY_KEY: True} if reverse else {}
    if edge_key:
        strict = {"weight", weight, *listed(numbers)}
        cure = "; or, if each is one direction, pass create_using=nx.MultiDiGraph"
        links = links if G.is_directed() else _turned_alike(links)
        links = merged(table, links, color, strict, cure)
    if weight is not None:
        table.check_filled("weight", (x.row for x in links if "weight" not in x.data))
    _add_edges(G, table, links)
    return G


def _add_ways_back(named: dict[str, Any], reverse: Any) -> dict[str, str]:
    """Name the columns for the way back too. Return that of each attribute."""
    if not hasattr(reverse, "items"):
        raise TypeError('reverse must map columns, as in {"time_ab": "time_ba"}')
    numeric = {r: n for r, n in named.items() if r.startswith(("weight", "numbers"))}
    backs = {}
    for name, back in reverse.items():
        roles = [r for r in numeric if column_key(numeric[r]) == column_key(name)]
        if not roles:
            raise ValueError(
                f"reverse has {name!r}, which is neither the weight nor in numbers"
            )
        for role in roles:
            named[f"reverse[{role}]"] = backs[numeric[role]] = back
            backs |= {"weight": back} if role == "weight" else {}
    return backs


def _keys(table: Table) -> list[str]:
    table.check_filled("edge_key")
    keys = [as_id(cell, table.where, i) for i, cell in enumerate(table["edge_key"])]
    check_spellings(dict.fromkeys(keys), "keys", "rename one")
    return keys


def _ways(table: Table) -> list[Any]:
    name, ways = table.header[table.places["oneway"]], ways_in(table["oneway"])
    if TWO_WAY.fullmatch(words(name)):
        raise ValueError(
            f"oneway reads yes as one-way, but the column {name!r} seems to say the "
            "opposite; turn its values round, and rename it"
        )
    if None in ways:
        row = ways.index(None)
        raise ValueError(
            f"{table.where(row)} has {table['oneway'][row]!r} in the column {name!r}; "
            "as oneway, it must be yes, true or 1; -1 for the reverse; or no, false, 0 "
            "or blank for both ways. F and T may be false and true, unless a B occurs"
        )
    return ways


def _check_repeats(table: Table, links: list[Record], color: Any) -> None:
    """Refuse two-way rows that may be one link, and would back each other up."""
    by_pair: dict[Hashable, list[Record]] = {}
    for link in links:
        by_pair.setdefault(frozenset(link.name[:2]), []).append(link)
    bundles = [bundle for bundle in by_pair.values() if len(bundle) > 1]
    is_keyed, mirrors, alike = "edge_key" in table.places, list[Any](), 0
    for bundle in bundles:
        if is_keyed and len({link.name[2] for link in bundle}) < len(bundle):
            return  # the key does join rows
        ahead = [link for link in bundle if link.name[0] == bundle[0].name[0]]
        back = [link for link in bundle if link.name[0] != bundle[0].name[0]]
        mirrors += zip(ahead, back, strict=False)
        alike += abs(len(ahead) - len(back)) - (not back)
    # Parallel links are listed in one order at least as often as in two.
    are_most = 3 * len(mirrors) > len(links) and not is_keyed
    found = list(_twins([] if is_keyed else bundles, color))
    if are_most or len(mirrors) >= max(_FEW, 2 * alike):
        found.append((*mirrors[0], None))
    for one, other, key in sorted(found, key=lambda twins: twins[2] is None):
        cure = f"edge_key={key!r}" if key else "as edge_key a column that identifies it"
        raise ValueError(
            f"{table.where(one.row)} and {table.where(other.row)} may be one link, "
            "listed from each end or for each group. As parallel links they would back "
            f"each other up. Pass {cure}; or, if each row is one direction, "
            "create_using=nx.MultiDiGraph; or, if they are parallel, edge_key=False"
        )


def _twins(bundles: list[list[Record]], color: Any) -> Iterator[tuple[Any, ...]]:
    """Yield two rows with one id, and its column; or with all else alike, and None."""
    for bundle in bundles:
        first: dict[Hashable, Record] = {}
        for link in bundle:
            own = {
                n: as_text(v) for n, v in link.data.items() if n not in ("color", color)
            }
            ids = [(name, own[name]) for name in own if _ID.fullmatch(words(name))]
            for clue in [*ids, (None, *own.items())]:
                other = first.setdefault(clue, link)
                groups = {*other.data["color"]}, {*link.data["color"]}
                if other.name != link.name or groups[0] != groups[1]:
                    yield other, link, clue[0]


def _arcs(
    links: list[Record], ways: list[int], backs: dict[str, str]
) -> Iterator[Record]:
    """A row with no key gets one that no other row between its ends has."""
    rows = Counter[frozenset[Hashable]]()
    for (row, (u, v, key), ahead), way in zip(links, ways, strict=True):
        if key is None:
            key = rows[frozenset((u, v))]
            rows[frozenset((u, v))] += 1
        back = {name: list(c) if type(c) is list else c for name, c in ahead.items()}
        back |= {name: ahead[other] for name, other in backs.items() if other in ahead}
        arcs = [(FORWARD, (u, v, key), ahead), (BACKWARD, (v, u, key), back)]
        for own, name, data in arcs[: 1 + (u != v or way == BACKWARD)]:
            exists = "weight" not in backs or data.get("weight", 0) >= 0
            if exists and way in (own, BOTH):
                yield Record(row, name, data)


def _turned_alike(links: list[Record]) -> list[Record]:
    """Give the rows of an undirected link the order of ends that its first one has."""
    first: dict[Hashable, Any] = {}
    return [
        Record(row, first.setdefault((frozenset(name[:2]), name[2]), name), data)
        for row, name, data in links
    ]


def _add_edges(G: nx.Graph, table: Table, links: list[Record]) -> None:
    """Not with `data` as keywords, since a column may be called "key"."""
    for row, (u, v, key), data in links:
        if G.is_multigraph():
            G.get_edge_data(u, v, G.add_edge(u, v, key)).update(data)
        elif G.has_edge(u, v):
            same = {(u, v)} if G.is_directed() else {(u, v), (v, u)}
            other = next(link.row for link in links if link.name[:2] in same)
            raise ValueError(
                f"{table.where(other)} and {table.where(row)} both link {u!r} and "
                f"{v!r}, and a {type(G).__name__} holds only one such edge; merge the "
                "rows with edge_key, or use a multigraph as create_using"
            )
        else:
            G.add_edges_from([(u, v, data)])
