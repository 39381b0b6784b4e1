"""Go through the outages that matter, depth first, starting with no fault.

At each one, the caller *proposes* the colors that could change its outcome, such as
those on the routes that it leaves. Each is then added in turn, with those before it
*barred* from the outages that follow from there. Any other color is *idle*: adding it
changes nothing. So every set of colors is a visited outage plus idle colors, in
exactly one way, and a sum over all sets can count each once.
"""

from typing import NamedTuple

import numpy as np

from ..core.network import Faults
from ..core.rows import NONE, Ints, Mask, Rows, ints
from ..runtime.compile import inline, step
from .stack import Outage, bring_back, depth, take_down

_PROPOSED, _LISTED, IDLE, _AT_START = range(4)  # in `counts`

#: The verdict of a walk through the agenda. One that is out of quota goes on at the
#: next call.
FAILS, HOLDS, UNFINISHED = range(3)


class Agenda(NamedTuple):
    outage: Outage
    most: int  # colors at once
    listed: Rows  # if `most` is 0: the outages to visit after no fault
    part: int  # of the first proposals, those at ``part + i * parts`` are followed
    parts: int
    proposals: Ints
    first: Ints  # by depth: where its proposals start
    barred: Mask  # by color: whether it is among `proposals`
    counts: Ints

    @classmethod
    def allocate(
        cls,
        faults: Faults,
        nodes: int,
        most: int,
        listed: Rows | None = None,
        share: tuple[int, int] = (0, 1),
    ) -> "Agenda":
        colors = faults.edges.size
        listed = Rows.joined([]) if listed is None else listed
        deepest = max(most, int(listed.lengths().max(initial=0)))
        return cls(
            Outage.allocate(faults, nodes, deepest),
            most,
            listed,
            *share,
            ints(colors),
            ints(most + 1, 0),
            np.zeros(colors, np.bool_),
            np.zeros(4, np.int64),
        )

    @property
    def share_done(self) -> float:
        """Of the first proposals, or of the listed outages."""
        if not self.most:
            return float(self.counts[_LISTED] / max(self.listed.size, 1))
        if not depth(self.outage):
            return 0.0
        return float(1 - self.first[1] / self.counts[_AT_START])


@inline
def has_room(agenda: Agenda) -> bool:
    """Tell whether one more color can fail."""
    return depth(agenda.outage) < agenda.most


@inline
def propose(agenda: Agenda, colors: Rows, index: int) -> None:
    """Propose the colors of an edge or a node. The agenda must have room."""
    for slot in range(colors.start[index], colors.start[index + 1]):
        color = colors.items[slot]
        if not agenda.barred[color]:
            agenda.barred[color] = True
            agenda.proposals[agenda.counts[_PROPOSED]] = color
            agenda.counts[_PROPOSED] += 1


@inline
def proposed(agenda: Agenda) -> int:
    return agenda.counts[_PROPOSED]


@inline
def reverse_proposals(agenda: Agenda, first: int) -> None:
    """The last proposal is followed first. Turn that around, from `first` on."""
    proposals, last = agenda.proposals, proposed(agenda) - 1
    while first < last:
        proposals[first], proposals[last] = proposals[last], proposals[first]
        first, last = first + 1, last - 1


@inline
def place_in_list(agenda: Agenda) -> int:
    """Return which of the listed outages this is, or NONE."""
    return agenda.counts[_LISTED] - 1


@step
def advance(agenda: Agenda) -> bool:
    """Move on to the next outage. If there is none, go back to the start."""
    outage, counts = agenda.outage, agenda.counts
    if agenda.most == 0:
        return _next_listed(agenda)
    if not depth(outage):
        counts[_AT_START] = counts[_PROPOSED]
    while True:
        if counts[_PROPOSED] > agenda.first[depth(outage)]:
            last = counts[_PROPOSED] - 1
            if depth(outage) or last % agenda.parts == agenda.part:
                take_down(outage, agenda.proposals[last])
                agenda.first[depth(outage)] = last + 1
                return True
        elif depth(outage):
            bring_back(outage)
        else:
            return False
        counts[_PROPOSED] -= 1
        agenda.barred[agenda.proposals[counts[_PROPOSED]]] = False


@step
def abandon(agenda: Agenda) -> None:
    """Go back to the start."""
    while depth(agenda.outage):
        bring_back(agenda.outage)
    for i in range(agenda.counts[_PROPOSED]):
        agenda.barred[agenda.proposals[i]] = False
    agenda.counts[_PROPOSED] = agenda.counts[_LISTED] = agenda.counts[IDLE] = 0


@inline
def next_idle_set(agenda: Agenda) -> bool:
    """Move on to the next set of idle colors. If there is none, go back to none.

    They follow the outage's own in its `colors`, and ``counts[IDLE]`` is how many.
    """
    colors, own = agenda.outage.colors, depth(agenda.outage)
    size = own + agenda.counts[IDLE]
    color = colors[size - 1] if size > own else NONE
    size += size < agenda.most
    while size > own:
        color += 1
        if color == len(agenda.barred):
            size -= 1
            color = colors[size - 1] if size > own else NONE
        elif not agenda.barred[color]:
            colors[size - 1] = color
            break
    agenda.counts[IDLE] = size - own
    return size > own


@inline
def _next_listed(agenda: Agenda) -> bool:
    (start, colors), index = agenda.listed, agenda.counts[_LISTED]
    while depth(agenda.outage):
        bring_back(agenda.outage)
    if index == len(start) - 1:
        agenda.counts[_LISTED] = 0
        return False
    for slot in range(start[index], start[index + 1]):
        take_down(agenda.outage, colors[slot])
    agenda.counts[_LISTED] += 1
    return True
