"""Choose the edges of a reachability or flow preserver, and check one."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from .._kernels.flow import (
    KEPT,
    SPARE,
    Flow,
    Profile,
    choose_arcs,
    drop_spare_edges,
    list_values,
)
from .._kernels.network import Faults, Network
from .._kernels.reconnect import buy_anchors
from .._kernels.repair import Damage
from .._kernels.rows import NONE, Ints, Mask, Rows, indices
from .._kernels.tree import (
    Tightness,
    grow_tree,
    sample_first,
    tree_colors,
    watch_open_nodes,
)
from .study import Subject, study_source
from .workers import Beat, part_of, silent, slices, work_through


def flow_preserver(
    network: Network, faults: Faults, source: int, cutoff: int, beat: Beat
) -> Mask:
    """Flag the edges of a preserver. In a digraph none of them can go."""
    kept = _reconnected_tree(network, faults, source, part_of(beat, 0.0, 0.3))
    if cutoff > 1:
        flow = Flow.allocate(network, faults, source, cutoff)
        kept = _with_flows(network, faults, flow, kept, part_of(beat, 0.3, 0.7))
    network = network.restricted(kept)
    return _pruned(network, faults, source, cutoff, part_of(beat, 0.7, 1.0))


def _reconnected_tree(
    network: Network, faults: Faults, source: int, beat: Beat
) -> Mask:
    """Take a tree that shuns colored edges, and mend it after each fault."""
    risk = np.minimum(faults.colors.lengths(), 3)
    tree = grow_tree(network.reweighted(risk + 0.125), source, Tightness(math.inf, 0.0))
    kept = tree.child != NONE
    # A leaf needs another edge anyway, so its edges are cheaper.
    is_leaf = np.zeros(network.nodes)
    is_leaf[tree.node] = tree.subtree_end == np.arange(1, tree.size + 1)
    price = 4.0 + risk - is_leaf[network.tail] - is_leaf[network.head]

    arcs = tree.incoming.start[-1]
    sides = [tree.incoming, tree.outgoing] if network.directed else [tree.incoming]
    edges = np.concatenate([side.edge[:arcs] for side in sides])
    price = np.where(kept, 0.0, price)[edges]
    tree = tree._replace(
        distance=np.zeros(tree.size),
        stride=1,
        incoming=tree.incoming._replace(weight=price[:arcs]),
        outgoing=tree.outgoing._replace(weight=price[len(price) - arcs :]),
    )
    places = Rows.grouped(edges, np.arange(len(edges)), network.edges)
    damage = Damage.allocate(network, faults.edges, tree)
    sample, rest = sample_first(tree_colors(tree, faults))
    colors = np.concatenate([sample, rest[::-1]])  # what leaves buy helps above

    def buy(colors: Ints, budget: int) -> int:
        watched = watch_open_nodes(tree, kept)
        return buy_anchors(tree, damage, price, places, kept, watched, colors, budget)

    work_through(buy, colors, network.arcs, beat)
    return kept


def _with_flows(
    network: Network, faults: Faults, flow: Flow, kept: Mask, beat: Beat
) -> Mask:
    """Add to a reachability preserver. Deepest first, searches find a direct way."""
    flow.status[~kept], flow.decided[:] = SPARE, False
    choose = partial(choose_arcs, network, faults, flow, Profile.allocate(faults))
    work_through(choose, _deepest_first(flow), network.arcs, beat)
    return (flow.status == KEPT) & (flow.depth[network.tail] < np.inf)


def _deepest_first(flow: Flow) -> Ints:
    targets = indices((flow.depth > 0) & (flow.depth < np.inf))
    return targets[np.argsort(-flow.depth[targets], kind="stable")]


def _pruned(
    network: Network, faults: Faults, source: int, cutoff: int, beat: Beat
) -> Mask:
    """Drop spare edges, those at busy nodes first.

    An undirected graph has long cycles, on which each test is slow. There the
    work is capped.
    """
    flow, out = Flow.allocate(network, faults, source, cutoff), Profile.allocate(faults)
    kept, degree = network.usable(), np.diff(network.incoming.start)
    busy, cap = degree[network.head], 1 << 62
    if network.directed:
        # An arc is needed if some fault leaves it as the last way into a node.
        flat = network.reweighted(np.zeros(network.edges))
        subject = Subject(flat, faults, Tightness.necessary(0.0), ~kept)
        busy[study_source(subject, source, silent).forced] = 0
    else:
        busy = np.minimum(busy, degree[network.tail])
        cap = 30_000_000 + 100 * network.arcs
    edges = indices(kept & (busy > 1))
    edges = edges[np.argsort(-busy[edges], kind="stable")]
    done, budgets = 0, slices(network.arcs)
    while done < len(edges) and flow.work < cap:
        budget = min(next(budgets), cap - flow.work)
        done += drop_spare_edges(network, faults, flow, out, edges[done:], budget)
        beat(max(done / len(edges), min(flow.work / cap, 1)))
    return kept & (flow.status != SPARE)


def flow_violations(
    network: Network, faults: Faults, kept: Mask, source: int, cutoff: int, beat: Beat
) -> Iterator[tuple[int, int, int, int]]:
    """Yield the target, color, expected and found value of each violation."""
    part = network.restricted(kept)
    true_flow = Flow.allocate(network, faults, source, cutoff)
    targets = np.sort(_deepest_first(true_flow))
    flow = Flow.allocate(part, faults, source, cutoff)
    for found in _profiles(part, faults, flow, targets, beat):
        short = [t for t in found if min(found[t].values()) < true_flow.cutoff]
        suspects = np.array(short, np.int32)
        for expected in _profiles(network, faults, true_flow, suspects, silent):
            for target, wanted in expected.items():
                got = found[target]
                lacking = got[NONE] < wanted[NONE]
                for color in range(NONE, faults.edges.size) if lacking else got:
                    values = wanted.get(color, wanted[NONE]), got.get(color, got[NONE])
                    if values[1] < values[0]:
                        yield target, color, *values


def _profiles(
    network: Network, faults: Faults, flow: Flow, targets: Ints, beat: Beat
) -> Iterator[dict[int, dict[int, int]]]:
    """Yield, in batches, each target's value with no fault and where it is lower."""
    out = Profile.allocate(faults)
    values: dict[int, dict[int, int]] = {}
    done, budgets = 0, slices(network.arcs)
    while done < len(targets):
        rest = targets[done:]
        more, rows = list_values(network, faults, flow, out, rest, next(budgets))
        done += more
        beat(done / len(targets))
        for target, color, value in zip(*(c[:rows].tolist() for c in out), strict=True):
            values.setdefault(target, {})[color] = value
        yield {target: values.pop(target) for target in rest[:more].tolist()}
