"""Pictures. `draw` and `upgrades` give each node and edge its role, and `loads` each
link its shade. `positions` finds their places, in `shapes` or by a `layout`, `curves`
their lines, and `canvas` and `labels` put them on the axes.
"""
