"""Distances from sources to within a stretch.

Read `preserver`, which runs `growing` and then `pruning`, with its `trials`. They hold
a subgraph to its margin with `whatif.headroom`.
"""
