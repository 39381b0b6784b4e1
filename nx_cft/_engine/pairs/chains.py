"""Group the edges that a path between terminals takes all of, or none."""

import numpy as np

from ..core.network import Network
from ..core.rows import NONE, Ints, Mask, ints
from ..runtime.compile import inline, kernel


def chain_leaders(network: Network, edges: Ints, terminals: Ints) -> Ints:
    """Name, for each of `edges`, the first of its chain, by its place in `edges`.

    A chain runs through nodes that are no terminals, and at which those edges
    leave just one way on.
    """
    tail, head = network.tail[edges], network.head[edges]
    leaving = np.bincount(tail, minlength=network.nodes)
    entering = np.bincount(head, minlength=network.nodes)
    passing = leaving + entering == 2
    if network.directed:
        passing &= leaving == 1
    passing[terminals] = False
    leader = np.arange(len(edges), dtype=np.int32)
    _join_chains(tail, head, passing, ints(network.nodes, NONE), leader)
    return leader


@kernel
def _join_chains(
    tail: Ints, head: Ints, passing: Mask, met: Ints, leader: Ints
) -> None:
    for edge in range(len(leader)):
        for side in range(2):
            node = head[edge] if side else tail[edge]
            if passing[node] and met[node] != NONE:
                one, other = _find(leader, edge), _find(leader, met[node])
                leader[max(one, other)] = min(one, other)
            met[node] = edge
    for edge in range(len(leader)):
        leader[edge] = leader[leader[edge]]


@inline
def _find(leader: Ints, edge: int) -> int:
    while leader[edge] != edge:
        leader[edge] = leader[leader[edge]]
        edge = leader[edge]
    return edge
