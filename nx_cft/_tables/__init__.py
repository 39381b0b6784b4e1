"""Read tables, as people keep them.

`links` builds a graph, from the cells that `rows` finds in a file or a DataFrame.
`decimals` decides what a comma or a point in a number means. `demand` reads volumes.
"""
