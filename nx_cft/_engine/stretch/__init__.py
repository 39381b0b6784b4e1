"""Distances to within a stretch.

From sources: read `preserver`, which runs `growing` and then `pruning`, with its
`trials` and `allowance`. They hold a subgraph to its margin with `whatif.headroom`.
`pairwise` does the same for given pairs, route by route, and also serves pairs under
several faults.
"""
