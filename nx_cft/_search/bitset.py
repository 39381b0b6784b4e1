"""A set of preorder indices, with quick predecessor and successor queries.

It is a 32-ary tree of bits, laid out like a binary heap: bit ``i`` lives in
word ``i >> 5``, and is set when word ``i`` is not empty.
"""

from typing import NamedTuple

import numpy as np

from .._runtime.compile import highest_bit
from .rows import Ints


class Bitset(NamedTuple):
    words: Ints
    base: int  # the bit of index 0; a power of 32

    @classmethod
    def allocate(cls, last: int) -> "Bitset":
        """Return a set of 0 and `last`. They stay, so that every search ends."""
        base = 32
        while base <= last:
            base *= 32
        words = np.zeros(((base + last) >> 5) + 1, np.int64)
        for bit in (base, base + last):
            while bit > 1:
                words[bit >> 5] |= 1 << (bit & 31)
                bit >>= 5
        return cls(words, base)


def insert(bits: Bitset, index: int) -> None:
    bit = bits.base + index
    while bits.words[bit >> 5] == 0:
        bits.words[bit >> 5] = 1 << (bit & 31)
        bit >>= 5
    bits.words[bit >> 5] |= 1 << (bit & 31)


def remove(bits: Bitset, index: int) -> None:
    bit = bits.base + index
    while bits.words[bit >> 5] == 1 << (bit & 31):
        bits.words[bit >> 5] = 0
        bit >>= 5
    bits.words[bit >> 5] &= ~(1 << (bit & 31))


def at_or_before(bits: Bitset, index: int) -> int:
    """Return the greatest member that is at most `index`."""
    bit = bits.base + index
    word = bits.words[bit >> 5] & ((2 << (bit & 31)) - 1)
    while word == 0:
        bit >>= 5
        word = bits.words[bit >> 5] & ((1 << (bit & 31)) - 1)
    bit = (bit & ~31) | highest_bit(word)
    while bit < bits.base:
        bit = (bit << 5) | highest_bit(bits.words[bit])
    return bit - bits.base


def after(bits: Bitset, index: int) -> int:
    """Return the least member that is above `index`."""
    bit = bits.base + index
    word = bits.words[bit >> 5] & -(2 << (bit & 31))
    while word == 0:
        bit >>= 5
        word = bits.words[bit >> 5] & -(2 << (bit & 31))
    bit = (bit & ~31) | highest_bit(word & -word)
    while bit < bits.base:
        word = bits.words[bit]
        bit = (bit << 5) | highest_bit(word & -word)
    return bit - bits.base
