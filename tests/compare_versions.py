"""Check that the given virtual environments agree on large graphs.

With no argument, print a digest of the result of each function.
"""

import hashlib
import os
import random
import subprocess
import sys
from pathlib import Path


def results(n):
    """Yield the name and the result of each call on graphs of `n` nodes."""
    import networkx as nx

    import nx_cft
    from tests import graphs

    side, rng = round(n**0.5), random.Random(0)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    sparse = graphs.with_weights(nx.gnm_random_graph(n, 4 * n, seed=0), most=3)
    arcs = nx.gnm_random_graph(n, 4 * n, seed=1, directed=True)
    sources, pairs = [0, n - 7], [rng.sample(range(n), 2) for _ in range(5)]
    for G, weight in (
        (grid, None),
        (sparse, "weight"),
        (graphs.with_weights(arcs), "weight"),
    ):
        graphs.in_groups(G)
        plan = nx_cft.cft_distance_preserver(G, sources, weight=weight).copy()
        yield "distance", plan.edges
        yield "check", nx_cft.is_cft_preserver(G, plan, sources, weight=weight)
        plan.remove_edges_from(list(plan.edges)[-3:])
        yield "violations", list(nx_cft.cft_violations(G, plan, 0, weight=weight))
        yield "flow violations", list(nx_cft.cft_flow_violations(G, plan, 0))
        yield "witnesses", nx_cft.cft_edge_witnesses(plan, 0, weight=weight)
        yield "bound", nx_cft.cft_size_lower_bound(G, sources, weight=weight)
        yield "impact", (impact := nx_cft.cft_fault_impact(G, 0, weight=weight))
        oracle = nx_cft.CFTDistanceOracle(G, 0, weight=weight)
        yield "oracle", oracle.distances(0, impact[0].color)
        yield "without", nx_cft.without_color(G, impact[0].color).edges
        yield "classes", nx_cft.color_classes(G)
        yield "pairs", nx_cft.cft_pairwise_preserver(G, pairs, weight=weight).edges
        yield "pair", nx_cft.cft_single_pair_preserver(G, 0, 9, weight=weight).edges
        if weight:
            report = nx_cft.cft_load_report(G, pairs, capacity=1, weight=weight)
            yield "loads", (report.links, report.faults)
        yield "reachability", nx_cft.cft_reachability_preserver(G, 0).edges
    plan = nx_cft.cft_upgrade_plan(
        arcs, pairs, protect=True, budget=2, cutoff=12, weight=None
    )
    yield "upgrades", (plan.steps, plan.ranking)
    yield "flow", nx_cft.cft_flow_preserver(arcs, 0, 2).edges
    least = nx_cft.cft_distance_preserver(arcs, 0, method="optimal", weight=None)
    yield "optimal", len(least.edges)
    yield "spanner", nx_cft.cft_plus2_spanner(sparse).edges
    yield "cover", nx_cft.neighborhood_cover(grid, 2)
    for method in "landmark", "suffix":
        H = nx_cft.cft_distance_preserver(sparse, 0, method=method, weight=None, seed=0)
        yield method, H.edges


def main(environments):
    if not environments:
        for n in 40_000, 90_000:
            for name, result in results(n):
                print(n, name, hashlib.sha256(repr(result).encode()).hexdigest())
        return 0
    python = "Scripts/python" if os.name == "nt" else "bin/python"
    runs = [
        subprocess.Popen(
            [Path(environment, python), "-m", "tests.compare_versions"],
            stdout=subprocess.PIPE,
            text=True,
        )
        for environment in environments
    ]
    outputs = [run.communicate()[0].splitlines() for run in runs]
    if any(run.returncode for run in runs):
        return 1
    different = [lines for lines in zip(*outputs, strict=True) if len(set(lines)) > 1]
    print(*different, f"{len(different)} of {len(outputs[0])} results differ", sep="\n")
    return bool(different)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
