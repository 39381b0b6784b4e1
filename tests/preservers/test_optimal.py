import itertools
import math
import random
import re
import sys
import time
from contextlib import suppress
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import nx_cft
from nx_cft._engine.hitting import solver_process
from tests import graphs, reference
from tests.reference import edge_list


def tiny_case(seed, cls, coloring, weights):
    """Return a dense graph with many ties, and costs."""
    rng = random.Random(f"{seed} {cls.__name__} {coloring}")
    G = cls()
    for layers in ([0], [1, 2, 3]), ([1, 2, 3], [4, 5]), ([1], [2, 3]), ([4], [5]):
        G.add_edges_from(e for e in itertools.product(*layers) if rng.random() < 0.9)
    G.add_edge(0, 1)
    count = 2 if coloring == "several" else 1
    for *_, data in G.edges(data=True):
        data["cost"] = rng.choice([0, 1, 2, 3.5])
        data["weight"] = graphs.WEIGHTS[weights](rng) if weights != "hops" else 1
        if coloring != "nodes":
            data["color"] = rng.sample(range(9), count)
    for _, data in G.nodes(data=True) if coloring != "edges" else []:
        data["color"] = rng.randrange(9)
    return G, [0, 4][: 1 + seed % 2]


def least(G, sources, price):
    """Search all subsets of the edges that are not plainly needed."""
    free = reference.spare_edges(G, G, sources, weight="weight")
    best, valid = math.inf, [frozenset()]
    for _ in range(len(free) + 1):
        for dropped in valid:
            best = min(best, sum(price(e) for e in edge_list(G) if e not in dropped))
        larger = {dropped | {e} for dropped in valid for e in free if e not in dropped}
        valid = [
            dropped
            for dropped in larger
            if not reference.violations(
                G,
                reference.keeping(G, set(edge_list(G)) - dropped),
                sources,
                weight="weight",
            )
        ]
    return best


@pytest.mark.parametrize("cost", [None, "cost"])
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_equals_exhaustive_search(cls, coloring, cost):
    for seed, weights in enumerate(["hops", "hops", "small"]):
        G, sources = tiny_case(seed, cls, coloring, weights)

        def price(edge, G=G):
            return G.edges[edge]["cost"] if cost else 1

        minimum = least(G, sources, price)
        for method in ("auto", "optimal"):
            H = nx_cft.cft_distance_preserver(
                G, sources, method=method, weight="weight", cost=cost
            )
            assert reference.violations(G, H, sources, weight="weight") == {}
        assert sum(map(price, edge_list(H))) == minimum
        assert reference.spare_edges(G, H, sources, weight="weight") == []


@pytest.mark.parametrize("weights", ["hops", "zero", "tiny", "roots"])
@pytest.mark.parametrize("coloring", graphs.COLORINGS)
@pytest.mark.parametrize("cls", [nx.Graph, nx.MultiDiGraph])
def test_the_lower_bound_is_one(cls, coloring, weights):
    for seed in range(2):
        G, sources = tiny_case(seed, cls, coloring, weights)
        bound = nx_cft.cft_size_lower_bound(G, sources, weight="weight")
        assert type(bound) is int
        assert 3 <= bound <= least(G, sources, lambda edge: 1)


@pytest.mark.parametrize("seed", range(6))
def test_the_solver_finds_what_greedy_misses(seed, monkeypatch, compiled):
    G = graphs.in_groups(nx.gnp_random_graph(40, 0.3, seed=seed))
    H = nx_cft.cft_distance_preserver(G, range(4), method="optimal")
    assert reference.violations(G, H, range(4)) == {}
    minimum = H.number_of_edges()
    assert 0.85 * minimum <= nx_cft.cft_size_lower_bound(G, range(4)) <= minimum
    auto = nx_cft.cft_distance_preserver(G, range(4)).number_of_edges()
    assert minimum <= auto <= 1.05 * minimum
    # With all edges as its first guess, the solver alone must find as few.
    monkeypatch.setattr(
        "nx_cft._engine.sourcewise.minimum.solve", lambda d, _: d.members.items >> 1
    )
    H = nx_cft.cft_distance_preserver(G, range(4), method="optimal")
    assert H.number_of_edges() == minimum


def test_a_child_process_solves_what_takes_more_than_a_moment(monkeypatch):
    G = graphs.in_groups(nx.hypercube_graph(4))
    here = nx_cft.cft_distance_preserver(G, (0,) * 4, method="optimal")
    monkeypatch.setattr(solver_process, "_solve", lambda *_: (None, 0.0, False))
    there = nx_cft.cft_distance_preserver(G, (0,) * 4, method="optimal")
    assert len(there.edges) == len(here.edges)


HARD_PROBLEM = """
import numpy as np, scipy.sparse
from nx_cft._engine.hitting import solver_process
matrix = scipy.sparse.csr_matrix(np.random.default_rng(0).random((3000, 400)) < 0.02)
solver_process.cheapest_cover(2 * matrix[matrix.getnnz(1) > 0], np.ones(400), 600)
"""


@pytest.mark.parametrize("end", ["terminate", "kill"])
def test_the_solver_ends_with_its_caller(end):
    psutil = pytest.importorskip("psutil")
    caller = psutil.Popen([sys.executable, "-c", HARD_PROBLEM])
    children = []
    try:
        while not any(sum(child.cpu_times()[:2]) > 2 for child in children):
            assert caller.poll() is None
            time.sleep(0.1)
            children = caller.children(recursive=True)
        busiest = max(children, key=lambda child: sum(child.cpu_times()[:2]))
        getattr(caller, end)()
        assert not psutil.wait_procs([busiest], timeout=30)[1]
    finally:
        for process in [caller, *children]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


@pytest.mark.parametrize("limit", [0, 1])
def test_time_limit(limit, compiled, monkeypatch):
    def unfinished(cost, **_):
        return SimpleNamespace(x=np.ones(len(cost)), status=1, mip_dual_bound=1.0)

    monkeypatch.setattr("scipy.optimize.milp", unfinished)
    G = graphs.in_groups(nx.convert_node_labels_to_integers(nx.hypercube_graph(8)))
    sources = [0, 37, 100, 201]
    with pytest.warns(UserWarning, match="time limit") as caught:
        H = nx_cft.cft_distance_preserver(
            G, sources, method="optimal", time_limit=limit
        )
    assert 0 < float(re.search(r"gap of (.*)%", str(caught[0].message))[1]) <= 5
    assert nx_cft.is_cft_preserver(G, H, sources)
    assert len(H.edges) <= len(nx_cft.cft_distance_preserver(G, sources).edges)


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_zero_weights_void_the_proof(cls):
    G, sources, weight = graphs.random_case(0, cls, "both", "zero")
    with pytest.warns(UserWarning, match="may not be the minimum"):
        H = nx_cft.cft_distance_preserver(G, sources, method="optimal", weight=weight)
    assert reference.violations(G, H, sources, weight=weight) == {}


@pytest.mark.parametrize("method", ["auto", "optimal"])
def test_a_built_link_is_free(method):
    G = graphs.in_groups(nx.complete_graph(8), 1)
    ring = nx.cycle_graph(range(1, 8))

    def cost(u, v, data):
        return 0 if ring.has_edge(u, v) else 5

    H = nx_cft.cft_distance_preserver(G, 0, method=method, cost=cost)
    assert H.size(weight=None) < 14
    assert sum(cost(*edge) for edge in H.edges(data=True)) == 35


def test_bad_options(monkeypatch):
    G = graphs.in_groups(nx.path_graph(3))
    with pytest.raises(ValueError, match=r"edge \(0, 1\) has cost -1"):
        nx_cft.cft_distance_preserver(G, 0, cost=lambda *_: -1)
    with pytest.raises(ValueError, match="time_limit must be"):
        nx_cft.cft_distance_preserver(G, 0, method="optimal", time_limit=-1)
    monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    with pytest.raises(ImportError, match=r"nx-cft\[optimal\]"):
        nx_cft.cft_distance_preserver(G, 0, method="optimal")
