"""What faults do to a given graph, read off the repaired tree: single `queries`, the
`impact` of every color, the `nearest` source, and the `violations` of a subgraph, for
which `headroom` holds it to a budget. `bypass` judges all pairs, edge by edge.
"""
