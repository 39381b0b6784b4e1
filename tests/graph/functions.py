"""Every public function as a call on one graph, and stand-ins for library values."""

from dataclasses import dataclass

import networkx as nx
from matplotlib.figure import Figure

import nx_cft


def _plan(G):
    """Return the subgraph of the one edge 0-1."""
    H = nx.DiGraph() if G.is_directed() else nx.Graph()
    H.add_edge(0, 1)
    return H


def _edges(function, *args):
    return lambda G, **options: sorted(function(G, *args, **options).edges)


def _rows(report):
    return set(report.faults), [row[:5] for row in report.demands]


def _drawn(G, **options):
    pos = {node: (node, node**2) for node in G}
    ax = nx_cft.draw_preserver(G, G, pos, fault="a", ax=Figure().subplots(), **options)
    return [text.get_text() for text in ax.get_legend().get_texts()]


#: These take `weight`. All need the nodes 0 to 2, an edge 0-1 and the color "a".
WEIGHTED = {
    "distance": _edges(nx_cft.cft_distance_preserver, 0),
    "pairwise": _edges(nx_cft.cft_pairwise_preserver, [(0, 1), (0, 2)]),
    "single pair": _edges(nx_cft.cft_single_pair_preserver, 0, 1),
    "diverse": lambda G, **o: nx_cft.cft_diverse_paths(G, 0, 1, **o)[2:],
    "stretch": _edges(nx_cft.cft_spanner, 1),
    "violations": lambda G, **o: set(nx_cft.cft_violations(G, _plan(G), 0, **o)),
    "check": lambda G, **o: nx_cft.is_cft_preserver(G, _plan(G), pairs=[(0, 1)], **o),
    "bound": lambda G, **o: nx_cft.cft_size_lower_bound(G, 0, **o),
    "witnesses": lambda G, **o: set(nx_cft.cft_edge_witnesses(G, 0, **o)),
    "impact": lambda G, **o: set(nx_cft.cft_fault_impact(G, 0, **o)),
    "oracle": lambda G, **o: nx_cft.CFTDistanceOracle(G, 0, **o).distances(0, "a"),
    "demand": lambda G, **o: _rows(nx_cft.cft_demand_report(G, [(0, 1), (2, 1)], **o)),
    "access": lambda G, **o: _rows(nx_cft.cft_access_report(G, 0, **o)),
    "loads": lambda G, **o: nx_cft.cft_link_loads(G, [(0, 1), (2, 1)], fault="a", **o),
    "nearest": lambda G, **o: nx_cft.cft_nearest_facilities(G, 0, fault="a", **o),
    "load report": lambda G, **o: {
        row[:2] + row[3:5] for row in nx_cft.cft_load_report(G, [(0, 2)], **o).links
    },
    "upgrades": lambda G, **o: (
        nx_cft.cft_upgrade_plan(G, [(0, 1)], protect=True, cutoff=6, **o).harm
    ),
    "detours": nx_cft.cft_edge_detours,
    "drawing": _drawn,
}
ALL = WEIGHTED | {
    "spanner": _edges(nx_cft.cft_plus2_spanner),
    "reachability": _edges(nx_cft.cft_reachability_preserver, 0),
    "flow": _edges(nx_cft.cft_flow_preserver, 0, 2),
    "flow check": lambda G, **o: set(nx_cft.cft_flow_violations(G, _plan(G), 0, **o)),
    "classes": nx_cft.color_classes,
    "without": _edges(nx_cft.without_color, "a"),
}


@dataclass(frozen=True)
class Boxed:
    """A scalar of a column library."""

    inner: object

    def as_py(self):
        return self.inner

    def __hash__(self):
        return 0


class Column:
    """A column whose nulls would turn it into floats on the way through NumPy."""

    def __init__(self, values):
        self.values = values

    def __len__(self):
        return len(self.values)

    def __array__(self, *_, **__):
        raise AssertionError("it would lose digits")

    def to_list(self):
        return self.values


@dataclass
class Metric:
    """A length whose unit is given in meters."""

    magnitude: float
    units: int

    def __float__(self):
        return float(self.magnitude)

    def to(self, units):
        return Metric(self.magnitude * self.units / units, units)
