"""A distance sensitivity oracle, which answers by a repair in place of a table.

Read `api`, which stores a `snapshot` and runs `queries` on it.
"""
