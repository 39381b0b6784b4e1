"""Run the paper's two methods, on its own parameters or on injected ones."""

import math
import numbers
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from ..._graph.gate import ColoredGraph
from ..._graph.notices import random_generator
from ..._runtime.workers import Workers
from ..._search.network import Problem
from ..._search.rows import Ints, Mask, Rows
from .cover import Cover, sparse_cover
from .levels import landmark_preserver
from .parameters import Levels, default_thresholds, sample_landmarks
from .shortcuts import Level
from .suffix import suffix_preserver

CoverFunction = Callable[[nx.Graph, int], Iterable[Any]]


class PaperOptions(NamedTuple):
    method: str
    seed: Any
    thresholds: Iterable[float] | None
    landmarks: Iterable[Iterable[Any]] | None
    cover: Callable[[int], Iterable[Any]] | None  # of the graph at hand, by radius


def paper_preserver(
    graph: ColoredGraph, sources: list[int], given: PaperOptions, workers: Workers
) -> Mask:
    """Flag the edges that method "landmark" or "suffix" keeps."""
    network, faults = graph.network, graph.faults
    levels = _levels(graph, sources, given)
    if not sources:
        return np.zeros(network.edges, np.bool_)
    if len(levels.landmarks[-1]) == network.nodes:
        return network.usable()  # each link is in the tree of the node that it leaves
    if given.method == "suffix":
        return suffix_preserver(network, faults, levels, workers)
    make_cover = partial(sparse_cover, network)
    if given.cover is not None:
        make_cover = partial(_read_cover, graph, given.cover)
    own_edges = graph.edge_colors.transposed(graph.palette.size)
    top = Level(network, faults, own_edges, network.nodes, None)
    return landmark_preserver(top, levels, make_cover, workers)


def _levels(graph: ColoredGraph, sources: list[int], given: PaperOptions) -> Levels:
    network, k = graph.network, graph.largest_class
    thresholds = default_thresholds(network.nodes, len(sources), k)
    if given.thresholds is not None:
        thresholds = _read_thresholds(given.thresholds, k, network.nodes)
    rng = random_generator(given.seed)
    if given.landmarks is None:
        sets = sample_landmarks(
            Problem(network, graph.faults, sources), thresholds, rng
        )
    else:
        sets = [_numbered(graph, nodes, "landmark") for nodes in given.landmarks]
        if len(sets) != len(thresholds):
            raise ValueError(
                f"landmarks must hold one set of nodes for each of the "
                f"{len(thresholds)} thresholds, not {len(sets)}"
            )
    return Levels([network.nodes, *thresholds], [np.array(sources, np.int32), *sets])


def _read_thresholds(given: Any, k: int, nodes: int) -> list[int]:
    values: list[Any] = list(given) if isinstance(given, Iterable) else [None]
    if not all(isinstance(d, numbers.Real) and float(d) > 0 for d in values):
        raise ValueError(
            f"thresholds must be a list of positive numbers, not {given!r}"
        )
    if len(values) < k:
        raise ValueError(
            f"the largest color has {k} elements, so thresholds must hold at least "
            f"{k} numbers, not {len(values)}"
        )
    return [math.ceil(min(d, max(nodes, 1))) for d in values]


def _numbered(graph: ColoredGraph, nodes: Any, role: str) -> Ints:
    if not isinstance(nodes, Iterable):
        raise ValueError(f"expected a set of {role}s, not {nodes!r}")
    numbers = {graph.topology.number(node, role) for node in nodes}
    return np.array(sorted(numbers), np.int32)


def _read_cover(graph: ColoredGraph, cover: Any, radius: int) -> Cover:
    columns: list[list[Ints]] = [[], [], []]
    for centers, kernel, shell in cover(radius):
        sets = [_numbered(graph, part, "node") for part in (centers, kernel, shell)]
        if not len(sets[0]) or not np.isin(sets[0], sets[1]).all():
            raise ValueError("each cluster of a cover needs centers, all in its kernel")
        sets[2] = np.setdiff1d(sets[2], sets[1])
        for column, nodes in zip(columns, sets, strict=True):
            column.append(nodes)
    centers, kernels, shells = map(Rows.of_lists, columns)
    homes = centers.transposed(graph.network.nodes)
    if (homes.lengths() != 1).any():
        raise ValueError("each node must be a center of exactly one cluster of a cover")
    return Cover(homes.indices, kernels, shells)
