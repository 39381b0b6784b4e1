"""Choose few edges that meet given needs. Nothing here searches a graph.

Read `needs`, then `heuristic` and its `moves`. For the exact answer, `constraints`
feed `integer_program`, which calls `solver_process`. `pending_colors` serves the
searches of pairs and flow, which meet their needs one path at a time. `prices` compares
sets of edges.
"""
