"""The way around each edge, for `api`. `detours` searches from both of its ends."""
