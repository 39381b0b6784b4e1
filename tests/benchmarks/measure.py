"""Timing, memory and tables."""

import gc
import sys
import time
import tracemalloc

import networkx as nx

#: The tables by name. Each is a function of the options that yields rows.
TABLES = {}


def table(function):
    TABLES[function.__name__] = function
    return function


def timed(call):
    """Return the seconds that `call` takes, and its result."""
    gc.collect()
    began = time.perf_counter()
    result = call()
    return time.perf_counter() - began, result


def best_times(*calls, rounds=3):
    """Run the calls in turn, `rounds` times over, and return each one's best time."""
    times = [[timed(call)[0] for call in calls] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def dijkstra(G, source, weight):
    """Return the yardstick: one fault-free NetworkX search."""
    length = weight or "absent"  # a missing attribute counts 1
    return lambda: nx.single_source_dijkstra_path_length(G, source, weight=length)


def peak_bytes(call):
    """Return the most memory that `call` holds at once. Kernels allocate nothing."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def graph_bytes(G):
    """Add up the dicts of a graph and the values in them, each object once."""
    sizes, pending = {}, [G._adj, G._node, getattr(G, "_pred", {})]
    while pending:
        value = pending.pop()
        if id(value) not in sizes:
            sizes[id(value)] = sys.getsizeof(value)
            if isinstance(value, dict):
                pending += value.values()
    return sum(sizes.values())


def edge_count(H):
    """Count the edges of a returned view without reading the whole graph."""
    return int(H._EDGE_OK.kept.sum())


def shown(value):
    if isinstance(value, float) and value < 100:
        return f"{value:.3g}" if value < 1 else f"{value:.1f}"
    return value if isinstance(value, str) else f"{value:,.0f}"
