"""The one gate from NetworkX to arrays, and the `view` back.

Read `gate`, which calls `topology`, `colors` (with `printed` and `lookalikes`) and
`weights`. All numbers are read by `quantities`. `palette` names the faults, `links`
pairs opposite arcs, and `terminals` reads the sources. `notices` words the warnings and
errors.
"""
