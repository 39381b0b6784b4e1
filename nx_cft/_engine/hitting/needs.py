"""What a preserver must contain, as a family of sets of edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.packing import edge_of, flag_of, flagged
from ..core.rows import Ints, Mask, Rows, indices, ints, offsets


class Needs(NamedTuple):
    """Sets of edges, of each of which some member must survive every fault.

    So a preserver keeps a member of each set, not just one fragile member, and
    not only members of one threat. Listing what a fault takes, not what it
    leaves, keeps a dense graph's needs about as small as the graph.
    """

    members: Rows  # edges, flagged if fragile
    threats: Rows  # edges
    threatened: Ints  # the need of each threat

    @classmethod
    def plain(cls, sets: Rows) -> "Needs":
        """Ask for one edge of each set."""
        return cls(Rows(sets.start, flagged(sets.items, 0)), Rows.joined([]), ints(0))

    @classmethod
    def joined(cls, parts: Sequence["Needs"]) -> "Needs":
        if len(parts) == 1:
            return parts[0]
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

    def given(self, kept: Mask) -> "Needs":
        """Return what is still needed once the `kept` edges are in."""
        members, threats, threatened = self
        is_kept = kept[edge_of(members.items)]
        if not is_kept.any():
            return self
        have = members.sums(is_kept)
        threat_is_kept = kept[threats.items]
        live = threats.sums(threat_is_kept) == have[threatened]
        fragile = members.sums(is_kept & (flag_of(members.items) > 0))
        unmet = (have == 0) | ((have == 1) & (fragile == 1))
        unmet[threatened[live]] = True
        # A fault that spares a kept edge is harmless, so the other flags go.
        lengths = members.lengths()
        items = members.items & ~np.repeat(have > 0, lengths).astype(np.int32)
        members = Rows(members.start, items).where(~is_kept & np.repeat(unmet, lengths))
        threats = threats.where(~threat_is_kept)
        rest = Needs(members, threats, threatened)
        return rest._only(unmet, live & (threats.lengths() > 0))

    def without_repeats(self, edges: int) -> "Needs":
        tags = ints(self.members.size, 0)
        tags[self.threatened] = self.threatened + 1
        return self._only(
            self.members.distinct(tags, 2 * edges),
            self.threats.distinct(self.threatened, edges),
        )

    def _only(self, needs: Mask, threats: Mask) -> "Needs":
        if needs.all() and threats.all():
            return self
        number = offsets(needs).astype(np.int32)
        return Needs(
            self.members.take(indices(needs)),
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
        self._parts: list[Needs] = []

    def add(self, forced: Ints, needs: Needs) -> None:
        self.forced[forced] = True
        needs = needs.given(self.forced)
        if needs.volume:
            self._parts.append(needs)
            self.volume += needs.volume

    def needs(self) -> Needs:
        """Return all that is still open, and hold it in that smaller form."""
        parts = [self._parts.pop().given(self.forced) for _ in range(len(self._parts))]
        merged = Needs.joined(parts[::-1]).without_repeats(len(self.forced))
        self._parts, self.volume = [merged], merged.volume
        return merged
