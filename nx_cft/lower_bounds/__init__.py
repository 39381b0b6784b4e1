"""The paper's hard instances, and its reduction from matrix products.

A generator returns one graph, with colors in the attribute ``"color"`` and its
extras in ``G.graph``. It refuses to make more than 10**8 edges.
"""

from ._graphs import (
    distance_lower_bound_graph,
    flow_lower_bound_graph,
    single_pair_lower_bound_graph,
)
from ._product import boolean_product
from ._trees import distance_tree, reachability_tree

__all__ = [
    "boolean_product",
    "distance_lower_bound_graph",
    "distance_tree",
    "flow_lower_bound_graph",
    "reachability_tree",
    "single_pair_lower_bound_graph",
]
