"""Pair each arc of a digraph with its opposite. The two are one *link*.

Where two nodes have one arc each way, those are opposites. Among parallel arcs, the
data decide, and then the keys: OSMnx numbers the arcs of each direction as they come,
so its keys can be crossed, and GMNS gives each arc a key of its own. But a key that is
a name, and occurs both ways, is trusted.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import count
from numbers import Real
from typing import Any

import numpy as np

from .._search.packing import pair_keys
from .._search.rows import Ints, Mask, first_places, flatnonzero
from .topology import EdgeData, Topology

DataByEdge = Sequence[Mapping[Any, Any]]

#: In ``G.graph``, this says to trust the keys although opposite arcs differ.
PAIRED_BY_KEY = "paired_by_key"

_SAMPLE = 200  # plain two-way links, which show what is alike in both directions


def number_links(
    topology: Topology, data: EdgeData | None, needed: Mask | None = None
) -> Ints:
    """Return the link of each arc, numbered as they first occur.

    Only the `needed` arcs are refused if their opposite is in doubt. With no `data`,
    go by the keys alone, as a stored oracle of format 3 did.
    """
    tail, head, arcs = topology.tail, topology.head, np.arange(len(topology.tail))
    first = ends = first_places(pair_keys(*np.sort([tail, head], axis=0)), len(arcs))
    if topology.keys is not None and data is None:
        seen: dict[Hashable, int] = {}
        keys = np.fromiter(map(seen.setdefault, topology.keys, count()), np.int32)
        first = first_places(pair_keys(ends, keys), len(arcs))
    elif topology.keys is not None and data is not None:
        first = _paired(topology, ends, data, needed)
    return (np.cumsum(first == arcs, dtype=np.int32) - 1)[first]


def _paired(
    topology: Topology, ends: Ints, data: EdgeData, needed: Mask | None
) -> Ints:
    """Return the first arc of each arc's link, given the first with the same `ends`."""
    keys, is_up = topology.keys or [], topology.tail < topology.head
    crowd, ups = np.bincount(ends)[ends], np.bincount(ends, is_up)[ends]
    is_two_way = (ups > 0) & (ups < crowd)
    first = np.where(is_two_way & (crowd == 2), ends, np.arange(len(ends)))
    bundles: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for arc in flatnonzero(is_two_way & (crowd > 2)).tolist():
        bundles[ends[arc]][int(is_up[arc])].append(arc)
    symmetric = _symmetric_attributes(first, data.forward) if bundles else {}
    for down, up in bundles.values():
        places = set(map(str, range(len(down) + len(up))))
        is_counted = all(str(keys[arc]) in places for arc in down + up)
        by_key = {keys[arc]: arc for arc in up}
        twins = {arc: by_key[keys[arc]] for arc in down if keys[arc] in by_key}
        trusted = {} if is_counted and not data.graph.get(PAIRED_BY_KEY) else twins
        looks = _looks(down, up, data.forward, symmetric)
        pairs, doubtful = _matched(down, up, looks, twins, trusted)
        if doubtful and (needed is None or needed[doubtful].any()):
            raise ValueError(
                f"arc {topology.edge(doubtful[0])!r} has parallel ones, and neither "
                "their data nor their keys tell which arc back is the same link. Give "
                "both directions of each link one key, or one value of an attribute"
            )
        for pair in pairs.items():
            first[list(pair)] = min(pair)
    return first


def _symmetric_attributes(first: Ints, data: DataByEdge) -> dict[Any, bool]:
    """Tell, from the plain two-way links, which attributes are alike both ways."""
    plain = flatnonzero(first != np.arange(len(first)))
    votes: dict[Any, list[bool]] = defaultdict(list)
    for arc in plain[:: 1 + len(plain) // _SAMPLE].tolist():
        one, other = _values(data[arc]), _values(data[first[arc]])
        for name in one.keys() & other.keys():
            votes[name].append(one[name] == other[name])
    return {name: sum(alike) >= 0.9 * len(alike) for name, alike in votes.items()}


def _looks(
    down: list[int], up: list[int], data: DataByEdge, symmetric: dict[Any, bool]
) -> dict[int, Hashable]:
    """Return the values of each arc that its opposite would share."""
    values = {arc: _values(data[arc]) for arc in down + up}
    items = [Counter(i for a in way for i in values[a].items()) for way in (down, up)]
    found = Counter(name for name, _ in (items[0] & items[1]).elements())
    # What no plain link has must be found the other way as often as it can be.
    most = min(len(down), len(up))
    telling = [name for name in found if symmetric.get(name, found[name] == most)]
    return {arc: tuple(map(own.get, telling)) for arc, own in values.items()}


def _matched(
    down: list[int],
    up: list[int],
    looks: dict[int, Hashable],
    twins: dict[int, int],
    trusted: dict[int, int],
) -> tuple[dict[int, int], list[int]]:
    """Return the opposites of the arcs `down`, and the arcs that are in doubt.

    `twins` have one key. They count first if they look alike. Next come looks, and
    then the other twins. Arcs whose looks differ from all that are left stay alone.
    """
    pairs = {a: b for a, b in twins.items() if a in trusted or looks[a] == looks[b]}

    def free() -> tuple[list[int], list[int]]:
        taken = set(pairs.values())
        return [a for a in down if a not in pairs], [b for b in up if b not in taken]

    alike: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for way, arcs in enumerate(free()):
        for arc in arcs:
            alike[looks[arc]][way].append(arc)
    for these, those in alike.values():
        # Where some keys agree they count the arcs, so their order decides a tie.
        if len(these) == len(those) == 1 or (twins and not trusted):
            pairs |= zip(these, those, strict=False)
    these, those = free()
    pairs |= {a: twins[a] for a in these if twins.get(a) in those}
    these, those = free()
    if len(these) == len(those) == 1:
        return pairs | {these[0]: those[0]}, []
    left = {looks[arc] for arc in those}
    return pairs, [arc for arc in these if looks[arc] in left]


def _values(data: Mapping[Any, Any]) -> dict[Any, Hashable]:
    """Keep numbers, texts and lists of them. A truth value may tell the direction."""
    values: dict[Any, Hashable] = {}
    for name, value in data.items():
        if isinstance(value, list | set):
            values[name] = frozenset(map(str, value))
        elif isinstance(value, float):  # a sum in the other order is rounded otherwise
            values[name] = f"{value:.7g}"
        elif isinstance(value, str | Real) and str(value) not in ("True", "False"):
            values[name] = str(value)
    return values
