"""A binary heap without decrease-key. Its user keeps the size."""

from typing import NamedTuple

import numpy as np

from .rows import Floats, Ints, ints


class Heap(NamedTuple):
    """The least key and its item are at index 0."""

    keys: Floats
    items: Ints

    @classmethod
    def allocate(cls, capacity: int) -> "Heap":
        return cls(np.empty(capacity + 1), ints(capacity + 1))


def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    keys, items = heap
    hole = size
    parent = (hole - 1) >> 1
    while hole > 0 and keys[parent] > key:
        keys[hole], items[hole] = keys[parent], items[parent]
        hole, parent = parent, (parent - 1) >> 1
    keys[hole], items[hole] = key, item
    return size + 1


def pop(heap: Heap, size: int) -> tuple[float, int, int]:
    """Remove the least key and its item. Return them, and the new size."""
    keys, items = heap
    least, first, size = keys[0], items[0], size - 1
    key, item = keys[size], items[size]
    hole, child = 0, 1
    while child < size:
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = key, item
    return least, first, size
