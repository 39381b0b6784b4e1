"""Turn columns into named tuples, and rows into a frame that any format can hold."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import repeat
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar

from .._graph.palette import EdgeFault, NodeFault
from .printing import fault_text

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T", bound=tuple[Any, ...])


def records(kind: type[T], *columns: Iterable[Any]) -> list[T]:
    """Make one for each row, with no call in Python. A column may be endless."""
    return list(map(tuple.__new__, repeat(kind), zip(*columns, strict=False)))


def flat_frame(
    fields: Sequence[str], rows: Iterable[Iterable[Any]], names: Iterable[str]
) -> "DataFrame":
    """Return a frame with one type to a column.

    The columns in `names` hold nodes, keys or text, and all others numbers.
    """
    import pandas

    columns = list(zip(*rows, strict=True)) or [()] * len(fields)
    names, frame = set(names), {}
    for field, values in zip(fields, columns, strict=True):
        dtype = _dtype(values, field in names)
        if dtype == "string":
            values = tuple(None if value is None else str(value) for value in values)
        frame[field] = pandas.Series(values, dtype=dtype)
    return pandas.DataFrame(frame)


def with_elements(frame: "DataFrame", faults: list[Hashable]) -> "DataFrame":
    """Add the columns by which a row of one edge or node joins a layer."""
    columns = {EdgeFault: ["source", "target", "key"], NodeFault: ["node"]}
    for kind, names in columns.items():
        if kind in set(map(type, faults)):
            blank = [None] * len(names)
            rows = (vars(f).values() if type(f) is kind else blank for f in faults)
            frame = frame.join(flat_frame(names, rows, names))
    return frame


def fault_texts(faults: Iterable[Hashable]) -> list[str | None]:
    """Return the printed name of each fault, in full, and None for none."""
    return [None if fault is None else fault_text(fault) for fault in faults]


def _dtype(values: Sequence[Any], are_names: bool) -> str:
    kinds = set(map(type, values))
    has_blanks, kinds = type(None) in kinds, kinds - {type(None)}
    if kinds and all(issubclass(kind, Integral) for kind in kinds):
        given = [value for value in values if value is not None]
        if min(given) >= -(2**63) and max(given) < 2**63:
            return "Int64" if has_blanks else "int64"  # as floats, long ids lose digits
    is_float = bool(kinds) and all(issubclass(kind, float) for kind in kinds)
    return "string" if are_names and not is_float else "float64"
