"""What to build or protect next.

Read `planning`, which takes the upgrades from `catalog` and the faults and demands as a
report does, and returns the classes of `result`.
"""
