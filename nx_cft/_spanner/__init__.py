"""Distances of all pairs. Read `api`.

`greedy` keeps them to within a stretch, by the fault-tolerant greedy rule that
Petruschka, Sapir and Tzalik analyse for colors. `plus2` keeps them to within +2, by the
paper's Theorem A.2. Ours is the search for its best hubs.
"""
