"""A report on who loses what: its rows, and how it prints."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .._graph.notices import check_choice, counted
from .._runtime.host import warn
from .printing import (
    SHOWN,
    Cells,
    Printed,
    demand_text,
    fault_name,
    fault_text,
    figure,
    rest_of,
)
from .records import fault_texts, flat_frame, with_elements

if TYPE_CHECKING:
    from pandas import DataFrame


class FaultLoss(NamedTuple):
    """What one fault does to all the demands that had a route.

    Attributes
    ----------
    color : hashable
        A color, or a :class:`MultiFault`.
    lost : number
        The volume that is left without a route, or with none within the cutoff.
    lost_at_ends : number
        The part of `lost` whose own source or target fails.
    delayed : number
        The volume that is left with a longer route.
    added_length : number
        The sum, over that, of volume times increase.
    max_increase : number
        The greatest increase of a delayed demand with a volume above 0.
    probability : float or None
        The chance that these colors are down, and no other; or the event's frequency.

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
        With no fault; ``math.inf`` if there is no route within the cutoff.
    worst_distance : number
        The greatest under any fault that spares the demand's own ends; ``math.inf`` if
        one cuts it off.
    worst_fault : hashable or None
        A fault with the fewest colors that causes that, or None if there is no harm.
    unavailability : float or None
        The summed probability of the examined faults that lose the demand, or 1 if it
        never has a route. The true figure is at most the report's `unexamined` more.
        With `frequency`, it is how often the demand is lost.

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

    It prints as its totals and its worst faults, and it pickles.

    Attributes
    ----------
    faults : list of FaultLoss
        One for each color, and for each combination that loses or delays any volume;
        or one for each fault that was asked for. The worst is first: by `lost`, then
        by `added_length`. With `top`, only so many.
    demands : list of DemandRisk
        In the order given.
    unexamined : float or None
        The probability that some set of colors is down that was not examined. None
        without `probability`. The expected loss prints as the bounds that follow.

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
    # A stored report may lack these too.
    _routes = ""
    _expected = ()  # type: tuple[float, ...]
    _cut_off_by = None  # type: dict[int, Hashable] | None
    _increases = None  # type: list[Any] | None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An earlier report named a cause only if the worst fault was not that."""
        vars(self).update(state)
        at_ends = vars(self).pop("_ends_taken_by", None)
        may_lose_ends = self._totals or any(row.lost_at_ends for row in self.faults)
        if self._cut_off_by is None and (at_ends is not None or not may_lose_ends):
            rows = enumerate(self.demands)
            worst = {i: r.worst_fault for i, r in rows if r.worst_distance == math.inf}
            self._cut_off_by = worst | (at_ends or {})

    @property
    def expected_lost(self) -> float | None:
        """The sum of `probability` times `lost` over all examined faults.

        With `frequency`, it is the volume lost in a year, say. With neither, None.
        """
        return self._expectation(0, "lost")

    @property
    def expected_added_length(self) -> float | None:
        """The same sum for `added_length`."""
        return self._expectation(1, "added_length")

    def _expectation(self, place: int, field: str) -> float | None:
        if self._expected:
            return self._expected[place]
        if self.unexamined is None and all(r.probability is None for r in self.faults):
            return None
        if field == "lost" and self._totals:
            routed = (row for row in self.demands if row.distance < math.inf)
            return math.fsum(row.volume * (row.unavailability or 0) for row in routed)
        if sum(self._totals[1:]) > len(self.faults):
            warn("this stored report kept too few rows to tell; make it again")
            return math.nan
        return math.fsum(getattr(r, field) * (r.probability or 0) for r in self.faults)

    def to_pandas(self, table: str = "faults") -> "DataFrame":
        """Return rows as a flat frame, to group, join or save in any format.

        A fault is there as its printed name. Nodes stay as they are if they are all
        integers, all floats or all text, and otherwise become text.

        Parameters
        ----------
        table : {"faults", "demands"}, default "faults"
            A fault of a single edge or node also fills the columns ``source``,
            ``target`` and ``key``, or ``node``. The demands gain ``cut_off_by``: the
            likeliest fault that loses the demand, also by taking one of its ends, or
            else one of the fewest colors. They also gain ``expected_increase``, their
            share of `expected_added_length` for a volume of 1.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> G = nx.path_graph(["hospital", "village", "farm"])
        >>> G.nodes["village"]["color"] = "flood"
        >>> frame = nx_cft.cft_access_report(G, "hospital").to_pandas("demands")
        >>> frame[["source", "worst_fault", "cut_off_by"]]
             source worst_fault cut_off_by
        0  hospital        <NA>       <NA>
        1   village        <NA>      flood
        2      farm       flood      flood
        """
        check_choice("table", table, ("faults", "demands"))
        if table == "faults":
            faults = ((fault_text(row[0]), *row[1:]) for row in self.faults)
            frame = flat_frame(FaultLoss._fields, faults, ["color"])
            return with_elements(frame, [row.color for row in self.faults])
        places = range(len(self.demands))
        columns = zip(
            self.demands,
            fault_texts(row.worst_fault for row in self.demands),
            fault_texts(map((self._cut_off_by or {}).get, places)),
            self._increases or [None] * len(places),
            strict=True,
        )
        frame = flat_frame(
            [*DemandRisk._fields, "cut_off_by", "expected_increase"],
            ((*row[:5], worst, row[6], *more) for row, worst, *more in columns),
            ["source", "target", "worst_fault", "cut_off_by"],
        )
        # A blank would say that nothing cuts the demand off.
        return frame.drop(columns=["cut_off_by"] * (self._cut_off_by is None))

    def _header(self) -> Iterator[str]:
        """Yield how the graph was read, and what has no route to begin with."""
        yield from self._routes.splitlines()
        if stranded := [row for row in self.demands if row.distance == math.inf]:
            yield f"No route even with no fault: {_volume_of(stranded)}"

    def _blocks(self) -> Iterator[str | Cells]:
        yield f"FaultReport: {_volume_of(self.demands)}"
        yield from self._header()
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
        if any(row.probability is not None for row in shown):
            fields.append("probability")
        cells = [
            [fault_name(row.color), *(figure(getattr(row, field)) for field in fields)]
            for row in shown
        ]
        if self.unexamined is None and fields[-1] == "probability":
            fields[-1] = "frequency"
        if cells:
            yield [["color", *fields], *cells]
        yield from rest_of(self.faults, "faults", rows, SHOWN)
        if self._expected:
            yield self._expected_line()
        yield from self._unexamined_line()

    def _expected_line(self) -> str:
        lost, added = map(figure, self._expected)
        if self.unexamined:  # under which all that has a route may be lost
            routed = sum(row.volume for row in self.demands if row.distance < math.inf)
            lost += f" to {figure(self._expected[0] + self.unexamined * routed)}"
            added = f"at least {added}"
        return f"Expected: {lost} lost, {added} added length"

    def _unexamined_line(self) -> Iterator[str]:
        if self.unexamined is not None:
            yield f"Probability of what was not examined: {self.unexamined:.3g}"


def _volume_of(demands: list[DemandRisk]) -> str:
    return demand_text(len(demands), sum(row.volume for row in demands))
