"""Find the cheapest preserver for pairs."""

from collections.abc import Iterator

import numpy as np

from .._runtime.progress import silent
from .._runtime.workers import Workers
from .._search.network import Faults, Network
from .._search.rows import Floats, Ints, Mask, Rows
from .._solver.prices import positive, prices
from .._solver.row_generation import Answer, Task, cheapest
from .._walks.buying import without_spare_chains
from .._walks.cuts import length_bounded_cuts
from .._walks.walks import Walk
from .plan import pairwise_plan
from .preserver import distinct_pairs, shortest_path_edges


def minimum_pairwise(
    network: Network,
    faults: Faults,
    pairs: Ints,
    margin: float,
    is_exact: bool,
    workers: Workers,
    cost: Floats | None,
    seconds: float,
) -> Answer:
    """The `margin` of an exact one is only a tolerance."""
    pairs, forced = distinct_pairs(network, pairs), np.zeros(network.edges, np.bool_)
    price = prices(network, cost)
    guess = pairwise_plan(network, faults, pairs, margin, is_exact, workers, cost)
    if is_exact and faults.most == 1:
        forced, useful = shortest_path_edges(network, faults, pairs, workers)
        network = network.restricted(useful)
    walk = Walk.allocate(network, faults, pairs, margin)

    def separate(kept: Mask, order: Ints) -> Iterator[Rows]:
        walk.keep(kept)
        return length_bounded_cuts(walk, np.arange(len(pairs)), order)

    task = Task(price, network.usable(), forced, Rows.empty(), separate)
    answer = cheapest(task, guess, seconds)
    if answer.kept is guess:
        return answer
    walk = Walk.allocate(network, faults, pairs, margin)
    walk.keep(answer.kept)
    return answer._replace(kept=without_spare_chains(walk, positive(price), silent))
