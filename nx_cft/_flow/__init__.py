"""Reachability and flow from one source.

Flows come from augmenting paths, as in Ford and Fulkerson, and reachability from the
shared repair, with prices for lengths. Ours is to search again only for a color that
lies on every flow found so far.

Read `api`, then `preserver`, which starts from `reachability`, adds `disjoint_paths`
(found by `augmenting`), and prunes all but the `needed_arcs`. `violations` is the
checker.
"""
