"""What each arc carries under each fault, if traffic splits over all shortest routes.

This is equal-cost multipath (ECMP) routing, updated incrementally. Ours is that the
update starts from the shared repair, and that faults which no traffic meets together
are added up.

`api` returns a `load_report`. Of the kernels, read
`next_hops`, `traffic` (the loads that follow), `router` (with no fault) and
`rerouting` (under one). `superposition` spares most sets of colors a repair. `sums`
adds the changes up over all targets, `peaks` reads the worst off those, and `batches`
runs a whole `problem`. `one_fault` gives the loads themselves. Throughout, *usual*
means with no fault, and what is "by arc" is by `next_hops.arc_number`.
"""
