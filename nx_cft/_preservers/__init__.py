"""Choose edges: `distance`, `pairwise`, `spanner`, `flow` and `diverse` paths.

`options` checks what those share, and `proofs` reports on the solver. `paper` runs the
paper's methods, and `cover` is one of their steps.
"""
