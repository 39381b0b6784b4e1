"""Distances to within a stretch.

From sources: read `preserver`, which runs `growing` and then `pruning`. Both hold a
subgraph to its budget with `whatif.headroom`. `pairwise` does the same for given pairs,
route by route, and also serves pairs that must survive several faults.
"""
