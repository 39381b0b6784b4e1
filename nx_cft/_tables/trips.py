"""Read a demand from a table with one row for each trip or flow."""

from collections.abc import Hashable
from typing import Any

from .._docs import documented
from .._engine.runtime.host import no_collection
from .columns import Columns, NodeType
from .doubts import check_unread


@documented
@no_collection()
def read_demand(
    table: Any,
    source: str = "source",
    target: str = "target",
    volume: str | None = "volume",
    *,
    nodetype: NodeType = None,
    decimal: str | None = None,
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
    {decimal}

    Returns
    -------
    dict
        ``{(source, target): volume}``, as the reports take it. Repeats add up.

    Raises
    ------
    ValueError
        If a named column is missing or there twice, an end or a volume is blank, or a
        row cannot be read beyond doubt. It names the line.

    Warns
    -----
    UserWarning
        If two node names look alike, or a column that is not read has several units or
        scenarios.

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
    columns = Columns(table, {"source": source, "target": target, "volume": volume})
    decimals, volumes = columns.decimals(decimal), [1] * len(columns.where)
    if volume is not None:
        volumes = decimals.read(columns.of("volume"), columns.where, "volume")
    demand: dict[tuple[Hashable, Hashable], Any] = {}
    for where, pair, amount in zip(
        columns.where, columns.ends(nodetype), volumes, strict=True
    ):
        if amount is None:
            raise ValueError(
                f"{where} has a blank in the column {volume!r}; fill in 0, or remove "
                "the row"
            )
        demand[pair] = demand[pair] + amount if pair in demand else amount
    check_unread(columns)
    return demand
