"""Find where a subgraph carries too little flow."""

from collections.abc import Iterator

import numpy as np

from .._checks.violations import Case, Claim, violations
from .._runtime.progress import ProgressCallback, silent
from .._runtime.workers import Workers, progress_of_one, slices
from .._search.rows import NONE, Ints, Mask
from .augmenting import Flow, FlowProblem
from .disjoint_paths import list_values

_PARTS = 16
_Shared = tuple[FlowProblem, Mask]
Row = tuple[int, int, int, int]  # a target, a color, the expected and the found value


def flow_violations(
    problem: FlowProblem, kept: Mask, workers: Workers
) -> Iterator[Row]:
    """The workers each take a part of the targets, up to its first violation."""
    if problem.cutoff == 1:
        yield from _unreached(problem, kept, workers)
        return
    targets, shared = np.sort(Flow.allocate(problem).deepest_first()), (problem, kept)
    parts = np.array_split(targets, max(1, min(_PARTS, len(targets) // _PARTS)))
    for i, first in enumerate(workers.map(_first_short, shared, parts, "parts")):
        if first is not None:
            yield from _violations(shared, parts[i][parts[i] >= first], silent)


def _unreached(problem: FlowProblem, kept: Mask, workers: Workers) -> Iterator[Row]:
    """With weights of 0, a distance is wrong only if it is infinite."""
    network, faults, source, _ = problem
    flat = network.reweighted(np.zeros(network.edges))
    claim = Claim(flat, faults, kept & network.usable(), 0.0, 0.0)
    with progress_of_one(workers.progress) as on_progress:
        for found in violations(claim, Case(source, None), on_progress):
            cases = zip(found.target.tolist(), found.color.tolist(), strict=True)
            yield from ((*case, 1, 0) for case in cases)


def _first_short(
    shared: _Shared, targets: Ints, on_progress: ProgressCallback
) -> int | None:
    return next((row[0] for row in _violations(shared, targets, on_progress)), None)


def _violations(
    shared: _Shared, targets: Ints, on_progress: ProgressCallback
) -> Iterator[Row]:
    (problem, kept), colors = shared, shared[0].faults.edges.size
    true_flow, own_flow = Flow.allocate(problem), Flow.allocate(problem, kept)
    for found in _profiles(own_flow, targets, on_progress):
        short = [t for t in found if min(found[t].values()) < true_flow.cutoff]
        suspects = np.array(short, np.int32)
        for expected in _profiles(true_flow, suspects, silent):
            for target, wanted in expected.items():
                got = found[target]
                lacking = got[NONE] < wanted[NONE]
                for color in range(NONE, colors) if lacking else got:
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
