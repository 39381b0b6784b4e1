"""Read a table of links, as people keep it.

`links` builds the graph, from the cells that `rows` finds in a file or a
DataFrame. `decimals` decides what a comma or a point in a number means.
"""
