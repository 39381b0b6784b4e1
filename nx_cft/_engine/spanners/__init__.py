"""Subgraphs that keep all distances roughly: `plus2` keeps them to within two hops."""
