"""Reports for planners: `harm` (who loses what), `loads` (what each link carries),
`impact` (the pairs that each color parts) and `detours`.

`options` reads what the first two share, and `transit` the nodes that routes may not
pass. Their results are in `fault_report` and `load_report`, which share `printing`.
`records` makes the rows.
"""
