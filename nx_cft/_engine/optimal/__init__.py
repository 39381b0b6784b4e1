"""The cheapest preserver, with proof, for method "optimal".

`minimum` states the problem for sources or for pairs. `loop` solves it, with the
constraints that `barriers` finds.
"""
