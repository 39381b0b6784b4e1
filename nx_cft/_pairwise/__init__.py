"""Distances of given pairs. Read `api`, then `plan`.

Each pair and color is a replacement-path search, by A*. Ours is to keep all tied paths,
split at their dominators into *corridors*, and to choose among them so that they share
edges.

Exact, under one fault: `preserver` has `tracing` find each pair's corridors, or for a
far pair `tracing_by_repair`. `corridors` chooses edges in them, by `routing` paths and
dropping spare chains. Where they are too many to hold, `lazy` generates the few that
matter, and keeps their `bridges`.

A stretch or several faults are left to `_walks`. `sampling` is the paper's method.
"""
