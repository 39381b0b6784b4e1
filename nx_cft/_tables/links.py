"""Build a graph from a table with one row for each link."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import networkx as nx

from .._docs import documented
from .._graph.colors import colors_in, read_colors
from .._graph.lookalikes import BLANK_LOOKS, looks
from .._graph.notices import warn
from . import doubts
from .columns import Columns, NodeType, as_id, as_text
from .doubts import BOTH, FORWARD, Ends
from .rows import is_empty

_WORDS = ("NAT", "Nat", "Nan")  # which no program writes for a blank


class _Link(NamedTuple):
    """One row's edge. Under `oneway`, a two-way row has two."""

    where: str
    ends: Ends
    key: Hashable  # None if the graph is to choose one
    data: dict[str, Any]


@documented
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
    describe, read_demand, read_demand_matrix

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
    if split is not None and not (isinstance(split, str) and split):
        raise ValueError(f"split must be some text or None, not {split!r}")
    further = [numbers] if isinstance(numbers, str) else list(numbers)
    named = {"source": source, "target": target, "color": color, "weight": weight}
    named |= {"edge_key": edge_key or None, "oneway": oneway or None}  # type: ignore[dict-item]
    named |= {f"numbers[{i}]": name for i, name in enumerate(further)}
    columns = Columns(table, named, split)
    if oneway and (create_using is nx.MultiGraph or create_using is None):
        create_using = nx.MultiDiGraph
    G = nx.empty_graph(0, create_using, default=nx.MultiGraph)
    if oneway and not G.is_directed():
        raise ValueError(f"oneway needs a directed graph, not a {type(G).__name__}")

    ends = columns.ends(nodetype)
    data, numeric = _data(columns, further, split, decimal)
    keys: list[Any] = _keys(columns) if edge_key else [None] * len(ends)
    ways = (
        _ways(columns) if oneway else [FORWARD if G.is_directed() else BOTH] * len(ends)
    )
    links = list(map(_Link, columns.where, ends, keys, data))
    links = _arcs(links, ways) if oneway else links
    _add_edges(G, _merged(links, G.is_directed(), numeric) if edge_key else links)

    if oneway is None:
        doubts.check_direction(columns, ends, G.is_directed())
    doubts.check_unread(columns)
    if edge_key:
        doubts.check_keys(ends, keys, BOTH in ways)
    elif (
        edge_key is None
        and G.is_multigraph()
        and len(ends) > len(set(map(frozenset, ends)))
    ):
        doubts.check_repeats(columns, ends, ways, data)
    return G


def _data(
    columns: Columns, further: list[str], split: str | None, decimal: str | None
) -> tuple[list[dict[str, Any]], set[str]]:
    """Return the attributes of each row, and the names of those that are numbers."""
    where, decimals, groups = columns.where, columns.decimals(decimal), _Groups(split)
    colors = columns.of("color") if "color" in columns.places else [""] * len(where)
    data = [{"color": groups.of(*cell)} for cell in zip(colors, where, strict=True)]
    taken = ["color"]

    def add(name: str, cells: list[Any]) -> None:
        while name in taken:
            name += " (2)"
        taken.append(name)
        for item, cell in zip(data, cells, strict=True):
            if cell is not None and not is_empty(cell):
                item[name] = cell

    if "weight" in columns.places:
        add("weight", decimals.read(columns.of("weight"), where, "weight"))
    for i, name in enumerate(further):
        add(name, decimals.read(columns.of(f"numbers[{i}]"), where, name))
    numeric = set(taken[1:])
    for place in columns.unread():
        add(columns.header[place], columns.at(place))
        decimals.check_text(columns.header[place], columns.at(place))
    return data, numeric


def _keys(columns: Columns) -> list[str]:
    keys = list(map(as_id, columns.of("edge_key"), columns.where))
    for where, key, look in zip(columns.where, keys, looks(keys), strict=True):
        if look in BLANK_LOOKS and key not in _WORDS:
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


def _arcs(links: list[_Link], ways: list[int]) -> list[_Link]:
    """A row with no key gets one that no other row between its ends has."""
    arcs, rows = [], Counter[frozenset[Hashable]]()
    for (where, (u, v), key, data), way in zip(links, ways, strict=True):
        if key is None:
            key = rows[frozenset((u, v))]
            rows[frozenset((u, v))] += 1
        both = [(u, v), (v, u)] if u != v else [(u, v)]
        for ends in both if way == BOTH else [both[0 if way == FORWARD else -1]]:
            arcs.append(_Link(where, ends, key, data | {"color": list(data["color"])}))
    return arcs


def _merged(links: list[_Link], directed: bool, numeric: set[str]) -> list[_Link]:
    """Make one link of the rows with the same ends and key."""
    rows: dict[Any, list[_Link]] = {}
    for link in links:
        pair = link.ends if directed else frozenset(link.ends)
        rows.setdefault((pair, link.key), []).append(link)
    for first, *rest in rows.values():
        for name in dict.fromkeys(name for link in rest for name in link.data):
            having = [link for link in (first, *rest) if name in link.data]
            values = [link.data[name] for link in having]
            if name == "color":
                first.data[name] = list(dict.fromkeys(c for cs in values for c in cs))
            elif name in numeric:
                first.data[name] = _one_number(having, name)
            else:
                values = list({as_text(value): value for value in values}.values())
                first.data[name] = values if len(values) > 1 else values[0]
    return [first for first, *_ in rows.values()]


def _one_number(links: list[_Link], name: str) -> Any:
    first = links[0]
    for link in links:
        if link.data[name] != first.data[name]:
            raise ValueError(
                f"{first.where} and {link.where} are both the link {link.key!r} "
                f"between {link.ends[0]!r} and {link.ends[1]!r}, but have the {name} "
                f"{first.data[name]!r} and {link.data[name]!r}. Make them agree; or, "
                "if each is for its own direction, pass create_using=nx.MultiDiGraph"
            )
    return first.data[name]


def _add_edges(G: nx.Graph, links: list[_Link]) -> None:
    """Not with `data` as keywords, since a column may be called "key"."""
    for i, (where, (u, v), key, data) in enumerate(links):
        if G.is_multigraph():
            key = G.add_edge(u, v, key)
            G.get_edge_data(u, v, key).update(data)
        elif G.has_edge(u, v):
            same = {(u, v)} if G.is_directed() else {(u, v), (v, u)}
            other = next(link for link in links[:i] if link.ends in same)
            raise ValueError(
                f"{other.where} and {where} both link {u!r} and {v!r}, and a "
                f"{type(G).__name__} holds only one such edge; merge the rows with "
                "edge_key, or use a multigraph as create_using"
            )
        else:
            G.add_edge(u, v)
            G.get_edge_data(u, v).update(data)


class _Groups:
    """Reads cells of groups, each distinct text once."""

    def __init__(self, split: str | None) -> None:
        self._split = split
        self._known: dict[str, list[str]] = {}

    def of(self, cell: Any, where: str) -> list[str]:
        if not isinstance(cell, str) or "..." in cell:
            read_colors([cell], lambda _: where)  # to refuse what is no color
        if not isinstance(cell, str):
            texts = (as_id(color, where) for color in colors_in(cell))
            return list(
                dict.fromkeys(g for text in texts for g in self.of(text, where))
            )
        if cell not in self._known:
            names = [
                as_id(part.strip(), where)
                for text in self._not_blank(list(map(as_text, colors_in(cell))))
                for part in (text.split(self._split) if self._split else [text])
            ]
            self._known[cell] = list(dict.fromkeys(self._not_blank(names)))
            if "NA" in names:
                self._known[cell] = [name for name in self._known[cell] if name != "NA"]
                warn(f"{where}: 'NA' is read as no group; if it is one, rename it")
        return list(self._known[cell])

    @staticmethod
    def _not_blank(texts: list[str]) -> list[str]:
        seen = zip(texts, looks(texts), strict=True)
        return [
            text for text, look in seen if look not in BLANK_LOOKS or text in _WORDS
        ]
