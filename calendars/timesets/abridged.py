"""A short calendar that stands for a long one, because it has a day like each of that one's.

Thousands of years have only thousands of kinds of days. One of each is cut out, and they are laid end to end, each
after the few days from which an occurrence could run into it. Where a sequence begins, has exceptions or ends, all
days are kept.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from calendars.recurrence import LAST_DAY, Cycle, DatesOfYear, Days
from calendars.sequences import OccurrenceSequence
from calendars.time import CYCLE_DAYS, DAY, Day
from calendars.timesets.columns import column_of, mask_of
from calendars.timesets.day_kinds import Likeness, examples_in, likeness_of
from calendars.timesets.timeset import Window

T = TypeVar("T")
Value = TypeVar("Value", bound=np.generic)

# In days. Beyond these, abridging costs more than it saves.
_SHORTEST_ERA = 12_000
_SHORTEST_BY_FAMILY = 4000
_LONGEST_LAP = 3 * CYCLE_DAYS
_LONGEST_CYCLE = 25_000
# Eras begin and end on round days, so that the rooms of a rule share one abridgement.
_PAGE_DAYS = 512


class Abridgement:
    """A calendar of `count` days, from the first of a window. This one is the window itself."""

    def __init__(self, count: int) -> None:
        self.count = count
        # The positions of the days that stand for any. The others are only there to run into these.
        self.standing: NDArray[np.integer] | slice = slice(None)

    def of(self, sequence: OccurrenceSequence) -> OccurrenceSequence:
        """What it does in the short calendar."""
        return sequence

    def spread(self, values: NDArray[Value], count: int) -> NDArray[Value]:
        """From a value for each standing day to one for each of the `count` days of the long calendar."""
        return values


class _Excerpts(Abridgement):
    """Keeps only examples of the days in `eras`, and all other days up to `stop`."""

    def __init__(self, first: Day, stop: Day, eras: tuple[range, ...], likeness: Likeness) -> None:
        self._eras, back = eras, likeness.back
        self._examples = [examples_in(likeness, era.start, -(-len(era) // likeness.lap)) for era in eras]
        between = list(map(range, [era.stop for era in eras], [*(era.start for era in eras[1:]), stop]))
        pieces = [np.arange(first, eras[0].start)]
        for examples, days in zip(self._examples, between, strict=True):
            pieces += examples.days, np.arange(days.start, days.stop)
        self._borders = np.cumsum([len(piece) for piece in pieces])
        chosen = np.concatenate(pieces)
        gaps = np.diff(chosen, prepend=first - 1)
        # Leaving out whole step periods keeps the times of day at which steps land.
        needed = back + 1 + (gaps - back - 1) % likeness.step_period
        kept = np.where((gaps > 0) & (gaps < needed), gaps, needed)
        places = np.cumsum(kept) - 1
        super().__init__(int(places[-1]) + 1)
        self.standing = places
        # For the days after each era: how much earlier they come here. What ends in none outlasts the window.
        self._savings = [
            (days, days.start - first - int(places[border]))
            for days, border in zip(between, self._borders[1::2], strict=True)
            if days
        ]
        # A sequence is asked for its days from a little before the window.
        self._origin = first - back - 2
        self._days = np.append(np.arange(self._origin, first), np.arange(self.count) + np.repeat(chosen - places, kept))
        self._positions, self._excerpt = cache(self._fold), lru_cache(maxsize=4096)(self._cut)

    def of(self, sequence: OccurrenceSequence) -> OccurrenceSequence:
        if sequence.last < self._eras[0].start:
            return sequence
        last = next((sequence.last - saved for days, saved in self._savings if sequence.last in days), LAST_DAY)
        return replace(sequence, last=last, day_sets=tuple([(self._excerpt(*each), 0) for each in sequence.day_sets]))

    def spread(self, values: NDArray[Value], count: int) -> NDArray[Value]:
        pieces = np.split(values, self._borders[:-1])
        for index, (era, examples) in enumerate(zip(self._eras, self._examples, strict=True)):
            laps = pieces[2 * index + 1].take(examples.by_lap).take(examples.classes, axis=1)
            pieces[2 * index + 1] = laps.ravel()[: len(era)]
        return np.concatenate(pieces)[:count]

    def _cut(self, days: Days, lead: int) -> Days:
        positions, count = self._positions(days.period)
        column = column_of(days.mask(self._origin + lead, count), count)
        return Cycle(mask_of(column.take(positions)), len(positions), self._origin)

    def _fold(self, period: int) -> tuple[NDArray[np.integer], int]:
        """For each day of the short calendar, how soon after the origin a set of that period does the same."""
        settled = self._eras[0].start
        positions = np.minimum(self._days, settled + (self._days - settled) % period) - self._origin
        return positions, int(positions.max()) + 1


_excerpts = lru_cache(maxsize=16)(_Excerpts)


def abridge(sequences: Sequence[OccurrenceSequence], window: Window) -> Abridgement:
    """The shortest calendar that is worth its making."""
    whole, stop = Abridgement(window.count), window.first + window.count
    if window.count < _SHORTEST_ERA or not (eras := list(_eras(sequences, window))):
        return whole
    likeness = likeness_of(each for each in sequences if each.last >= eras[0].start)
    if likeness.lap > _LONGEST_LAP or likeness.cycle > min(_LONGEST_CYCLE, window.count // 8):
        return whole
    if eras[-1].stop == stop:
        stop += -len(eras[-1]) % likeness.lap
        eras[-1] = range(eras[-1].start, stop)
    window.budget.spend(window.count // 100)
    excerpts = _excerpts(window.first, stop, tuple(eras), likeness)
    return excerpts if 2 * excerpts.count < window.count else whole


def _eras(sequences: Sequence[OccurrenceSequence], window: Window) -> Iterator[range]:
    """The long ranges of days in which all that happens repeats."""
    first, stop = window.first, window.first + window.count

    def page_of(day: Day) -> Day:
        return day - (day - first) % _PAGE_DAYS

    settled = max([first, *(each.settled + each.reach // DAY for each in sequences)])
    endings = {(each.last, each.final_day) for each in sequences if not each.endless and each.last < stop}
    start = page_of(settled) + _PAGE_DAYS
    for end, final_day in [*sorted((page_of(last), final_day) for last, final_day in endings), (stop, stop)]:
        if end - start >= _SHORTEST_ERA:
            yield range(start, end)
        start = max(start, page_of(final_day) + _PAGE_DAYS)


def families(
    items: Iterable[T], sequences_of: Callable[[T], Iterable[OccurrenceSequence]], window: Window
) -> list[list[T]]:
    """Those that keep to short cycles, and those that keep to dates. Only together have they many kinds of days."""
    if window.count < _SHORTEST_BY_FAMILY:
        return [list(items)]
    cyclic: list[T] = []
    dated: list[T] = []
    for item in items:
        is_dated = any(isinstance(days, DatesOfYear) for each in sequences_of(item) for days, _ in each.day_sets)
        (dated if is_dated else cyclic).append(item)
    return [cyclic, dated] if cyclic and dated else [cyclic + dated]
