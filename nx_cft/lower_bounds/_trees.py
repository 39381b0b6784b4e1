"""The colored trees T(k, q) and T(k), in which a color singles out each leaf."""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx

from .._docs import documented
from .._graph.notices import check_choice, whole_number

MOST_EDGES = 10**8


class Planted(NamedTuple):
    root: int
    leaf_colors: dict[int, int]


def check_size(edges: int) -> None:
    if edges > MOST_EDGES:
        raise ValueError(f"that graph would have more than {MOST_EDGES:,} edges")


def distance_tree_size(k: int, q: int) -> tuple[int, int]:
    """Return the leaves and the edges of T(k, q), unless it is too large."""
    check_size(q ** min(k, 64))
    return q**k, k * (q * q - 1) * q**k // q


def reachability_tree_size(k: int) -> tuple[int, int]:
    """Return the leaves and the edges of T(k), unless it is too large."""
    check_size(2 ** min(k, 64))
    return 2**k, k * 2**k


def _hang_path(G: nx.Graph, top: int, colors: Sequence[int | None], on: str) -> int:
    """Add a path below `top`, an edge and a node for each color. Return its end."""
    for color in colors:
        node, data = len(G), {} if color is None else {"color": color}
        G.add_node(node, **(data if on == "nodes" else {}))
        G.add_edge(top, node, **(data if on == "edges" else {}))
        top = node
    return top


def plant_distance_tree(G: nx.Graph, k: int, q: int, first: int, on: str) -> Planted:
    """Add T(k, q) to `G`, on the next free numbers, with colors from `first` on."""
    root = len(G)
    G.add_node(root)
    subtrees = {root: first}  # the root of each, and the first color of its leaves
    for level in reversed(range(k)):
        leaves, below = q**level, {}
        for spine, color in subtrees.items():
            for i in range(q):
                own = range(color + i * leaves, color + (i + 1) * leaves)
                # Q_i: the later a subtree, the nearer its leaves.
                tail = [None] * (2 * (q - 1 - i) * leaves)
                below[_hang_path(G, spine, tail, on)] = own[0]
                if i < q - 1:  # P_i: a leaf's color cuts off the later subtrees
                    spine = _hang_path(G, spine, own, on)
        subtrees = below
    return Planted(root, subtrees)


def plant_reachability_tree(G: nx.Graph, k: int, first: int, on: str) -> Planted:
    """Add T(k) to `G`, on the next free numbers, with colors from `first` on."""
    root = len(G)
    G.add_node(root)
    subtrees = {root: first}
    for level in reversed(range(k)):
        leaves, below = 2**level, {}
        for top, color in subtrees.items():
            # The path to one half carries the colors of the other half's leaves.
            for own, other in (color, color + leaves), (color + leaves, color):
                below[_hang_path(G, top, range(other, other + leaves), on)] = own
        subtrees = below
    return Planted(root, subtrees)


@documented
def distance_tree(k: int, q: int, *, on: str = "edges") -> nx.Graph:
    r"""Return the tree T(k, q), in which a color makes each leaf the nearest one.

    It has $q^k$ leaves, at depths $q^k - 1$ to $2q^k - 2$, and $k(q^{k+1} -
    q^{k-1})$ edges (Lemma 4.1 of [1]_).

    Parameters
    ----------
    k : int
        The most elements of one color; at least 0.
    q : int
        The branching; at least 2.
    {on}

    Returns
    -------
    Graph
        ``G.graph`` has ``root``, and ``leaf_colors``: for each leaf, the color
        under which it is the nearest one. The color of the leaf that is nearest
        with no fault occurs nowhere.

    References
    ----------
    {paper}

    Examples
    --------
    >>> T = nx_cft.lower_bounds.distance_tree(2, 3)
    >>> T.number_of_edges(), len(T.graph["leaf_colors"])
    (48, 9)
    """
    k, q = whole_number("k", k, 0), whole_number("q", q, 2)
    check_choice("on", on, ("edges", "nodes"))
    check_size(distance_tree_size(k, q)[1])
    T = nx.Graph()
    T.graph.update(plant_distance_tree(T, k, q, 0, on)._asdict())
    return T


@documented
def reachability_tree(k: int, *, on: str = "edges") -> nx.Graph:
    r"""Return the tree T(k), in which a color cuts off all leaves but one.

    It has $2^k$ leaves and $k 2^k$ edges (Lemma A.8 of [1]_).

    Parameters
    ----------
    k : int
        The most elements of one color; at least 0.
    {on}

    Returns
    -------
    Graph
        ``G.graph`` has ``root``, and ``leaf_colors``: for each leaf, the color
        under which it is the only one that the root reaches.

    References
    ----------
    {paper}

    Examples
    --------
    >>> T = nx_cft.lower_bounds.reachability_tree(3)
    >>> T.number_of_edges(), len(T.graph["leaf_colors"])
    (24, 8)
    """
    k = whole_number("k", k, 0)
    check_choice("on", on, ("edges", "nodes"))
    check_size(reachability_tree_size(k)[1])
    T = nx.Graph()
    T.graph.update(plant_reachability_tree(T, k, 0, on)._asdict())
    return T
