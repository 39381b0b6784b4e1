"""What `top` promises, in every report."""

import pickle
from dataclasses import replace


def totals(report):
    return [line for line in str(report).splitlines() if ": " in line]


def assert_is_top_of(part, whole, top):
    assert totals(pickle.loads(pickle.dumps(part))) == totals(whole)
    assert part == replace(whole, faults=whole.faults[:top])
