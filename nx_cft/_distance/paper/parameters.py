"""Distance thresholds and landmarks (Section 3.1)."""

import math
from typing import NamedTuple

import numpy as np

from ..._search.network import Problem
from ..._search.rows import Ints, flatnonzero


class Levels(NamedTuple):
    """Both lists run from level 0 to level k."""

    thresholds: list[int]  # d_0 = n, d_1, ..., d_k
    landmarks: list[Ints]  # A_0 = S, A_1, ..., A_k

    @property
    def k(self) -> int:
        return len(self.thresholds) - 1


def default_thresholds(nodes: int, sources: int, k: int) -> list[int]:
    """Return d_1 to d_k. They are rounded up, or a landmark could be too far."""
    ratio = nodes / max(sources, 1)
    return [math.ceil(ratio ** (1 - i / (k + 1)) - 1e-9) for i in range(1, k + 1)]


def sample_landmarks(
    problem: Problem, thresholds: list[int], rng: "np.random.Generator"
) -> list[Ints]:
    """Return A_1 to A_k, which lack property (P) with probability at most 1/n.

    For each source and each color on its tree, or none, fix one tree. Each node
    ends one path of d_i edges in it, which a sample at rate p misses with
    probability below exp(-p d_i).
    """
    nodes, faults = problem.network.nodes, problem.faults
    most_colors = int(faults.colors.lengths().max(initial=0))
    trees = len(problem.sources) * (1 + min(faults.edges.size, most_colors * nodes))
    exponent = math.log(max(len(thresholds) * trees * nodes**2, 1))
    everyone = np.arange(nodes, dtype=np.int32)  # shared, as k may be large
    return [
        everyone if exponent >= d else flatnonzero(rng.random(nodes) < exponent / d)
        for d in thresholds
    ]
