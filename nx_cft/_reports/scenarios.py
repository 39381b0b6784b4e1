"""Read which faults a report examines, and how likely each one is."""

import math
from collections.abc import Hashable, Iterable, Set
from contextlib import suppress
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from .._fault_sets.examined import Examined
from .._graph.lookalikes import hint_among
from .._graph.notices import whole_number
from .._graph.palette import EdgeFault, NodeFault, Palette, combinations
from .._graph.quantities import Rule, read_numbers
from .._search.rows import NONE, Floats, Ints, Rows, flatnonzero
from .probabilities import Probabilities, chance_of_sets, chances_by_count

_PROBABILITY = Rule(
    "a number of at least 0 and below 1: the chance to be down, and not an "
    "availability",
    greatest=math.nextafter(1, 0),
    units="refused",
)
_FREQUENCY = Rule("a finite number of at least 0", 1e100, "refused")


class Scenarios(NamedTuple):
    """The faults to examine, by number, and the way back to their names."""

    palette: Palette
    examined: Examined
    probability: Floats | None = None  # by color
    frequency: Floats | None = None  # by listed fault, as are the `events`
    events: list[Hashable] | None = None

    @property
    def is_weighted(self) -> bool:
        return self.probability is not None or self.frequency is not None

    def chances(self) -> Probabilities:
        chances = Probabilities.build(self.probability, self.examined)
        if self.frequency is None:
            return chances
        return chances._replace(listed=self.frequency)

    def weights(self, numbers: Ints) -> Floats:
        """Return the probability or the frequency of each fault, or else 1."""
        if self.probability is not None:
            return chance_of_sets(self.probability, self.examined.sets(numbers))
        rates = self.frequency
        return np.ones(len(numbers)) if rates is None else rates[numbers]

    def with_no_fault(self, numbers: Ints) -> tuple[Rows, Floats]:
        """Return the colors and `weights` of faults, and of no fault if it has one."""
        sets = self.examined.sets(numbers)
        if self.probability is None:
            return sets, self.weights(numbers)
        if sets.lengths().all():
            sets = Rows(np.r_[0, sets.indptr], sets.indices)
        return sets, chance_of_sets(self.probability, sets)

    def names(self, numbers: Ints) -> list[Hashable]:
        if self.events is not None:
            return list(map(self.events.__getitem__, numbers.tolist()))
        return self.palette.name_sets(self.examined.sets(numbers))

    def blamed(self, numbers: Ints) -> list[Hashable]:
        """Name faults that may repeat, or be NONE."""
        distinct, places = np.unique(np.r_[NONE, numbers], return_inverse=True)
        names = [None, *self.names(distinct[1:])]
        return list(map(names.__getitem__, places[1:].tolist()))

    def unexamined(self) -> float | None:
        if self.probability is None:
            return None
        beyond = chances_by_count(self.probability, self.examined.numbering.most)[1]
        return max(0.0, beyond - self._chance_of_listed())

    def total_weight(self) -> float:
        """Add up the `weights` of all faults, and with probabilities that of none."""
        if self.probability is not None:
            within = chances_by_count(self.probability, self.examined.numbering.most)[0]
            return within + self._chance_of_listed()
        if self.frequency is not None:
            return float(self.frequency.sum())
        return self.examined.size_ends()[-1]

    def _chance_of_listed(self) -> float:
        return float(self.chances().listed[self.examined.listed.lengths() > 0].sum())


def read_scenarios(
    palette: Palette,
    faults: Any,
    max_faults: Any = 1,
    probability: Any = None,
    frequency: Any = None,
) -> Scenarios:
    given = {
        "frequency": frequency is not None,
        "faults": faults is not None,
        f"max_faults={max_faults}": whole_number("max_faults", max_faults, 0) != 1,
        "probability": probability is not None and frequency is not None,
    }
    if len(names := [name for name in given if given[name]]) > 1:
        raise ValueError(f"give either {names[0]} or {names[1]}, and not both")
    if frequency is not None:
        return _read_events(palette, frequency)
    numbering = combinations(palette, max_faults if faults is None else 0)
    listed = _listed_faults(palette, [] if faults is None else faults)
    chances = _read_probability(palette, probability)
    scenarios = Scenarios(palette, Examined(numbering, listed), chances)
    if faults is None and (unexamined := scenarios.unexamined() or 0.0) > 0.5:
        raise ValueError(
            f"with a probability of {unexamined:.3g}, a set of colors is down that is "
            "not examined, so expected losses would be far too low. Examine more at "
            "once with max_faults. For events that come one at a time, such as the "
            "floods of several return periods, pass frequency in place of probability"
        )
    return scenarios


def _read_events(palette: Palette, frequency: Any) -> Scenarios:
    """An event that takes nothing keeps its row and its name, unless it is in doubt."""
    if not hasattr(frequency, "items") or hasattr(frequency, "columns"):
        raise TypeError(
            "frequency must be a mapping or a Series from each fault to how often it "
            f"strikes, not a {type(frequency).__name__}"
        )
    items = list(frequency.items())
    given = [math.nan if rate is None else rate for _, rate in items]
    rates = _numbers([event for event, _ in items], given, "frequency")
    sets, strangers = [], {}
    for i, (event, _) in enumerate(items):
        numbers = {color: palette.find(color) for color in palette.members(event)}
        sets.append(sorted(set(numbers.values()) - {NONE}))
        if lacking := [color for color in numbers if numbers[color] == NONE]:
            strangers[i] = lacking[0]
    known = [colors for i, colors in enumerate(sets) if i not in strangers]
    _check_strangers(palette, list(strangers.values()), known)
    order = sorted(range(len(sets)), key=lambda i: len(sets[i]))
    listed = Rows.of_lists([sets[i] for i in order])
    events: dict[Hashable, None] = {}
    for i, name in zip(order, palette.name_sets(listed), strict=True):
        if (name := items[i][0] if i in strangers else name) in events:
            raise ValueError(f"frequency has two values for the fault {name!r}")
        events[name] = None
    examined = Examined(combinations(palette, 0), listed)
    return Scenarios(palette, examined, None, rates[order], list(events))


def _check_strangers(
    palette: Palette, strangers: list[Hashable], events: list[list[int]]
) -> None:
    """A flood may reach no road. But if a color has no event, one may be misspelt."""
    alone = {colors[0] for colors in events if len(colors) == 1}
    named = [name for name in palette.names if not isinstance(name, EdgeFault)]
    idle = [name for name in named if palette.find(name) not in alone]
    has_only_singles = palette.size > 0 and not named
    for color in strangers:
        if has_only_singles or isinstance(color, EdgeFault | NodeFault):
            raise ValueError(
                f"of the events in frequency, {palette.about_lacking(color)}"
            )
        if idle:
            raise ValueError(
                f"of the events in frequency, the graph has no color {color!r}"
                f"{palette.hint(color)}, and its color {idle[0]!r} is no event. "
                "Correct the name; or, if that event does no harm here, give each "
                "color a frequency, which may be 0"
            )


def _listed_faults(palette: Palette, faults: Any) -> Rows:
    """Return the distinct faults of a list, or one fault, with the smallest first."""
    is_one = isinstance(faults, str | bytes) or not isinstance(faults, Iterable)
    if is_one or (isinstance(faults, tuple) and _is_color(palette, faults)):
        faults = [faults]
    sets = []
    for fault in faults:
        if isinstance(fault, list | set):
            raise TypeError(
                f"faults holds {fault!r}; for colors that are down together, use "
                f"MultiFault({fault!r})"
            )
        sets.append(tuple(palette.numbers(fault)))
    distinct = dict.fromkeys(sorted(sets) if isinstance(faults, Set) else sets)
    return Rows.of_lists(sorted(distinct, key=len))


def _is_color(palette: Palette, value: Any) -> bool:
    with suppress(TypeError):
        return palette.find(value) != NONE
    return False


def _read_probability(palette: Palette, probability: Any) -> Floats | None:
    """Return the chance that each color is down."""
    if probability is None:
        return None
    if hasattr(probability, "items"):
        chances = _from_mapping(palette, probability)
    elif callable(probability):
        names = palette.all_names(np.arange(palette.size))
        return _numbers(names, list(map(probability, names)), "probability")
    else:
        one = read_numbers([probability], _PROBABILITY, lambda _: "the probability is")
        chances = one.values.repeat(palette.size)
    if len(likely := flatnonzero(chances > 0.5)):
        raise ValueError(
            f"{len(likely):,} of {palette.size:,} colors would be more often down "
            f"than up, such as {palette.name(int(likely[0]))!r} with "
            f"{chances[likely[0]]}. If that is an availability, pass 1 minus it as the "
            "probability; if it is meant, return it from a callable"
        )
    return chances


def _from_mapping(palette: Palette, mapping: Any) -> Floats:
    items = list(mapping.items())
    found = np.array([palette.find(color) for color, _ in items], np.int64)
    colors = [color for color, _ in compress(items, found != NONE)]
    given = [value for _, value in compress(items, found != NONE)]
    chances, numbers = np.full(palette.size, math.nan), found[found != NONE]
    chances[numbers] = values = _numbers(colors, given, "probability")
    if len(twice := flatnonzero(chances[numbers] != values)):
        color = colors[twice[0]]
        raise ValueError(f"probability has two values for the color {color!r}")
    if len(lacking := flatnonzero(np.isnan(chances))):
        name = palette.name(int(lacking[0]))
        strangers = [color for color, _ in compress(items, found == NONE)]
        raise ValueError(
            f"probability lacks {len(lacking):,} of the {palette.size:,} colors, such "
            f"as {name!r}{hint_among(name, strangers)}. Give 0 to one that never fails"
        )
    return chances


def _numbers(faults: list[Hashable], given: list[Any], what: str) -> Floats:
    rule = _FREQUENCY if what == "frequency" else _PROBABILITY
    return read_numbers(given, rule, lambda i: f"the {what} of {faults[i]!r} is").values
