"""Drop the parallel edges that no fault needs, where distances are in hops."""

import numpy as np

from ..._search.network import Faults, Network
from ..._search.packing import flagged, pair_keys, split_keys
from ..._search.rows import Mask, Rows, flatnonzero
from ..._solver.constraints import Constraints
from ..._solver.heuristic import solve


def without_spare_parallels(network: Network, faults: Faults, kept: Mask) -> Mask:
    """Thin each set of kept parallels. A color that spared one of them still does."""
    edges = flatnonzero(kept)
    ends = pair_keys(network.tail[edges], network.head[edges])
    _, bundle, size = np.unique(ends, return_inverse=True, return_counts=True)
    if len(size) == len(edges):
        return kept
    colors = faults.colors.take(edges)
    owners = colors.owners()
    keys = colors.keys(bundle)
    keys, threat, taken = np.unique(keys, return_inverse=True, return_counts=True)
    threatened = split_keys(keys)[0]
    partial = taken < size[threatened]
    fragile = colors.sums(partial[threat]) > 0
    chosen = flatnonzero(partial & (taken > 1))
    members = Rows.grouped(bundle, flagged(edges, fragile), len(size))
    threats = Rows.grouped(threat, edges[owners], len(keys)).take(chosen)
    constraints = Constraints(members, threats, threatened[chosen])
    return network.union_of([solve(constraints, np.ones(len(kept)), thorough=False)])
