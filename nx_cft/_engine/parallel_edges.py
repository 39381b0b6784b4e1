"""Drop the parallel edges that no fault needs, where distances are in hops."""

import numpy as np

from .._kernels.network import Faults, Network
from .._kernels.rows import Mask, Rows, indices, pair_keys
from .demands import Demands
from .solve import solve


def without_spare_parallels(network: Network, faults: Faults, kept: Mask) -> Mask:
    """Thin each bundle of kept edges. A color that spared one of them still does."""
    edges = indices(kept)
    ends = pair_keys(network.tail[edges], network.head[edges])
    _, bundle, size = np.unique(ends, return_inverse=True, return_counts=True)
    if len(size) == len(edges):
        return kept
    colors = faults.colors.take(edges)
    owners = colors.owners()
    keys, threat, taken = np.unique(
        colors.keys(bundle), return_inverse=True, return_counts=True
    )
    threatened = (keys >> 32).astype(np.int32)
    partial = taken < size[threatened]
    fragile = colors.sums(partial[threat]) > 0
    chosen = indices(partial & (taken > 1))
    demands = Demands(
        Rows.grouped(bundle, 2 * edges + fragile, len(size)),
        Rows.grouped(threat, edges[owners], len(keys)).take(chosen),
        threatened[chosen],
    )
    kept = np.zeros_like(kept)
    kept[solve(demands, np.ones(len(kept)), thorough=False)] = True
    return kept
