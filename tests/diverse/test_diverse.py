import itertools
import math
import pickle
import random
import sys
import threading
from functools import partial
from types import SimpleNamespace

import highspy
import networkx as nx
import pytest
from hypothesis import given

import nx_cft
from nx_cft._diverse import api as diverse
from nx_cft._diverse import search
from tests import graphs, reference
from tests.benchmarks.inputs.shapes import lattice, scattered, streets, two_way
from tests.strategies import (
    CLEAR,
    cases,
    colored_graphs,
)


def branch_for(work, monkeypatch):
    monkeypatch.setattr(search, "branching_work", lambda _: work)


@pytest.fixture
def no_branching(monkeypatch):
    branch_for(1, monkeypatch)


@pytest.fixture
def no_solver(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)


@pytest.fixture
def flow_alone(no_branching, no_solver):
    pass


@pytest.fixture(params=["branching", "solver", "both"])
def by_each_means(request, monkeypatch):
    """With "both", the solver takes over after some branching."""
    work = {"branching": 10**12, "solver": 1, "both": 100_000}[request.param]
    branch_for(work, monkeypatch)
    if request.param == "branching":
        request.getfixturevalue("no_solver")


def colors_on(G, edges, ends):
    elements = [G.edges[edge] for edge in edges] + [G.nodes[e[1]] for e in edges]
    exempt = {c for end in ends for c in reference.colors_of(G.nodes[end])}
    return {c for data in elements for c in reference.colors_of(data)} - exempt


def length_of(G, edges, weight):
    return sum(G.edges[edge][weight] if weight else 1 for edge in edges)


def best_of_all_pairs(G, ends, weight, shortest_first=False, node_disjoint=False):
    """Return the fewest shared colors and then the least length, or None.

    If `node_disjoint`, one edge serves as both paths only if there is no other.
    """
    paths = nx.all_simple_edge_paths(reference.minus(G, frozenset(), weight), *ends)
    rated = [(colors_on(G, p, ends), length_of(G, p, weight), len(p)) for p in paths]
    pairs = itertools.combinations_with_replacement(rated, 2)
    if shortest_first and rated:
        least = min(length for _, length, _ in rated) * (1 + 1e-12)
        pairs = [(a, b) for a in rated if a[1] <= least for b in rated]
    if node_disjoint and len(rated) > 1:
        pairs = [(a, b) for a, b in pairs if a is not b or a[2] != 1]
    return min(((len(a[0] & b[0]), a[1] + b[1]) for a, b in pairs), default=None)


def rating(G, ends, pair, weight):
    """Check that the result is what it says, and return its count and length."""
    for nodes, edges, length in zip(*pair[:3], strict=True):
        assert (nodes[0], nodes[-1]) == ends
        assert len(set(nodes)) == len(nodes)
        assert [edge[:2] for edge in edges] == list(itertools.pairwise(nodes))
        assert length == pytest.approx(length_of(G, edges, weight))
    assert pair.lengths[0] <= pair.lengths[1]
    one, other = (colors_on(G, edges, ends) for edges in pair.edges)
    assert pair.shared == one & other
    return len(pair.shared), sum(pair.lengths)


def check_against_all_pairs(G, ends, weight, find, shortest_first=False, *more):
    if (best := best_of_all_pairs(G, ends, weight, shortest_first, *more)) is None:
        with pytest.raises(nx.NetworkXNoPath):
            find()
    else:
        pair = find()
        assert rating(G, ends, pair, weight) == pytest.approx(best, rel=1e-10)
        if shortest_first:
            least = reference.distances(
                reference.minus(G, None, weight), ends[0], weight
            )
            assert pair.lengths[0] == pytest.approx(least[ends[1]], rel=1e-9)


@given(
    cases(
        nx_cft.cft_diverse_paths,
        colored_graphs(weights=[*CLEAR, "close"], most_nodes=8, most_edges=20),
    )
)
def test_equals_a_search_through_all_pairs_of_paths(by_each_means, case):
    ends = case.source, case.target
    rules = case.shortest_first, case.single_faults == "nodes"
    check_against_all_pairs(case.plain, ends, "weight", case, *rules)


def test_node_disjoint_paths_between_adjacent_ends():
    for G in nx.cycle_graph(4), nx.cycle_graph(4).to_directed():
        pair = nx_cft.cft_diverse_paths(G, 0, 1, single_faults="nodes")
        assert (pair.paths, pair.shared) == (([0, 1], [0, 3, 2, 1]), frozenset())


def test_a_shared_edge_that_cannot_fail_draws_a_warning():
    G = nx.Graph([(0, 1), (0, 2, {"color": "a"}), (1, 2, {"color": "b"})])
    for site in None, "site":
        G.nodes[0]["color"] = site
        with pytest.warns(UserWarning, match=r"1 edge that cannot fail.* \(0, 1\)"):
            assert nx_cft.cft_diverse_paths(G, 0, 1).paths == ([0, 1], [0, 1])


def with_close_lengths(base, seed):
    G, rng = lattice(4, 4), random.Random(seed)
    for *_, data in G.edges(data=True):
        data.update(weight=base + rng.randrange(10), color=rng.randrange(14))
    return G, partial(nx_cft.cft_diverse_paths, G, 0, 15, weight="weight")


@pytest.mark.parametrize("base", [10**7, 8 * 10**9])
def test_lengths_that_are_large_and_close(base, by_each_means):
    for seed in range(20):
        G, find = with_close_lengths(base, seed)
        best = best_of_all_pairs(G, (0, 15), "weight")
        assert rating(G, (0, 15), find(), "weight") == best


def test_branching_is_exact_beyond_the_solvers_precision(no_solver):
    for seed in range(10):
        G, find = with_close_lengths(10**13, seed)
        best = best_of_all_pairs(G, (0, 15), "weight")
        assert rating(G, (0, 15), find(), "weight") == best


def test_a_proof_in_doubt_says_why(no_branching, solver_ends):
    with pytest.warns(UserWarning, match=r"up to a total of 10\*\*11"):
        with_close_lengths(10**13, 0)[1]()
    solver_ends("kSolveError")
    with pytest.warns(UserWarning, match=r"^the solver failed \(Solve error\)"):
        with_close_lengths(1, 0)[1](time_limit=1)


@pytest.mark.parametrize("size", [2, 3, 5])
@pytest.mark.parametrize("shortest_first", [False, True])
def test_scattered_groups_on_a_grid(size, shortest_first, by_each_means):
    """Here the flow is only a bound, and the rest looks at what lies near it."""
    for seed in range(25):
        G, rng = (
            graphs.with_weights(lattice(4, 4), seed, 2 if shortest_first else 9),
            random.Random(seed),
        )
        for *_, data in G.edges(data=True):
            data["color"] = rng.randrange(48 // size)
        ends = tuple(rng.sample(range(16), 2))
        rules = {"weight": "weight", "shortest_first": shortest_first}
        find = partial(nx_cft.cft_diverse_paths, G, *ends, **rules)
        check_against_all_pairs(G, ends, "weight", find, shortest_first)


def tangled(cls, seed):
    """Return a small grid with so few colors, on nodes too, that most paths clash."""
    rng, G = random.Random(seed), cls()
    palette = range(rng.choice([5, 9, 14, 24]))
    weights = rng.choice([[1], [0, 1, 2], range(1, 30), [0.1, 0.2, 0.3, 1 / 3]])
    edges = list(lattice(3, 4).edges)
    if G.is_directed():
        edges += [(v, u) for u, v in edges if rng.random() < 0.7]
    for u, v in [*edges, *rng.sample(edges, 3), rng.sample(range(12), 2)]:
        colors = rng.sample(palette, rng.choice([0, 1, 1, 1, 2, 3]))
        G.add_edge(u, v, weight=rng.choice(weights), color=colors)
    for node in rng.sample(range(12), rng.choice([0, 2, 6])):
        G.nodes[node]["color"] = rng.choice(palette)
    return G, (rng.choice([0, 1, 4]), rng.choice([7, 10, 11]))


@pytest.mark.filterwarnings("ignore:.*that cannot fail")
@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize("shortest_first", [False, True])
def test_tangled_colors(cls, shortest_first, by_each_means):
    for seed in range(30):
        G, ends = tangled(cls, seed)
        rules = {"weight": "weight", "shortest_first": shortest_first}
        find = partial(nx_cft.cft_diverse_paths, G, *ends, **rules)
        check_against_all_pairs(G, ends, "weight", find, shortest_first)


def test_a_street_map_needs_no_solver(in_both_modes, no_solver):
    G = two_way(streets(12, 6))
    ends = next(iter(G)), list(G)[-1]
    find = partial(nx_cft.cft_diverse_paths, G, *ends, weight="weight")
    assert rating(G, ends, in_both_modes(find), "weight")[0] == 0


def test_the_shortest_path_is_in_no_pair(in_both_modes):
    G = nx.Graph()
    nx.add_path(G, "sabt", weight=1)
    G.add_weighted_edges_from([("s", "b", 3), ("a", "t", 4)])
    rules = {"weight": "weight", "single_faults": "edges"}
    pair = in_both_modes(lambda: nx_cft.cft_diverse_paths(G, "s", "t", **rules))
    assert pair.paths == (list("sbt"), list("sat"))
    assert (pair.lengths, pair.shared) == ((4, 5), frozenset())
    pair = nx_cft.cft_diverse_paths(G, "s", "t", shortest_first=True, **rules)
    assert (pair.paths, len(pair.shared)) == ((list("sabt"), list("sbt")), 1)


def least_flow(G, ends, split_nodes):
    N = nx.DiGraph()
    for v in G:
        N.add_edge((v, "in"), (v, "out"), capacity=1 if split_nodes else 2)
    for u, v, length in G.to_directed().edges(data="weight"):
        N.add_edge((u, "out"), (v, "in"), capacity=1, weight=length)
    N.nodes[ends[0], "out"]["demand"], N.nodes[ends[1], "in"]["demand"] = -2, 2
    return nx.min_cost_flow_cost(N)


@pytest.mark.parametrize("kind", ["edges", "both", "links"])
def test_single_faults_give_disjoint_paths_with_no_solver(kind, flow_alone):
    for seed in range(6):
        G = graphs.with_weights(lattice(9, 9), seed, 4)
        for *_, data in G.edges(data=True):
            data["weight"] -= 1
        least = least_flow(G, (0, 80), kind == "both")
        G = G.to_directed() if kind == "links" else G
        pair = nx_cft.cft_diverse_paths(G, 0, 80, weight="weight", single_faults=kind)
        assert (pair.shared, sum(pair.lengths)) == (frozenset(), least)


def test_groups_at_one_node_need_no_solver(no_branching, monkeypatch):
    cases = [graphs.in_groups(graphs.road(150, seed), seed=seed) for seed in range(12)]
    calls = [(G, (0, max(nx.descendants(G, 0)))) for G in cases]

    def ratings():
        for G, ends in calls:
            pair = nx_cft.cft_diverse_paths(G, *ends, weight="weight")
            yield from rating(G, ends, pair, "weight")

    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "highspy", None)
        by_flow = list(ratings())
    monkeypatch.setattr(
        "nx_cft._diverse.flow._with_ports",
        lambda a, _: (a.tail, a.head, a.nodes),
    )
    assert by_flow == pytest.approx(list(ratings()))


@pytest.mark.parametrize("onward", ["c", "d"])
def test_paths_swap_where_they_meet(onward, flow_alone):
    G = nx.Graph(["sa", "sb", "av", "bv", "vc", "vd", "ct", "dt"])
    G.edges["a", "v"]["color"] = G.edges["v", onward]["color"] = "duct"
    rules = {"single_faults": "edges", "weight": lambda *e: 1 + ("b" in e or "d" in e)}
    pair = nx_cft.cft_diverse_paths(G, "s", "t", **rules)
    assert ["s", "a", "v", onward, "t"] in pair.paths


def test_a_duct_at_the_source_needs_no_solver(flow_alone):
    G = nx.Graph(["sa", "at", "sb", "bt", "sc", "cd", "dt"])
    G.edges["s", "a"]["color"] = G.edges["s", "b"]["color"] = "duct"
    pair = nx_cft.cft_diverse_paths(G, "s", "t", single_faults="edges")
    assert (pair.lengths, pair.shared) == ((2, 3), frozenset())


def test_a_bridge_is_shared_and_named(in_both_modes):
    G = nx.MultiGraph([(0, 1), (0, 1), (2, 1)])
    pair = in_both_modes(
        lambda: nx_cft.cft_diverse_paths(G, 0, 2, single_faults="edges")
    )
    assert sorted(pair.edges) == [[(0, 1, 0), (1, 2, 0)], [(0, 1, 1), (1, 2, 0)]]
    assert pair.shared == {nx_cft.EdgeFault(1, 2, 0)}
    H = G.edge_subgraph(itertools.chain(*pair.edges))
    assert nx_cft.is_cft_preserver(G, H, pairs=[(0, 2)], single_faults="edges")


def test_ends():
    G = graphs.in_groups(nx.path_graph(3))
    assert nx_cft.cft_diverse_paths(G, 1, 1) == (([1], [1]), ([], []), (0, 0), set())
    with pytest.raises(nx.NodeNotFound, match="target"):
        nx_cft.cft_diverse_paths(G, 0, "2")
    with pytest.raises(ValueError, match="time_limit must be"):
        nx_cft.cft_diverse_paths(G, 0, 2, time_limit=-1)


@pytest.mark.parametrize("limit", [0, 1])
def test_time_limit(limit, no_branching, solver_ends):
    solver_ends("kTimeLimit")
    G = scattered(lattice(6, 6), 8)
    with pytest.warns(UserWarning, match="time limit"):
        pair = nx_cft.cft_diverse_paths(G, 0, 35, time_limit=limit)
    assert rating(G, (0, 35), pair, None)[1] >= 20


def test_the_time_limit_ends_the_branching(monkeypatch):
    branch_for(10**15, monkeypatch)
    with pytest.warns(UserWarning, match="time limit"):
        nx_cft.cft_diverse_paths(scattered(lattice(20, 20), 20), 0, 399, time_limit=0)


def test_a_long_search_warns_once_and_goes_on(by_each_means, monkeypatch):
    G, find = with_close_lengths(1, 0)
    expected = rating(G, (0, 15), find(), "weight")
    monkeypatch.setattr(diverse, "LONG_SOLVE", 0.0)
    with pytest.warns(UserWarning, match="hard case.*time_limit") as caught:
        assert rating(G, (0, 15), find(), "weight") == expected
    assert [warning.filename for warning in caught] == [__file__]
    find(time_limit=math.inf)
    nx_cft.cft_diverse_paths(nx.cycle_graph(4), 0, 2, single_faults="edges")


def test_the_warning_comes_while_the_solver_runs(no_branching, monkeypatch):
    solve, warned = highspy.Highs.run, threading.Event()

    def stalled(*args, **options):
        monkeypatch.setattr(diverse, "time", SimpleNamespace(monotonic=lambda: 1e99))
        assert warned.wait(60)
        return solve(*args, **options)

    monkeypatch.setattr(highspy.Highs, "run", stalled)
    monkeypatch.setattr(diverse, "warn", lambda _: warned.set())
    with_close_lengths(1, 0)[1]()


def test_progress(by_each_means, capsys):
    find = with_close_lengths(1, 0)[1]
    assert find() == find(progress=True)
    assert "3.00/3 stages" in capsys.readouterr().err


def test_a_hard_case_names_the_extra(no_solver):
    with pytest.raises(ImportError, match=r"nx-cft\[optimal\]"):
        nx_cft.cft_diverse_paths(scattered(lattice(20, 20), 20), 0, 399)


def test_a_stored_pair_opens():
    pair = nx_cft.cft_diverse_paths(nx.path_graph(3), 0, 2, single_faults="nodes")
    assert pair.shared == {nx_cft.NodeFault(1)}
    assert pickle.loads(graphs.stored("diverse_paths")) == pair
