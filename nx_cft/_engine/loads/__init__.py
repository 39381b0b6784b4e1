"""What each arc carries under each fault, if traffic splits over all shortest routes.

Read `hops` (where a node sends what is bound for one target), `traffic` (the loads that
follow), and `rerouting` (which nodes a fault disturbs). `sums` adds the changes up over
all targets, `peaks` reads the worst off those, and `study` runs it all in batches.
`one_fault` needs only the first two.
"""
