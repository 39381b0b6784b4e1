"""Show how a graph was read, so that a misreading can be seen. All is in `api`."""
