"""Read a demand from a table with one row for each trip or flow."""

from collections.abc import Hashable, Iterable
from typing import Any

from .._docs import documented
from .._runtime.host import no_collection
from .cells import NodeType
from .decimals import Decimals
from .table import open_table
from .unread import check_unread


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
        table.columns[place] = volumes = Decimals(table, decimal, [place]).numbers(
            place
        )
        table.check_filled("volume")
    demand: dict[tuple[Hashable, Hashable], Any] = {}
    for pair, amount in zip(pairs, volumes, strict=True):
        demand[pair] = demand[pair] + amount if pair in demand else amount
    return demand
