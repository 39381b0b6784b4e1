"""Long thin graphs, on which the repair skips blocks and climbs chains."""

import random

import networkx as nx
import pytest
from hypothesis import given

import nx_cft
from nx_cft._checks import violations
from nx_cft._distance.exact import lost_arcs, precedents, tight_sets
from nx_cft._flow import preserver, reachability
from nx_cft._reports import impact
from nx_cft._search import repair as repair_module
from tests import graphs, reference
from tests.benchmarks.inputs import shapes
from tests.reference import edge_list
from tests.strategies import cases, colored_graphs


def thin_case(seed):
    """Return a ring or strip with spurs, chords and doubled links, and its options."""
    rng = random.Random(seed)
    width, closed = rng.choice([1, 1, 2, 3]), rng.random() < 0.6
    length = rng.randint(140, 200) // (1 + (width > 1))
    ends = list(nx.grid_2d_graph(length, width, (closed or width == 1, False)).edges)
    nodes = [u for u, _ in ends]
    for i in range(rng.choice([0, 12])):
        spur = [rng.choice(nodes), *((-1 - i, j) for j in range(rng.randint(1, 3)))]
        ends += zip(spur, spur[1:] + spur[:1] * (rng.random() < 0.4), strict=False)
    ends += [rng.sample(nodes, 2) for _ in range(rng.choice([0, 0, 2]))]
    ends += rng.sample(ends, rng.choice([0, 10]))
    G = graphs.CLASSES[seed % 4](ends)
    if G.is_directed():
        G.add_edges_from((v, u) for u, v in ends if rng.random() < 0.995)
    weights = rng.choice(["hops", "hops", "small", "float", "zero"])
    size, scatter = rng.choice([2, 4, 8]), rng.random() < 0.5
    data = [data for *_, data in G.edges(data=True)]
    for i, item in enumerate(rng.sample(data, len(data)) if scatter else data):
        item["weight"] = graphs.WEIGHTS[weights](rng) if weights != "hops" else 1
        if i // size % (1 + len(data) // (50 * size)) == 0:
            item["color"] = i // size
    G.nodes[rng.choice(nodes)]["color"] = 0
    return G, rng.choice(nodes)


def true_impact(G, source, color):
    before = reference.distances(G, source, "weight")
    rest = reference.minus(G, color)
    after = reference.distances(rest, source, "weight")
    alive = [node for node in before if node in rest and source in rest]
    longer = [after[v] - before[v] for v in after if after[v] > before[v] * (1 + 1e-9)]
    return sum(node not in after for node in alive), len(longer), max(longer, default=0)


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_the_reference(seed, in_both_modes):
    G, source = thin_case(seed)
    options = {"weight": "weight"}

    def results():
        H = nx_cft.cft_distance_preserver(G, source, **options)
        damaged = reference.keeping(G, edge_list(H)[1:])
        return (
            edge_list(H),
            {v[:3] for v in nx_cft.cft_violations(G, damaged, source, **options)},
            nx_cft.cft_fault_impact(G, source, **options),
            edge_list(nx_cft.cft_reachability_preserver(G, source)),
        )

    kept, wrong, rows, reaching = in_both_modes(results)
    assert (
        reference.violations(G, reference.keeping(G, kept), [source], **options) == {}
    )
    damaged = reference.keeping(G, kept[1:])
    assert wrong == set(reference.violations(G, damaged, [source], **options))
    for row in rows:
        assert row[1:4] == pytest.approx(true_impact(G, source, row.color))
    H = reference.keeping(G, reaching)
    assert reference.violations(G, H, [source], slack=len(G)) == {}


def with_a_cluster(G):
    """Put spare edges at the far side of a ring, so that every fault matters."""
    far = len(G) // 2
    G.add_edges_from(nx.complete_graph(range(far, far + 6)).edges)
    return G


SHAPES = {
    "ladder": lambda n: graphs.in_groups(shapes.lattice(n // 2, 2)),
    "scattered ladder": lambda n: shapes.scattered(shapes.lattice(n // 2, 2)),
    "strip": lambda n: graphs.in_groups(shapes.lattice(n // 5, 5)),
    "ring": lambda n: graphs.in_groups(nx.cycle_graph(n)),
    "ring with a cluster": lambda n: graphs.in_groups(
        with_a_cluster(nx.cycle_graph(n))
    ),
    "two-way ring": lambda n: shapes.two_way(graphs.in_groups(nx.cycle_graph(n))),
}
CALLS = {
    tight_sets: nx_cft.cft_distance_preserver,
    impact: nx_cft.cft_fault_impact,
    reachability: nx_cft.cft_reachability_preserver,
    violations: lambda G, s: nx_cft.is_cft_preserver(
        G, nx_cft.cft_distance_preserver(G, s), s
    ),
}


@pytest.mark.parametrize("module", CALLS, ids=lambda module: module.__name__)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_repairs_scan_few_arcs(shape, module, monkeypatch):
    """A scan of each boundary would cost hundreds for each edge."""
    G, work = SHAPES[shape](2000), []

    def counted(*args):
        work.append(repair_module.repair(*args))
        return work[-1]

    monkeypatch.setattr(module, "repair", counted)
    monkeypatch.setattr(preserver, "_PRUNING_WORK", 0)  # which repairs nothing
    CALLS[module](G, next(iter(G)))
    assert sum(work) < 80 * G.number_of_edges()


@pytest.mark.parametrize(
    ("width", "run", "closed"), [(2, 3, 0), (4, 5, 0), (8, 5, 0), (4, 9, 1)]
)
def test_the_work_on_a_strip_grows_with_its_length(width, run, closed, monkeypatch):
    """Its colors cut several lanes at once, or all of them."""
    work = []
    for name in "repair", "lose_stretched_arcs":
        call = getattr(tight_sets, name)
        monkeypatch.setattr(
            tight_sets, name, lambda *a, call=call: work.append(call(*a)) or work[-1]
        )

    def total(length):
        G = shapes.in_runs(shapes.lattice(length, width, closed), run)
        work.clear()
        for source in len(G) - 1, len(G) // 2 + 1:
            nx_cft.cft_distance_preserver(G, source)
        return sum(work)

    assert total(900) < 5.5 * total(300)


@pytest.fixture
def _any_precedent(monkeypatch):
    monkeypatch.setattr(lost_arcs, "kind_of", lambda runs: 0)
    monkeypatch.setattr(precedents, "_PER_CHANGE", 0)
    monkeypatch.setattr(precedents, "_TRUST", 10**6)


@pytest.mark.usefixtures("_any_precedent")
def test_a_fault_takes_an_arc_that_its_precedent_made_tight():
    both = {"weight": 1, "color": ["first", "second"]}
    edges = [("s", "u", both), ("s", "a", both), ("u", "v"), ("a", "b")]
    edges += [("v", "h", {"price": 9}), ("b", "h")]
    edges += [("s", "u", {"weight": 2}), ("z", "h", {"weight": 2, "color": "second"})]
    edges += [("s", "y"), ("y", "z")]
    for seed in range(20):
        G = nx.MultiDiGraph()
        G.add_edges_from(random.Random(seed).sample(edges, len(edges)))
        H = nx_cft.cft_distance_preserver(
            G,
            "s",
            weight=lambda *edge: edge[2].get("weight", 1),
            cost=lambda *edge: edge[2].get("price", 1),
        )
        assert H.has_edge("v", "h")


@pytest.mark.usefixtures("_any_precedent")
@given(
    cases(
        nx_cft.cft_distance_preserver,
        colored_graphs(weights=["small", "zero"], most_nodes=14),
        stretch=1,
        max_faults=1,
        single_faults=None,
    )
)
def test_any_fault_will_do_as_a_precedent(case):
    H = case()
    assert not reference.violations(case.plain, H, **case.promise)
    if all(length for *_, length in case.plain.edges(data="weight")):
        assert not reference.spare_edges(case.plain, H, **case.promise)


@pytest.mark.parametrize("seed", range(8))
def test_strips_colored_in_runs(seed, in_both_modes):
    rng = random.Random(seed)
    G = shapes.lattice(90, rng.choice([3, 4, 6]), closed=seed % 4 == 3)
    G = shapes.in_runs(G.to_directed() if seed % 2 else G, rng.choice([5, 7, 9]))
    kept = in_both_modes(lambda: edge_list(nx_cft.cft_distance_preserver(G, 1)))
    assert not reference.violations(G, reference.keeping(G, kept), [1])
