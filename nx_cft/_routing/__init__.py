"""Split what is bound for one target over all shortest routes, under any fault.

This is equal-cost multipath (ECMP) routing, updated incrementally. Ours is that the
update starts from the shared repair. Loads and latency both read it, so they see the
same routes.

Read `problem`, `next_hops`, `traffic` (the loads that follow), `router` (with no fault)
and `rerouting` (under one). `sums` adds loads up over all targets, and `upstream`
follows them back. Throughout, *usual* means with no fault, and what is "by arc" is by
`next_hops.arc_number`.
"""
