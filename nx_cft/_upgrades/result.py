"""An upgrade plan: its rows, and how it prints."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import networkx as nx

from .._graph.notices import check_choice, counted
from .._graph.topology import Edge
from .._graph.upgraded import upgraded_copy
from .._networkx import behind_views
from .._reports.fault_report import FaultReport
from .._reports.printing import Cells, Printed, figure, name, rest_of
from .._reports.records import flat_frame, with_elements

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN = 10  # steps


@dataclass(frozen=True)
class Upgrade:
    """Something to build or protect, with what it costs and what it saves.

    Attributes
    ----------
    name : hashable
        As on its edges. A list has become a sorted tuple, or its only member.
    cost : number
    saved : number
        In a plan's `steps`, the harm that it saves beyond the steps before it. In the
        `ranking`, what it saves on its own.

    Examples
    --------
    >>> G = nx.Graph([(0, 1, {"color": "flood", "road": "causeway"})])
    >>> nx_cft.cft_upgrade_plan(G, {(0, 1): 40}, protect="road").steps
    [Upgrade(name='causeway', cost=1, saved=40)]
    """

    name: Hashable
    cost: float
    saved: float


@dataclass(frozen=True, repr=False)
class UpgradePlan(Printed):
    """The result of :func:`cft_upgrade_plan`.

    It prints as its totals and its first steps, and it pickles, with all of its graph.

    Attributes
    ----------
    steps : list of Upgrade
        What to buy, in a good order. None can go without loss. The first of two that
        work only together saves 0.
    ranking : list of Upgrade
        Every upgrade on its own, most saved for its cost first.
    harm : number
        Today's: the volume without a route, summed over the examined faults, each
        weighted by its frequency or probability, or else by 1. With a `penalty`, it is
        in volume times length.
    saved, cost : number
        The totals of the steps.
    savable : number
        What all the upgrades together would save.
    before, after : FaultReport
        On today's network and on the upgraded one, with the same faults and cutoffs.
        Unlike `harm`, their rows leave out a demand that has no route with no fault.
    graph : NetworkX graph
        The upgraded network: a frozen copy without the edges that stay unbuilt. Those
        that were bought have the attribute ``cft_built`` or ``cft_protected``, by which
        every function here knows them, also in a copy.
    built, protected : list of edges
        Those of `graph` that are new, and those that no longer fail.

    Examples
    --------
    >>> G = nx.path_graph(["hospital", "village", "farm"])
    >>> nx.set_edge_attributes(G, "flood", "color")
    >>> plan = nx_cft.cft_upgrade_plan(G, facilities="hospital", protect=True, budget=1)
    >>> plan.harm, plan.saved, plan.protected
    (2, 1, [('hospital', 'village')])
    >>> plan.before.faults[0].lost, plan.after.faults[0].lost
    (2, 1)
    """

    steps: list[Upgrade]
    ranking: list[Upgrade]
    harm: float
    saved: float
    cost: float
    savable: float
    before: FaultReport
    after: FaultReport
    graph: nx.Graph = field(compare=False)
    built: list[Edge]
    protected: list[Edge]
    # For pictures and printing. The first are the edges that could have been protected.
    _unprotected = ()  # type: tuple[Edge, ...]
    _facilities = ()  # type: tuple[Hashable, ...]
    _budget = math.inf
    _penalty = None  # type: float | None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An earlier plan held a view of its graph, which did not show the upgrades."""
        view, whole = state["graph"], behind_views(state["graph"])
        if state.pop("_is_of_view", False) or view is not whole:
            unbuilt = [edge for edge in whole.edges if edge not in view.edges]
            bought = state["built"], state["protected"]
            state["graph"] = upgraded_copy(whole, *bought, unbuilt)
        vars(self).update(state)

    def to_pandas(self, table: str = "steps") -> "DataFrame":
        """Return rows as a flat frame, to group, join or save in any format.

        Names stay as they are if they are all integers, all floats or all text, and
        otherwise become text. An :class:`EdgeFault` also fills the columns ``source``,
        ``target`` and ``key``.

        Parameters
        ----------
        table : {"steps", "ranking"}, default "steps"

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> G = nx.Graph([(0, 1, {"color": "flood", "road": "causeway"})])
        >>> nx_cft.cft_upgrade_plan(G, {(0, 1): 40}, protect="road").to_pandas()
               name  cost  saved
        0  causeway     1     40
        """
        check_choice("table", table, ("steps", "ranking"))
        rows = ((row.name, row.cost, row.saved) for row in getattr(self, table))
        frame = flat_frame(["name", "cost", "saved"], rows, ["name"])
        return with_elements(frame, [row.name for row in getattr(self, table)])

    def _blocks(self) -> Iterator[str | Cells]:
        budget = f" of {self._budget:,.12g}" * (self._budget < math.inf)
        count = f"{len(self.steps):,} of {counted(len(self.ranking), 'upgrade')}"
        yield f"UpgradePlan: {count}, for a cost of {self.cost:,.12g}{budget}"
        yield from self.before._header()
        yield from self.before._unexamined_line()
        harm = f"today's harm, {figure(self.harm)}"
        if self._penalty is not None:
            yield f"Harm is volume times delay; a loss counts as {self._penalty:,.12g}"
        is_delayed = any(row.delayed for row in self.before.faults)
        if not self.harm and is_delayed and self._penalty is None:
            yield "Faults only delay the demands. To count that as harm, pass a penalty"
        elif not (self.harm or self.savable):
            yield "No harm to save: no examined fault loses or delays any demand"
        elif not self.savable:
            yield f"No upgrade saves any of {harm}"
        elif not self.steps:
            yield f"The budget is too small to save any of {harm}"
        else:
            own, most = (x / (self.harm or 1) for x in (self.saved, self.savable))
            more = f": {own:.1%}, where all upgrades would save {most:.1%}"
            yield f"Saves {figure(self.saved)} of {harm}{more if self.harm else ''}"
            shown = self.steps[:_SHOWN]
            totals = accumulate(step.saved for step in shown)
            yield [["upgrade", "cost", "saved", "saved so far"]] + [
                [name(str(step.name), 2), *map(figure, (step.cost, step.saved, total))]
                for step, total in zip(shown, totals, strict=True)
            ]
            yield from rest_of(self.steps, "steps", len(self.steps), _SHOWN)
