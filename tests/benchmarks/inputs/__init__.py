"""The graphs that the benchmarks run on."""
