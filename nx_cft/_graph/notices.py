"""Warnings and option checks that name their cause."""

import inspect
import operator
import warnings
from collections.abc import Sequence
from typing import Any


def warn(message: str) -> None:
    """Warn at the caller's own line, however many decorators lie in between."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and (
        frame.f_globals.get("__name__", "").partition(".")[0] in ("nx_cft", "networkx")
    ):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, stacklevel=level)


def check_choice(name: str, value: Any, choices: Sequence[Any]) -> None:
    if not (value is None or isinstance(value, str)) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}")


def whole_number(name: str, value: Any, least: int) -> int:
    """Return `value` as an int, if it is an integer of at least `least`."""
    try:
        if operator.index(value) >= least:
            return operator.index(value)
    except TypeError:
        pass
    raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")
