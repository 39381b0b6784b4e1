"""What a preserver must contain, as a family of sets of edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.rows import Ints, Mask, Rows, indices, ints, offsets


class Demands(NamedTuple):
    """Sets of edges, of each of which some member must survive every fault.

    So a preserver keeps a member of each set, not just one fragile member, and
    not only members of one threat. Listing what a fault takes, not what it
    leaves, keeps a dense graph's demands about as small as the graph.
    """

    members: Rows  # ``2 * edge + fragile``
    threats: Rows  # edges
    threatened: Ints  # the demand of each threat

    @classmethod
    def plain(cls, sets: Rows) -> "Demands":
        """Demand one edge of each set."""
        return cls(Rows(sets.start, 2 * sets.items), Rows.joined([]), ints(0))

    @classmethod
    def joined(cls, parts: Sequence["Demands"]) -> "Demands":
        firsts = offsets(np.array([part.members.size for part in parts], np.int64))
        threatened = [part.threatened + firsts[i] for i, part in enumerate(parts)]
        return cls(
            Rows.joined([part.members for part in parts]),
            Rows.joined([part.threats for part in parts]),
            np.concatenate([ints(0), *threatened]).astype(np.int32),
        )

    @property
    def volume(self) -> int:
        return len(self.members.items) + len(self.threats.items)

    def given(self, kept: Mask) -> "Demands":
        """Return what is left to demand once the `kept` edges are in."""
        members, threats, threatened = self
        is_kept = kept[members.items >> 1]
        if not is_kept.any():
            return self
        have = members.sums(is_kept)
        threat_is_kept = kept[threats.items]
        live = threats.sums(threat_is_kept) == have[threatened]
        fragile = members.sums(is_kept & (members.items & 1 == 1))
        unmet = (have == 0) | ((have == 1) & (fragile == 1))
        unmet[threatened[live]] = True
        # A fault that spares a kept edge is harmless, so the other flags go.
        lengths = members.lengths()
        items = members.items & ~np.repeat(have > 0, lengths).astype(np.int32)
        members = Rows(members.start, items).where(~is_kept & np.repeat(unmet, lengths))
        threats = threats.where(~threat_is_kept)
        rest = Demands(members, threats, threatened)
        return rest._only(unmet, live & (threats.lengths() > 0))

    def without_repeats(self, edges: int) -> "Demands":
        tags = ints(self.members.size, 0)
        tags[self.threatened] = self.threatened + 1
        return self._only(
            self.members.distinct(tags, 2 * edges),
            self.threats.distinct(self.threatened, edges),
        )

    def _only(self, demands: Mask, threats: Mask) -> "Demands":
        if demands.all() and threats.all():
            return self
        number = offsets(demands).astype(np.int32)
        return Demands(
            self.members.take(indices(demands)),
            self.threats.take(indices(threats)),
            number[self.threatened[threats]],
        )


class Ledger:
    """Merges the findings of many sources as they arrive.

    Its content depends only on the order of the sources, not on how much of
    `forced` their tasks happened to know. So `n_jobs` cannot change a result.
    """

    def __init__(self, forced: Mask) -> None:
        self.forced = forced
        self.volume = 0
        self._parts: list[Demands] = []

    def add(self, forced: Ints, demands: Demands) -> None:
        self.forced[forced] = True
        demands = demands.given(self.forced)
        if demands.volume:
            self._parts.append(demands)
            self.volume += demands.volume

    def demands(self) -> Demands:
        """Return all that is still open, and hold it in that smaller form."""
        parts = [self._parts.pop().given(self.forced) for _ in range(len(self._parts))]
        merged = Demands.joined(parts[::-1]).without_repeats(len(self.forced))
        self._parts, self.volume = [merged], merged.volume
        return merged
