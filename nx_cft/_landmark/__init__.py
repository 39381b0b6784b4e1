"""The algorithms of the paper for multi-source preservers, one module per idea."""
