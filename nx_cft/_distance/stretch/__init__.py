"""Distances from sources to within a stretch.

It adds an edge wherever a node is too far, as for a light approximate shortest-path
tree, and then runs reverse delete. Ours is to do both under every fault, by repairing
the subgraph's tree beside the true one (`headroom`).

Read `preserver`, which runs `growing` and then `pruning`, with its `trials`.
"""
