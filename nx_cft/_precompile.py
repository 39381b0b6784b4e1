"""Fill the disk cache with every kernel, which small jobs of each kind lead to."""

import subprocess
from contextlib import ExitStack
from typing import Any

import networkx as nx
import numpy as np

import nx_cft

from ._docs import documented
from ._graph.gate import convert
from ._pairwise.lazy import lazy_pairwise
from ._pairwise.tracing import Tracer
from ._pairwise.tracing_by_repair import by_repairs
from ._runtime.compile import Kernel, recording
from ._runtime.host import python_process
from ._runtime.progress import silent
from ._runtime.workers import Workers
from ._search.network import PairProblem
from ._walks.cuts import length_bounded_cuts
from ._walks.walks import Walk


@documented
def precompile(*, n_jobs: int | None = None, progress: bool = False) -> None:
    """Compile all that any function may need, into the disk cache.

    No later call on this machine, or on a copy of this image, then stops to compile. It
    takes a minute or two, and a moment if the cache is full. Set ``NUMBA_CACHE_DIR``,
    here and in the later runs, to choose the folder, which may then be read-only.

    Parameters
    ----------
    n_jobs : int or None, default None
        How many processes to compile in, with joblib's meaning. A frozen app uses one.
    {progress}

    Notes
    -----
    The code is for the processor at hand. For an image that runs on others, set
    ``NUMBA_CPU_NAME=generic`` in both places.

    Examples
    --------
    >>> nx_cft.precompile(n_jobs=-1)  # doctest: +SKIP
    """
    workers = Workers.checked(n_jobs, progress)
    calls = _calls()
    count = min(workers.threads(), len(calls))
    with workers.tracker(len(calls), "kernels") as tracker, ExitStack() as stack:
        processes = filter(None, (_helper(i, count) for i in range(1, count)))
        helpers = [stack.enter_context(subprocess.Popen(**p)) for p in processes]
        for helper in helpers:
            stack.callback(helper.kill)
        for i in sorted(range(len(calls)), key=lambda i: i % count > 0):
            for helper in helpers if i % count else []:
                helper.wait()  # what one has failed to do is done here
            calls[i][0].build(calls[i][1])
            tracker.update(i, 1.0)


def _helper(part: int, parts: int) -> dict[str, Any] | None:
    """Return the arguments of a process that compiles a part, if there can be one."""
    script = (
        "from nx_cft._precompile import _calls\n"
        f"for kernel, args in _calls()[{part}::{parts}]: kernel.build(args)"
    )
    quiet = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
    return (process := python_process("-c", script)) and process | quiet


def _calls() -> list[tuple[Kernel, tuple[Any, ...]]]:
    """Return each kernel, with arguments of the types that it is called with."""
    with recording() as calls:
        _run_every_kind_of_job()
    return [(kernel, args) for (kernel, _), args in calls.items()]


def _run_every_kind_of_job() -> None:
    G, ring = nx.circulant_graph(12, [1, 2, 5]), nx.cycle_graph(300)
    for i, (*_, data) in enumerate(G.edges(data=True)):
        data.update(color=i // 2, weight=1 + i % 3)
    pairs, tree = [(0, 6), (1, 9), (0, 3)], nx.bfs_tree(G, 0).to_undirected()
    one: dict[str, Any] = {"n_jobs": 1}  # only this thread is recorded
    alone: dict[str, Any] = {"single_faults": "edges", **one}
    hops: dict[str, Any] = {"weight": None, **one}
    for rules in hops, {"stretch": 1.5, "max_faults": 2, **one}:
        H = nx_cft.cft_distance_preserver(G, [0, 1, 2], **rules)
        nx_cft.is_cft_preserver(G, H, [0, 1, 2], **rules)
        nx_cft.is_cft_preserver(G, H, **rules)
        list(nx_cft.cft_violations(G, tree, [0, 1], nearest=True, **rules))
        nx_cft.cft_pairwise_preserver(G, pairs, **rules)
    nx_cft.cft_diverse_paths(tree, 0, 6, single_faults="edges")
    crossed = nx.cycle_graph(6)  # the flow is only a bound, and branching settles it
    crossed.add_edges_from([(0, 1), (3, 4)], color="duct")
    nx.add_path(crossed, [0, 6, 7, 8, 3])
    nx_cft.cft_diverse_paths(crossed, 0, 3, single_faults="edges")
    # No solver is needed, or may be installed, to find the cuts of "optimal".
    graph = convert(G, "color", "color", None)
    network, ends = graph.network, np.array(pairs, np.int32)
    problem = PairProblem(network, graph.faults, ends, 0.0, np.ones(network.edges))
    edges, everyone = np.arange(network.edges), np.arange(len(pairs))
    list(length_bounded_cuts(Walk.allocate(problem), everyone, edges))
    # Only pairs that lie far apart lead to these.
    lazy_pairwise(problem, silent)
    list(by_repairs(Tracer.allocate(network, graph.faults, 0), *ends.T[::-1]))
    levels: dict[str, Any] = {"thresholds": [3, 2, 2], "landmarks": [range(3)] * 3}
    for method in "landmark", "suffix":
        nx_cft.cft_distance_preserver(G, 0, method=method, seed=0, **levels, **hops)
    nx_cft.cft_pairwise_preserver(G, pairs, method="sampling", seed=0, **hops)
    nx_cft.cft_spanner(G, 3)
    nx_cft.cft_reachability_preserver(G, 0)
    nx_cft.cft_reachability_preserver(G.to_directed(), 0)
    nx_cft.cft_flow_preserver(G, 0, 2)
    list(nx_cft.cft_flow_violations(G, tree, 0, 2, **one))
    nx_cft.cft_fault_impact(G, 0, **one)
    oracle = nx_cft.CFTDistanceOracle(G, 0, **one)
    oracle.distance(0, 1, 0), oracle.distances(0, 0), oracle.path(0, 1, 0)
    nx_cft.cft_demand_report(G, pairs, **one)
    nx_cft.cft_load_report(G, pairs, max_faults=2, **one)
    nx_cft.cft_demand_report(G, pairs, latency="weight", **one)
    link = nx.path_graph(2)
    nx_cft.cft_capacity_plan(link, [(0, 1)], capacity=0, max_changes=1, max_faults=0)
    nx_cft.cft_link_demands(ring, [(0, 1)], (0, 1), fault=nx_cft.NodeFault(5), **one)
    nx_cft.cft_upgrade_plan(tree, pairs, protect=True, budget=1, **alone)
    nx_cft.cft_upgrade_plan(G, pairs, protect=True, penalty=9, budget=1, **one)
    nx_cft.cft_access_report(ring, 0, **alone)
    nx_cft.cft_edge_detours(ring, **one)
