"""Go through the fault sets that matter to one route.

Colors are marked as down, and their edges are never listed. So it costs only what the
searches visit, however many edges a color has.
"""

from typing import NamedTuple

import numpy as np

from .._runtime.compile import step
from .._search.bidirectional import NO_LIMIT, RouteFinder, find_route
from .._search.network import Faults, Network
from .._search.rows import Rows
from .branching import Branching, branch_on_edge
from .stack import depth


class RouteBranching(NamedTuple):
    finder: RouteFinder
    branching: Branching

    @classmethod
    def allocate(cls, network: Network, faults: Faults) -> "RouteBranching":
        colors = faults.edges.size
        finder = RouteFinder.allocate(network)._replace(colors=faults.colors)
        finder = finder._replace(is_down=np.zeros(colors, np.bool_))
        unlisted = Rows.empty(colors)
        hollow = faults._replace(edges=unlisted, nodes=unlisted)
        return cls(finder, Branching.allocate(hollow, 0, faults.most))


@step
def route_now(
    finder: RouteFinder,
    branching: Branching,
    ends: tuple[int, int],
    enough: float,
    longest: float,
) -> tuple[float, int, int]:
    """Call `find_route` under the current fault set, for a route up to `longest`."""
    fault_set, bound = branching.fault_set, longest * (1 + 2.0**-50) + 5e-324
    source, target = ends
    for i in range(depth(fault_set)):
        finder.is_down[fault_set.colors[i]] = True
    found = find_route(finder, source, target, (enough, bound), NO_LIMIT)
    for i in range(depth(fault_set)):
        finder.is_down[fault_set.colors[i]] = False
    return found


def branch_on_found(finder: RouteFinder, branching: Branching, size: int) -> None:
    """Branch on the colors on the last route found, which has `size` edges."""
    for i in range(size):
        branch_on_edge(branching, finder.route[i])
