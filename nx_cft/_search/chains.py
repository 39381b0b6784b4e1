"""Group the edges that a path between terminals takes all of, or none."""

import numpy as np

from .._runtime.compile import kernel
from .network import Faults, Network
from .rows import NONE, Ints, Mask, Rows, flatnonzero, ints


def chain_leaders(network: Network, edges: Ints, terminals: Ints) -> Ints:
    """Name, for each of `edges`, the first of its chain, by its place in `edges`.

    A chain runs through nodes that are no terminals, and at which those edges
    leave just one way on. A path never turns back, so a two-way street is two chains.
    """
    tail, head, size = network.tail[edges], network.head[edges], network.nodes
    if network.directed:
        tail, head = _by_lane(tail, head, size)
        terminals, size = np.r_[terminals, terminals + size], 2 * size
    leaving = np.bincount(tail, minlength=size)
    passing = leaving + np.bincount(head, minlength=size) == 2
    if network.directed:
        passing &= leaving == 1
    passing[terminals] = False
    leader = np.arange(len(edges), dtype=np.int32)
    _join_chains(tail, head, passing, ints(size, NONE), leader)
    return leader


def _by_lane(tail: Ints, head: Ints, size: int) -> tuple[Ints, Ints]:
    """Give each node with two neighbors a twin, for the way from lower to higher."""
    node, neighbor = np.r_[tail, head], np.r_[head, tail]
    low, high = ints(size, size), ints(size, NONE)
    np.minimum.at(low, node, neighbor)
    np.maximum.at(high, node, neighbor)
    has_twin = np.ones(size, np.bool_)
    has_twin[node[(low[node] < neighbor) & (neighbor < high[node])]] = False
    return (
        np.where(has_twin[tail] & (head == high[tail]), tail + size, tail),
        np.where(has_twin[head] & (tail == low[head]), head + size, head),
    )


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


def _find(leader: Ints, edge: int) -> int:
    while leader[edge] != edge:
        leader[edge] = leader[leader[edge]]
        edge = leader[edge]
    return edge


def first_alike(failing: Rows, chain: Ints) -> Ints:
    """Return, for each row of edges, the first row that breaks the same chains."""
    broken = Rows(failing.indptr, chain[failing.indices])
    return broken.without_repeats(len(chain) + 1).first_equal(len(chain) + 1)


def distinct_faults(network: Network, faults: Faults, terminals: Ints) -> Faults:
    """Keep one of the colors that cut the same chains, as all along a ring."""
    edges = flatnonzero(network.usable())
    chain = ints(network.edges, len(edges))
    chain[edges] = chain_leaders(network, edges, terminals)
    first = first_alike(faults.edges, chain) == np.arange(faults.edges.size)
    return faults._replace(colors=faults.colors.where(first[faults.colors.indices]))
