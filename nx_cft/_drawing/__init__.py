"""Pictures. `draw` gives each node and edge its role, `positions` finds their places
(or asks `layout`), and `artists` and `labels` put them on the axes.
"""
