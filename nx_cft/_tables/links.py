"""Make edges of the rows of a table, unless it is in doubt which those are."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any

import networkx as nx

from .attributes import Record, grouped
from .cells import as_id, as_text, check_spellings
from .roles import column_key, words
from .table import Table
from .unread import BACKWARD, BOTH, FORWARD, TWO_WAY, ways_in

_ID = re.compile(r"((link|edge|circuit|line) ?)?(id|key)|circuit|cid|link|edge|osmid")
_FEW = 3  # pairs of nodes, which may well have two links each


def add_ways_back(named: dict[str, Any], reverse: Any) -> dict[str, str]:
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


def keys_in(table: Table) -> list[str]:
    table.check_filled("edge_key")
    keys = table.read(table.places["edge_key"], as_id)
    check_spellings(keys, "keys", "rename one")
    return keys


def ways_of(table: Table) -> list[Any]:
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


def check_repeats(table: Table, links: list[Record], color: Any) -> None:
    """Refuse two-way rows that may be one link, and would back each other up."""
    by_pair = grouped(links, lambda name: frozenset(name[:2]))
    bundles = [bundle for bundle in by_pair if len(bundle) > 1]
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
    of_groups = "color", color
    for bundle in bundles:
        first: dict[Hashable, Record] = {}
        for link in bundle:
            own = {n: as_text(link.data[n]) for n in link.data if n not in of_groups}
            ids = [(name, own[name]) for name in own if _ID.fullmatch(words(name))]
            for clue in [*ids, (None, *own.items())]:
                other = first.setdefault(clue, link)
                groups = {*other.data["color"]}, {*link.data["color"]}
                if other.name != link.name or groups[0] != groups[1]:
                    yield other, link, clue[0]


def arcs_of(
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


def add_edges(G: nx.Graph, table: Table, links: list[Record]) -> None:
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
