"""One module for each kind of preserver."""
