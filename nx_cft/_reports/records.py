"""Turn columns into named tuples."""

from collections.abc import Iterable
from itertools import repeat
from typing import Any, TypeVar

T = TypeVar("T", bound=tuple[Any, ...])


def records(kind: type[T], *columns: Iterable[Any]) -> list[T]:
    """Make one for each row, with no call in Python. A column may be endless."""
    return list(map(tuple.__new__, repeat(kind), zip(*columns, strict=False)))
