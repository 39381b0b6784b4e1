"""A report on link loads: its rows, and how it prints."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._graph.notices import check_choice, counted
from .._reports.printing import (
    SHOWN,
    Cells,
    Printed,
    fault_name,
    fault_text,
    figure,
    name,
    rest_of,
)
from .._reports.records import fault_texts, flat_frame, with_elements
from .peaks import allowed_loads, is_above

if TYPE_CHECKING:
    from pandas import DataFrame


class LinkLoad(NamedTuple):
    """What one arc, which is an edge in one direction of travel, must carry.

    Attributes
    ----------
    source, target : node
    key : hashable or None
        None outside a multigraph.
    load : float
        With no fault.
    worst_load : float
        The greatest with no fault or under any examined one: the capacity it needs.
    worst_fault : hashable or None
        A fault with the fewest colors that causes that, or None if no fault adds more
        than a relative 1e-9.
    capacity : number or None
        ``math.inf`` if it is unlimited. None if no `capacity` was given, as are the
        next two.
    utilization, worst_utilization : float or None
        The two loads over the capacity. Any load on a capacity of 0 is ``math.inf``.

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> G.edges[0, 1]["color"] = "bridge"
    >>> row = nx_cft.cft_load_report(G, {(0, 2): 60}, capacity=50).links[0]
    >>> row.source, row.target, row.load, row.worst_load, row.worst_fault
    (0, 3, 30.0, 60.0, 'bridge')
    """

    source: Hashable
    target: Hashable
    key: Hashable
    load: float
    worst_load: float
    worst_fault: Hashable
    capacity: float | None
    utilization: float | None
    worst_utilization: float | None


class FaultLoad(NamedTuple):
    """What one fault does to the loads.

    Attributes
    ----------
    color : hashable
        A color, or a :class:`MultiFault`.
    lost : number
        The volume that had a route and now has none. It loads no arc.
    overloaded : int or None
        How many arcs are above `max_utilization` times their capacity, by more than a
        relative 1e-9. None if no `capacity` was given.
    peak : float
        The highest utilization; or the highest load, if no `capacity` was given.
    busiest : tuple or None
        An arc that has it: ``(u, v)``, or ``(u, v, key)``. None if there are no edges.

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> G.edges[0, 1]["color"] = "bridge"
    >>> nx_cft.cft_load_report(G, {(0, 2): 60}, capacity=50).faults[0]
    FaultLoad(color='bridge', lost=0, overloaded=2, peak=1.2, busiest=(0, 3))
    """

    color: Hashable
    lost: float
    overloaded: int | None
    peak: float
    busiest: tuple[Any, ...] | None


@dataclass(repr=False)
class LoadReport(Printed):
    """The result of :func:`cft_load_report`.

    It prints as its totals, its fullest arcs and its worst faults, and it pickles.

    Attributes
    ----------
    links : list of LinkLoad
        One for each arc. The fullest is first: by `worst_utilization`, then by
        `worst_load`.
    faults : list of FaultLoad
        One for each color, and for each combination that overloads an arc, is some
        arc's worst fault, or loses more than any part of it does; or one for each fault
        that was asked for. The highest `peak` is first. With `top`, only so many of
        the highest, and so many of those that lose most.

    Examples
    --------
    >>> G = nx.cycle_graph(4)
    >>> report = nx_cft.cft_load_report(G, {(0, 2): 60}, single_faults="edges")
    >>> len(report.links), len(report.faults), report.faults[0].peak
    (8, 4, 60.0)
    """

    links: list[LinkLoad]
    faults: list[FaultLoad]
    # Of all faults, with a row or not: how many were examined, overload an arc, lose
    # volume, and would have a row but for `top`.
    _totals = ()  # type: tuple[int, ...]
    # A stored report may lack these.
    _routes = ""
    _max_utilization = 1.0

    def to_pandas(self, table: str = "links") -> "DataFrame":
        """Return rows as a flat frame, as :meth:`FaultReport.to_pandas` does.

        Parameters
        ----------
        table : {"links", "faults"}, default "links"
            Faults and the `busiest` arc are there as they are printed.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> G = nx.cycle_graph(4)
        >>> G.edges[0, 1]["color"] = "bridge"
        >>> nx_cft.cft_load_report(G, {(0, 2): 60}, capacity=50).to_pandas("faults")
            color  lost  overloaded  peak busiest
        0  bridge     0           2   1.2  0 -> 3
        """
        check_choice("table", table, ("links", "faults"))
        if table == "links":
            worst = fault_texts(row.worst_fault for row in self.links)
            pairs = zip(self.links, worst, strict=True)
            links = ((*row[:5], text, *row[6:]) for row, text in pairs)
            names = "source", "target", "key", "worst_fault"
            return flat_frame(LinkLoad._fields, links, names)
        faults = (
            (fault_text(color), *figures, busiest and arc_text(*busiest, short=str))
            for color, *figures, busiest in self.faults
        )
        frame = flat_frame(FaultLoad._fields, faults, ["color", "busiest"])
        return with_elements(frame, [row.color for row in self.faults])

    def _blocks(self) -> Iterator[str | Cells]:
        links, faults = self.links, self.faults
        limited = any(row.capacity is not None for row in links)
        examined, overloading, losing, rows = self._totals or (
            len(faults),
            sum(bool(row.overloaded) for row in faults),
            sum(row.lost > 0 for row in faults),
            len(faults),
        )
        heading, overloads = f"LoadReport: {counted(len(links), 'arc')}", ""
        if limited:
            columns = np.array([(*row[3:5], row.capacity) for row in links], float)
            (*loads, capacity), most = columns.T, self._max_utilization
            usual, worst = is_above(loads, allowed_loads(capacity, most)).sum(axis=1)
            above = f" (above {100 * most:,.4g}%)" * (most != 1)
            heading += f", {usual:,} overloaded{above} with no fault"
            heading += f" and {worst:,} at worst"
            overloads = f"{overloading:,} with overloads, "
        yield heading
        yield from self._routes.splitlines()
        if links:
            yield _link_table(links[:SHOWN], limited)
        yield from rest_of(links, "links", len(links), SHOWN)
        yield f"{counted(examined, 'fault')}: {overloads}{losing:,} with losses"
        if faults:
            yield _fault_table(faults[:SHOWN], limited)
        yield from rest_of(faults, "faults", rows, SHOWN)
        worst = max(faults, key=lambda row: row.lost, default=None)
        if worst is not None and worst not in faults[:SHOWN]:
            cause = fault_name(worst.color)
            yield f"The greatest loss is {amount_text(worst.lost)}, under {cause}"


def _link_table(links: list[LinkLoad], has_capacity: bool) -> Cells:
    limited = ["capacity", "worst_utilization"] if has_capacity else []
    table = [["arc", "load", "worst_load", *limited, "worst_fault"]]
    for row in links:
        cells = [amount_text(row.load), amount_text(row.worst_load)]
        if has_capacity:
            cells += amount_text(row.capacity), _share(row.worst_utilization)
        table.append([arc_text(*row[:3]), *cells, fault_name(row.worst_fault)])
    return table


def _fault_table(faults: list[FaultLoad], has_capacity: bool) -> Cells:
    table = [["color", "lost", *["overloaded"] * has_capacity, "peak", "busiest"]]
    for row in faults:
        peak = [amount_text(row.overloaded if has_capacity else row.peak)]
        peak += [_share(row.peak)] * has_capacity
        busiest = arc_text(*row.busiest) if row.busiest and row.peak else ""
        table.append([fault_name(row.color), amount_text(row.lost), *peak, busiest])
    return table


def arc_text(
    source: Hashable,
    target: Hashable,
    key: Hashable = None,
    *,
    short: Callable[[str], str] = name,
) -> str:
    """The key 0, which the first of parallel edges has, goes without saying."""
    ends = f"{short(str(source))} -> {short(str(target))}"
    return ends if key is None or key == 0 else f"{ends} [{short(str(key))}]"


def amount_text(value: Any) -> str:
    return figure(int(value) if float(value).is_integer() else value)


def _share(value: Any) -> str:
    return f"{value:,.1%}" if value < math.inf else "inf"
