"""Answer one query at a time. The `oracle` reads a `snapshot`, which users store."""
