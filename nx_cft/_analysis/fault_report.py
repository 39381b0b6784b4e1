"""A report for planners: its rows, and how it prints."""

import html
import math
import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._graph.palette import colors_of_fault

_SHOWN = 5  # faults
_WIDEST = 40  # characters of a name


class FaultLoss(NamedTuple):
    """What one fault does to all the demands that had a route.

    Attributes
    ----------
    color : hashable
        A color, or a :class:`MultiFault`.
    lost : number
        The volume that is left without a route.
    lost_at_ends : number
        The part of `lost` whose own source or target fails.
    delayed : number
        The volume that is left with a longer route.
    added_length : number
        The sum, over that, of volume times increase.
    max_increase : number
        The greatest increase of a delayed demand with a volume above 0.
    probability : float or None
        The chance that these colors are down, and no other.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"color": "bridge"})])
    >>> row = nx_cft.cft_demand_report(G, {(0, 1): 40}).faults[0]
    >>> row.color, row.lost, row.delayed
    ('bridge', 40, 0)
    """

    color: Hashable
    lost: float
    lost_at_ends: float
    delayed: float
    added_length: float
    max_increase: float
    probability: float | None


class DemandRisk(NamedTuple):
    """What all the faults can do to one demand.

    Attributes
    ----------
    source, target : node
        In an access report, the node and a nearest facility with no fault, or None.
    volume : number
    distance : number
        With no fault; ``math.inf`` if there is no route.
    worst_distance : number
        The greatest under any fault that spares the demand's own ends; ``math.inf`` if
        one cuts it off.
    worst_fault : hashable or None
        A fault with the fewest colors that causes that, or None if there is no harm.
    unavailability : float or None
        The summed probability of the examined faults that lose the demand, or 1 if it
        never has a route. The true figure is at most the report's `unexamined` more.

    Examples
    --------
    >>> G = nx.cycle_graph(5)
    >>> G.edges[0, 1]["color"] = "bridge"
    >>> row = nx_cft.cft_demand_report(G, [(0, 1)]).demands[0]
    >>> row.distance, row.worst_distance, row.worst_fault
    (1, 4, 'bridge')
    """

    source: Hashable
    target: Hashable
    volume: float
    distance: float
    worst_distance: float
    worst_fault: Hashable
    unavailability: float | None


@dataclass(repr=False)
class FaultReport:
    """The result of :func:`cft_demand_report` or :func:`cft_access_report`.

    It prints as its totals and its worst faults, and it pickles. Each list can go
    straight into ``pandas.DataFrame``.

    Attributes
    ----------
    faults : list of FaultLoss
        One for each color, and for each combination that loses or delays any volume;
        or one for each fault that was asked for. The worst is first: by `lost`, then
        by `added_length`.
    demands : list of DemandRisk
        In the order given.
    unexamined : float or None
        The probability that some set of colors is down that was not examined.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"color": "bridge"}), (1, 2, {"color": "tunnel"})])
    >>> report = nx_cft.cft_demand_report(G, {(0, 1): 40, (0, 2): 2}, probability=0.1)
    >>> [(row.color, row.lost) for row in report.faults], round(report.unexamined, 9)
    ([('bridge', 42), ('tunnel', 2)], 0.01)
    """

    faults: list[FaultLoss]
    demands: list[DemandRisk]
    unexamined: float | None

    def __repr__(self) -> str:
        above, table, below = self._summary()
        widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(
                cell + " " * (width - _width(cell)) if i == 0 else cell.rjust(width)
                for i, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            for row in table
        ]
        return "\n".join([*above, *lines, *below])

    def _repr_html_(self) -> str:
        above, table, below = self._summary()

        def tagged(tag: str, texts: list[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        head = "".join(f"<tr>{tagged('th', row)}</tr>" for row in table[:1])
        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in table[1:])
        return (  # the classes keep a notebook from reading dollar signs as math
            f'<div class="tex2jax_ignore mathjax_ignore">{tagged("p", above)}'
            f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
            f"{tagged('p', below)}</div>"
        )

    def _summary(self) -> tuple[list[str], list[list[str]], list[str]]:
        """Return the lines above the table, its cells, and the lines below it."""
        stranded = [row for row in self.demands if row.distance == math.inf]
        above = [f"FaultReport: {_volume_of(self.demands)}"]
        if stranded:
            above.append(f"No route even with no fault: {_volume_of(stranded)}")
        cutting = sum(row.lost > 0 for row in self.faults)
        slowing = sum(row.lost == 0 and row.delayed > 0 for row in self.faults)
        above.append(
            f"{_counted(len(self.faults), 'fault')}: {cutting:,} with losses, "
            f"{slowing:,} with delays only"
        )
        shown = self.faults[:_SHOWN]
        fields = ["lost", "lost_at_ends", "delayed", "added_length", "max_increase"]
        if not any(row.lost_at_ends for row in shown):
            fields.remove("lost_at_ends")
        below = []
        if len(self.faults) > len(shown):
            below.append(f"... and {len(self.faults) - len(shown):,} more in .faults")
        if self.unexamined is not None:
            fields.append("probability")
            below.append(f"Probability of what was not examined: {self.unexamined:.3g}")
        rows = [
            [_name(row.color), *(_figure(getattr(row, field)) for field in fields)]
            for row in shown
        ]
        return above, [["color", *fields], *rows] if rows else [], below


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _volume_of(demands: list[DemandRisk]) -> str:
    total = sum(row.volume for row in demands)
    return f"{_counted(len(demands), 'demand')}, of volume {_figure(total)}"


def _figure(value: Any) -> str:
    if value >= 1e15 or (value < 100 and not isinstance(value, int)):
        return f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"


def _name(fault: Hashable) -> str:
    text = " + ".join(map(str, colors_of_fault(fault))) or "no fault"
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    most = _WIDEST * min(2, max(1, len(colors_of_fault(fault))))
    return text if len(text) <= most else f"{text[: most - 3]}..."


def _width(text: str) -> int:
    """Count the columns that `text` takes in a terminal."""
    return sum(
        1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
        if not unicodedata.combining(c)
    )
