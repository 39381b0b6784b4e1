"""What faults do to a given graph, read off the repaired tree: single `queries`,
the `impact` of every color, and the `violations` of a subgraph.
"""
