"""Pictures. `draw` gives each node and edge its role, and `loads` each link its shade.
`positions` finds their places (or asks `layout`), and `artists` and `labels` put them
on the axes.
"""
