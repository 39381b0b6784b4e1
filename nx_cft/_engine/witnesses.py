"""Find, for each edge, a case that needs it."""

from collections.abc import Sequence

import numpy as np

from .._kernels.network import Faults, Network
from .._kernels.tree import Tightness
from .check import Case, Trial, first_violations
from .study import Subject, study_source
from .workers import Workers, silent

Cases = dict[int, tuple[int, int, int]]  # by edge: a source, a target and a color


def find_witnesses(
    network: Network,
    faults: Faults,
    sources: Sequence[int],
    tolerance: float,
    workers: Workers,
) -> Cases:
    """Return a case for each edge whose loss alone would lengthen a distance."""
    found = _forced(network, faults, Tightness.necessary(tolerance), sources, workers)
    if not tolerance and network.weight.all():
        return found
    # With zero weights and near ties, an edge may be needed and yet not be the
    # only tight one. Those that cannot be ruled out are tried one by one.
    maybe = _forced(network, faults, Tightness.sufficient(network), sources, workers)
    kept = network.usable()
    for edge in sorted(maybe.keys() - found.keys()):
        kept[edge] = False
        trial = Trial(network, faults, kept, 0.0, tolerance)
        for source in dict.fromkeys([maybe[edge][0], *sources]):
            if report := first_violations(trial, Case(source, None), silent):
                found[edge] = source, int(report.target[0]), int(report.color[0])
                break
        kept[edge] = True
    return found


def _forced(
    network: Network,
    faults: Faults,
    tightness: Tightness,
    sources: Sequence[int],
    workers: Workers,
) -> Cases:
    found: Cases = {}
    subject = Subject(network, faults, tightness, np.zeros(network.edges, np.bool_))
    for i, lesson in enumerate(workers.map(study_source, subject, sources)):
        subject.forced[lesson.forced] = True
        columns = (
            lesson.forced.tolist(),
            lesson.targets.tolist(),
            lesson.colors.tolist(),
        )
        for edge, target, color in zip(*columns, strict=True):
            found.setdefault(edge, (sources[i], target, color))
    return found
