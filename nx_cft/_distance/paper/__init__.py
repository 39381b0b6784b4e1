"""The paper's multi-source algorithms. The manual lists where we depart from them.

`methods` runs them. For Section 3, read `parameters`, `levels`, `cover` and
`shortcuts`. `suffix` is Appendix B.
"""
