"""The paper's multi-source algorithms. For Section 3, read `parameters`, `levels`,
`cover` and `shortcuts`. `suffix` is Appendix B.
"""
