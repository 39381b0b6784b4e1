"""What faults do to a given graph, read off the repaired tree.

`queries` answers for one fault, and `nearest` names a source. `margins` says when a
route is too long. By that rule, `violations` finds where a subgraph fails, with the
help of `headroom`, and `bypass` judges all pairs, edge by edge.
"""
