"""The guarantees of the randomized methods rest on how much they sample."""

import collections
import math

import networkx as nx
import numpy as np
import pytest

import nx_cft
from nx_cft._distance.paper.parameters import sample_landmarks
from nx_cft._graph.gate import convert
from nx_cft._pairwise import sampling
from nx_cft._spanner import plus2 as spanner
from tests import graphs, reference


def test_landmarks_are_drawn_at_the_rate_that_the_union_bound_needs():
    n, sources, thresholds = 4000, 3, [400, 100]
    graph = convert(nx.path_graph(n), None, None, "edges")
    # Each level, source, fault (or none) and target has one stretch to hit.
    stretches = len(thresholds) * sources * n * n
    rng = np.random.default_rng(0)
    draws = [
        sample_landmarks(graph.problem(range(sources)), thresholds, rng)
        for _ in range(40)
    ]
    for level, d in enumerate(thresholds):
        rate = np.mean([len(sets[level]) for sets in draws]) / n
        assert rate == pytest.approx(math.log(stretches * n) / d, rel=0.03)


@pytest.mark.parametrize("per_edge", [1, 3])
def test_colors_fail_at_the_rate_and_for_the_rounds_stated(per_edge, monkeypatch):
    G, long, samples = nx.cycle_graph(50), 8, []
    for i, (*_, data) in enumerate(G.edges(data=True)):
        data["color"] = [(i, j) for j in range(per_edge)]
    monkeypatch.setattr(sampling, "long_path_threshold", lambda *_: long)
    monkeypatch.setattr(sampling, "add_short_paths", lambda *a: samples.append(a[1]))
    nx_cft.cft_pairwise_preserver(G, [(0, 2)], method="sampling", seed=0)
    rounds = sum(rows.size for rows in samples)
    assert rounds == math.ceil(40 * per_edge * long * math.log(50))
    failures = np.bincount(np.concatenate([rows.indices for rows in samples]))
    assert len(failures) == 50 * per_edge
    assert failures.mean() / rounds == pytest.approx(1 / (per_edge * long), rel=0.03)
    assert failures.min() > 0.6 * failures.mean()


def test_the_thresholds_are_the_papers():
    assert sampling.long_path_threshold(1000, 10, 1) == pytest.approx(100)
    assert spanner.colorful_threshold(1000, 2) == pytest.approx(757.7, abs=0.1)


@pytest.mark.parametrize("module", [sampling, spanner])
def test_hubs_are_drawn_evenly(module, monkeypatch):
    counts, n = collections.Counter(), 6

    def record(problem, workers):
        counts.update(problem.sources[:1])
        return problem.network.usable()

    monkeypatch.setattr(module, "minimal_preserver", record)
    monkeypatch.setattr(sampling, "long_path_threshold", lambda *_: 2)
    monkeypatch.setattr(spanner, "colorful_threshold", lambda *_: 2)
    path, clique = (
        graphs.in_groups(G, 1) for G in (nx.path_graph(n + 1), nx.complete_graph(n))
    )
    for seed in range(300):
        if module is sampling:
            nx_cft.cft_pairwise_preserver(path, [(0, n)], method="sampling", seed=seed)
        else:
            nx_cft.cft_plus2_spanner(clique, method="threshold", seed=seed)
    assert len(counts) == n
    assert 30 < min(counts.values()) <= max(counts.values()) < 70


@pytest.mark.parametrize("method", ["landmark", "suffix", "threshold", "auto"])
@pytest.mark.parametrize(
    ("color", "each"),
    [
        (lambda i: None, 1),
        (lambda i: i, 2),
        (lambda i: ["all", i // 500], 2),
        (lambda i: [c for c in range(4) if c != i // 3 % 4], 4),
    ],
)
def test_parallel_edges_that_no_fault_needs_are_dropped(method, color, each):
    G = nx.MultiGraph()
    G.add_nodes_from((node, {"color": f"site {node}"}) for node in range(3))
    G.add_edges_from((i % 3, (i + 1) % 3, {"color": color(i)}) for i in range(1000))
    if method in ("landmark", "suffix"):
        H, slack = nx_cft.cft_distance_preserver(G, G, method=method, seed=0), 0
    else:
        H, slack = nx_cft.cft_plus2_spanner(G, method=method, seed=0), 2
    assert H.number_of_edges() <= 3 * each
    colors = reference.all_colors(H)
    assert reference.violations(G, H, slack=slack, colors=colors) == {}
