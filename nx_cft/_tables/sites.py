"""Put a table with one row for each site on the nodes of a graph."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx

from .._docs import documented
from .._engine.runtime.host import no_collection, warn
from .._graph.lookalikes import hint_among
from .attributes import Record, merged, read_attributes
from .columns import Columns, NodeType, as_text
from .doubts import check_unread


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
    decimal: str | None = None,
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
        with one id are merged, as by the `edge_key` of :func:`read_links`.
    color : str or None, default None
        The column with the site's risk groups, which become the list ``"color"``.
    split : str or None, default ";"
        What joins several groups in one cell.
    numbers : str or iterable of str, default ()
        Columns to read as numbers, such as a population.
    {nodetype}
    {decimal}

    Raises
    ------
    ValueError
        If a named column is missing, a row cannot be read beyond doubt, or no id is a
        node of `G`. If only some are not, a warning counts them.

    Examples
    --------
    >>> import io
    >>> G, file = nx.Graph([(7, 8)]), io.StringIO("id;site;lon;lat\n7;Mill;-7,1;50,7")
    >>> nx_cft.read_nodes(G, file, "id", color="site")
    >>> G.nodes[7]
    {'color': ['Mill'], 'lon': -7.1, 'lat': 50.7}
    """
    columns = Columns(table, {"node": node, "color": color}, numbers, split)
    data, numeric = read_attributes(columns, split, decimal)
    by_text = {as_text(own): own for own in G}
    by_number = {_number(text): own for text, own in by_text.items()}

    def find(name: Hashable) -> Hashable:
        """Two texts are two names, even "7" and "007"."""
        if name in G or as_text(name) in by_text:
            return name if name in G else by_text[as_text(name)]
        own = by_number.get(_number(as_text(name)))
        return None if isinstance(own, str) and isinstance(name, str) else own

    ids = [name for (name,) in columns.ends(nodetype)]
    rows = list(map(Record, columns.where, map(find, ids), data))
    if lost := [name for name, row in zip(ids, rows, strict=True) if row.name is None]:
        message = (
            f"{len(lost):,} of {len(ids):,} ids in the column {node!r} are no node of "
            f"the graph, such as {lost[0]!r}{hint_among(lost[0], list(G))}"
        )
        if len(lost) == len(ids):
            raise ValueError(message)
        warn(f"{message}. Their rows are left out")
    check_unread(columns)
    found = merged((row for row in rows if row.name is not None), numeric, "node")
    nx.set_node_attributes(G, {row.name: row.data for row in found})


def _number(text: str) -> Hashable:
    whole, _, rest = text.partition(".")
    return int(whole) if whole.isdecimal() and not rest.strip("0") else text
