"""Reachability and flow from one source. Read `preserver`, which starts from
`reachability` and adds `disjoint_paths`. `violations` checks a subgraph's flow.
"""
