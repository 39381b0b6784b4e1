"""Find where a subgraph carries too little flow."""

from collections.abc import Iterator

import numpy as np

from .._runtime.progress import ProgressCallback, silent
from .._runtime.workers import Workers, slices
from .._search.network import Faults, Network
from .._search.rows import NONE, Ints, Mask
from .augmenting import Flow
from .disjoint_paths import list_values

_PARTS = 16
_Shared = tuple[Network, Network, Faults, int, int]


def flow_violations(
    network: Network,
    faults: Faults,
    kept: Mask,
    source: int,
    cutoff: int,
    workers: Workers,
) -> Iterator[tuple[int, int, int, int]]:
    """Yield the target, color, expected and found value of each violation.

    The workers each take a part of the targets, up to its first violation.
    """
    targets = np.sort(Flow.allocate(network, faults, source, cutoff).deepest_first())
    parts = np.array_split(targets, max(1, min(_PARTS, len(targets) // _PARTS)))
    shared = network, network.restricted(kept), faults, source, cutoff
    for i, first in enumerate(workers.map(_first_short, shared, parts, "parts")):
        if first is not None:
            yield from _violations(shared, parts[i][parts[i] >= first], silent)


def _first_short(
    shared: _Shared, targets: Ints, on_progress: ProgressCallback
) -> int | None:
    return next((row[0] for row in _violations(shared, targets, on_progress)), None)


def _violations(
    shared: _Shared, targets: Ints, on_progress: ProgressCallback
) -> Iterator[tuple[int, int, int, int]]:
    network, part, faults, source, cutoff = shared
    true_flow = Flow.allocate(network, faults, source, cutoff)
    for found in _profiles(
        Flow.allocate(part, faults, source, cutoff), targets, on_progress
    ):
        short = [t for t in found if min(found[t].values()) < true_flow.cutoff]
        suspects = np.array(short, np.int32)
        for expected in _profiles(true_flow, suspects, silent):
            for target, wanted in expected.items():
                got = found[target]
                lacking = got[NONE] < wanted[NONE]
                for color in range(NONE, faults.edges.size) if lacking else got:
                    values = wanted.get(color, wanted[NONE]), got.get(color, got[NONE])
                    if values[1] < values[0]:
                        yield target, color, *values


def _profiles(
    flow: Flow, targets: Ints, on_progress: ProgressCallback
) -> Iterator[dict[int, dict[int, int]]]:
    """Yield, in batches, each target's value with no fault and where it is lower."""
    values: dict[int, dict[int, int]] = {}
    done, quotas = 0, slices(flow.network.arcs)
    while done < len(targets):
        rest = targets[done:]
        more, rows = list_values(flow, rest, next(quotas))
        done += more
        on_progress(done / len(targets))
        columns = (column[:rows].tolist() for column in flow.out)
        for target, color, value in zip(*columns, strict=True):
            values.setdefault(target, {})[color] = value
        yield {target: values.pop(target) for target in rest[:more].tolist()}
