"""Sets of colors that are down together.

This is the bounded search tree of parameterized algorithms: a further fault changes a
shortest path only if it lies on it, so one branches on the colors of the current path.
Ours is to do so for all nodes of a tree at once, and to account for the sets left out.

Read `stack`, which makes one fault of a set, and `numbering`. `branching` goes through
the sets that matter depth first, and `by_size` in batches. `tree_branching` finds the
colors to branch on in a tree, and `route_branching` on one route. `examined` has the
sets of a report, and keeps the worst of its rows.
"""
