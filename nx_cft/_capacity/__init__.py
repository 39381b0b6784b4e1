"""The least capacity to add, once some routing metrics have been changed.

With the metrics fixed, each link needs what its worst load exceeds it by. Choosing them
is the weight-setting problem of Fortz and Thorup, here under faults and for cost. The
search is simulated annealing.

`api` returns a `result`. `sizing` prices metrics exactly, by a load report, and
`search` asks it about what `annealing` finds. That judges a change by `trials`, which
keep all distances under each fault, and reroute only the traffic behind a changed arc.
"""
