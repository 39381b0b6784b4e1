"""Go through nodes against the flow of traffic: each after all its next hops."""

from typing import NamedTuple

import numpy as np

from .._runtime.compile import step
from .._search.rows import Ints, Mask, ints
from .next_hops import arc_number
from .rerouting import Target


class Upstream(NamedTuple):
    is_listed: Mask  # by preorder index
    listed: Ints
    waiting: Ints  # by preorder index: how many of its next hops are listed
    order: Ints

    @classmethod
    def allocate(cls, size: int) -> "Upstream":
        return cls(np.zeros(size, np.bool_), ints(size), ints(size, 0), ints(size))


def add_node(nodes: Upstream, size: int, index: int) -> int:
    """List a node, and return how many are listed then."""
    if nodes.is_listed[index]:
        return size
    nodes.is_listed[index], nodes.listed[size] = True, index
    return size + 1


def sends(target: Target, edge: int, sender: int, receiver: int) -> bool:
    arc = arc_number(target.next_hops, edge, sender, receiver)
    return target.traffic.load[arc] > 0.0


@step
def sort_upstream(target: Target, nodes: Upstream, size: int) -> int:
    """Put the listed nodes, and all behind them, in Kahn's `order`. Count them."""
    (indptr, senders, edges, _), done, seeds = target.next_hops.tree.outgoing, 0, size
    while done < size:
        index, done = nodes.listed[done], done + 1
        for arc in range(indptr[index], indptr[index + 1]):
            if sends(target, edges[arc], senders[arc], index):
                nodes.waiting[senders[arc]] += 1
                size = add_node(nodes, size, senders[arc])
    ready = 0
    for i in range(seeds):
        nodes.order[ready] = nodes.listed[i]
        ready += nodes.waiting[nodes.listed[i]] == 0
    for i in range(size):
        index = nodes.order[i]
        nodes.is_listed[index] = False
        for arc in range(indptr[index], indptr[index + 1]):
            if sends(target, edges[arc], senders[arc], index):
                nodes.waiting[senders[arc]] -= 1
                if nodes.waiting[senders[arc]] == 0:
                    nodes.order[ready], ready = senders[arc], ready + 1
    return size
