"""Distances of all pairs: `greedy` to within a stretch, and `plus2` to within +2."""
