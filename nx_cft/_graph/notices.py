"""Checks of options, with errors that name their cause."""

import importlib
import operator
import random
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np


def check_choice(name: str, value: Any, choices: Sequence[Any]) -> None:
    if not (value is None or isinstance(value, str)) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}")


def check_option(name: str, value: Any, method: str, methods: Sequence[str]) -> None:
    """Refuse an option that was given although only other `methods` honor it."""
    if value is not None and method not in methods:
        listed = " or ".join(map(repr, methods))
        raise ValueError(f"method {method!r} cannot honor {name}; use method {listed}")


def check_undirected(G: nx.Graph, what: str) -> None:
    if isinstance(G, nx.DiGraph):
        raise nx.NetworkXNotImplemented(
            f"{what} is not implemented for directed graphs"
        )


def require(module: str, user: str, extra: str) -> Any:
    """Import an optional module, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"{user} needs {package}. Install it, or the extra nx-cft[{extra}]"
        ) from error


def random_generator(seed: Any) -> "np.random.Generator":
    """Accept what NetworkX does. None draws on the state of the `random` module."""
    if isinstance(seed, np.random.Generator):
        return seed
    if seed is None or seed is random or isinstance(seed, random.Random):
        return np.random.default_rng((seed or random).getrandbits(128))
    if seed is np.random or isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**31 - 1, size=4))
    if isinstance(seed, int | np.integer):
        return np.random.default_rng(abs(int(seed)))
    raise ValueError(
        f"seed must be an int, a random.Random or a NumPy generator, not {seed!r}"
    )


def whole_number(name: str, value: Any, least: int) -> int:
    """Return `value` as an int, if it is an integer of at least `least`."""
    with suppress(TypeError):
        if operator.index(value) >= least:
            return operator.index(value)
    raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
