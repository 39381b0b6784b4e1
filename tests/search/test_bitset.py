import random

import pytest

from nx_cft._search.bitset import Bitset, after, at_or_before, insert, remove


@pytest.mark.parametrize("last", [2, 31, 32, 33, 1024, 40_000])
def test_agrees_with_a_set(last):
    rng = random.Random(last)
    words, base = Bitset.allocate(last)
    bits, members = Bitset(words.data, base), {0, last}
    for _ in range(300):
        inner = sorted(members - {0, last})
        if inner and rng.random() < 0.45:
            members.remove(position := rng.choice(inner))
            remove(bits, position)
        else:
            members.add(position := rng.randrange(last))
            insert(bits, position)
        probe = rng.randrange(last)
        assert at_or_before(bits, probe) == max(m for m in members if m <= probe)
        assert after(bits, probe) == min(m for m in members if m > probe)
