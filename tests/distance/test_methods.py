import math

import networkx as nx
import numpy as np
import pytest

import nx_cft
from nx_cft._distance.paper import levels, shortcuts
from nx_cft._distance.paper import methods as paper
from tests import graphs, reference
from tests.reference import edge_list

from . import instances
from .instances import tight_cover

CASES = [
    *(("landmark", cls) for cls in graphs.UNDIRECTED),
    *(("suffix", cls) for cls in graphs.CLASSES),
]
KINDS = ["landmark", "far", "outer"]


def build(G, options, method="landmark", sources="s", **more):
    return nx_cft.cft_distance_preserver(G, sources, method=method, **options, **more)


def is_valid(G, H):
    return not reference.violations(G, H, ["s"])


@pytest.mark.parametrize("method", ["landmark", "suffix"])
def test_default_parameters_where_not_all_nodes_are_landmarks(method, compiled):
    G = graphs.in_groups(nx.gnp_random_graph(700, 0.2, seed=0), 1)
    H = build(G, {"seed": 1}, method, 0)
    assert H.number_of_edges() < G.number_of_edges()
    assert nx_cft.is_cft_preserver(G, H, 0)
    assert H.edges == build(G, {"seed": 1}, method, 0).edges
    assert H.edges != build(G, {"seed": 2}, method, 0).edges


@pytest.mark.parametrize("on", ["edges", "nodes", "both"])
@pytest.mark.parametrize(("method", "cls"), CASES)
def test_injected_parameters(method, cls, on, in_both_modes):
    for seed in range(4):
        G, sources, options = instances.random_instance(seed, cls, on)
        if method == "landmark" and seed % 2:
            options["cover"] = tight_cover

        def run(G=G, sources=sources, options=options):
            return edge_list(build(G, options, method, sources))

        H = reference.keeping(G, in_both_modes(run))
        assert reference.violations(G, H, sources) == {}


RINGS = {
    "long": (instances.ring(60), {"landmark", "far"}),
    "short": (instances.ring(4), {"outer"}),
    "two entries": (instances.ring(60, second_entry=True), {"landmark", "outer"}),
    "edge colors": (instances.edge_ring(), {"landmark", "far"}),
}


@pytest.mark.parametrize("missing", [None, *KINDS])
@pytest.mark.parametrize("name", RINGS)
def test_rings_need_each_kind_of_shortcut(name, missing, monkeypatch):
    (G, options), needed = RINGS[name]
    if missing:
        monkeypatch.setattr(shortcuts, f"_relax_{missing}_shortcuts", lambda *_: None)
    H = build(G, options, cover=tight_cover)
    assert is_valid(G, H) == H.has_edge("w", "t") == (missing not in needed)


@pytest.mark.parametrize("second_entry", [False, True])
def test_rings_with_the_sparse_cover(second_entry, monkeypatch):
    G, options = instances.ring(600, second_entry)
    assert is_valid(G, build(G, options))
    assert is_valid(G, build(G, options, "suffix"))
    monkeypatch.setattr(shortcuts, "_relax_landmark_shortcuts", lambda *_: None)
    assert not is_valid(G, build(G, options))


@pytest.mark.parametrize("on", ["edges", "nodes"])
@pytest.mark.parametrize(
    ("k", "level"), [(k, i) for k in (1, 2, 3) for i in range(k + 1)]
)
def test_each_level_is_needed(k, level, on, monkeypatch, compiled):
    G, options = instances.level_family(k, level, on)
    run_level, found = levels._run_level, {}
    read_cover, covers = paper._read_cover, {}

    def read_once(*args):
        if args[-1] not in covers:
            covers[args[-1]] = read_cover(*args)
        return covers[args[-1]]

    def remembered(*args):
        if args[-1] not in found:
            found[args[-1]] = run_level(*args)
        return found[args[-1]] & (args[-1] != missing)

    monkeypatch.setattr(levels, "_run_level", remembered)
    monkeypatch.setattr(paper, "_read_cover", read_once)
    missing = None
    assert is_valid(G, build(G, options, cover=tight_cover))
    assert is_valid(G, build(G, options, "suffix"))
    for missing in range(k + 1):
        assert build(G, options, cover=tight_cover).has_edge("w", "t") == (
            missing != level
        )


def wrong_distances(G, sources, options, monkeypatch):
    """Count how the shortcutted graphs of the sources measure their K_D."""
    nodes, names = list(G), list(nx_cft.color_classes(G))
    keep, verdicts = shortcuts._keep_last_edges, []

    def compare(ball, space, color, kept):
        if (source := nodes[ball.node[0]]) in sources:
            true = reference.distances(reference.minus(G, names[color]), source)
            for i, node in enumerate(nodes):
                in_kernel = space.zone[i] == shortcuts._KERNEL
                if in_kernel and true.get(node, math.inf) <= ball.radius:
                    verdicts.append(space.distance[i] != true[node])
        keep(ball, space, color, kept)

    with monkeypatch.context() as patch:
        patch.setattr(shortcuts, "_keep_last_edges", compare)
        build(G, options, sources=sources, cover=tight_cover)
    assert verdicts
    return sum(verdicts)


@pytest.mark.parametrize("on", ["edges", "nodes", "both"])
def test_distances_in_the_shortcutted_graphs(on, monkeypatch):
    for seed in (0, 2, 3, 4):
        G, sources, options = instances.random_instance(seed, nx.Graph, on)
        assert wrong_distances(G, sources, options, monkeypatch) == 0


@pytest.mark.parametrize("missing", [None, "landmark", "far"])
def test_distances_see_what_the_output_does_not(missing, monkeypatch):
    G, options = instances.ring(60, on="edges")
    if missing:
        monkeypatch.setattr(shortcuts, f"_relax_{missing}_shortcuts", lambda *_: None)
    assert bool(wrong_distances(G, ["s"], options, monkeypatch)) == bool(missing)


@pytest.mark.parametrize("method", ["landmark", "suffix"])
def test_fractional_thresholds_are_rounded_up(method):
    G = nx.cycle_graph(401)
    G.nodes[1]["color"] = "c"
    H = build(G, {"thresholds": [1.5], "landmarks": [range(1, 401, 3)]}, method, 0)
    assert H.number_of_edges() == 401


@pytest.mark.parametrize("d", [1, 2, 5])
def test_the_only_landmark_on_a_suffix_is_the_target(d):
    G = nx.DiGraph()
    for color, side in enumerate("xw"):
        nx.add_path(G, ["s", *(f"{side}{i}" for i in range(d)), "t"])
        G.edges["s", f"{side}0"]["color"] = color
    H = build(G, {"thresholds": [d], "landmarks": ["st"]}, "suffix")
    assert H.in_degree["t"] == 2


@pytest.mark.parametrize("method", ["landmark", "suffix"])
def test_nothing_to_do(method):
    assert not build(nx.Graph(), {}, method, []).edges
    assert not build(graphs.in_groups(nx.path_graph(3)), {}, method, []).edges
    with pytest.warns(UserWarning, match="nothing can fail"):
        assert build(nx.complete_graph(5), {}, method, 0).number_of_edges() == 4


@pytest.mark.parametrize("seed", [0, np.int64(0), np.random.default_rng(0), np.random])
def test_kinds_of_seed(seed):
    G, _ = instances.ring(4)
    assert is_valid(G, build(G, {"seed": seed}))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"weight": lambda *_: 2}, ValueError, "cannot honor weight.*weight=None"),
        ({"cost": "w"}, ValueError, "cannot honor cost"),
        ({"time_limit": 1}, ValueError, "cannot honor time_limit"),
        ({"thresholds": [0]}, ValueError, "positive numbers"),
        ({"thresholds": []}, ValueError, "at least 1 numbers"),
        ({"landmarks": [[], []]}, ValueError, "each of the 1 thresholds, not 2"),
        ({"landmarks": [["z"]]}, nx.NodeNotFound, "landmark 'z'"),
        ({"landmarks": [[]], "cover": lambda *_: []}, ValueError, "exactly one"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        build(instances.ring(4)[0], options)


def test_landmark_refuses_digraphs():
    with pytest.raises(nx.NetworkXNotImplemented, match="suffix"):
        build(nx.DiGraph(["st"]), {})
