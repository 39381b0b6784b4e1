"""What a set of edges costs."""

import numpy as np

from .._search.rows import Floats, Mask


def total(price: Floats, kept: Mask) -> tuple[float, int]:
    """Return a key by which the cheaper set comes first, and then the smaller."""
    return float(price[kept].sum()), int(np.count_nonzero(kept))


def positive(price: Floats) -> Floats:
    """Scale to at most 1. Give free edges a price so small that it only breaks ties."""
    if not price.any():
        return np.ones(len(price))
    price = price / price.max()
    return np.maximum(price, max(price[price > 0].min() / (2 * len(price)), 1e-200))
