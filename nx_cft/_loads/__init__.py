"""What each arc carries under each fault, on the routes of `_routing`.

Ours is that faults which no traffic meets together are added up.

`api` returns a `load_report`. Of the kernels, `superposition` spares most sets of
colors a repair, `peaks` reads the worst off the summed changes, and `batches` runs a
whole problem. `one_fault` gives the loads themselves.
"""
