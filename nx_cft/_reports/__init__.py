"""Whom each fault harms: the demand and access reports, and the fault impact.

A *demand* is a source, a target and a volume. A fault *delays* it by some *increase* in
distance, or it is *lost*: it has no route within its cutoff. A *row* is what one fault
does to all demands, and the *risks* are what all faults do to one.

This is the replacement-paths problem, summed over demands. Ours is the summing: the
demands that a repair delays alike are an interval, and one range update of a segment
tree records them all.

`api` reads the `options`, the `scenarios` and the `trips`, which run in the graph of
`transit`. It returns a `fault_report`, by way of `records` and `printing`.

Of the kernels, read `demands`, which groups them by a common end, the *root*, and hands
each group to `by_route` or `by_tree`. Both record what they find in a `tally`, with
`probabilities`, and on rings in `slopes` too. `losses` adds up the rows of all groups.
`harmed` finds the intervals, also for the `impact` on all pairs, and `cells` splits
them where a route gets too long. `latency` fills a tally from the routes of traffic.
"""
