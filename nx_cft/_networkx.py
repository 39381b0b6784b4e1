"""All use of NetworkX's private names.

Its public accessors wrap each row in a new object, which costs more than the rest of a
call, and it has no public way to make a view or to enter its registry.
``tests/test_private_names.py`` holds what is assumed here.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, cast

import networkx as nx

ByNode = Mapping[Any, Any]


def node_table(G: nx.Graph) -> ByNode:
    """Return the data dict of each node."""
    return G._node


def successors(G: nx.Graph) -> ByNode:
    """Return the row of each node: its neighbors, with the data of the edges."""
    return G._adj


def predecessors(G: nx.Graph) -> ByNode:
    return G._pred


def behind_views(G: nx.Graph) -> nx.Graph:
    """Return the graph that `G` shows, through any number of views, or else `G`."""
    while isinstance(getattr(G, "_graph", None), nx.Graph):
        G = G._graph
    return G


def edge_filter(view: nx.Graph, G: nx.Graph) -> Any:
    """Return the filter of a view that `make_view` made of `G`, or else None."""
    is_ours = getattr(view, "_graph", None) is G and not hasattr(view, "_NODE_OK")
    return getattr(view, "_EDGE_OK", None) if is_ours else None


def make_view(
    G: nx.Graph,
    shows_edge: Callable[..., bool],
    nodes: ByNode,
    rows: ByNode,
    incoming: ByNode | None,
) -> nx.Graph:
    """Return a frozen view of `G` with these tables. A digraph has `incoming` rows."""
    view = _empty_like(G)
    # NetworkX's views have a `_NODE_OK` too. Without it, ``view.subgraph`` builds on
    # this view and not on G.
    view._graph, view._EDGE_OK = G, shows_edge
    view.graph = dict(G.graph)  # so that writes do not reach G
    view._node, view._adj = nodes, rows
    if incoming is not None:
        view._pred = incoming
    return nx.freeze(view)


def _empty_like(G: nx.Graph) -> nx.Graph:
    try:
        return type(G)()
    except Exception:  # the constructor needs arguments, so take what it made of them
        view: Any = object.__new__(type(G))
    for name, value in vars(G).items():
        cached = isinstance(getattr(type(G), name, None), cached_property)
        if not cached and name != "_NODE_OK":
            vars(view)[name] = value
    view.__networkx_cache__ = {}
    return view


def registered(
    function: Callable[..., Any], graphs: tuple[str, ...], returns_graph: bool
) -> Callable[..., Any]:
    """Enter a function, whose first arguments are `graphs`, into the registry.

    NetworkX refuses a name that it has seen, as after a reload. Then, or if its
    decorator has changed, the plain function serves.
    """
    try:
        return cast(Any, nx)._dispatchable(
            function,
            graphs={name: place for place, name in enumerate(graphs)},
            preserve_all_attrs=True,
            returns_graph=returns_graph,
        )
    except (AttributeError, KeyError, TypeError):
        return function
