"""Enter the ``cft_*`` functions into NetworkX's registry, and the opt-in for ``nx``."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import networkx as nx

from ._docs import documented
from ._networkx import registered

F = TypeVar("F", bound=Callable[..., Any])

_functions: dict[str, Callable[..., Any]] = {}


def dispatchable(*graphs: str, returns_graph: bool = False) -> Callable[[F], F]:
    """Let backends implement a `documented` function that starts with `graphs`."""

    def decorate(function: F) -> F:
        result = registered(documented(function), graphs, returns_graph)
        _functions[function.__name__] = result
        return cast(F, result)

    return decorate


def register() -> None:
    """Make the ``cft_*`` functions available on the ``networkx`` module too.

    Importing ``nx_cft`` leaves ``networkx`` as it is. This call is idempotent,
    and overwrites nothing.

    Examples
    --------
    >>> nx_cft.register()  # doctest: +SKIP
    >>> nx.cft_distance_preserver is nx_cft.cft_distance_preserver  # doctest: +SKIP
    True
    """
    for name, function in _functions.items():
        if name.startswith("cft_") and not hasattr(nx, name):
            setattr(nx, name, function)
