import itertools
import sys
from collections import Counter, defaultdict
from types import SimpleNamespace

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.path import Path

import nx_cft
from tests import graphs, reference


@pytest.fixture
def ax():
    figure, axes = plt.subplots()
    yield axes
    plt.close(figure)


def lines(ax):
    return {
        item.get_label().partition(" (")[0]: item.get_segments()
        for item in ax.collections
        if hasattr(item, "get_segments") and not item.get_label().startswith("_")
    }


@pytest.mark.parametrize("cls", graphs.CLASSES)
def test_each_edge_is_drawn_once_in_its_role(cls, ax):
    G, sources, _ = graphs.random_case(0, cls, "both")
    H, fault = nx_cft.cft_distance_preserver(G, sources), reference.all_colors(G)[0]
    assert nx_cft.draw_preserver(G, H, sources=sources, fault=fault, ax=ax) is ax
    ax.figure.canvas.draw()
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    working, roles = reference.minus(G, fault), defaultdict(Counter)
    for edge in reference.edge_list(G):
        role = "kept" if H.has_edge(*edge) else "dropped"
        roles[role + ", failed" * (not working.has_edge(*edge))][edge[:2]] += 1
    assert lines(ax).keys() == roles.keys()
    for role, arcs in roles.items():
        assert f"{role} ({arcs.total()})" in labels
        pairs = sum(min(n, arcs[v, u]) for (u, v), n in arcs.items() if u < v)
        assert len(lines(ax)[role]) == arcs.total() - pairs
    assert {"source", "failed node"} <= set(labels)


def test_arcs_that_differ_are_apart_and_point_the_right_way(ax):
    G = nx.MultiDiGraph([(0, 1), (0, 1), (1, 0), (1, 0)])
    nx_cft.draw_preserver(
        G, G.edge_subgraph([(0, 1, 0), (0, 1, 1)]), [(0, 0), (1, 0)], ax=ax
    )
    curves = lines(ax)["kept"] + lines(ax)["dropped"]
    assert len({round(curve[6, 1], 3) for curve in curves}) == 4
    arrows = [item for item in ax.collections if hasattr(item, "U")]
    assert [list(np.sign(role.U)) for role in arrows] == [[1, 1], [-1, -1]]


def test_a_two_way_street_is_one_straight_line_without_a_head(ax):
    G = nx.DiGraph([(0, 1), (1, 0), (1, 2)])
    nx_cft.draw_preserver(G, None, [(0, 0), (1, 0), (2, 0)], ax=ax)
    assert [line[:, 1].any() for line in lines(ax)["working"]] == [False, False]
    (arrows,) = (item for item in ax.collections if hasattr(item, "U"))
    assert len(arrows.X) == 1 < arrows.X[0]


BEND = [[0.0, 0.0], [0.0, 3.0], [1.5, 4.0], [2.0, 1.0]]


@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize(
    "geometry",
    [
        shapely.LineString(BEND),
        shapely.LineString(BEND[::-1]).wkt,
        shapely.MultiLineString([BEND]),
        "SRID=3067;MULTILINESTRING Z ((0 0 7, 0 3 7, 1.5 4 7, 2 1e0 7))",
        SimpleNamespace(coords=BEND),
        shapely.LineString(BEND).wkb,
        shapely.LineString(BEND).wkb_hex,
        shapely.to_geojson(shapely.LineString(BEND)),
        {"type": "LineString", "coordinates": BEND},
    ],
)
def test_an_edge_follows_its_geometry(geometry, cls, ax):
    G = cls(nx.Graph([(0, 1, {"geometry": geometry})]))
    nx_cft.draw_preserver(G, pos=[(0, 0), (2, 1)], ax=ax)
    assert [line.tolist() for line in lines(ax)["working"]] == [BEND]
    assert ax.dataLim.y1 == 4
    ax.clear()
    loads = dict.fromkeys(nx_cft.cft_link_loads(G, []), 1)
    nx_cft.draw_loads(G, loads, [(0, 0), (2, 1)], ax=ax)
    assert [line.tolist() for line in ax.collections[0].get_segments()] == [BEND]


@pytest.mark.parametrize(
    "geometry",
    [
        shapely.LineString(np.array(BEND) + 1000),
        shapely.LineString(),
        shapely.box(0, 0, 2, 1),
        "MULTILINESTRING ((0 0, 0 3), (1.5 4, 2 1))",
        "LINESTRING (0 0, nan 3, 2 1)",
        "POINT (0 0)",
        "straight",
        float("nan"),
    ],
)
def test_a_geometry_that_does_not_fit_is_left_out(geometry, ax):
    nx_cft.draw_preserver(
        nx.Graph([(0, 1, {"geometry": geometry})]), None, [(0, 0), (2, 1)]
    )
    (line,) = lines(ax)["working"]
    assert line[:, 0] == pytest.approx(2 * line[:, 1])


def test_parallel_streets_keep_their_own_courses(ax):
    G, other = nx.MultiDiGraph(), [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0]]
    G.add_edges_from((0, 1, {"geometry": shapely.LineString(c)}) for c in (BEND, other))
    G.add_edges_from(
        (1, 0, {"geometry": shapely.LineString(c[::-1])}) for c in (other, BEND)
    )
    nx_cft.draw_preserver(G, pos=[(0, 0), (2, 1)], ax=ax)
    assert [line.tolist() for line in lines(ax)["working"]] == [BEND, other]


def test_empty_and_bad_input(ax, monkeypatch):
    assert not lines(nx_cft.draw_preserver(nx.Graph(), nx.Graph(), ax=ax))
    G = nx.path_graph(2)
    with pytest.raises(ValueError, match="no color 'red'"):
        nx_cft.draw_preserver(G, G, fault="red", ax=ax)
    with pytest.raises(nx.NetworkXError, match="node 1 has no position"):
        nx_cft.draw_preserver(G, G, {0: (0, 0)}, ax=ax)
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"nx-cft\[draw\]"):
        nx_cft.draw_preserver(G, G)


def marked(ax, name):
    """Return the points that are drawn in one role."""
    found = (item for item in ax.collections if item.get_label() == name)
    return {tuple(point) for item in found for point in item.get_offsets().tolist()}


def dots(ax):
    return np.asarray(ax.collections[-1].get_offsets()).tolist()


@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("cutoff", [None, 3])
def test_the_nodes_that_are_cut_off(cls, seed, cutoff, ax):
    G, sources, weight = graphs.random_case(seed, cls, "both", "unusable")
    H = reference.keeping(G, [e for i, e in enumerate(reference.edge_list(G)) if i % 4])
    down = frozenset(reference.all_colors(G)[:2])
    options = {"sources": sources, "fault": nx_cft.MultiFault(down), "weight": weight}
    nx_cft.draw_preserver(G, H, {v: (v, 0) for v in G}, ax=ax, cutoff=cutoff, **options)

    def reached(F, fault):
        rest = reference.minus(F, fault, weight)
        found = reference.nearest_distances(rest, sources, weight)
        return {v for v in found if cutoff is None or found[v] <= cutoff}

    lost = (reached(G, None) - reached(G, down)) & set(reference.minus(G, down))
    assert marked(ax, "cut off") == {(v, 0) for v in lost}
    lost = (reached(H, None) - reached(H, down)) & reached(G, down)
    assert marked(ax, "cut off in the plan only") == {(v, 0) for v in lost}
    title = " + ".join(map(str, sorted(down)))
    assert ax.get_legend().get_title().get_text() == f"Fault: {title}"


@pytest.mark.parametrize(("direction", "node"), [("to", "up"), ("from", "down")])
def test_those_cut_off_in_a_digraph_are_those_of_the_report(direction, node, ax):
    G = nx.DiGraph([("hub", "up"), ("down", "hub")])
    G.add_edges_from([("up", "hub"), ("hub", "down")], color="x")
    report = nx_cft.cft_access_report(G, "hub", direction=direction)
    assert [row.source for row in report.demands if row.worst_fault] == [node]
    pos = {"hub": (0, 0), "up": (0, 1), "down": (0, -1)}
    nx_cft.draw_preserver(G, G, pos, sources="hub", fault="x", direction=direction)
    assert marked(ax, "cut off") == {pos[node]}
    with pytest.raises(ValueError, match="direction must be one of"):
        nx_cft.draw_preserver(G, direction="back")


PLACES = [[10.5, 59.5], [11.0, 60.5], [12.5, 60.0]]


@pytest.mark.parametrize(
    "attributes",
    [
        lambda x, y: {"pos": (x, y), "x": 0, "y": 0},
        lambda x, y: {"pos": np.array([x, y])},
        lambda x, y: {"pos": f'"{x},{y}!"'},
        lambda x, y: {"pos": f"(np.float64({x}), np.float64({y}))"},
        lambda x, y: {"pos": SimpleNamespace(x=x, y=y)},
        lambda x, y: {"pos": "noun", "x": x, "y": y, "lon": 0, "lat": 0},
        lambda x, y: {"geometry": f"SRID=4326;POINT Z ({x} {y} 7)"},
        lambda x, y: {"geometry": shapely.Point(x, y).wkb},
        lambda x, y: {"x": str(x), "y": str(y)},
        lambda x, y: {"Longitude": x, "Latitude": y},
        lambda x, y: {"lng": x, "lat": y},
    ],
)
def test_the_nodes_own_coordinates_make_a_map(attributes, ax):
    G = nx.path_graph(3)
    nx.set_node_attributes(G, {v: attributes(*PLACES[v]) for v in G})
    assert dots(nx_cft.draw_preserver(G, ax=ax)) == PLACES
    assert ax.get_aspect() == pytest.approx(2)


@pytest.mark.parametrize(
    "points",
    [[(0, 50), (3, 70)], [(0.5, 0.1), (70.5, 80)], [(4e5, 6e6), (4.1e5, 6.1e6)]],
)
def test_a_plane_keeps_an_equal_aspect(points, ax):
    assert dots(nx_cft.draw_preserver(nx.Graph([points]), ax=ax)) == [
        *map(list, points)
    ]
    assert ax.get_aspect() == 1


@pytest.mark.parametrize(
    "pos",
    [
        "where",
        PLACES,
        np.array(PLACES),
        dict(zip("cab", PLACES, strict=True)),
        pd.Series(PLACES, index=list("cab")).sort_index(),
        pd.DataFrame(PLACES, index=list("cab")).sort_index(),
        pd.DataFrame(PLACES),
    ],
)
def test_every_form_of_pos(pos, ax):
    G = nx.path_graph("cab")
    nx.set_node_attributes(G, dict(zip(G, PLACES, strict=True)), "where")
    assert dots(nx_cft.draw_preserver(G, G, pos, ax=ax)) == PLACES


@pytest.mark.parametrize(
    ("pos", "message"),
    [
        (PLACES[:2], "each of the 3 nodes; it has 2"),
        (7, "pos must be a mapping"),
        (np.zeros((3, 3)), "node 0 has no position"),
        ([(0, 0), (1, np.nan), (1, 1)], "node 1 has no position"),
    ],
)
def test_a_bad_pos(pos, message, ax):
    with pytest.raises(nx.NetworkXError, match=message):
        nx_cft.draw_preserver(nx.path_graph(3), None, pos, ax=ax)


def test_a_node_without_coordinates_goes_between_its_neighbors(ax):
    G = nx.path_graph(3)
    G.add_node(3)
    nx.set_node_attributes(G, {0: (0, 0), 2: (100, 0)}, "pos")
    with pytest.warns(UserWarning, match="2 of 4 nodes have no coordinates, such as 1"):
        points = dots(nx_cft.draw_preserver(G, ax=ax))
    assert points[1] == pytest.approx([50, 0], abs=3)
    assert np.isfinite(points).all()


@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize("shape", [nx.cycle_graph(14), nx.ladder_graph(6)])
def test_a_simple_shape_is_laid_out_wide_and_with_no_crossing(shape, cls, ax):
    G = cls([*shape.edges, (0, 1), (0, 1), (2, 2)])
    points = dict(zip(G, np.array(dots(nx_cft.draw_preserver(G, ax=ax))), strict=True))
    paths = {edge: Path([points[v] for v in edge]) for edge in shape.edges}
    for one, other in itertools.combinations(paths, 2):
        if not {*one} & {*other}:
            assert not paths[one].intersects_path(paths[other])
    width, height = np.std(list(points.values()), axis=0)
    assert width >= height


def test_a_graph_of_several_parts_is_laid_out_and_a_large_one_refused(ax):
    G = nx.disjoint_union_all([nx.star_graph(40), nx.path_graph(3), nx.empty_graph(9)])
    assert len(np.unique(dots(nx_cft.draw_preserver(G, ax=ax)), axis=0)) == len(G)
    with pytest.raises(ValueError, match=r"3,001 nodes are too many.*Pass pos"):
        nx_cft.draw_preserver(nx.path_graph(3001), ax=ax)


@pytest.mark.parametrize("cls", graphs.CLASSES)
@pytest.mark.parametrize("known", [[], [2]])
def test_a_layer_of_lines_alone_is_a_map(cls, known, ax):
    spots, G = [[0, 0], [4, 1], [8, 0], [4, 5], [9, 9], [9, 7]], cls()
    G.add_nodes_from(range(6))
    for u, v, way in (0, 1, -1), (1, 2, 1), (3, 1, -1), (3, 4, 1), (4, 5, -1):
        corners = [spots[u], [u + 0.5, v + 0.5], spots[v]]
        G.add_edge(u, v, geometry=shapely.LineString(corners[::way]))
    G.add_nodes_from((node, {"pos": spots[node]}) for node in known)
    assert dots(nx_cft.draw_preserver(G, ax=ax)) == spots
    assert {len(line) for line in lines(ax)["working"]} == {3}


def test_labels_are_plain_text_and_keep_apart(ax):
    names = ["Harbour gate", "$old$ town", r"$\nosuch$", "far", "away"]
    pos = [(0, 0), (0.3, 0), (0.15, 0.1), (9, 9), (-9, -9)]
    nx_cft.draw_preserver(nx.path_graph(names), None, pos, with_labels=True, ax=ax)
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.texts] == names
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    ax.clear()
    nx_cft.draw_preserver(nx.path_graph(names), labels={"far": 7}, ax=ax)
    assert [text.get_text() for text in ax.texts] == ["7"]


def test_the_legend_fits_a_plain_figure(ax):
    G, sources, _ = graphs.random_case(0, nx.Graph, "both")
    fault = nx_cft.MultiFault(reference.all_colors(G)[:4])
    H = nx_cft.cft_distance_preserver(G, sources)
    nx_cft.draw_preserver(G, H, sources=sources, fault=fault, ax=ax)
    ax.figure.canvas.draw()
    box = ax.get_legend().get_window_extent()
    assert ax.figure.bbox.contains(*box.p0)
    assert box.y1 <= ax.bbox.y0 + 1


def cities(x="x_coord", y="y_coord", last=(13.4, 52.5)):
    G = nx.cycle_graph(5)
    for node, place in enumerate(
        [(7.1, 50.7), (8.3, 50.0), (11.6, 48.1), (10.0, 53.6), last]
    ):
        G.nodes[node].update(zip((x, y), place, strict=True))
    return G


@pytest.mark.parametrize(
    "names",
    ["x_coord y_coord", "XCoord YCoord", "Easting Northing", "stop_lon stop_lat"],
)
def test_the_coordinates_of_common_formats(names, ax):
    nx_cft.draw_preserver(cities(*names.split()), ax=ax)
    assert tuple(ax.dataLim.extents) == pytest.approx((7.1, 48.1, 13.4, 53.6))


def test_a_placeholder_does_not_shrink_the_map(ax):
    with pytest.warns(
        UserWarning, match=r"such as 4, are at \(0, 0\).* among their neigh"
    ):
        nx_cft.draw_preserver(cities(last=(0, 0)), ax=ax)
    assert tuple(ax.dataLim.extents) == pytest.approx((7.1, 48.1, 11.6, 53.6))


def test_other_misleading_maps_are_told(ax):
    with pytest.warns(UserWarning, match=r"at \(-999, -999\).*check them"):
        nx_cft.draw_loads(cities(last=(-999, -999)), {}, ax=ax)
    G = cities(last=(0, 0))
    with pytest.warns(UserWarning, match="placeholder; give them a place in pos"):
        nx_cft.draw_preserver(
            G, pos={v: tuple(d.values()) for v, d in G.nodes.data()}, ax=ax
        )
    G = nx.Graph()
    G.add_nodes_from(
        [(0, {"lon": 35.7, "lat": 139.7}), (1, {"lon": 34.7, "lat": 135.5})]
    )
    with pytest.warns(UserWarning, match="may be swapped"):
        nx_cft.draw_preserver(G, ax=ax)


def test_a_table_of_places_is_read_by_its_names(ax):
    places = pd.DataFrame({"lat": [50.7, 48.1], "name": "town", "lon": [7.1, 11.6]})
    nx_cft.draw_preserver(nx.path_graph(2), pos=places, ax=ax)
    assert tuple(ax.dataLim.extents) == pytest.approx((7.1, 48.1, 11.6, 50.7))


def test_a_layout_in_place_of_a_map_is_told(ax):
    for first in {"x": 1, "y": 2}, {"lon": "7 E", "lat": "50 N"}:
        G = nx.path_graph(5)
        G.nodes[0].update(first)
        with pytest.warns(UserWarning, match="of 5 nodes have coordinates .* a layout"):
            nx_cft.draw_preserver(G, ax=ax)


@pytest.mark.parametrize("as_pos", [False, True])
def test_links_across_longitude_180(as_pos, ax):
    G = nx.path_graph(4)
    for node, spot in enumerate(
        [(140, 35.5), (178, -18.1), (-158, 21.3), (-122, 37.8)]
    ):
        G.nodes[node].update(
            {"pos": spot} if as_pos else zip(["lon", "lat"], spot, strict=True)
        )
    nx_cft.draw_preserver(G, ax=ax)
    assert sorted(line[-1, 0] for line in lines(ax)["working"]) == [178, 202, 238]
    G.add_node(4, **{"pos": (0.5, 51.5)} if as_pos else {"lon": 0.5, "lat": 51.5})
    nx.add_path(G, [3, 4, 0])
    with pytest.warns(UserWarning, match="1 links cross longitude 180"):
        nx_cft.draw_preserver(G, ax=ax)
