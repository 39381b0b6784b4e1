"""Choose few edges that meet given constraints. Nothing here searches a graph.

This is weighted hitting set, by the greedy rule with simulated annealing, or by an
integer program. Ours are the compact form of the sets, and the rows in which an edge
that can fail counts half.

Read `constraints`, then `heuristic` and its `moves`. For the exact answer,
`row_generation` solves an implicit hitting set: its `linear_rows` feed
`integer_program`, which calls `highs`. `pending_colors` serves the searches of pairs
and flow, which add one path at a time. `prices` compares sets of edges.
"""
