"""Read the options that the reports share, and name the faults in their rows."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._engine.core.rows import NONE, Ints, Mask
from .._engine.outages.examined import Examined
from .._graph.notices import warn, whole_number
from .._graph.outages import combinations, listed_faults
from .._graph.palette import Palette
from .._graph.topology import Topology


class _Default(int):
    """A number that the caller did not give."""


ONE = _Default(1)


def read_examined(palette: Palette, faults: Any, max_faults: Any) -> Examined:
    if faults is None:
        return Examined(combinations(palette, max_faults), listed_faults(palette, []))
    if max_faults is not ONE:
        raise ValueError("give either faults or max_faults, and not both")
    return Examined(combinations(palette, 0), listed_faults(palette, faults))


def read_top(top: Any) -> int | None:
    return None if top is None else whole_number("top", top, 0)


def fault_names(palette: Palette, examined: Examined, numbers: Ints) -> list[Hashable]:
    """Name faults that may repeat, or be NONE."""
    distinct, places = np.unique(np.r_[NONE, numbers], return_inverse=True)
    names = [None, *palette.name_sets(examined.sets(distinct[1:]))]
    return list(map(names.__getitem__, places[1:].tolist()))


def warn_of_stranded(
    topology: Topology, source: Ints, target: Ints, stranded: Mask, outcome: str
) -> None:
    """A target of NONE is a facility that is out of reach."""
    if stranded.any():
        first = int(stranded.argmax())
        to = (
            "a facility"
            if target[first] == NONE
            else repr(topology.nodes[target[first]])
        )
        warn(
            f"{stranded.sum():,} of {len(stranded):,} demands have no route even with "
            f"no fault, such as that between {topology.nodes[source[first]]!r} and "
            f"{to}. They {outcome}"
        )
