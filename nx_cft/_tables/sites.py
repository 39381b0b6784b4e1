"""Put a table with one row for each site on the nodes of a graph."""

from collections.abc import Hashable, Iterable
from typing import Any
from unicodedata import normalize

import networkx as nx

from .._docs import documented
from .._graph.colors import colors_in
from .._graph.lookalikes import hint_among, other_spellings, texts_among
from .._runtime.host import no_collection
from .attributes import Record, merged, read_attributes
from .cells import NodeType, as_text
from .table import listed, open_table
from .unread import check_unread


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
    data = read_attributes(
        table, named, split, decimal, texts_among(on_edges if color else ())
    )

    def find(name: Hashable) -> Hashable:
        """Two texts are two names, even "7" and "007"."""
        text = as_text(name)
        number = [int(text)] if text.isdecimal() else other_spellings(text)
        return next(
            (own for own in (name, normalize("NFC", text), text, *number) if own in G),
            None,
        )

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
    found = merged(table, rows, color, set().union(*data))
    nx.set_node_attributes(G, {row.name: row.data for row in found})
