"""Distances from some sources to every node: the default method.

As in the fault-tolerant BFS trees of Parter and Peleg, it is enough to keep the last
edge of a shortest path in every case, and to choose those is a hitting-set problem.
Ours is to read the sets off the repair, and only where a fault changes them.

Read `preserver`, then `source_constraints`, which runs `tight_arcs` once and
`tight_sets` (with `lost_arcs` and `precedents`) for each color. What is `necessary`
follows from the same constraints. `parallel_edges` thins what the paper's methods keep.
"""
