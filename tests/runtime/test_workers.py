import os
import random
import re
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import joblib
import networkx as nx
import numpy as np
import pytest

import nx_cft
from nx_cft._distance.exact import preserver as sourcewise
from nx_cft._distance.exact import source_constraints
from nx_cft._runtime import compile as switch
from nx_cft._runtime.workers import Workers
from tests import graphs
from tests.reference import edge_list

G = graphs.in_groups(nx.gnp_random_graph(70, 0.15, seed=0))
SOURCES = range(0, 70, 9)
PAIRS = [(i, 69 - i) for i in range(12)]
TREE = nx.bfs_tree(G, 0).to_undirected()
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10))
graphs.in_groups(graphs.with_weights(GRID, most=3))
RING = graphs.in_groups(nx.circulant_graph(20, [1, 2, 5]))
TRIPS = [(s, t, 0.1 * s) for s in GRID for t in (0, 17, 55)]
LIKELY = {"weight": "weight", "probability": 0.003}
FEW = {"thresholds": [3, 2, 2], "landmarks": [range(9), range(12), range(5)]}


def edges_of(function, *args, **options):
    return lambda **more: edge_list(function(G, *args, **options, **more))


JOBS = {
    "auto": edges_of(nx_cft.cft_distance_preserver, SOURCES),
    "optimal": edges_of(nx_cft.cft_distance_preserver, [0, 9], method="optimal"),
    "landmark": edges_of(nx_cft.cft_distance_preserver, 0, method="landmark", **FEW),
    "suffix": edges_of(nx_cft.cft_distance_preserver, 0, method="suffix", **FEW),
    "stretch": edges_of(nx_cft.cft_distance_preserver, [0, 9], stretch=1.5),
    "two faults": lambda **more: edge_list(
        nx_cft.cft_distance_preserver(RING, [0, 5, 9], max_faults=2, **more)
    ),
    "stretched pairs": edges_of(nx_cft.cft_pairwise_preserver, PAIRS, stretch=1.5),
    "greedy": edges_of(nx_cft.cft_spanner, 3),
    "pairs": edges_of(nx_cft.cft_pairwise_preserver, PAIRS),
    "single pair": lambda **more: edge_list(
        nx_cft.cft_single_pair_preserver(GRID, 0, 99, weight="weight", **more)
    ),
    "reachability": edges_of(nx_cft.cft_reachability_preserver, 0),
    "flow": edges_of(nx_cft.cft_flow_preserver, 0, 2),
    "flow check": lambda **more: list(
        nx_cft.cft_flow_violations(G, TREE, 0, 2, **more)
    ),
    "sampling": edges_of(
        nx_cft.cft_pairwise_preserver, PAIRS[:3], method="sampling", seed=0
    ),
    "spanner": edges_of(nx_cft.cft_plus2_spanner),
    "check": lambda **more: nx_cft.is_cft_preserver(G, TREE, SOURCES, **more),
    "violations": lambda **more: list(nx_cft.cft_violations(G, TREE, [0, 9], **more)),
    "bound": lambda **more: nx_cft.cft_size_lower_bound(G, SOURCES, **more),
    "witnesses": lambda **more: nx_cft.cft_edge_witnesses(G, SOURCES, **more),
    "impact": lambda **more: nx_cft.cft_fault_impact(G, SOURCES, **more),
    "demand": lambda **more: nx_cft.cft_demand_report(
        GRID, [(s, t, 0.1 * s) for s in GRID for t in (0, 99 - s)], **LIKELY, **more
    ),
    "access": lambda **more: nx_cft.cft_access_report(
        GRID, [0, 55], max_faults=2, **LIKELY, **more
    ),
    "loads": lambda **more: nx_cft.cft_link_loads(GRID, TRIPS, fault=3, **more),
    "load report": lambda **more: nx_cft.cft_load_report(
        GRID, TRIPS, capacity=9, **more
    ),
    "top": lambda **more: nx_cft.cft_access_report(
        RING, 0, max_faults=2, top=4, **more
    ),
    "upgrades": lambda **more: nx_cft.cft_upgrade_plan(
        GRID, facilities=0, protect=True, budget=3, cutoff=lambda *d: d[2], **more
    ),
    "detours": lambda **more: nx_cft.cft_edge_detours(G, **more),
    "oracle": edges_of(
        lambda *a, **o: nx_cft.CFTDistanceOracle(*a, **o).preserver, [0, 9]
    ),
}


@pytest.fixture(autouse=True)
def _a_short_local_search(monkeypatch):
    monkeypatch.setattr("nx_cft._walks.local_search._WORK", 1_500_000)
    monkeypatch.setattr("nx_cft._upgrades.search._LEAST_WORK", 0)
    monkeypatch.setattr("nx_cft._upgrades.evaluation._WORTH_THREADS", 0)


@pytest.mark.parametrize("name", JOBS)
def test_threads_give_the_same_result(name, compiled):
    assert JOBS[name]() == JOBS[name](n_jobs=2) == JOBS[name](n_jobs=5)


@pytest.mark.parametrize("name", ["auto", "pairs", "flow", "access", "load report"])
def test_any_call_may_be_the_one_that_switches(name, compiled, monkeypatch):
    expected, rng, run = JOBS[name](), random.Random(0), switch.Kernel.__call__

    def call(kernel, *args):
        switch.mode = rng.choice(["always", "never"])
        return run(kernel, *args)

    monkeypatch.setattr(switch.Kernel, "__call__", call)
    assert JOBS[name]() == expected


@pytest.mark.parametrize("backend", ["multiprocessing", "loky", "sequential"])
def test_other_backends_give_the_same_result(backend, run_python):
    script = f"""
        import joblib, warnings
        from tests.runtime.test_workers import JOBS
        warnings.simplefilter("error", UserWarning)
        for name in "auto", "pairs", "spanner", "check", "impact", "demand":
            expected = JOBS[name]()
            with joblib.parallel_config(backend="{backend}"):
                print(JOBS[name](n_jobs=2) == expected)
    """
    assert run_python(script).split() == ["True"] * 6


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_inside_a_forked_pool_worker(run_python):
    script = """
        import multiprocessing, threading, warnings
        from nx_cft._runtime import compile
        from tests.runtime.test_workers import JOBS
        warnings.simplefilter("error", UserWarning)
        def job():
            compile.mode = "always"
            return JOBS["auto"](n_jobs=2)
        expected = JOBS["auto"]()
        holder = threading.Thread(target=compile._lock.acquire)  # as if compiling
        holder.start(), holder.join()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply_async(job).get(300) == expected)
    """
    assert run_python(script) == "True"


def test_threads_leave_the_warning_filters_alone(monkeypatch):
    printed = nx.path_graph(300)
    for u, _, data in printed.edges(data=True):
        data["color"] = f"['a{u}', 'b\\d']"
    filters, before, seen = warnings.filters, list(warnings.filters), set()

    def watch(*_):
        seen.add(warnings.filters is filters and filters == before)

    def call(_):
        sys.setprofile(watch)
        nx_cft.cft_distance_preserver(printed, 0)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(call, range(4)))
    assert seen == {True}


def test_the_same_result_when_constraints_outgrow_their_room(monkeypatch, compiled):
    monkeypatch.setattr(sourcewise, "room_for_constraints", lambda network: 100)
    assert JOBS["auto"]() == JOBS["auto"](n_jobs=3)


def test_a_configured_number_of_jobs_uses_threads():
    def thread(shared, item, on_progress):
        return threading.current_thread()

    with joblib.parallel_config(n_jobs=2):
        assert threading.current_thread() not in Workers().map(thread, (), range(4))


def test_threads_do_not_run_far_ahead_of_the_merge():
    started, first_merged = [], threading.Event()

    def task(shared, item, on_progress):
        started.append(item)
        return item == 0 or first_merged.wait()

    results = Workers(2).map(task, (), range(100))
    next(results)
    first_merged.set()
    time.sleep(0.3)
    assert max(started) <= 4
    assert len(list(results)) == 99


@pytest.mark.parametrize("n_jobs", [0, 1.5, "2"])
def test_bad_n_jobs(n_jobs):
    with pytest.raises(ValueError, match="n_jobs must be"):
        JOBS["auto"](n_jobs=n_jobs)


@pytest.fixture
def client():
    from distributed import Client, LocalCluster

    # Even with no dashboard Dask takes port 8787, which the manual's example may hold.
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 60,
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        yield client


on_dask = pytest.mark.filterwarnings("ignore:Port 8787")


@on_dask
def test_dask(client, monkeypatch):
    reports = "demand", "access", "loads", "load report", "top"
    for name in ("auto", "pairs", "impact", "spanner", "check", *reports):
        with joblib.parallel_config(backend="sequential"):
            expected = JOBS[name]()
        assert JOBS[name](n_jobs=-1) == expected

    sent, scatter = [], client.scatter
    monkeypatch.setattr(
        client, "scatter", lambda data, **how: sent.append(data) or scatter(data, **how)
    )
    JOBS["auto"](n_jobs=-1)
    assert len(sent) >= 5
    assert len({id(array) for array in sent}) == len(sent)
    assert all(isinstance(array, np.ndarray) for array in sent)


@on_dask
def test_losing_a_worker_gives_no_partial_answer(client, monkeypatch):
    def build():
        return edge_list(nx_cft.cft_distance_preserver(G, range(40), n_jobs=-1))

    with joblib.parallel_config(backend="sequential"):
        expected = build()
    victims, add = list(client.nthreads())[:1], sourcewise.ConstraintStore.add

    def add_after_a_crash(*args):
        if victims:
            with suppress(OSError):
                client.run(os._exit, 1, workers=[victims.pop()])
        add(*args)

    monkeypatch.setattr(sourcewise.ConstraintStore, "add", add_after_a_crash)
    try:
        found = build()
    except Exception:
        found = expected  # an error is as honest
    assert not victims
    assert found == expected


@pytest.mark.parametrize(
    "job",
    [
        nx_cft.cft_distance_preserver,
        nx_cft.cft_fault_impact,
        nx_cft.cft_reachability_preserver,
        nx_cft.cft_access_report,
        lambda G, t, **more: nx_cft.cft_load_report(G, [(v, t) for v in G], **more),
        lambda G, t, **more: nx_cft.cft_upgrade_plan(
            G, [(v, t) for v in range(0, 600, 7)], protect=True, budget=3, **more
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*have no route")
def test_the_bar_moves_for_one_source(job, monkeypatch, capsys):
    from tqdm.auto import tqdm

    update = tqdm.update
    monkeypatch.setattr(tqdm, "update", lambda bar, n: (update(bar, n), bar.refresh()))
    job(graphs.in_groups(graphs.road(600)), 0, progress=True)
    shown = [int(share) for share in re.findall(r"(\d+)%", capsys.readouterr().err)]
    assert shown == sorted(shown)
    assert shown[-1] == 100
    assert len(set(shown)) > 3


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_after_an_interrupt_the_next_call_works(n_jobs, monkeypatch):
    expected, calls = JOBS["auto"](), []

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        grow = source_constraints.grow_tree
        patch.setattr(
            source_constraints,
            "grow_tree",
            lambda *args: calls.append(1) or grow(*args),
        )
        patch.setattr(sourcewise.ConstraintStore, "add", interrupt)
        with pytest.raises(KeyboardInterrupt):
            nx_cft.cft_distance_preserver(G, G, n_jobs=n_jobs)
    assert JOBS["auto"](n_jobs=n_jobs) == expected
    assert len(calls) < len(G)
