"""Reachability and flow from one source.

Read `preserver`, which starts from `reachability`, adds `disjoint_paths` (found by
`augmenting`), and prunes all but the `needed_arcs`. `violations` checks a subgraph.
"""
