"""The neighborhood cover, for its own sake."""

from collections.abc import Hashable
from typing import NamedTuple

import networkx as nx

from ..._docs import documented
from ..._graph.gate import convert
from ..._graph.notices import check_undirected, whole_number
from ..._search.rows import Rows
from .cover import sparse_cover


class Cluster(NamedTuple):
    """One cluster of a neighborhood cover.

    Attributes
    ----------
    centers : set of nodes
    kernel : set of nodes
        The nodes within the radius of a center.
    shell : set of nodes
        The other nodes within the radius of the kernel.

    Examples
    --------
    >>> cluster = nx_cft.neighborhood_cover(nx.path_graph(30), 1)[0]
    >>> cluster.centers <= cluster.kernel, cluster.kernel & cluster.shell
    (True, set())
    """

    centers: set[Hashable]
    kernel: set[Hashable]
    shell: set[Hashable]


@documented
def neighborhood_cover(G: nx.Graph, radius: int) -> list[Cluster]:
    r"""Cover the ball around every node with clusters that overlap little.

    Parameters
    ----------
    G : NetworkX Graph or MultiGraph
    radius : int
        In hops; at least 0.

    Returns
    -------
    list of Cluster
        Every node is a center of exactly one, whose kernel holds its ball.

    Raises
    ------
    NetworkXNotImplemented
        If `G` is directed.

    Notes
    -----
    The result is deterministic and takes $O((n + m) \log n)$ time. A node lies in
    at most $1 + \log_2 n$ clusters. Two nodes of a cluster are at most $4r + 8r
    \log_2 (n (n + 2m))$ apart in `G`, for radius $r$ (Lemma 3.5 of [1]_).

    References
    ----------
    {paper}

    Examples
    --------
    >>> nx_cft.neighborhood_cover(nx.path_graph(30), 1)[0]
    Cluster(centers={0, 1, 2, 3, 4}, kernel={0, 1, 2, 3, 4, 5}, shell={6})
    """
    check_undirected(G, "neighborhood_cover")
    radius = whole_number("radius", radius, 0)
    graph = convert(G, None, None, None, may_be_plain=True)
    home, kernels, shells = sparse_cover(graph.network, radius)
    centers = Rows.of_one_item(home).transposed(kernels.size)
    label = graph.topology.nodes.__getitem__
    parts = centers, kernels, shells
    return [
        Cluster(*(set(map(label, rows.row(j).tolist())) for rows in parts))
        for j in range(kernels.size)
    ]
