"""What a preserver must contain, as a family of sets of edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._search.packing import edge_of, flag_of, flagged
from .._search.rows import Ints, Mask, Rows, ints, offsets


class Constraints(NamedTuple):
    """Sets of edges, of each of which some kept member must survive every fault.

    A *threat* is the members that one fault takes together, and a member is *fragile*
    if it is a threat by itself. Say that a, b and c are tight into a node, one color
    takes a, and another takes b and c. Then a preserver keeps a and one of the others.
    Listing what a fault takes, not what it leaves, keeps a dense graph's constraints
    about as small as the graph.
    """

    members: Rows  # edges, flagged if fragile
    threats: Rows  # edges
    threatened: Ints  # the constraint of each threat

    @classmethod
    def plain(cls, sets: Rows) -> "Constraints":
        """Ask for one edge of each set."""
        return cls(Rows(sets.indptr, flagged(sets.indices, 0)), Rows.empty(), ints(0))

    @classmethod
    def joined(cls, parts: Sequence["Constraints"]) -> "Constraints":
        if len(parts) == 1:
            return parts[0]
        firsts = offsets(np.array([part.members.size for part in parts], np.int64))
        threatened = [part.threatened + firsts[i] for i, part in enumerate(parts)]
        members = Rows.joined([part.members for part in parts])
        threats = Rows.joined([part.threats for part in parts])
        return cls(members, threats, np.hstack([ints(0), *threatened], dtype=np.int32))

    @property
    def volume(self) -> int:
        return len(self.members.indices) + len(self.threats.indices)

    def given(self, kept: Mask) -> "Constraints":
        """Return what is still needed once the `kept` edges are in."""
        members, threats, threatened = self
        is_kept = kept[edge_of(members.indices)]
        if not is_kept.any():
            return self
        have = members.sums(is_kept)
        threat_is_kept = kept[threats.indices]
        live = threats.sums(threat_is_kept) == have[threatened]
        fragile = members.sums(is_kept & (flag_of(members.indices) > 0))
        unmet = (have == 0) | ((have == 1) & (fragile == 1))
        unmet[threatened[live]] = True
        # A fault that spares a kept edge is harmless, so the other flags go.
        lengths = members.lengths()
        items = members.indices & ~np.repeat(have > 0, lengths).astype(np.int32)
        is_open = ~is_kept & np.repeat(unmet, lengths)
        members = Rows(members.indptr, items).where(is_open)
        threats = threats.where(~threat_is_kept)
        rest = Constraints(members, threats, threatened)
        return rest._only(unmet, live & (threats.lengths() > 0))

    def without_repeats(self, edges: int) -> "Constraints":
        tags = ints(self.members.size, 0)
        tags[self.threatened] = self.threatened + 1
        return self._only(
            self.members.distinct(2 * edges, tags),
            self.threats.distinct(edges, self.threatened),
        )

    def _only(self, constraints: Mask, threats: Mask) -> "Constraints":
        if constraints.all() and threats.all():
            return self
        number = offsets(constraints).astype(np.int32)
        parts = self.members.only(constraints), self.threats.only(threats)
        return Constraints(*parts, number[self.threatened[threats]])


class ConstraintStore:
    """Merges the findings of many sources as they arrive.

    Its content depends only on the order of the sources, not on how much of
    `forced` their tasks happened to know. So `n_jobs` cannot change a result.
    """

    def __init__(self, edges: int) -> None:
        self.forced = np.zeros(edges, np.bool_)
        self.volume = 0
        self._parts: list[Constraints] = []

    def add(self, forced: Ints, constraints: Constraints) -> None:
        self.forced[forced] = True
        constraints = constraints.given(self.forced)
        if constraints.volume:
            self._parts.append(constraints)
            self.volume += constraints.volume

    def clear(self) -> None:
        """Forget all but the forced edges."""
        self._parts, self.volume = [], 0

    def constraints(self) -> Constraints:
        """Return all that is still open, and hold it in that smaller form."""
        parts = [self._parts.pop().given(self.forced) for _ in range(len(self._parts))]
        merged = Constraints.joined(parts[::-1]).without_repeats(len(self.forced))
        self._parts, self.volume = [merged], merged.volume
        return merged
