"""Distances of given pairs. Read `preserver`; `tracing` finds each pair's corridors,
and `corridors` chooses edges in them, by `routing` paths and dropping spare `chains`.
`sampling` is the paper's method.
"""
