"""A report on who loses what: its rows, and how it prints."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .._graph.notices import counted
from .printing import SHOWN, Printed, Table, fault_name, figure, rest_of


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
class FaultReport(Printed):
    """The result of :func:`cft_demand_report` or :func:`cft_access_report`.

    It prints as its totals and its worst faults, and it pickles. Each list can go
    straight into ``pandas.DataFrame``.

    Attributes
    ----------
    faults : list of FaultLoss
        One for each color, and for each combination that loses or delays any volume;
        or one for each fault that was asked for. The worst is first: by `lost`, then
        by `added_length`. With `top`, only so many.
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
    # If `top` left rows out: counts of all, those with losses, and with delays only.
    _totals = ()  # type: tuple[int, ...]

    def _blocks(self) -> Iterator[str | Table]:
        yield f"FaultReport: {_volume_of(self.demands)}"
        if stranded := [row for row in self.demands if row.distance == math.inf]:
            yield f"No route even with no fault: {_volume_of(stranded)}"
        rows, cutting, slowing = self._totals or (
            len(self.faults),
            sum(row.lost > 0 for row in self.faults),
            sum(row.lost == 0 and row.delayed > 0 for row in self.faults),
        )
        yield (
            f"{counted(rows, 'fault')}: {cutting:,} with losses, "
            f"{slowing:,} with delays only"
        )
        shown = self.faults[:SHOWN]
        fields = ["lost", "lost_at_ends", "delayed", "added_length", "max_increase"]
        if not any(row.lost_at_ends for row in shown):
            fields.remove("lost_at_ends")
        if self.unexamined is not None:
            fields.append("probability")
        cells = [
            [fault_name(row.color), *(figure(getattr(row, field)) for field in fields)]
            for row in shown
        ]
        if cells:
            yield [["color", *fields], *cells]
        yield from rest_of(self.faults, "faults", rows)
        if self.unexamined is not None:
            yield f"Probability of what was not examined: {self.unexamined:.3g}"


def _volume_of(demands: list[DemandRisk]) -> str:
    total = sum(row.volume for row in demands)
    return f"{counted(len(demands), 'demand')}, of volume {figure(total)}"
