"""Build a graph from a table with one row for each link."""

import numbers
from collections.abc import Callable, Hashable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import networkx as nx

from .._graph.colors import colors_in, read_colors, texts_among
from .._graph.lookalikes import BLANK_LOOKS, looks, respellings
from .._graph.notices import warn
from .decimals import read_numbers
from .rows import Table, column_key, is_empty, read_table

_WORDS = ("NAT", "Nat", "Nan")  # which no program writes for a blank


class _Link(NamedTuple):
    where: str
    ends: tuple[Hashable, Hashable]
    data: dict[str, Any]


def read_links(
    table: Any,
    source: str = "source",
    target: str = "target",
    *,
    color: str | None = "color",
    weight: str | None = None,
    split: str | None = ";",
    nodetype: Callable[[str], Hashable] | None = None,
    create_using: Any = nx.MultiGraph,
) -> nx.Graph:
    """Return a graph with one edge for each row of a table.

    Parameters
    ----------
    table : path, open file or DataFrame
        A CSV file may use commas, semicolons or tabs, be in UTF-8, UTF-16 or
        Windows-1252, and have a title above its header.
    source, target : str, default "source" and "target"
        The columns with the ends of each link. Their case does not matter.
    color : str or None, default "color"
        The column with the link's risk groups. A blank or ``n/a`` means none.
    weight : str or None, default None
        The column with the link's length. Decimal commas are read where the
        column leaves no doubt. A blank leaves the edge without a weight.
    split : str or None, default ";"
        What joins several groups in one cell.
    nodetype : callable or None, default None
        Converts the names of the nodes, which are otherwise text.
    create_using : NetworkX graph class or instance, default MultiGraph
        An instance is cleared first.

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
        doubt, or `create_using` cannot hold a repeated pair. It names the line.

    Warns
    -----
    UserWarning
        If two node names look alike, or two rows differ only in their group.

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
    named = {"source": source, "target": target, "color": color, "weight": weight}
    named = {role: name for role, name in named.items() if name is not None}
    found = read_table(table, list(named.values()))
    links = list(_links(found, _columns(found.header, named), split, nodetype))
    G = nx.empty_graph(0, create_using, default=nx.MultiGraph)
    _check_repeats(links, G)
    for _, (u, v), data in links:
        key = G.add_edge(u, v)  # not with `data`, where a column may be called "key"
        (G[u][v][key] if G.is_multigraph() else G[u][v]).update(data)
    _check_names(G, links)
    return G


def _columns(header: list[str], named: dict[str, Any]) -> dict[str, int]:
    """Return the place of the column for each role."""
    keys, places = list(map(column_key, header)), {}
    for role, name in named.items():
        if (count := keys.count(column_key(name))) != 1:
            found = ", ".join(map(repr, filter(None, header))) or "none"
            cure = "Rename one" if count else f"Name one as {role}"
            raise ValueError(
                f"the table has {count or 'no'} columns called {name!r}. The columns "
                f"found are: {found}. {cure}"
                + ", or pass color=None"
                * (role == "color" and not count)
            )
        places[role] = keys.index(column_key(name))
    if places["source"] == places["target"]:
        raise ValueError("source and target must name different columns")
    return places


def _links(
    table: Table, places: dict[str, int], split: str | None, nodetype: Any
) -> Iterator[_Link]:
    rows = list(_checked_rows(table, places, split))
    weights = {}
    if (place := places.get("weight")) is not None:
        column = {i: row[place] for i, (_, row) in enumerate(rows)}
        filled = [i for i, cell in column.items() if not is_empty(cell)]
        read = read_numbers([(rows[i][0], column[i]) for i in filled], table.separator)
        weights = dict(zip(filled, read, strict=True))
    others: dict[str, int] = {}
    taken = {"color", *places.keys() & {"weight"}}
    for place, name in enumerate(table.header):
        if name and place not in places.values():
            while name in others or name in taken:
                name += " (2)"
            others[name] = place
    groups = _Groups(split)
    for i, (where, row) in enumerate(rows):
        u, v = (
            _node(row[places[end]], nodetype, where) for end in ("source", "target")
        )
        data: dict[str, Any] = {"color": []}
        if "color" in places:
            data["color"] = groups.of(row[places["color"]], where)
        if i in weights:
            data["weight"] = weights[i]
        data |= {name: row[at] for name, at in others.items() if not is_empty(row[at])}
        yield _Link(where, (u, v), data)


def _checked_rows(
    table: Table, places: dict[str, int], split: str | None
) -> Iterator[tuple[str, list[Any]]]:
    """Yield the rows of links, each with a cell for every column."""
    header = table.header
    width = len(header)
    if table.separator is not None:
        width = max(place for place, name in enumerate(header) if name) + 1
    usual = max(len(header), min((len(row) for _, row in table.rows), default=0))
    keys = [column_key(header[place]) for place in places.values()]
    for where, row in table.rows:
        if [column_key(row[at]) for at in places.values() if at < len(row)] == keys:
            continue  # the header again, as where files were joined
        if any(row[width:]) or (
            len(row) > usual and _may_be_split(table, places, row, split)
        ):
            raise ValueError(
                f"{where} has more cells than the header's {width}; put quotes around "
                f"a cell that has {table.separator!r} in it, or remove the separators "
                "at the end"
            )
        row = row + [""] * (width - len(row))
        for end in "source", "target":
            if is_empty(row[places[end]]):
                raise ValueError(
                    f"{where} has a blank in the column {header[places[end]]!r}; give "
                    "the link both ends, or remove the row"
                )
        yield where, row


def _may_be_split(
    table: Table, places: dict[str, int], row: list[str], split: str | None
) -> bool:
    """Tell whether a blank last cell may have been pushed out by a cell cut in two."""

    def halves(role: str) -> list[str]:
        return row[places[role] :][:2] if role in places else [""]

    if table.separator == split and all(halves("color")):
        return True
    return table.separator == "," and all(map(str.isdecimal, halves("weight")))


def _as_text(value: Any) -> str:
    """Undo what a blank does to a DataFrame's column of integers."""
    is_float = isinstance(value, numbers.Real) and not isinstance(
        value, numbers.Rational
    )
    return str(int(value) if is_float and float(value).is_integer() else value).strip()


def _node(cell: Any, nodetype: Any, where: str) -> Hashable:
    try:
        return _as_text(cell) if nodetype is None else nodetype(_as_text(cell))
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise ValueError(
            f"{where}: nodetype cannot convert {cell!r} ({error}); correct the cell, "
            "or leave out nodetype to keep names as text"
        ) from error


class _Groups:
    """Reads cells of groups, each distinct text once."""

    def __init__(self, split: str | None) -> None:
        self._split = split
        self._known: dict[str, list[str]] = {}

    def of(self, cell: Any, where: str) -> list[str]:
        if not isinstance(cell, str) or "..." in cell:
            read_colors([cell], lambda _: where)  # to refuse what is no color
        if not isinstance(cell, str):
            texts = map(_as_text, colors_in(cell))
            return list(
                dict.fromkeys(g for text in texts for g in self.of(text, where))
            )
        if cell not in self._known:
            names = [
                part.strip()
                for text in self._not_blank(list(map(_as_text, colors_in(cell))))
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


def _check_repeats(links: list[_Link], G: nx.Graph) -> None:
    first: dict[Any, _Link] = {}
    twins = []
    for link in links:
        key: Any = link.ends if G.is_directed() else frozenset(link.ends)
        if G.is_multigraph():
            key = (
                key,
                repr([(k, _as_text(v)) for k, v in link.data.items() if k != "color"]),
            )
        if (other := first.setdefault(key, link)) is link:
            continue
        both = f"{other.where} and {link.where}"
        if not G.is_multigraph():
            raise ValueError(
                f"{both} both link {link.ends[0]!r} and {link.ends[1]!r}, and a "
                f"{type(G).__name__} holds only one such edge; merge the rows, or "
                "use a multigraph as create_using"
            )
        if set(other.data["color"]) != set(link.data["color"]):
            twins.append(f"{both}, for {link.ends!r}")
    if twins:
        warn(
            f"{len(twins):,} rows are equal to an earlier one but for their group: "
            f"{'; '.join(twins[:3])}. They are read as parallel links, which back each "
            "other up. If they are one link, list all its groups in one cell; if not, "
            "add a column that tells them apart"
        )


def _check_names(G: nx.Graph, links: list[_Link]) -> None:
    names = texts_among(G)
    seen = looks(names)
    if examples := "; ".join(islice(respellings(names, names, seen), 3)):
        warn(
            f"some node names look alike but are kept apart: {examples}. If they are "
            "one place, spell it one way"
        )
    for name, look in zip(names, seen, strict=True):
        if look in BLANK_LOOKS:
            where = next(link.where for link in links if name in link.ends)
            warn(
                f"{where}: {name!r} looks like a blank, but is read as a node; give "
                "the link both ends, or remove the row"
            )
