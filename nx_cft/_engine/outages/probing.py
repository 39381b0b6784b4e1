"""Go through the outages that matter to one route.

Colors are marked as down, and their edges are never listed. So a probe costs what its
searches visit, however large the classes are.
"""

from typing import NamedTuple

import numpy as np

from ..core.network import Faults, Network
from ..core.routes import NO_LIMIT, Finder, find_route
from ..core.rows import Rows, ints
from ..runtime.compile import inline, step
from .agenda import Agenda, propose
from .stack import depth


class Probe(NamedTuple):
    finder: Finder
    agenda: Agenda

    @classmethod
    def allocate(cls, network: Network, faults: Faults) -> "Probe":
        colors = faults.edges.size
        finder = Finder.allocate(network)._replace(
            colors=faults.colors, is_down=np.zeros(colors, np.bool_)
        )
        unlisted = Rows(np.zeros(colors + 1, np.int64), ints(0))
        hollow = faults._replace(edges=unlisted, nodes=unlisted)
        return cls(finder, Agenda.allocate(hollow, 0, faults.most))


@step
def route_now(
    finder: Finder, agenda: Agenda, ends: tuple[int, int], enough: float, longest: float
) -> tuple[float, int, int]:
    """Call `find_route` under the agenda's outage, for a route of at most `longest`."""
    outage, bound = agenda.outage, longest * (1 + 2.0**-50) + 5e-324
    source, target = ends
    for i in range(depth(outage)):
        finder.is_down[outage.colors[i]] = True
    found = find_route(finder, source, target, (enough, bound), NO_LIMIT)
    for i in range(depth(outage)):
        finder.is_down[outage.colors[i]] = False
    return found


@inline
def propose_found(finder: Finder, agenda: Agenda, size: int) -> None:
    """Propose the colors on the last route found, which has `size` edges."""
    for i in range(size):
        propose(agenda, finder.colors, finder.route[i])
