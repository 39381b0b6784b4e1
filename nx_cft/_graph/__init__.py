"""The one gate from NetworkX to arrays, and the `view` back.

Read `gate`, which calls `topology`, `colors` (with `printed` and `lookalikes`) and
`weights`. All numbers are read by `quantities`. `palette` names the faults, `terminals`
reads the sources, and `plans` a caller's subgraph, with an eye for `renumbering`.
`notices` words the warnings and errors.
"""
