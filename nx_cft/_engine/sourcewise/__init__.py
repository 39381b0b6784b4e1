"""Distances from some sources to every node: the default method.

Read `preserver`, then `source_needs`, which runs `tight_arcs` once and `tight_sets`
(with `lost_arcs` and `precedents`) for each color. `lower_bound` and `witnesses` start
from the same needs. `parallel_edges` thins the results of the paper's methods.
"""
