"""The one gate from NetworkX to arrays, and the `view` back.

Read `gate`, which calls `topology`, `coloring` and `weights`. `colors` (with `printed`)
reads a value as colors, and `accidents` (with `lookalikes`) refuses those that were
mangled. `slowdowns` reads the colors that only lengthen an edge. All numbers are read
by `quantities`. `palette` names the faults, `links` pairs opposite arcs, `upgraded`
knows what a plan has changed, and `terminals` reads the sources. `notices` checks
options.
"""
