"""The one gate from NetworkX to arrays, and the `view` back.

Read `gate`, which calls `topology`, `colors` (with `printed` and `lookalikes`) and
`weights` (with `quantities`). `palette` names the faults, `terminals` reads the
sources, `plans` a caller's subgraph, and `snapshot` is what an oracle stores.
"""
