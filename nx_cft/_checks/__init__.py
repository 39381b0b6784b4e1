"""Hold a plan to its promise of distances. Read `api`.

Ours is the checker, `violations`, which visits only the nodes that could be too far.
`bypass` judges all pairs, edge by edge. `nearest` names the source of a case. `plans`
reads a caller's subgraph, with an eye for `renumbering`.
"""
