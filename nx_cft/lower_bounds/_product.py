"""The reduction from Boolean matrix products to preservers."""

import math
from typing import Any

import networkx as nx
import numpy as np

from .._docs import documented
from .._graph.notices import whole_number
from .._oracle.api import CFTDistanceOracle
from .._search.rows import Mask
from ._trees import check_size, distance_tree_size, plant_distance_tree


@documented
def boolean_product(A: Any, B: Any, *, k: int = 1, num_sources: int = 1) -> Mask:
    """Multiply two Boolean matrices by way of distance preservers.

    This shows why much faster combinatorial algorithms for preservers are unlikely
    (Theorem 4.4 of [1]_). It is far slower than ``A @ B``.

    The matrices become the two layers of a graph, and a block of rows of `A` the
    leaves of some :func:`distance_tree`. Under a leaf's color, a column of `B` is
    two hops beyond that leaf exactly if the product has a 1 there.

    Parameters
    ----------
    A, B : array_like
        Matrices of shapes (a, b) and (b, c). An entry is true unless it is 0.
    k : int, default 1
        The most edges of one color; at least 1.
    num_sources : int, default 1
        The number of trees.

    Returns
    -------
    ndarray of bool, of shape (a, c)

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx_cft.lower_bounds.boolean_product([[1, 0], [1, 1]], [[0, 1], [1, 0]]).tolist()
    [[False, True], [True, True]]
    """
    k, copies = whole_number("k", k, 1), whole_number("num_sources", num_sources, 1)
    left, right = _boolean(A, "A"), _boolean(B, "B")
    if left.shape[1] != len(right):
        raise ValueError(f"the shapes {left.shape} and {right.shape} do not match")
    q = max(2, math.ceil((max(*left.shape, right.shape[1]) / copies) ** (1 / (k + 1))))
    leaves, edges = distance_tree_size(k, q)
    check_size(copies * edges)

    G = nx.Graph()
    trees = [plant_distance_tree(G, k, q, i * leaves, "edges") for i in range(copies)]
    slots = [(tree.root, *item) for tree in trees for item in tree.leaf_colors.items()]
    middle, last = len(G), len(G) + len(right)  # where the two layers start
    columns = range(last, last + right.shape[1])
    G.add_nodes_from(range(middle, columns.stop))
    G.add_edges_from((np.argwhere(right) + np.array([middle, last])).tolist())

    result = np.zeros((len(left), len(columns)), np.bool_)
    for first in range(0, len(left), len(slots)):
        block = np.argwhere(left[first : first + len(slots)]).tolist()
        links = [(slots[row][1], middle + column) for row, column in block]
        G.add_edges_from(links)
        oracle = CFTDistanceOracle(G, [tree.root for tree in trees])
        G.remove_edges_from(links)
        for row, (root, leaf, color) in enumerate(slots[: len(left) - first], first):
            occurs = (color + 1) % leaves != 0  # all but that of a tree's last leaf
            distance = oracle.distances(root, color if occurs else None)
            result[row] = [distance.get(c) == distance[leaf] + 2 for c in columns]
    return result


def _boolean(matrix: Any, name: str) -> Mask:
    array = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
    if array.ndim != 2 or array.dtype.kind not in "biuf" or np.isnan(array).any():
        raise ValueError(f"{name} must be a two-dimensional matrix of numbers or bools")
    return array != 0
