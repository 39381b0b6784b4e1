"""What a capacity plan holds, and how it prints."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx

from .._graph.notices import counted
from .._loads.load_report import LoadReport, amount_text, arc_text
from .._reports.printing import Cells, Printed, fault_name, rest_of
from .._reports.records import flat_frame

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN = 10  # rows


class LinkPlan(NamedTuple):
    """What a :class:`CapacityPlan` changes of one edge.

    Attributes
    ----------
    source, target, key : hashable
        The edge. `key` is None outside a multigraph.
    weight, new_weight : number
        Today's metric and the planned one, which may be the same.
    capacity, added : number
        Today's capacity, and what is added to it, in the unit of the demand.
    cost : number
        Of what is added. In a digraph, a link's cost stands on the first of its arcs.

    Examples
    --------
    >>> G = nx.Graph([("a", "b", {"color": "duct"})])
    >>> link = nx_cft.cft_capacity_plan(G, {("a", "b"): 25}, capacity=10).links[0]
    >>> link.source, link.target, link.added
    ('a', 'b', 15)
    """

    source: Hashable
    target: Hashable
    key: Hashable
    weight: float
    new_weight: float
    capacity: float
    added: float
    cost: float


@dataclass(frozen=True, repr=False)
class CapacityPlan(Printed):
    """The result of :func:`cft_capacity_plan`.

    It prints as its totals and its dearest links, and it pickles.

    Attributes
    ----------
    links : list of LinkPlan
        One for each edge that changes, the dearest first.
    cost, untuned_cost : number
        The total, and what it would be with today's metrics.
    before, after : LoadReport
        Of today's network, and of the planned one. The `lost` of their faults is the
        traffic that no capacity can save.
    graph : NetworkX graph
        A copy with the new metrics and capacities, under the attributes that were
        named, or else as ``"weight"`` and ``"capacity"``.

    Examples
    --------
    >>> G = nx.Graph([("a", "b", {"color": "duct"})])
    >>> plan = nx_cft.cft_capacity_plan(G, {("a", "b"): 25}, capacity=10, module=10)
    >>> plan.cost, plan.graph.edges["a", "b"]["capacity"]
    (2, 30)
    """

    links: list[LinkPlan]
    cost: float
    untuned_cost: float
    before: LoadReport
    after: LoadReport
    graph: nx.Graph = field(compare=False)

    def to_pandas(self) -> "DataFrame":
        """Return the `links` as a flat frame, as :meth:`FaultReport.to_pandas` does.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> G = nx.Graph([("a", "b", {"color": "duct"})])
        >>> plan = nx_cft.cft_capacity_plan(G, {("a", "b"): 25}, capacity=10)
        >>> plan.to_pandas().added.tolist()
        [15]
        """
        return flat_frame(LinkPlan._fields, self.links, ["source", "target", "key"])

    def _blocks(self) -> Iterator[str | Cells]:
        changes = sum(row.new_weight != row.weight for row in self.links)
        heading = f"CapacityPlan: a cost of {amount_text(self.cost)}"
        if changes:
            untuned = amount_text(self.untuned_cost)
            heading += f" with {counted(changes, 'new metric')}, and {untuned} without"
        yield heading
        yield from self.before._routes.splitlines()
        if shown := self.links[:_SHOWN]:
            rows = ([arc_text(*row[:3]), *map(amount_text, row[3:])] for row in shown)
            yield [["edge", *LinkPlan._fields[3:]], *rows]
        yield from rest_of(self.links, "links", len(self.links), _SHOWN)
        worst = max(self.after.faults, key=lambda row: row.lost, default=None)
        if worst is not None and worst.lost:
            lost, cause = amount_text(worst.lost), fault_name(worst.color)
            yield f"No capacity saves what is cut off: up to {lost}, under {cause}"
