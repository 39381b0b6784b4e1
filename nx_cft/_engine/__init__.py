"""Algorithms on arrays: they allocate buffers, drive the kernels and merge results."""
