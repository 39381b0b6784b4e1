"""Show how a graph was read: its color `classes`, and a summary from `describe`."""
