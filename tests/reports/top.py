"""What `top` promises, in every report."""

import pickle
from dataclasses import replace

from nx_cft import LoadReport


def totals(report):
    return [line for line in str(report).splitlines() if ": " in line]


def assert_is_top_of(part, whole, top):
    assert totals(pickle.loads(pickle.dumps(part))) == totals(whole)
    kept = whole.faults[:top]
    if isinstance(whole, LoadReport):
        kept += sorted((r for r in whole.faults if r.lost), key=lambda r: -r.lost)[:top]
    assert part == replace(whole, faults=[row for row in whole.faults if row in kept])
