"""Two paths that share as few colors as possible, and are then the shortest.

This is SRLG-diverse routing. Suurballe's least-cost flow of two units settles it where
each color meets at a node; ours is the gadget that lets such a color carry one unit.

Read `api`, then `search`. It gets a bound from `flow`, makes `paths` of it, and where
those miss the bound tries `branch_and_bound`. The rest goes to an integer `program`.
"""
